// The audio thread's side. It plays what the page has queued, and posts a block about every 10 ms,
// which also steps the engine. `process` makes no object; only `postMessage` copies, since without
// special headers the two threads can share no memory.

const BLOCK_FRAMES = 512;
/** Over the longest queue, at any rate up to 192 kHz. */
const RING_FRAMES = 1 << 17;

class Tonescope extends AudioWorkletProcessor {
  /** A ring buffer of stereo frames, indexed by the context's clock. */
  ring = new Float32Array(2 * RING_FRAMES);
  /** @type {import("./worklet-messages.js").InputBlock} */
  block = { frame: 0, channels: 0, samples: new Float32Array(0) };
  filledFrames = 0;
  isActive = false;

  constructor() {
    super();
    this.port.onmessage = ({ data }) => ("samples" in data ? this.queue(data) : this.configure(data));
  }

  /** @param {import("./worklet-messages.js").Configuration} configuration */
  configure({ inputChannels, isPlaying }) {
    this.isActive = isPlaying || inputChannels > 0;
    if (inputChannels !== this.block.channels) {
      this.block = { frame: 0, channels: inputChannels, samples: new Float32Array(inputChannels * BLOCK_FRAMES) };
      this.filledFrames = 0;
    }
  }

  /** @param {import("./worklet-messages.js").OutputBlock} block */
  queue({ frame, samples }) {
    // What has come too late would be played a whole ring later.
    for (let index = 2 * Math.max(currentFrame - frame, 0); index < samples.length; index++) {
      this.ring[(2 * frame + index) % this.ring.length] = samples[index];
    }
  }

  /**
   * @param {Float32Array[][]} inputs
   * @param {Float32Array[][]} outputs
   */
  process(inputs, outputs) {
    const left = outputs[0][0];
    const right = outputs[0][1];
    for (let frame = 0; frame < left.length; frame++) {
      const at = (2 * (currentFrame + frame)) % this.ring.length;
      left[frame] = this.ring[at];
      right[frame] = this.ring[at + 1];
      this.ring[at] = this.ring[at + 1] = 0;
      if (this.isActive) this.record(inputs[0], frame);
    }
    return true;
  }

  /**
   * @param {Float32Array[]} input
   * @param {number} frame
   */
  record(input, frame) {
    const block = this.block;
    if (this.filledFrames === 0) block.frame = currentFrame + frame;
    for (let channel = 0; channel < block.channels; channel++) {
      // A browser may give fewer channels than it has stated.
      const samples = input[channel] ?? input[0];
      block.samples[this.filledFrames * block.channels + channel] = samples ? samples[frame] : 0;
    }
    this.filledFrames = (this.filledFrames + 1) % BLOCK_FRAMES;
    if (this.filledFrames === 0) this.port.postMessage(block);
  }
}

registerProcessor("tonescope", Tonescope);
