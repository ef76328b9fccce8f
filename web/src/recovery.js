// A crash gets a card with a Reload button. A lost WebGL context gets a new page, which carries on.

import { app, setApp } from "./app.js";
import { showCard } from "./card.js";
import { canvas } from "./dom.js";
import { whenStored } from "./storage.js";

const RESUME_KEY = "tonescope resume";
const LOST_AT_KEY = "tonescope lost at";
/** A second loss within this time would only go round again. */
const REPEATED_LOSS_MS = 30_000;
/** winit leaves `main` by throwing this, on purpose. */
const WINIT_ESCAPE = "Using exceptions for control flow";

/** @type {[string, () => void]} */
export const RELOAD = ["Reload", () => location.reload()];

let resumeLink = "";
let hasEnded = false;
/** @type {(() => void)[]} */
const atEnd = [];

/** @param {() => void} stop It is called when the app has crashed. */
export function onEnd(stop) {
  atEnd.push(stop);
}

/** @param {string} query That of a link which brings the app back as it is. */
export function setResumeLink(query) {
  resumeLink = query;
}

/**
 * Forbidden storage throws.
 * @template T
 * @param {(storage: Storage) => T} use
 */
function inSession(use) {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}

/** None unless the page before this one has asked to be carried on. */
export function takeResumeLink() {
  return inSession((storage) => {
    const query = storage.getItem(RESUME_KEY);
    storage.removeItem(RESUME_KEY);
    return query || undefined;
  });
}

/** Reloads the page once everything is stored, and carries on where it was. */
export async function restart() {
  hasEnded = true;
  inSession((storage) => storage.setItem(RESUME_KEY, resumeLink));
  await whenStored();
  location.reload();
}

/** @param {import("./card.js").Card} card */
function end(card) {
  if (hasEnded) return;
  hasEnded = true;
  setApp(undefined);
  atEnd.forEach((stop) => stop());
  showCard(card);
}

/** @param {string} cause */
export function showCrash(cause) {
  if (cause.includes(WINIT_ESCAPE) || hasEnded) return;
  console.error(cause);
  // A worker's crash is told by the worker itself.
  if (typeof document === "undefined") return;
  const detail = "Your settings are kept. If this happens again with the same file, that file is damaged.";
  end({ headline: "Tonescope has stopped", detail, footnote: cause.slice(0, 300), buttons: [RELOAD] });
}

function loseContext() {
  const lastMs = Number(inSession((storage) => storage.getItem(LOST_AT_KEY)));
  if (Date.now() - lastMs < REPEATED_LOSS_MS) {
    const detail = "The graphics were reset twice. Close other tabs or choose a lighter scene, and reload.";
    return end({ headline: "The picture was lost", detail, footnote: "", buttons: [RELOAD] });
  }
  inSession((storage) => storage.setItem(LOST_AT_KEY, String(Date.now())));
  // What is waiting to be saved.
  app?.step();
  end({ headline: "The picture was lost", detail: "Tonescope is starting again.", footnote: "", buttons: [RELOAD] });
  // A phone takes the context of a page that is out of sight, and must not open its microphone there.
  if (document.hidden) document.addEventListener("visibilitychange", restart, { once: true });
  else restart();
}

export function watchForFailure() {
  // A trap, such as running out of memory, passes no panic hook.
  const check = (/** @type {unknown} */ error) => {
    if (error instanceof WebAssembly.RuntimeError || error instanceof RangeError) showCrash(String(error));
  };
  addEventListener("error", (event) => check(event.error));
  addEventListener("unhandledrejection", (event) => check(event.reason));
  canvas().addEventListener("webglcontextlost", loseContext);
}
