// The card that covers the canvas: while loading, at the start, and when something has gone wrong.

import { canvas, element, setText } from "./dom.js";

/**
 * @typedef {object} Card
 * @property {string} [headline] Whatever is left out stays as it is.
 * @property {string} [detail]
 * @property {string} [footnote]
 * @property {string} [warning]
 * @property {[label: string, press: () => void][]} buttons The first is the usual one.
 */

/** @param {Card} card */
export function showCard({ headline, detail, footnote, warning = "", buttons }) {
  for (const [id, text] of Object.entries({ headline, detail, footnote, warning })) {
    if (text !== undefined) setText(`#${id}`, text);
  }
  const made = buttons.map(([label, press]) => {
    const button = document.createElement("button");
    button.textContent = label;
    button.addEventListener("click", press);
    return button;
  });
  element("#buttons", HTMLElement).replaceChildren(...made);
  element("#loading", HTMLElement).hidden = true;
  setCovered(true);
}

/**
 * @param {number} share
 * @param {string} text
 */
export function showProgress(share, text) {
  element("#buttons", HTMLElement).replaceChildren();
  setText("#warning", "");
  element("#loading", HTMLElement).hidden = false;
  element("progress", HTMLProgressElement).value = share;
  setText("#progress-text", text);
}

export function hideCard() {
  setCovered(false);
  canvas().focus();
}

/** @param {boolean} isCovered */
function setCovered(isCovered) {
  element("#card", HTMLElement).hidden = !isCovered;
  element("#app", HTMLElement).inert = isCovered;
}
