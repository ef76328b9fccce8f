// What the page and the AudioWorklet post to each other. Frames are on the context's clock, and
// samples are interleaved.

export interface Configuration {
  /** Zero while nothing is recorded. */
  inputChannels: number;
  isPlaying: boolean;
}

export interface InputBlock {
  frame: number;
  channels: number;
  samples: Float32Array;
}

export interface OutputBlock {
  frame: number;
  samples: Float32Array;
}
