// A fresh Chromium with a fake microphone, on the built site.

import assert from "node:assert/strict";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { chromium } from "playwright-core";

import { Site } from "./site.js";

/** Generous, because a test waits for an outcome and never times it. */
const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 90_000);
const MOST_CONTROLS = 120;
/** A name for loopback that is not secure by its name, as localhost is. */
export const PLAIN_HOST = "plain.test";

/**
 * @typedef {{ width: number, height: number, scale?: number, isPhone?: boolean }} Device
 * @typedef {object} Options
 * @property {Device} [device]
 * @property {Buffer} [sound] What the microphone hears, again and again.
 * @property {"allowed" | "refused" | "missing"} [microphone]
 * @property {string[]} [flags]
 */

export const PHONE = { width: 390, height: 664, isPhone: true };
export const DESKTOP = { width: 1024, height: 600 };

function findChromium() {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  return (
    process.env.CHROMIUM ?? onPath.find(existsSync) ?? assert.fail("install chromium, or set CHROMIUM to its path")
  );
}

/**
 * @template T
 * @param {string} what
 * @param {() => Promise<T> | T} look It has happened once this gives something truthy.
 */
export async function until(what, look) {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(100)) {
    const found = await look();
    if (found) return /** @type {NonNullable<T>} */ (found);
  }
  return assert.fail(`gave up waiting for ${what}`);
}

export class Visit {
  /** What the console called an error, and any request to another host. @type {string[]} */
  faults = [];
  /** @type {string[]} */
  log = [];

  /** @param {Options} options */
  static async start({ device = DESKTOP, sound, microphone = "allowed", flags = [] } = {}) {
    const folder = mkdtempSync(join(tmpdir(), "tonescope-"));
    const args = [
      "--enable-unsafe-swiftshader",
      "--use-angle=swiftshader",
      "--autoplay-policy=document-user-activation-required",
      "--disable-audio-output",
      `--force-device-scale-factor=${device.scale ?? 1}`,
      `--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE localhost`,
      "--no-proxy-server",
      ...flags,
    ];
    if (microphone !== "missing") args.push("--use-fake-device-for-media-stream");
    if (microphone === "refused") args.push("--deny-permission-prompts");
    if (sound) {
      writeFileSync(join(folder, "microphone.wav"), sound);
      args.push(`--use-file-for-fake-audio-capture=${join(folder, "microphone.wav")}`);
    }
    const context = await chromium.launchPersistentContext(join(folder, "profile"), {
      executablePath: findChromium(),
      args,
      viewport: { width: device.width, height: device.height },
      deviceScaleFactor: device.scale ?? 1,
      hasTouch: device.isPhone,
      isMobile: device.isPhone,
      permissions: microphone === "refused" ? [] : ["microphone"],
    });
    context.setDefaultTimeout(PATIENCE_MS);
    return new Visit(folder, await new Site().start(), context);
  }

  /**
   * @param {string} folder
   * @param {Site} site
   * @param {import("playwright-core").BrowserContext} context
   */
  constructor(folder, site, context) {
    this.folder = folder;
    this.site = site;
    this.context = context;
    this.page = context.pages()[0];
    // Playwright starts to intercept pickers some time after its first listener, and would miss a quick one.
    this.page.on("filechooser", () => {});
    context.on("console", (message) => (message.type() === "error" ? this.faults : this.log).push(message.text()));
    context.on("weberror", (error) => this.faults.push(String(error.error().stack)));
    context.on("request", (request) => {
      const isOwn = [site.url(), site.url(PLAIN_HOST), "blob:"].some((start) => request.url().startsWith(start));
      if (!isOwn) this.faults.push(`asked for ${request.url()}`);
    });
  }

  /**
   * Opens the page, presses `button` if one is named, and waits for the first picture.
   * @param {string} query
   * @param {string} [button]
   */
  async open(query, button) {
    await this.page.goto(this.site.url() + query);
    await this.begin(button);
  }

  /** @param {string} [button] */
  async begin(button) {
    if (button) await this.page.getByRole("button", { name: button }).click();
    await until("the first picture", () => {
      assert.deepEqual(this.faults, []);
      return this.page.locator("#card").isHidden();
    });
    // The card goes after the first frame, and a key that comes before the next ones can be lost.
    await this.settle();
  }

  /**
   * Waits until an element's text matches, and gives the match.
   * @param {string} selector
   * @param {RegExp} pattern
   */
  async says(selector, pattern) {
    let text = "";
    const look = async () => (text = (await this.page.locator(selector).textContent()) ?? "").match(pattern);
    return until(`${pattern} in ${selector}`, look).catch((error) =>
      assert.fail(`${error.message}: it says "${text}"`),
    );
  }

  /** Waits until the app has drawn with all the input so far. */
  async settle() {
    await this.page.evaluate(async () => {
      for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
    });
  }

  /** @param {string[]} keys */
  async press(...keys) {
    for (const key of keys) {
      // egui gives every key of a frame the modifiers that are down at its end.
      const modifiers = key.split("+");
      const main = modifiers.pop() ?? "";
      for (const modifier of modifiers) await this.page.keyboard.down(modifier);
      await this.page.keyboard.press(main);
      await this.settle();
      for (const modifier of modifiers) await this.page.keyboard.up(modifier);
    }
  }

  /**
   * Goes to a control as a screen reader's user would.
   * @param {string} name
   * @param {string} [key]
   */
  async focus(name, key = "Tab") {
    for (let presses = 0; presses < MOST_CONTROLS; presses++) {
      await this.press(key);
      if ((await this.page.locator("#focused").textContent())?.startsWith(name)) return;
    }
    assert.fail(`there is no control "${name}"`);
  }

  /**
   * @param {string} name
   * @param {string} [key]
   */
  async choose(name, key) {
    await this.focus(name, key);
    await this.press("Enter");
  }

  /**
   * Answers the picker that `ask` opens.
   * @param {() => Promise<unknown>} ask
   * @param {Record<string, Buffer | string>} files
   */
  async pick(ask, files) {
    const paths = Object.entries(files).map(([name, bytes]) => {
      writeFileSync(join(this.folder, name), bytes);
      return join(this.folder, name);
    });
    const [chooser] = await Promise.all([this.page.waitForEvent("filechooser"), ask()]);
    await chooser.setFiles(paths);
  }

  /** @param {Record<string, string>} files */
  async drop(files) {
    await this.page.evaluate((files) => {
      const dataTransfer = new DataTransfer();
      for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
      document.querySelector("canvas")?.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }, files);
  }

  /** The shares of the screen that are plainly red, and that are colourful at all. */
  async colours() {
    const png = await this.page.screenshot();
    return this.page.evaluate(async (base64) => {
      const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
      const picture = await createImageBitmap(new Blob([bytes]));
      const painter = new OffscreenCanvas(picture.width, picture.height).getContext("2d");
      painter?.drawImage(picture, 0, 0);
      const pixels = painter?.getImageData(0, 0, picture.width, picture.height).data ?? [];
      const shares = { red: 0, colourful: 0 };
      for (let at = 0; at < pixels.length; at += 4) {
        const [red, green, blue] = pixels.slice(at, at + 3);
        if (red > 200 && green + blue < 60) shares.red += 4 / pixels.length;
        if (Math.max(red, green, blue) - Math.min(red, green, blue) > 40) shares.colourful += 4 / pixels.length;
      }
      return shares;
    }, png.toString("base64"));
  }

  /**
   * A headless browser's tabs are never hidden, so the page is told that it is.
   * @param {boolean} isHidden
   */
  async setHidden(isHidden) {
    await this.page.evaluate((isHidden) => {
      Object.defineProperty(document, "hidden", { value: isHidden, configurable: true });
      Object.defineProperty(document, "visibilityState", {
        value: isHidden ? "hidden" : "visible",
        configurable: true,
      });
      document.dispatchEvent(new Event("visibilitychange"));
    }, isHidden);
  }

  /**
   * The text of IndexedDB's first entry whose name starts like this.
   * @param {string} start
   * @returns {Promise<string>}
   */
  stored(start) {
    return this.page.evaluate(async (start) => {
      /** @type {<T>(request: IDBRequest<T>) => Promise<T>} */
      const answer = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
      const database = await answer(indexedDB.open("tonescope"));
      const store = database.transaction("entries").objectStore("entries");
      return new TextDecoder().decode(await answer(store.get(IDBKeyRange.bound(start, `${start}~`))));
    }, start);
  }

  /** The settings as they are stored. */
  async settings() {
    return (await this.page.evaluate(() => localStorage.getItem("tonescope/settings.toml"))) ?? "";
  }

  async end() {
    await this.context.close();
    this.site.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }
}

/**
 * A test's body, which also fails on any error in the console that it has not taken out of `faults`.
 * @param {Options} options
 * @param {(visit: Visit) => Promise<void>} body
 */
export function visiting(options, body) {
  return async () => {
    const visit = await Visit.start(options);
    try {
      await body(visit);
      assert.deepEqual(visit.faults, []);
    } catch (error) {
      console.log([...visit.log, ...visit.faults].join("\n"));
      throw error;
    } finally {
      await visit.end();
    }
  };
}
