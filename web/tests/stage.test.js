// Views, scenes and the show.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { PHONE, until, visiting } from "./visit.js";

const SMALL = { width: 480, height: 270 };
const RED = "fn scene(point: vec2f) -> vec3f { return vec3f(1.0, 0.0, 0.0); }";
const RED_ISF = '/*{ "INPUTS": [] }*/ void main() { gl_FragColor = vec4(1.0, 0.0, 0.0, 1.0); }';
/** As deep as a scene may nest and chain. */
const DEEP = `fn scene(point: vec2f) -> vec3f { return vec3f(${"abs(".repeat(21)}1.0${" + point.x * 0.0".repeat(32)}${")".repeat(21)}, 0.0, 0.0); }`;
/** Seven views, twelve scenes and three meters. */
const PICTURES = 22;

/** Runs in the page. Chromium finds no MIDI service without a sound card's driver, so this stands in. */
function plugController() {
  const knobs = { id: "1", name: "Knobs", state: "connected" };
  Object.assign(window, { knobs, askedForMidi: 0 });
  Object.assign(navigator, {
    async requestMIDIAccess() {
      Reflect.set(window, "askedForMidi", Reflect.get(window, "askedForMidi") + 1);
      return { inputs: new Map([["1", knobs]]) };
    },
  });
}

test(
  "a link opens the stage with a wake lock, and every picture draws there",
  visiting({ device: SMALL }, async (visit) => {
    await visit.page.addInitScript(() => {
      const request = navigator.wakeLock.request.bind(navigator.wakeLock);
      navigator.wakeLock.request = (type) => (Object.assign(window, { lockType: type }), request(type));
    });
    await visit.open("?demo&view=ink&stage&set=view.bands=32");
    assert.equal(await visit.page.evaluate("lockType"), "screen");
    for (let picture = 0; picture < PICTURES; picture++) {
      await visit.press("ArrowRight");
      // Until the fade is over, the picture before could pass for it.
      await visit.page.waitForTimeout(1000);
      await visit.settle();
      await until(`picture ${picture}`, async () => (await visit.colours()).colourful > 0.002);
    }
    assert.deepEqual(
      visit.log.filter((line) => /GPU/.test(line) && !/GL Driver Message/.test(line)),
      [],
    );
    assert.doesNotMatch(await visit.settings(), /bands = 32/);
  }),
);

test(
  "a dropped scene draws, is there after a lost context, and a broken one names its line",
  visiting({ device: SMALL }, async (visit) => {
    const { page } = visit;
    const isRed = async () => (await visit.colours()).red > 0.9;
    const isNotRed = async () => (await visit.colours()).red < 0.1;
    await visit.open("?demo&view=bars&stage");
    for (const [name, text] of Object.entries({ "red.fs": RED_ISF, "deep.wgsl": DEEP, "red.wgsl": RED })) {
      await visit.press("1");
      await until("the bars", isNotRed);
      await visit.drop({ [name]: text });
      await until(name, isRed);
    }
    await visit.drop({ "broken.wgsl": `\n${RED.replace("1.0", "nothing")}` });
    await visit.says("#notice", /broken\.wgsl:2: .*nothing/);

    const loseContext = () =>
      page.evaluate(() =>
        document.querySelector("canvas")?.getContext("webgl2")?.getExtension("WEBGL_lose_context")?.loseContext(),
      );
    // The guard against a loop goes by the clock, which a slow machine must not outrun.
    await page.clock.setFixedTime(Date.now());
    await Promise.all([page.waitForEvent("load"), loseContext()]);
    await visit.begin();
    await until("the same scene on the stage", isRed);
    await loseContext();
    await visit.says("#card", /graphics were reset twice/);
  }),
);

test(
  "MIDI is asked for only at a press, and then a pad steers the show",
  visiting({ device: PHONE }, async (visit) => {
    const { page } = visit;
    await page.addInitScript(plugController);
    await page.addInitScript(() =>
      localStorage.setItem("tonescope/settings.toml", '[bindings]\n"note 1 36" = "view/tunnel"'),
    );
    await visit.open("?demo&sheet=control");
    await visit.settle();
    assert.equal(await page.evaluate("askedForMidi"), 0);
    await visit.choose("Use MIDI");
    await visit.choose("Knobs");
    await until("the port", () => page.evaluate("Boolean(knobs.onmidimessage)"));
    await page.evaluate("knobs.onmidimessage({ data: new Uint8Array([0x90, 36, 127]), timeStamp: performance.now() })");
    await until("the scene", async () => (await visit.settings()).includes('picture = "tunnel"'));
  }),
);

test(
  "a source for OBS listens with no press, is transparent, and takes a dropped show",
  visiting({ device: SMALL }, async (visit) => {
    await visit.open("?listen&transparent&view=waveform&set=stage.silence_picture=");
    // What lies under the source.
    await visit.page.addStyleTag({ content: "body { background: #f00; }" });
    assert.equal(
      await visit.page.evaluate("getComputedStyle(document.documentElement).backgroundColor"),
      "rgba(0, 0, 0, 0)",
    );
    await until("the page through the picture", async () => (await visit.colours()).red > 0.5);
    await visit.page.addStyleTag({ content: "body { background: #000; }" });
    await visit.drop({
      "gig.tonescope": readFileSync(new URL("../../tests/data/show-1.tonescope", import.meta.url), "utf8"),
    });
    await visit.says("#notice", /Opened the show gig/);
    await visit.press("n");
    await until("the show's look", async () => (await visit.colours()).red > 0.9);
    assert.doesNotMatch(await visit.settings(), /Club/);
  }),
);
