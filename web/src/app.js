// The running app: its exports, the events that wait for it, and the timer that steps it.

/**
 * What `src/platform/web` exports.
 * @typedef {object} App
 * @property {(query: string) => void} start_in_page
 * @property {() => number | undefined} step
 * @property {() => void} request_frame
 * @property {(isAllowed: boolean) => void} allow_input
 * @property {() => void} pause_music
 * @property {(samples: Float32Array, ageS: number) => void} accept_input
 * @property {(samples: Float32Array, delayS: number) => void} fill_output
 * @property {(port: string, message: Uint8Array, ageS: number) => void} receive_midi
 * @property {(request: string, file: string) => string | undefined} run_job
 */

/**
 * `src/platform/web/events.rs` has the same list.
 * @typedef {{ type: "layout", insets_pt: number[], keyboard_pt: number, reduce_motion: boolean }
 *   | { type: "interrupted", is_interrupted: boolean }
 *   | { type: "capture", is_refused: boolean }
 *   | { type: "midi", access: "granted" | "asking" | "denied" }
 *   | { type: "installable", can_install: boolean }
 *   | { type: "update" | "left_full_screen" }
 *   | { type: "news" | "warning", text: string }
 *   | { type: "files", purpose: string, files: import("./files.js").FileInfo[] }
 *   | { type: "typed", erased: number, text: string }
 *   | { type: "key", name: string }} PageEvent
 */

/** One hop of the analysis. */
const SHORTEST_PAUSE_MS = 10;
const WATCH_EVERY_MS = 250;

/** None before the start, and after a crash. @type {App | undefined} */
export let app;
/** @type {PageEvent[]} */
const events = [];
let timer = 0;
let dueMs = Infinity;
/** @type {() => boolean} */
let isSteppedBySound = () => false;

/** @param {App | undefined} running */
export function setApp(running) {
  app = running;
}

/** @param {PageEvent} event */
export function post(event) {
  events.push(event);
  app?.request_frame();
}

export function takeEvents() {
  return events.length > 0 ? JSON.stringify(events.splice(0)) : undefined;
}

/**
 * While `test` holds, the timer leaves the stepping to the blocks of sound. After a long frame it
 * could otherwise run before those that have queued up, and the engine would take that for a stall.
 * @param {() => boolean} test
 */
export function yieldToSound(test) {
  isSteppedBySound = test;
}

export function step() {
  const pauseMs = app?.step();
  if (pauseMs !== undefined) stepWithin(Math.max(pauseMs, SHORTEST_PAUSE_MS));
}

/** The frame may have given the engine a command, or started a job. */
export function frameEnded() {
  stepWithin(SHORTEST_PAUSE_MS);
}

/** @param {number} wantedMs */
function stepWithin(wantedMs) {
  const delayMs = isSteppedBySound() ? WATCH_EVERY_MS : wantedMs;
  if (performance.now() + delayMs >= dueMs) return;
  dueMs = performance.now() + delayMs;
  clearTimeout(timer);
  timer = setTimeout(() => {
    dueMs = Infinity;
    if (isSteppedBySound()) stepWithin(WATCH_EVERY_MS);
    else step();
  }, delayMs);
}
