// A small pool of workers, each another instance of the app, for jobs on files.

import { fileAt } from "./files.js";

/**
 * @typedef {object} Job
 * @property {File[]} files
 * @property {string} request
 * @property {Worker} [worker] While it runs.
 * @property {string} [outcome] An `Outcome` of `src/platform/web/worker.rs`.
 */

/** Two analyses of whole tracks, and one for short jobs. */
const MOST_WORKERS = 3;
/** An idle worker is ended, which gives back its memory. */
const IDLE_MS = 2000;
const CRASHED = JSON.stringify("crashed");
const NO_WORKER = JSON.stringify("no_worker");

/** @type {WebAssembly.Module | undefined} */
let module;
/** @type {Map<number, Job>} */
const jobs = new Map();
/** With the timer that ends each. @type {Map<Worker, number>} */
const idle = new Map();
let lastId = 0;

/** @param {WebAssembly.Module} compiled */
export function setModule(compiled) {
  module = compiled;
}

/**
 * @param {string} paths Those of its files, as JSON.
 * @param {string} request
 */
export function startJob(paths, request) {
  const fileOrEmpty = (/** @type {string} */ path) => fileAt(path) ?? new File([], "");
  jobs.set(++lastId, { files: JSON.parse(paths).map(fileOrEmpty), request });
  dispatch();
  return lastId;
}

/** @param {number} id */
export function takeOutcome(id) {
  return jobs.get(id)?.outcome;
}

/** @param {number} id */
export function endJob(id) {
  jobs.get(id)?.worker?.terminate();
  jobs.delete(id);
  dispatch();
}

function dispatch() {
  const all = [...jobs.values()];
  const room = MOST_WORKERS - all.filter((job) => job.worker).length;
  all
    .filter((job) => !job.worker && !job.outcome)
    .slice(0, room)
    .forEach(run);
}

function takeWorker() {
  for (const [worker, timer] of idle) {
    clearTimeout(timer);
    idle.delete(worker);
    return worker;
  }
  return new Worker(new URL("job-worker.js", import.meta.url), { type: "module" });
}

/** @param {Worker} worker */
function rest(worker) {
  const end = () => {
    idle.delete(worker);
    worker.terminate();
  };
  idle.set(worker, setTimeout(end, IDLE_MS));
}

/** @param {Job} job */
function run(job) {
  const finish = (/** @type {string} */ outcome) => {
    if (job.worker && [CRASHED, NO_WORKER].includes(outcome)) job.worker.terminate();
    else if (job.worker) rest(job.worker);
    Object.assign(job, { outcome, worker: undefined });
    dispatch();
  };
  try {
    job.worker = takeWorker();
    job.worker.onmessage = (event) => finish(event.data);
    job.worker.onerror = () => finish(NO_WORKER);
    job.worker.postMessage({ module, files: job.files, request: job.request });
  } catch {
    finish(NO_WORKER);
  }
}
