// Test sounds, as the bytes of WAV files.

const RATE_HZ = 48_000;
/** Am, Dm, E and Am. */
const CHORDS_HZ = [
  [110, 220, 261.63, 329.63, 440],
  [146.83, 220, 293.66, 349.23, 440],
  [164.81, 246.94, 329.63, 415.3, 493.88],
  [110, 261.63, 329.63, 440, 523.25],
];

/**
 * @param {number} lengthS
 * @param {(timeS: number) => number} sample
 */
function wave(lengthS, sample) {
  const frames = Math.round(lengthS * RATE_HZ);
  const bytes = Buffer.alloc(44 + 2 * frames);
  bytes.write("RIFF....WAVEfmt ");
  bytes.writeUInt32LE(bytes.length - 8, 4);
  // The format's length; PCM in mono; frames and bytes a second; 2 bytes of 16 bits a frame.
  [16, 0x10001, RATE_HZ, 2 * RATE_HZ, 0x100002].forEach((word, index) => bytes.writeUInt32LE(word, 16 + 4 * index));
  bytes.write("data", 36);
  bytes.writeUInt32LE(2 * frames, 40);
  for (let frame = 0; frame < frames; frame++)
    bytes.writeInt16LE(Math.round(32_767 * sample(frame / RATE_HZ)), 44 + 2 * frame);
  return bytes;
}

/**
 * @param {number} hz
 * @param {number} timeS
 */
function tone(hz, timeS) {
  return [1, 2, 3].reduce((sum, number) => sum + (0.2 * Math.sin(2 * Math.PI * number * hz * timeS)) / number, 0);
}

/**
 * A whole number of cycles, so that it loops without a jump.
 * @param {number} hz
 */
export function note(hz) {
  return wave(Math.round(10 * hz) / hz, (timeS) => tone(hz, timeS));
}

/**
 * @param {number} lowHz
 * @param {number} highHz
 */
export function doubleStop(lowHz, highHz) {
  return wave(10, (timeS) => tone(lowHz, timeS) + tone(highHz, timeS));
}

/**
 * One on each beat.
 * @param {number} bpm
 */
export function plucks(bpm) {
  const beatS = 60 / bpm;
  return wave(32 * beatS, (timeS) => tone(196, timeS % beatS) * Math.exp(-9 * (timeS % beatS)));
}

/**
 * A kick on each beat, a snare on every other and a hat between, over chords in A minor.
 * @param {number} bpm
 * @param {number} beats
 */
export function groove(bpm, beats) {
  const beatS = 60 / bpm;
  let seed = 1;
  const noise = () => (seed = (seed * 16_807) % 2_147_483_647) / 1_073_741_824 - 1;
  return wave(beats * beatS, (timeS) => {
    const sinceS = timeS % beatS;
    const kick = Math.exp(-18 * sinceS) * Math.sin(2 * Math.PI * (50 * sinceS + 3 * (1 - Math.exp(-30 * sinceS))));
    const snare = (Math.floor(timeS / beatS) % 2) * Math.exp(-25 * sinceS) * noise();
    const hat = Math.exp(-90 * ((timeS + beatS / 2) % beatS)) * noise();
    const chord = CHORDS_HZ[Math.floor(timeS / beatS / 4) % CHORDS_HZ.length].reduce(
      (sum, hz) => sum + Math.sin(2 * Math.PI * hz * timeS),
      0,
    );
    return 0.4 * kick + 0.25 * snare + 0.1 * hat + 0.04 * chord;
  });
}
