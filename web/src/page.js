// Follows the app: words for screen readers, and for the stage a wake lock and full screen.

import { app, post, step } from "./app.js";
import { hideCard } from "./card.js";
import { setText } from "./dom.js";
import { followTyping } from "./keyboard.js";
import { setResumeLink } from "./recovery.js";
import { hasCoarsePointer, hasFreshGesture, onGesture } from "./support.js";

/**
 * As `src/platform/interface.rs` has it.
 * @typedef {{ status: string, notice: string, focused: string, text_fields_pt: number[][], link: string }} PageActivity
 */

/** A reading is announced at most this often, so that each can be said to its end. */
const ANNOUNCE_EVERY_MS = 1000;
const HAPTIC_MS = 10;

let hasDrawn = false;
let onStage = false;
let wantsFullScreen = false;
/** @type {Promise<WakeLockSentinel | void> | undefined} */
let wakeLock;
let status = "";
let announcer = 0;

/**
 * @param {boolean} nowOnStage
 * @param {boolean} isTyping
 * @param {string} json
 */
export function followApp(nowOnStage, isTyping, json) {
  /** @type {PageActivity} */
  const activity = JSON.parse(json);
  status = activity.status;
  if (!announcer) announce();
  setText("#notice", activity.notice);
  setText("#focused", activity.focused);
  setResumeLink(activity.link);
  // Moving the focus or the screen fires events, which must not reach the app in the middle of its frame.
  queueMicrotask(() => {
    followTyping(isTyping, activity.text_fields_pt);
    if (nowOnStage !== onStage) setStage(nowOnStage);
    if (!hasDrawn) requestAnimationFrame(() => app && hideCard());
    hasDrawn = true;
  });
}

function announce() {
  const said = status;
  setText("#status", said);
  announcer = setTimeout(() => {
    announcer = 0;
    if (status !== said) announce();
  }, ANNOUNCE_EVERY_MS);
}

/** @param {boolean} wanted */
function setStage(wanted) {
  onStage = wantsFullScreen = wanted;
  holdWakeLock();
  if (hasFreshGesture()) enterFullScreen();
  if (!wanted && document.fullscreenElement) document.exitFullscreen().catch(() => {});
}

function enterFullScreen() {
  // An iPhone has none.
  if (wantsFullScreen) document.documentElement.requestFullscreen?.({ navigationUI: "hide" }).catch(() => {});
}

/** The browser lets it go whenever the page is hidden. */
function holdWakeLock() {
  wakeLock?.then((lock) => lock?.release());
  wakeLock = undefined;
  if (!onStage || document.hidden) return;
  const warn = () => console.warn("The screen may sleep during the show, since the browser gives no wake lock");
  wakeLock = navigator.wakeLock?.request("screen").catch(warn);
  if (!wakeLock) warn();
}

export function utcOffsetS() {
  return -60 * new Date().getTimezoneOffset();
}

export function vibrate() {
  if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.(HAPTIC_MS);
}

export function watchPage() {
  // A link can open on the stage, before any gesture.
  onGesture(() => {
    enterFullScreen();
    holdWakeLock();
  });
  document.addEventListener("fullscreenchange", () => {
    wantsFullScreen = false;
    // The browser keeps Escape to itself in full screen. A phone leaves full screen for other reasons too.
    if (onStage && !document.fullscreenElement && !document.hidden && !hasCoarsePointer())
      post({ type: "left_full_screen" });
  });
  document.addEventListener("visibilitychange", () => {
    if (hasCoarsePointer()) app?.allow_input(!document.hidden);
    // This also writes what is waiting to be saved.
    step();
    holdWakeLock();
  });
}
