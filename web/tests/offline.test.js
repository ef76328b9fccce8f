// The offline copy, and moving to a new version.

import assert from "node:assert/strict";
import { test } from "node:test";

import { PHONE, until, visiting } from "./visit.js";

test(
  "it reloads with no network, and takes a new version whole, and only when it is told to",
  visiting({ device: PHONE }, async (visit) => {
    const { page, site } = visit;
    const folderInUse = async () => (await page.locator("script").getAttribute("src"))?.split("/")[0];
    await visit.open("?demo");
    await visit.press("3");
    await until("the offline copy", () => page.evaluate("navigator.serviceWorker.controller !== null"));
    const devtools = await visit.context.newCDPSession(page);
    assert.deepEqual((await devtools.send("Page.getInstallabilityErrors")).installabilityErrors, []);

    site.isDown = true;
    await visit.open("?view=tuner", "Use the microphone");
    await visit.says("#status", /note|cents|in tune/);
    assert.match(await visit.settings(), /name = "circular"/);

    const old = (await folderInUse()) ?? "";
    const next = "app-0123456789ab";
    const renamed = (/** @type {string} */ name) => site.built(name).replaceAll(old.slice(4), next.slice(4));
    let isComplete = false;
    site.override = (name) => {
      if (["index.html", "service-worker.js"].includes(name)) return renamed(name);
      return name.endsWith("worklet.js") && !isComplete ? null : undefined;
    };
    site.alias = (name) => name.replace(next, old);
    site.isDown = false;
    /** Gives the state in which the new worker ends up. */
    const lookForUpdate = () =>
      page.evaluate(async () => {
        const registration = await navigator.serviceWorker.ready;
        await registration.update();
        const worker = registration.installing ?? registration.waiting;
        while (worker?.state === "installing") await new Promise((resolve) => setTimeout(resolve, 100));
        return worker?.state ?? "redundant";
      });
    assert.equal(await lookForUpdate(), "redundant");
    isComplete = true;
    assert.equal(await lookForUpdate(), "installed");
    await visit.says("#notice", /A new version is ready/);
    await visit.open("?demo&screen=settings");
    assert.equal(await folderInUse(), old);

    const show = await visit.context.newPage();
    await show.goto(site.url());
    await page.bringToFront();
    await visit.choose("Restart as the new version");
    await visit.says("#notice", /open in another tab/);
    await show.close();
    site.isDown = true;
    await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
    await visit.begin();
    assert.equal(await folderInUse(), next);
    assert.equal((await page.evaluate(() => caches.keys())).length, 1);
  }),
);
