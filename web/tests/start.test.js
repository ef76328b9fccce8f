// Whatever keeps the app from starting, or stops it, gives a message with the next step.

import assert from "node:assert/strict";
import { test } from "node:test";

import { PHONE, PLAIN_HOST, visiting } from "./visit.js";

test(
  "a refused microphone says how to allow it, and the demo still plays",
  visiting({ device: PHONE, microphone: "refused" }, async (visit) => {
    await visit.page.goto(visit.site.url());
    await visit.page.getByRole("button", { name: "Use the microphone" }).click();
    await visit.says("#warning", /not allowed\. Allow it for this site/);
    await visit.begin("Play the demo");
    await visit.says("#status", /^124 BPM$/);
    await visit.press("i");
    await visit.choose("Default input");
    await visit.says("#status", /^The microphone is not allowed\. To listen, allow/);
  }),
);

test(
  "a missing microphone, plain HTTP and a failed download each say so",
  visiting({ microphone: "missing" }, async (visit) => {
    const { page, site } = visit;
    site.override = (name) => (name.endsWith(".wasm") ? null : undefined);
    await page.goto(site.url());
    await visit.says("#card", /did not load\s+Check the connection/);
    assert.match(visit.faults.splice(0).join(), /404/);
    site.override = () => undefined;
    await page.getByRole("button", { name: "Reload" }).click();
    await page.getByRole("button", { name: "Use the microphone" }).click();
    await visit.says("#warning", /No microphone was found\. Connect one/);

    await page.goto(site.url(PLAIN_HOST));
    await visit.says("#warning", /plain HTTP.*https:/);
    assert.deepEqual(await page.getByRole("button").allTextContents(), ["Play the demo"]);
    await visit.begin("Play the demo");
    await visit.says("#status", /^124 BPM$/);
  }),
);

test(
  "without WebGL2 the page says how to get it",
  visiting({ flags: ["--disable-webgl2"] }, async (visit) => {
    await visit.page.goto(visit.site.url());
    await visit.says("#card", /needs WebGL2.*graphics acceleration/);
  }),
);

test(
  "without half floats the views run and the stage is refused, and a panic shows a Reload button",
  visiting({ device: PHONE }, async (visit) => {
    const { page } = visit;
    await page.addInitScript(() => {
      const gl = WebGL2RenderingContext.prototype;
      const { getExtension, getSupportedExtensions } = gl;
      const isLeft = (/** @type {string} */ name) => !name.includes("color_buffer");
      Object.assign(gl, {
        getExtension(/** @type {string} */ name) {
          return isLeft(name) ? getExtension.call(this, name) : null;
        },
        getSupportedExtensions() {
          return getSupportedExtensions.call(this)?.filter(isLeft);
        },
      });
    });
    await visit.open("?demo&view=ink&stage");
    await visit.says("#status", /^124 BPM$/);
    assert.ok((await visit.colours()).colourful > 0.01);
    await visit.press("s");
    await visit.says("#notice", /stage need half-float/);
    assert.ok(!visit.log.some((line) => line.includes("showing Stage")));
    assert.deepEqual(visit.faults, []);

    // A second start panics, since winit makes only one event loop.
    await page.evaluate(async () => {
      const app = await import(String(new URL("tonescope.js", document.querySelector("script")?.src)));
      setTimeout(() => app.start_in_page(""));
    });
    await visit.says("#card", /Tonescope has stopped[^]*panicked/);
    await page.getByRole("button", { name: "Reload" }).click();
    await page.waitForLoadState();
    visit.faults.length = 0;
    await visit.begin();
  }),
);
