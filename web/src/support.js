// What this browser and this device can do.

/** The smallest module with a SIMD instruction: one function, which is `i32.const 0, i8x16.splat`. */
const SIMD_MODULE = [
  0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0, 10, 8, 1, 6, 0, 65, 0, 253, 15, 11,
];

const graphics = { drawsHalfFloats: false, largestSidePx: Infinity };

/** Why the app cannot run here, with the next step. */
export function findObstacle() {
  if (typeof WebAssembly !== "object" || !WebAssembly.validate(new Uint8Array(SIMD_MODULE))) {
    return "It needs WebAssembly with SIMD. Update this browser (an iPhone needs iOS 16.4), and turn Lockdown Mode off for this site.";
  }
  const gl = document.createElement("canvas").getContext("webgl2");
  if (!gl) {
    return "It needs WebGL2, which is missing or turned off. Turn on graphics acceleration in the browser's settings, or try another browser.";
  }
  graphics.drawsHalfFloats = ["EXT_color_buffer_float", "EXT_color_buffer_half_float"].some((name) =>
    gl.getExtension(name),
  );
  graphics.largestSidePx = Math.min(gl.getParameter(gl.MAX_TEXTURE_SIZE), gl.getParameter(gl.MAX_RENDERBUFFER_SIZE));
  return undefined;
}

export function drawsHalfFloats() {
  return graphics.drawsHalfFloats;
}

export function largestSidePx() {
  return graphics.largestSidePx;
}

export function hasMidi() {
  return "requestMIDIAccess" in navigator;
}

export function hasCoarsePointer() {
  return matchMedia("(pointer: coarse)").matches;
}

/** A picker, a prompt or full screen is refused unless the person has just pressed something. */
export function hasFreshGesture() {
  return navigator.userActivation?.isActive ?? true;
}

/**
 * Calls `handle` at every event that counts as a press.
 * @param {() => void} handle
 */
export function onGesture(handle) {
  for (const type of ["pointerup", "touchend", "keydown"]) addEventListener(type, handle, { capture: true });
}
