// The jobs of docs/library.md that a browser can do.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { groove } from "./sounds.js";
import { until, visiting } from "./visit.js";

const SMALL = { width: 700, height: 480 };
const SHEET = `FILE "Mix.wav" WAVE
TRACK 01 AUDIO
TITLE "First"
INDEX 01 00:00:00
TRACK 02 AUDIO
TITLE "Second"
INDEX 01 00:12:00`;

/**
 * Presses a button that saves a file, and gives the file's text.
 * @param {import("./visit.js").Visit} visit
 * @param {string} button
 */
async function saved(visit, button) {
  const download = visit.page.waitForEvent("download");
  await visit.choose(button);
  return readFileSync(await (await download).path(), "utf8");
}

test(
  "a corrected grid is exported for rekordbox",
  visiting({ device: SMALL }, async (visit) => {
    await visit.open("?set=music.export_files_folder=/Users/dj", "Play the demo");
    await visit.pick(() => visit.press("Control+o"), { "Song.wav": groove(90, 200) });
    await until("its grid", async () => (await visit.stored("analysis/")).includes("[beats]"));
    await visit.press("Shift+W");
    await visit.choose("×2");
    await until("the correction", async () => (await visit.stored("tracks/")).includes("bpm = 180"));
    await visit.press("Escape", "Control+e");
    await visit.choose("Export");
    const xml = await saved(visit, "Export 1 track");
    assert.match(xml, /AverageBpm="180.00".*Location="file:\/\/localhost\/Users\/dj\/Song.wav"/);
  }),
);

test(
  "a CUE sheet and its file are reported as an album",
  visiting({ device: SMALL }, async (visit) => {
    await visit.open("", "Play the demo");
    await visit.pick(() => visit.press("Control+o"), { "Mix.wav": groove(120, 200), "Mix.cue": Buffer.from(SHEET) });
    await until("a track's grid", async () => (await visit.stored("analysis/")).includes("duration_s = 12.0"));
    await visit.press("Control+e");
    await visit.choose("Loudness report");
    const rows = (await saved(visit, "Save as CSV")).trim().split("\n");
    assert.deepEqual(
      rows.slice(1).map((row) => row.replace(/,-\d.*/, "")),
      ['"Mix.cue#01"', '"Mix.cue#02"', "album"],
    );
  }),
);
