// Web MIDI's inputs.

import { app, post } from "./app.js";
import { hasMidi } from "./support.js";

/** @type {MIDIAccess | undefined} */
let access;
/** @type {Set<string>} */
const listened = new Set();

export async function askForMidi() {
  post({ type: "midi", access: "asking" });
  try {
    access = await navigator.requestMIDIAccess();
  } catch {
    return post({ type: "midi", access: "denied" });
  }
  access.onstatechange = () => {
    attach();
    app?.request_frame();
  };
  post({ type: "midi", access: "granted" });
}

/** A controller that was set up on an earlier visit works again with no prompt. */
export async function useMidiIfAllowed() {
  const permission = hasMidi() && (await navigator.permissions?.query({ name: "midi" }).catch(() => undefined));
  if (permission && permission.state === "granted") askForMidi();
}

function connectedInputs() {
  return [...(access?.inputs.values() ?? [])].filter((input) => input.state === "connected");
}

export function inputIds() {
  return connectedInputs().map((input) => input.id);
}

/** @param {string} id */
export function inputName(id) {
  return access?.inputs.get(id)?.name || id;
}

/**
 * @param {string} id
 * @param {boolean} isListening
 */
export function setListening(id, isListening) {
  if (isListening) listened.add(id);
  else listened.delete(id);
  attach();
}

function attach() {
  for (const input of connectedInputs()) {
    if (!listened.has(input.id)) input.onmidimessage = null;
    else input.onmidimessage ??= (event) => receive(input.id, event);
  }
}

/**
 * @param {string} port
 * @param {MIDIMessageEvent} event
 */
function receive(port, { data, timeStamp }) {
  if (!data) return;
  app?.receive_midi(port, data, (performance.now() - timeStamp) / 1000);
  // A clock or active sensing, which never stop, needs no frame.
  if (data[0] < 0xf0) app?.request_frame();
}
