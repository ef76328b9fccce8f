// The AudioContext and its worklet: blocks of input in, and output queued ahead.

import { app, post, step, yieldToSound } from "./app.js";
import { onEnd } from "./recovery.js";
import { onGesture } from "./support.js";

/** Output is made on the main thread, so this much is queued to last through a long frame. */
const SHORTEST_QUEUE_S = 0.1;
/** Each gap lengthens the queue, which shortens again slowly. */
const LONGEST_QUEUE_S = 0.4;
const QUEUE_GROWTH = 1.5;
const QUEUE_DECAY_S_PER_S = 0.002;
/** A block must reach the worklet before its time. */
const LEAD_S = 0.02;
/** Posting a block costs more than making it. */
const SHORTEST_BLOCK_S = 0.02;
const OUTPUT_CHANNELS = 2;
/** A context whose clock has stood still this long has stopped, whatever its state says. */
const STALLED_MS = 1000;

/** @type {AudioContext | undefined} */
let context;
/** @type {AudioWorkletNode | undefined} */
let worklet;
/** @type {{ stream: MediaStream, channels: number, node?: MediaStreamAudioSourceNode } | undefined} */
let input;
let isPlaying = false;
let wasRunning = false;
/** On the context's clock. None before the first block. @type {number | undefined} */
let nextOutputFrame;
let queueS = SHORTEST_QUEUE_S;
let clock = { timeS: 0, movedMs: 0 };

/** Creates or resumes the context. A browser lets it run only after a gesture. */
export function startAudio() {
  if (!isSecureContext) return;
  if (!context) {
    setSessionType("playback");
    adopt(new AudioContext({ latencyHint: "interactive" }));
  }
  if (context?.state !== "running") context?.resume().catch(() => {});
}

export function resumeAtEveryGesture() {
  onGesture(() => app && startAudio());
  document.addEventListener("visibilitychange", () => context && app && !document.hidden && startAudio());
  yieldToSound(isPostingBlocks);
  onEnd(() => context?.close());
}

/**
 * On an iPhone, any other type is muted by the silent switch.
 * @param {"playback" | "play-and-record"} type
 */
export function setSessionType(type) {
  const { audioSession } = /** @type {{ audioSession?: { type: string } }} */ (navigator);
  if (audioSession) audioSession.type = type;
}

/** A context keeps one sample rate for life, while a headset can change the hardware's. */
export function followSampleRate() {
  if (!context) return;
  const fresh = new AudioContext({ latencyHint: "interactive" });
  if (fresh.sampleRate === context.sampleRate) fresh.close();
  else adopt(fresh);
}

/** @param {AudioContext} fresh */
async function adopt(fresh) {
  const old = context;
  context = fresh;
  worklet = undefined;
  nextOutputFrame = undefined;
  old?.close();
  fresh.addEventListener("statechange", () => context === fresh && reportState());
  try {
    await fresh.audioWorklet.addModule(new URL("worklet.js", import.meta.url));
  } catch (error) {
    if (context !== fresh) return;
    context = undefined;
    fresh.close();
    return post({ type: "warning", text: `Sound did not start. Check the connection, and touch the page. (${error})` });
  }
  if (context !== fresh) return;
  worklet = new AudioWorkletNode(fresh, "tonescope", { outputChannelCount: [OUTPUT_CHANNELS] });
  worklet.port.onmessage = (event) => context === fresh && exchange(fresh, event.data);
  worklet.connect(fresh.destination);
  setInput(input);
  reportState();
}

function reportState() {
  const isInterrupted = context?.state !== "running";
  if (isInterrupted && wasRunning) app?.pause_music();
  wasRunning = !isInterrupted;
  post({ type: "interrupted", is_interrupted: isInterrupted });
}

export function runningRateHz() {
  return worklet && context?.state === "running" ? context.sampleRate : undefined;
}

/** @param {{ stream: MediaStream, channels: number } | undefined} wanted */
export function setInput(wanted) {
  input?.node?.disconnect();
  input = wanted && { stream: wanted.stream, channels: wanted.channels };
  if (input && context && worklet) {
    input.node = context.createMediaStreamSource(input.stream);
    input.node.connect(worklet);
  }
  configure();
}

/** @param {boolean} wanted */
export function setPlaying(wanted) {
  isPlaying = wanted;
  nextOutputFrame = undefined;
  configure();
}

function configure() {
  /** @type {import("./worklet-messages.js").Configuration} */
  const configuration = { inputChannels: input?.channels ?? 0, isPlaying };
  worklet?.port.postMessage(configuration);
}

function isPostingBlocks() {
  if (!context || runningRateHz() === undefined || !(input || isPlaying)) return false;
  if (context.currentTime !== clock.timeS) clock = { timeS: context.currentTime, movedMs: performance.now() };
  return performance.now() - clock.movedMs < STALLED_MS;
}

/**
 * @param {AudioContext} context
 * @param {import("./worklet-messages.js").InputBlock} block
 */
function exchange(context, block) {
  if (block.channels === input?.channels) {
    app?.accept_input(block.samples, context.currentTime - block.frame / context.sampleRate);
  }
  if (isPlaying) queueOutput(context);
  step();
}

/** @param {AudioContext} context */
function queueOutput(context) {
  const rateHz = context.sampleRate;
  const nowS = context.currentTime;
  if (nextOutputFrame === undefined || nextOutputFrame < nowS * rateHz) {
    if (nextOutputFrame !== undefined) queueS = Math.min(QUEUE_GROWTH * queueS, LONGEST_QUEUE_S);
    nextOutputFrame = Math.round((nowS + LEAD_S) * rateHz);
  }
  const frames = Math.round((nowS + queueS) * rateHz) - nextOutputFrame;
  if (frames < SHORTEST_BLOCK_S * rateHz) return;
  queueS = Math.max(queueS - (QUEUE_DECAY_S_PER_S * frames) / rateHz, SHORTEST_QUEUE_S);
  // Safari has outputLatency only from 18.4.
  const latencyS = context.baseLatency + (context.outputLatency || 0);
  const samples = new Float32Array(frames * OUTPUT_CHANNELS);
  app?.fill_output(samples, nextOutputFrame / rateHz - nowS + latencyS);
  /** @type {import("./worklet-messages.js").OutputBlock} */
  const block = { frame: nextOutputFrame, samples };
  // The worklet plays silence wherever it has been given nothing.
  if (samples.some(Boolean)) worklet?.port.postMessage(block);
  nextOutputFrame += frames;
}
