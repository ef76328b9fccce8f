// Measures the built site in Chromium. `scripts/measure-web` runs it, and docs/web.md has its figures.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { brotliCompressSync, gzipSync } from "node:zlib";

import { BUILT } from "./site.js";
import { groove, note } from "./sounds.js";
import { PHONE, Visit, until } from "./visit.js";

const MB = 1e6;
const TRACED_MS = 20_000;
/** A software renderer then leaves a core for what is measured. */
const TINY = { width: 320, height: 240 };

/** Runs in the page. It times whatever the app does, and keeps hold of its memory. */
function instrument() {
  const spent = { longest: { sound: 0, timer: 0, frame: 0 } };
  Object.assign(window, { spent });
  /** @type {(kind: keyof typeof spent.longest, work: Function) => (...given: unknown[]) => void} */
  const timed =
    (kind, work) =>
    (...given) => {
      const startMs = performance.now();
      work(...given);
      const tookMs = performance.now() - startMs;
      spent.longest[kind] = Math.max(spent.longest[kind], tookMs);
    };
  const { setTimeout, requestAnimationFrame } = window;
  const port = Object.getOwnPropertyDescriptor(AudioWorkletNode.prototype, "port");
  Object.defineProperty(AudioWorkletNode.prototype, "port", {
    get() {
      const real = port?.get?.call(this);
      return {
        postMessage: real.postMessage.bind(real),
        set onmessage(/** @type {Function} */ handle) {
          real.onmessage = timed("sound", handle);
        },
      };
    },
  });
  Object.assign(window, {
    setTimeout: (/** @type {Function} */ work, /** @type {number} */ ms) => setTimeout(timed("timer", work), ms),
    requestAnimationFrame: (/** @type {Function} */ work) => requestAnimationFrame(timed("frame", work)),
  });
  const { instantiate } = WebAssembly;
  Object.assign(WebAssembly, {
    async instantiate(/** @type {WebAssembly.Module} */ module, /** @type {WebAssembly.Imports} */ imports) {
      const instance = await instantiate(module, imports);
      Object.assign(window, { memory: instance.exports.memory });
      return instance;
    },
  });
}

/**
 * @param {import("./visit.js").Options} options
 * @param {(visit: Visit) => Promise<void>} measure
 */
async function during(options, measure) {
  const visit = await Visit.start(options);
  await measure(visit).finally(() => visit.end());
  visit.faults.forEach((fault) => console.log(`fault: ${fault}`));
}

function size() {
  const cached =
    readFileSync(join(BUILT, "service-worker.js"), "utf8")
      .match(/FILES = "(.*?)"/)?.[1]
      .split(" ") ?? [];
  const files = ["index.html", "service-worker.js", ...cached].map((name) => readFileSync(join(BUILT, name)));
  const total = (/** @type {(bytes: Buffer) => Buffer} */ pack) =>
    (files.reduce((sum, file) => sum + pack(file).length, 0) / MB).toFixed(2);
  console.log(
    `${files.length} files: ${total((bytes) => bytes)} MB, ${total(gzipSync)} with gzip, ${total(brotliCompressSync)} with brotli`,
  );
}

async function start() {
  await during({ device: PHONE }, async (visit) => {
    const nowS = async () => ((await visit.page.evaluate(() => performance.now())) / 1000).toFixed(2);
    for (const kind of ["first visit", "offline"]) {
      await visit.page.goto(visit.site.url());
      await visit.page.getByRole("button", { name: "Play the demo" }).waitFor();
      const buttonsS = await nowS();
      await visit.begin("Use the microphone");
      const paintMs = await visit.page.evaluate(() => performance.getEntriesByType("paint")[0]?.startTime);
      console.log(
        `${kind}: page ${(paintMs / 1000).toFixed(2)} s, buttons ${buttonsS} s, first picture ${await nowS()} s`,
      );
      await until("the offline copy", () => visit.page.evaluate("navigator.serviceWorker.controller !== null"));
      visit.site.isDown = true;
    }
  });
}

async function share() {
  for (const [query, sound] of /** @type {const} */ ([
    ["", groove(124, 64)],
    ["?view=tuner", note(110)],
    ["?view=ink&stage", groove(124, 64)],
  ])) {
    await during({ device: TINY, sound }, async (visit) => {
      await visit.open(query, "Use the microphone");
      await sleep(15_000);
      const browser = visit.context.browser();
      await browser?.startTracing(visit.page, { categories: ["devtools.timeline"] });
      await sleep(TRACED_MS);
      /** @type {{ name: string, tdur?: number, args?: { data?: { url?: string } } }[]} */
      const events = JSON.parse(String(await browser?.stopTracing())).traceEvents;
      // The thread's own CPU time, since the software renderer keeps interrupting it.
      const steps = events.filter(
        ({ name, args }) => name === "FunctionCall" && /\/(audio|app)\.js$/.test(args?.data?.url ?? ""),
      );
      const spentMs = steps.reduce((sum, { tdur = 0 }) => sum + tdur / 1000, 0);
      console.log(
        `"${query}": ${steps.length} steps take ${((100 * spentMs) / TRACED_MS).toFixed(1)}% of the main thread`,
      );
    });
  }
}

/** @param {string} file */
async function longFile(file) {
  await during({ device: TINY }, async (visit) => {
    const { page } = visit;
    const longest = async () => {
      const found = await page.evaluate(
        "Object.entries(spent.longest).map(([kind, ms]) => `${kind} ${ms.toFixed(0)} ms`)",
      );
      await page.evaluate("spent.longest = { sound: 0, timer: 0, frame: 0 }");
      return String(found);
    };
    await page.addInitScript(instrument);
    await visit.open("", "Play the demo");
    await sleep(10_000);
    await longest();
    await sleep(10_000);
    console.log(`longest tasks with the demo: ${await longest()}`);
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), visit.press("Control+o")]);
    await longest();
    const startMs = Date.now();
    await chooser.setFiles(file);
    while (!(await visit.stored("library.jsonl")).includes('"bpm"')) await sleep(1000);
    console.log(`analysed in ${((Date.now() - startMs) / 1000).toFixed(0)} s; longest tasks: ${await longest()}`);
  });
}

/** @param {number[]} values */
function median(values) {
  return values.sort((a, b) => a - b)[values.length >> 1];
}

/**
 * The median of what the page says of a recording that its microphone hears, beside the native command's.
 * The fake microphone loops its file, so give one of half a minute, or the two hear different sounds.
 * @param {string} tonescope
 * @param {"pitch" | "beats"} command
 * @param {string} file A WAV file.
 */
async function compare(tonescope, command, file) {
  const unit = command === "pitch" ? "cents" : "bpm";
  const table = execFileSync(tonescope, [command, file], { encoding: "utf8" });
  const [header, ...rows] = table.split("\n").map((line) => line.split(","));
  const native = rows.map((row) => parseFloat(row[header.indexOf(unit)])).filter(Number.isFinite);
  await during({ device: TINY, sound: readFileSync(file) }, async (visit) => {
    await visit.open(command === "pitch" ? "?view=tuner&set=tuner.tolerance_cents=1" : "", "Use the microphone");
    const heard = [];
    for (let look = 0; look < 80; look++, await sleep(250)) {
      const said = (await visit.page.locator("#status").textContent()) ?? "";
      const [found, figure = "0", side] = said.match(/(\d+) (?:BPM|cents (\w+))|in tune/) ?? [];
      if (found) heard.push(side === "flat" ? -Number(figure) : Number(figure));
    }
    console.log(`${file}: ${median(heard)} ${unit} in the page, ${median(native)} from the command`);
  });
}

/** @param {string} minutes */
async function memory(minutes) {
  await during({ device: TINY, sound: groove(124, 64) }, async (visit) => {
    await visit.page.addInitScript(instrument);
    await visit.open("?view=ink&stage&set=stage.change_every_beats=16", "Use the microphone");
    const devtools = await visit.context.newCDPSession(visit.page);
    const browser = await visit.context.browser()?.newBrowserCDPSession();
    for (let minute = 0; minute <= Number(minutes); minute += 2) {
      if (minute > 0) await sleep(120_000);
      await devtools.send("HeapProfiler.collectGarbage");
      const heapMb = (await devtools.send("Runtime.getHeapUsage")).usedSize / MB;
      const wasmMb = Number(await visit.page.evaluate("memory.buffer.byteLength")) / MB;
      const processes = (await browser?.send("SystemInfo.getProcessInfo"))?.processInfo ?? [];
      const residentMb = (/** @type {string} */ type) =>
        Math.max(
          ...processes
            .filter((process) => process.type === type)
            .map(({ id }) => Number(readFileSync(`/proc/${id}/status`, "utf8").match(/RssAnon:\s*(\d+)/)?.[1]) / 1000),
        ).toFixed(0);
      const status = await visit.page.locator("#status").textContent();
      console.log(
        `${minute} min: WebAssembly ${wasmMb.toFixed(1)} MB, JavaScript ${heapMb.toFixed(1)}, the tab ${residentMb("renderer")}, the GPU process ${residentMb("GPU")}; ${status}`,
      );
    }
  });
}

const [name, ...given] = process.argv.slice(2);
/** @type {Record<string, Function>} */
const measures = { size, start, share, "long-file": longFile, compare, memory };
await measures[name](...given);
