// A phone's keyboard, which shows only for a real field, and the keys that belong to the browser.

import { post } from "./app.js";
import { canvas, element } from "./dom.js";
import { stretch } from "./layout.js";

/** The field starts with these, so that erasing what the app's own field holds has an effect to see. */
const PADDING = " ".repeat(200);
/** A finger that moves further is scrolling. */
const TAP_PX = 10;
/** How long the app has to agree that it is being typed in. */
const PATIENCE_MS = 1500;
const PASSED_KEYS = ["Enter", "Escape", "Tab"];

/** @type {number[][]} */
let fieldsPt = [];
let isTyping = false;
let typed = PADDING;

const field = () => element("#keyboard", HTMLInputElement);

/**
 * @param {boolean} nowTyping
 * @param {number[][]} textFieldsPt Left, top, right and bottom.
 */
export function followTyping(nowTyping, textFieldsPt) {
  fieldsPt = textFieldsPt;
  if (isTyping && !nowTyping) hide();
  isTyping = nowTyping;
}

function show() {
  field().hidden = false;
  field().value = typed = PADDING;
  field().focus({ preventScroll: true });
  field().setSelectionRange(typed.length, typed.length);
  setTimeout(() => isTyping || hide(), PATIENCE_MS);
}

function hide() {
  if (document.activeElement === field()) canvas().focus();
  field().hidden = true;
}

/** A phone's keyboard rewrites whole words as it goes, so it is the change in the text that is sent. */
function sendChange() {
  const before = [...typed];
  const after = [...field().value];
  let same = 0;
  while (same < before.length && before[same] === after[same]) same++;
  typed = field().value;
  post({ type: "typed", erased: before.length - same, text: after.slice(same).join("") });
}

/** @param {KeyboardEvent} event */
function isForBrowser(event) {
  const withCommand = event.ctrlKey || event.metaKey;
  const isOwn = ["s", "o", "e", "a", "z", "control", "meta"].includes(event.key.toLowerCase());
  return /^F\d+$/.test(event.key) || (withCommand && !isOwn && !(isTyping && event.key.length > 1));
}

export function watchKeyboard() {
  let down = { x: 0, y: 0 };
  canvas().addEventListener("touchstart", ({ touches }) => (down = { x: touches[0].clientX, y: touches[0].clientY }), {
    passive: true,
  });
  // An iPhone shows its keyboard only from within the touch itself.
  canvas().addEventListener("touchend", ({ changedTouches: [touch] }) => {
    const [x, y] = [touch.clientX / stretch, touch.clientY / stretch];
    const isOnField = fieldsPt.some(([left, top, right, bottom]) => x >= left && x <= right && y >= top && y <= bottom);
    if (isOnField && Math.hypot(touch.clientX - down.x, touch.clientY - down.y) < TAP_PX) show();
  });
  field().addEventListener("input", sendChange);
  field().addEventListener("keydown", (event) => {
    if (!PASSED_KEYS.includes(event.key) || event.isComposing) return;
    event.preventDefault();
    post({ type: "key", name: event.key });
  });
  for (const type of /** @type {const} */ (["keydown", "keyup"])) {
    // On a phone, bevy_egui listens at the document, and would erase a second letter.
    document.body.addEventListener(type, (event) => event.stopPropagation());
    // The canvas would swallow Reload, Paste and the like.
    addEventListener(type, (event) => isForBrowser(event) && event.stopPropagation(), { capture: true });
  }
}
