// The recipes of docs/practice.md.

import { test } from "node:test";

import { doubleStop, groove, note, plucks } from "./sounds.js";
import { until, visiting } from "./visit.js";

const SMALL = { width: 700, height: 480 };

test(
  "a song is slowed and looped, comes back that way, and plays on while the tuner listens",
  visiting({ device: SMALL, sound: note(196) }, async (visit) => {
    const openSong = async () => {
      await visit.open("", "Use the microphone");
      await visit.pick(() => visit.press("Control+o"), { "Song.wav": groove(100, 320) });
    };
    await openSong();
    await until("its grid", async () => (await visit.stored("analysis/")).includes("[beats]"));
    await visit.press("w");
    await visit.choose("Loop from here");
    await visit.choose("Lower Speed");
    await visit.press("Enter", "Enter", "Enter", "Enter");
    await visit.says("#status", /^95 BPM$/);
    await visit.choose("Save");
    await until("the loop", async () => /speed = 0.95[^]*name = "From 0:/.test(await visit.stored("tracks/")));

    await openSong();
    await visit.says("#status", /^95 BPM$/);
    await visit.press("w");
    await visit.choose("Play along");
    await visit.press("Escape", "u");
    await visit.says("#status", /^G3, in tune$/);
    await visit.focus("Pause");
  }),
);

test(
  "the pitch history names a flat note",
  visiting({ device: SMALL, sound: note(220 * 2 ** (-20 / 1200)) }, async (visit) => {
    await visit.open("?view=tuner", "Use the microphone");
    await visit.press("y");
    await visit.says("#status", /^A3 −20 ¢\. No vibrato$/);
  }),
);

test(
  "the metronome times each note, on any screen",
  visiting({ device: SMALL, sound: plucks(120) }, async (visit) => {
    await visit.open("", "Use the microphone");
    await visit.press("g");
    // The notes keep the metronome's tempo, but not its phase.
    await visit.says("#status", /^120 BPM\. .*Mean .* spread \d ms$/);
  }),
);

test(
  "two of a violin's strings read as their fifth",
  visiting({ device: SMALL, sound: doubleStop(294.2, 440) }, async (visit) => {
    await visit.open("?view=tuner&set=tuner.tuning=strings/violin", "Use the microphone");
    await visit.says("#status", /^Two strings\. Narrow, 5 cents$/);
  }),
);
