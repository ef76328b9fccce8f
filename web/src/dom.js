// Finding the page's own elements.

/**
 * @template {HTMLElement} T
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T}
 */
export function element(selector, type) {
  const found = document.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`The page has no ${selector}`);
  return found;
}

export function canvas() {
  return element("#app canvas", HTMLCanvasElement);
}

/**
 * A live region is read out at every write, so only a change is written.
 * @param {string} selector
 * @param {string} text
 */
export function setText(selector, text) {
  const target = element(selector, HTMLElement);
  if (target.textContent !== text) target.textContent = text;
}
