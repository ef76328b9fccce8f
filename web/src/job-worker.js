// Runs one job after another for `jobs.js`. It reads the file from the disk as it goes.

import { holdFile } from "./files.js";
import init, { run_job } from "./tonescope.js";

const CHUNK_BYTES = 1 << 20;

/** Only a worker has it. @type {new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer }} */
const BlockingReader = Reflect.get(self, "FileReaderSync");

/**
 * @param {File} file
 * @returns {import("./files.js").Reader}
 */
function readerOf(file) {
  let chunk = { start: 0, bytes: new Uint8Array(0) };
  return (start, count) => {
    if (start < chunk.start || start >= chunk.start + chunk.bytes.length) {
      const slice = file.slice(start, start + Math.max(count, CHUNK_BYTES));
      chunk = { start, bytes: new Uint8Array(new BlockingReader().readAsArrayBuffer(slice)) };
    }
    return chunk.bytes.subarray(start - chunk.start);
  };
}

onmessage = async ({ data: { module, files, request } }) => {
  try {
    await init({ module_or_path: module });
  } catch {
    return postMessage(JSON.stringify("no_worker"));
  }
  let outcome;
  try {
    const hold = (/** @type {File} */ file) => holdFile(file, readerOf(file));
    outcome = run_job(request, JSON.stringify(files.map(hold)));
  } catch (error) {
    console.warn(`${files[0].name} has crashed its job: ${error}`);
  }
  postMessage(outcome ?? JSON.stringify("crashed"));
};
