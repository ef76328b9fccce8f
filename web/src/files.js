// The files that the app has been handed, on the page or in a worker.

/**
 * @typedef {{ id: number, name: string, size_bytes: number, modified_ms: number }} FileInfo
 * @typedef {(start: number, count: number) => Uint8Array} Reader It may give less than `count`, or more.
 */

/** @type {Map<number, { file: File, read: Reader, path?: string }>} */
const held = new Map();
let lastId = 0;

/**
 * @param {File} file
 * @param {Reader} read
 * @returns {FileInfo}
 */
export function holdFile(file, read) {
  held.set(++lastId, { file, read });
  return {
    id: lastId,
    name: file.name,
    size_bytes: file.size,
    modified_ms: Math.max(Math.round(file.lastModified), 0),
  };
}

export function heldBytes() {
  return [...held.values()].reduce((sum, { file }) => sum + file.size, 0);
}

/**
 * @param {number} id
 * @param {string} path
 */
export function setPath(id, path) {
  const entry = held.get(id);
  if (entry) entry.path = path;
}

/** @param {string} path */
export function fileAt(path) {
  return [...held.values()].findLast((entry) => entry.path === path)?.file;
}

/**
 * @param {number} id
 * @param {number} start
 * @param {Uint8Array} buffer
 */
export function readFile(id, start, buffer) {
  try {
    const bytes = held.get(id)?.read(start, buffer.length).subarray(0, buffer.length);
    buffer.set(bytes ?? []);
    return bytes?.length;
  } catch {
    return undefined;
  }
}

/** @param {number} id */
export function releaseFile(id) {
  held.delete(id);
}
