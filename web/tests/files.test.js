// Files in and out, and what is kept between visits.

import assert from "node:assert/strict";
import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { groove } from "./sounds.js";
import { PHONE, until, visiting } from "./visit.js";

const SONG = { "Song.wav": groove(100, 160) };
const RELEASED_SETTINGS = readFileSync(new URL("../../tests/data/f0ebdf9/settings.toml", import.meta.url), "utf8");

test(
  "a picked file gets its grid and key, and its correction is there after a reload",
  visiting({}, async (visit) => {
    const { page } = visit;
    const openSong = () => visit.pick(() => visit.press("Control+o"), SONG);
    await visit.open("", "Play the demo");
    await openSong();
    await visit.says("#status", /^100 BPM$/);
    await until("its grid", async () => /version = \d[^]*\[beats\]/.test(await visit.stored("analysis/")));
    await until("its key", async () => (await visit.stored("library.jsonl")).includes('"key":"Am"'));
    await visit.choose("Tempo", "Shift+Tab");
    await visit.choose("÷2");
    await until("the correction", async () => (await visit.stored("tracks/")).includes("[corrected]"));

    await visit.open("", "Play the demo");
    assert.doesNotMatch((await page.locator("#notice").textContent()) ?? "", /Song/);
    await openSong();
    await visit.says("#status", /^50 BPM$/);

    await visit.pick(() => visit.press("Control+o"), { "Broken.mp3": "no sound at all" });
    await visit.says("#notice", /^Broken\.mp3: not an audio file/);
    const huge = join(visit.folder, "Huge.wav");
    writeFileSync(huge, SONG["Song.wav"]);
    truncateSync(huge, 2 ** 31);
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), visit.press("Control+o")]);
    await chooser.setFiles(huge);
    await visit.says("#notice", /^Huge\.wav: it is past a browser's limit of 256 MB/);
  }),
);

test(
  "a picture and its table are downloads, and a desktop's settings go in and out whole",
  visiting({}, async (visit) => {
    /** @type {Map<string, Buffer>} */
    const downloads = new Map();
    visit.page.on("download", async (file) => downloads.set(file.suggestedFilename(), readFileSync(await file.path())));
    await visit.open("?demo");
    await visit.says("#status", /BPM/);
    await visit.press("Control+s");
    const picture = await until("the picture", () => downloads.get("bars-001.png"));
    assert.ok(picture.subarray(1, 4).toString() === "PNG" && picture.readUInt32BE(16) > 800);
    assert.ok(String(await until("the table", () => downloads.get("bars-001.csv"))).split("\n").length > 100);

    await visit.press(",");
    await visit.focus("Import settings");
    await visit.pick(() => visit.press("Enter"), { "notes.toml": "shopping = 1" });
    await visit.says("#notice", /notes\.toml: it holds none of Tonescope's settings/);
    const reloaded = visit.page.waitForEvent("load");
    await visit.pick(() => visit.press("Enter"), { "mine.toml": RELEASED_SETTINGS });
    await reloaded;
    await visit.begin();
    await visit.choose("Export settings");
    assert.equal(String(await until("the export", () => downloads.get("settings.toml"))), RELEASED_SETTINGS);
  }),
);

test(
  "a phone's keyboard comes up for a field, and the tuning that is typed survives a reload",
  visiting({ device: PHONE }, async (visit) => {
    const { page } = visit;
    const focused = () => page.evaluate(() => document.activeElement?.tagName);
    await visit.open("?demo&view=tuner&sheet=own-tuning");
    /**
     * @param {number} y
     * @param {string} text
     */
    const type = async (y, text) => {
      await visit.settle();
      await page.touchscreen.tap(200, y);
      assert.equal(await focused(), "INPUT");
      await visit.settle();
      await page.keyboard.insertText(`${text}x`);
      await visit.press("Backspace");
    };
    await type(120, "Öppen G");
    await type(205, "D2 G2 D3 G3 B3 D4");
    await visit.press("Enter");
    await until("the keyboard to go", async () => (await focused()) === "CANVAS");
    const line = '"Öppen G" = "D2 G2 D3 G3 B3 D4"';
    await until("the tuning", async () => (await visit.settings()).includes(line));
    await visit.open("?demo&view=tuner&sheet=tunings");
    await visit.choose("Öppen G");
  }),
);

test(
  "storage that is forbidden or full is said, and the app goes on",
  visiting({}, async (visit) => {
    const { page } = visit;
    await visit.open("?demo");
    await page.evaluate(() => {
      for (let size = 1 << 22, index = 0; size > 0; index++) {
        try {
          localStorage.setItem(`filler ${index}`, "x".repeat(size));
        } catch {
          size >>= 1;
        }
      }
    });
    await visit.press("c");
    await visit.says("#notice", /^Settings were not saved: the browser's storage is full/);
    await page.evaluate(() => localStorage.clear());
    await until("the retry", async () => (await visit.settings()).includes('palette = "neon"'));

    await page.addInitScript(() => {
      const refuse = () => {
        throw new DOMException("", "SecurityError");
      };
      for (const name of ["localStorage", "sessionStorage", "indexedDB"])
        Object.defineProperty(window, name, { get: refuse });
    });
    await visit.open("?demo");
    await visit.press("c");
    await visit.says("#notice", /^Settings were not saved: .*Allow site data/);
    await visit.says("#status", /^124 BPM$/);
  }),
);
