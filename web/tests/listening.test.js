// Sound in and out.

import assert from "node:assert/strict";
import { test } from "node:test";

import { groove, note } from "./sounds.js";
import { PHONE, until, visiting } from "./visit.js";

const SHARP_A2 = note(110 * 2 ** (7 / 1200));

/** Runs in the page. It keeps each microphone's track, and can have them all unplugged. */
function watchMicrophones() {
  const request = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
  Object.assign(window, { tracks: [], isUnplugged: false });
  navigator.mediaDevices.getUserMedia = async (wanted) => {
    if (Reflect.get(window, "isUnplugged")) throw new DOMException("", "NotFoundError");
    const stream = await request(wanted);
    Reflect.get(window, "tracks").unshift(stream.getAudioTracks()[0]);
    return stream;
  };
}

/** Runs in the page. It measures whatever goes to the speakers. */
function watchOutput() {
  const Worklet = AudioWorkletNode;
  window.AudioWorkletNode = class extends Worklet {
    /** @param {ConstructorParameters<typeof Worklet>} options */
    constructor(...options) {
      super(...options);
      const analyser = new AnalyserNode(this.context, { fftSize: 8192, smoothingTimeConstant: 0 });
      this.connect(analyser);
      const loudest = () => {
        const levels = new Float32Array(analyser.frequencyBinCount);
        analyser.getFloatFrequencyData(levels);
        const db = Math.max(...levels);
        return { db: Math.max(db, -200), hz: (levels.indexOf(db) * this.context.sampleRate) / analyser.fftSize };
      };
      Object.assign(window, { loudest, audio: this.context });
    }
  };
}

test(
  "a phone tunes from its raw microphone, through an unplugging, a hidden tab and a call",
  visiting({ device: PHONE, sound: SHARP_A2 }, async (visit) => {
    const { page } = visit;
    await page.addInitScript(watchMicrophones);
    await page.addInitScript(watchOutput);
    await page.goto(visit.site.url() + "?view=tuner");
    await page.getByRole("button", { name: "Play the demo" }).waitFor();
    await visit.says("#card", /No sound leaves this device/);
    assert.equal(await page.evaluate("tracks.length"), 0);
    await visit.begin("Use the microphone");
    const hearsTheNote = () => visit.says("[role=status]", /^A2, 7 cents sharp$/);
    await hearsTheNote();
    const processing = "(({ echoCancellation: a, noiseSuppression: b, autoGainControl: c }) => [a, b, c])";
    assert.deepEqual(await page.evaluate(`${processing}(tracks[0].getSettings())`), [false, false, false]);
    assert.equal(await page.evaluate("tracks.length"), 1);

    await page.evaluate("isUnplugged = true; tracks[0].stop(); tracks[0].dispatchEvent(new Event('ended'))");
    await visit.says("#status", /resumes by itself.*no microphone is connected/);
    await page.evaluate("isUnplugged = false");
    await hearsTheNote();

    await visit.setHidden(true);
    await until("the microphone to close", () =>
      page.evaluate("tracks.every((track) => track.readyState === 'ended')"),
    );
    await visit.setHidden(false);
    await until("the microphone to open", () => page.evaluate("tracks[0].readyState === 'live'"));
    await hearsTheNote();

    await page.evaluate("audio.suspend()");
    await visit.says("#status", /Another app has the sound/);
    await page.touchscreen.tap(100, 20);
    await hearsTheNote();
  }),
);

test(
  "a desktop follows the tempo that its microphone hears, and then a shared tab",
  visiting({ sound: groove(124, 64), flags: ["--use-fake-ui-for-media-stream"] }, async (visit) => {
    await visit.open("", "Use the microphone");
    await visit.says("[role=status]", /^124 BPM$/);
    assert.ok((await visit.colours()).colourful > 0.01);
    await visit.press("i");
    await visit.choose("A tab or the screen");
    await until("the shared sound", () => visit.log.some((line) => /input opened.*A tab or the screen/.test(line)));
    await visit.open("", "Use the microphone");
    await visit.says("[role=status]", /^124 BPM$/);
    assert.match(visit.log.findLast((line) => line.includes("input opened")) ?? "", /Fake Default Audio Input/);
  }),
);

test(
  "a demo link runs in silence until it is touched, and a picked file is heard at its own pitch",
  visiting({}, async (visit) => {
    const { page } = visit;
    await page.addInitScript(watchOutput);
    await visit.open("?demo");
    await visit.says("#status", /^124 BPM$/);
    assert.equal(await page.evaluate("typeof loudest"), "undefined");
    await page.mouse.click(500, 300);
    await until("sound", () => page.evaluate("window.loudest?.().db > -60"));
    await visit.pick(() => visit.press("Control+o"), { "note.wav": note(440) });
    await until("the note", () => page.evaluate("loudest().db > -60 && Math.abs(loudest().hz - 440) < 6"));
  }),
);
