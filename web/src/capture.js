// Microphones, and the sound of a tab or the screen. The engine asks for an input again and again
// until it has it, so this remembers each answer, and no one is prompted twice without asking.

import { app, post } from "./app.js";
import { followSampleRate, runningRateHz, setInput, setSessionType, startAudio } from "./audio.js";
import { onEnd } from "./recovery.js";
import { hasCoarsePointer, hasFreshGesture } from "./support.js";

/**
 * @typedef {{ id: string, name: string, channels: number, is_default: boolean, is_shared_sound: boolean }} Input
 * @typedef {"denied" | "busy" | { waiting: string }} Fault
 * @typedef {object} Capture
 * @property {string} wanted An input's id, or empty for the default.
 * @property {MediaStream} [stream]
 * @property {Input} [input]
 * @property {Fault} [fault]
 * @property {number} [retryAtMs] Without it, a fault stands until the person tries again.
 */

const SHARED = "shared";
const SHARED_INPUT = { id: SHARED, name: "A tab or the screen", channels: 2, is_default: false, is_shared_sound: true };
const PROCESSING = /** @type {const} */ (["echoCancellation", "noiseSuppression", "autoGainControl"]);
const RAW = Object.fromEntries(PROCESSING.map((name) => [name, false]));
const RETRY_MS = 2000;
/** An input that the engine has let go stays open this long, in case it is only being reopened. */
const LINGER_MS = 1500;
/** The same at the start, and for a share, which needs a dialog to get back. */
const LONG_LINGER_MS = 30_000;

/** @type {Capture | undefined} */
let capture;
/** @type {Input[]} */
let microphones = [];
let isRecording = false;
let closer = 0;

/** Opens the default microphone for the start button. Gives why it cannot, with the next step. */
export async function openMicrophone() {
  const { fault } = await open("");
  closeAfter(LONG_LINGER_MS);
  if (!fault) return undefined;
  close();
  if (fault === "denied") {
    return "The microphone is not allowed. Allow it for this site, in the menu beside the browser's address, and try again.";
  }
  if (fault === "busy") return "The microphone is busy. Close the other app that is using it, and try again.";
  return "No microphone was found. Connect one and try again, or play the demo.";
}

export function watchDevices() {
  onEnd(close);
  navigator.mediaDevices?.addEventListener("devicechange", () => {
    followSampleRate();
    listMicrophones();
  });
  navigator.permissions
    ?.query({ name: "microphone" })
    .then((permission) => {
      permission.onchange = () => permission.state === "granted" && capture?.fault === "denied" && close();
    })
    .catch(() => {});
  listMicrophones();
}

/** Until one has been allowed, a browser names none. */
async function listMicrophones() {
  const devices = (await navigator.mediaDevices?.enumerateDevices().catch(() => [])) ?? [];
  const inputs = devices.filter((device) => device.kind === "audioinput" && device.deviceId);
  // Chromium lists its default, and that for calls, again under these two ids.
  const alias = inputs.find((device) => device.deviceId === "default");
  const real = inputs.filter((device) => !["default", "communications"].includes(device.deviceId));
  const usual = real.find((device) => device.groupId === alias?.groupId) ?? (alias ? undefined : real[0]);
  microphones = real.map((device) => ({
    id: device.deviceId,
    name: device.label || "Microphone",
    channels: /** @type {InputDeviceInfo} */ (device).getCapabilities?.().channelCount?.max ?? 1,
    is_default: device === usual,
    is_shared_sound: false,
  }));
}

/** Browsers that share only a picture do not know this constraint. */
function sharesSound() {
  const devices = navigator.mediaDevices;
  return (
    Boolean(devices?.getDisplayMedia) &&
    "suppressLocalAudioPlayback" in devices.getSupportedConstraints() &&
    !hasCoarsePointer()
  );
}

export function listInputs() {
  const inputs = sharesSound() ? [...microphones, SHARED_INPUT] : microphones;
  return JSON.stringify(inputs.map((input) => ({ ...input, rate_hz: runningRateHz() ?? 48_000 })));
}

/** @param {string | undefined} id */
export function locateInput(id = "") {
  if (!isSecureContext) return JSON.stringify({ waiting: "a browser allows no microphone over plain HTTP" });
  if (capture?.wanted !== id || performance.now() > (capture.retryAtMs ?? Infinity)) open(id);
  if (!isRecording) closeAfter(lingerMs());
  const rateHz = runningRateHz();
  if (capture?.fault) return JSON.stringify(capture.fault);
  if (!capture?.input) return JSON.stringify({ waiting: "the browser is opening it, and may ask you first" });
  if (capture.stream?.getAudioTracks()[0]?.muted) return JSON.stringify({ waiting: "the system has muted it" });
  if (rateHz === undefined)
    return JSON.stringify({ waiting: "the browser has paused all sound until the page is touched" });
  return JSON.stringify({ open: { ...capture.input, rate_hz: rateHz } });
}

/** @param {boolean} wanted */
export function setRecording(wanted) {
  isRecording = wanted;
  const { stream, input } = capture ?? {};
  setInput(wanted && stream && input ? { stream, channels: input.channels } : undefined);
  if (wanted) clearTimeout(closer);
  else closeAfter(lingerMs());
}

export function tryAgain() {
  startAudio();
  if (capture?.fault) open(capture.wanted);
}

function lingerMs() {
  return capture?.wanted === SHARED && capture.stream ? LONG_LINGER_MS : LINGER_MS;
}

/** @param {number} delayMs */
function closeAfter(delayMs) {
  clearTimeout(closer);
  // A hidden tab's timers are slow, and a refusal must not be forgotten between two of the engine's tries.
  closer = setTimeout(() => !isRecording && (capture?.stream || !document.hidden) && close(), delayMs);
}

function close() {
  capture?.stream?.getTracks().forEach((track) => track.stop());
  if (capture?.fault) post({ type: "capture", is_refused: false });
  if (capture) setSessionType("playback");
  capture = undefined;
}

/**
 * @param {Capture} failed
 * @param {Fault} fault
 * @param {boolean} retries
 */
function fail(failed, fault, retries) {
  failed.stream?.getTracks().forEach((track) => track.stop());
  Object.assign(failed, { fault, stream: undefined, retryAtMs: retries ? performance.now() + RETRY_MS : undefined });
  if (capture === failed) post({ type: "capture", is_refused: !retries });
}

/** @param {string} wanted */
async function open(wanted) {
  // While it is tried again, the earlier fault still says why there is no sound.
  const fault = capture?.wanted === wanted && capture.retryAtMs ? capture.fault : undefined;
  close();
  /** @type {Capture} */
  const opening = (capture = { wanted, fault });
  try {
    opening.stream = await (wanted === SHARED ? requestShare() : requestMicrophone(wanted));
  } catch (error) {
    const name = error instanceof Error ? error.name : "";
    if (wanted === SHARED) fail(opening, { waiting: "nothing is being shared" }, false);
    else if (["NotAllowedError", "SecurityError"].includes(name)) fail(opening, "denied", false);
    else if (["NotReadableError", "AbortError"].includes(name)) fail(opening, "busy", true);
    else fail(opening, { waiting: wanted ? "it is not connected" : "no microphone is connected" }, true);
    return opening;
  }
  opening.fault = undefined;
  const [track] = opening.stream.getAudioTracks();
  if (capture !== opening) fail(opening, { waiting: "it is no longer wanted" }, false);
  else if (!track)
    fail(opening, { waiting: "what you shared has no sound. Choose a tab, with its audio switched on" }, false);
  else accept(opening, track);
  return opening;
}

/** @param {string} id */
function requestMicrophone(id) {
  setSessionType("play-and-record");
  return navigator.mediaDevices.getUserMedia({
    audio: { ...RAW, channelCount: { ideal: 8 }, ...(id && { deviceId: { exact: id } }) },
  });
}

function requestShare() {
  if (!hasFreshGesture()) throw new Error("It needs a press");
  // A browser shares sound only with a picture, so that is made as cheap as it can be.
  return navigator.mediaDevices.getDisplayMedia({ audio: RAW, video: { frameRate: 1, height: 90 } });
}

/**
 * @param {Capture} opened
 * @param {MediaStreamTrack} track
 */
function accept(opened, track) {
  const settings = track.getSettings();
  const isShared = opened.wanted === SHARED;
  // Safari states no count.
  const channels = settings.channelCount ?? 1;
  const id = opened.wanted || settings.deviceId || "default";
  opened.input = isShared
    ? { ...SHARED_INPUT, channels }
    : { id, name: track.label || "Microphone", channels, is_default: !opened.wanted, is_shared_sound: false };
  track.addEventListener("ended", () => {
    fail(opened, { waiting: isShared ? "the sharing has ended" : "it was disconnected" }, !isShared);
  });
  if (PROCESSING.some((name) => settings[name])) {
    post({
      type: "warning",
      text: "This browser processes the microphone for speech, which makes readings less exact.",
    });
  }
  // Some browsers let a context run once they are capturing.
  if (app) startAudio();
  listMicrophones();
}
