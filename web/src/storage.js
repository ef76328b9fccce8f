// What is kept between visits. The settings are in localStorage, which writes at once. All else is in
// IndexedDB, and is read whole before the app starts, since the app's reads cannot wait.

import { post } from "./app.js";

const DATABASE = "tonescope";
const STORE = "entries";
const SETTINGS_PREFIX = "tonescope/";
const RETRY_MS = 5000;
/** Safari has been known never to answer. */
const PATIENCE_MS = 4000;
const FORBIDDEN = "this browser does not let the page keep anything. Allow site data for it, or leave private browsing";
const FULL = "the browser's storage is full. Free some space on this device";

/** @type {IDBDatabase | undefined} */
let database;
/** @type {Map<string, Uint8Array>} */
const entries = new Map();
/** Names whose latest change IndexedDB does not have yet. @type {Set<string>} */
const unstored = new Set();
/** @type {Promise<void> | undefined} */
let storing;
let isFailing = false;

/** @param {string} name */
const isSettings = (name) => name.startsWith("settings.toml");
/** @param {unknown} error */
const explain = (error) => (error instanceof DOMException && error.name === "QuotaExceededError" ? FULL : FORBIDDEN);
const patience = () => new Promise((resolve) => setTimeout(resolve, PATIENCE_MS));

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
function answer(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

function connect() {
  const opening = indexedDB.open(DATABASE, 1);
  opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
  return answer(opening);
}

async function readAll() {
  const opened = await connect();
  const store = opened.transaction(STORE).objectStore(STORE);
  const [names, values] = await Promise.all([answer(store.getAllKeys()), answer(store.getAll())]);
  return { opened, kept: names.map((name, index) => /** @type {const} */ ([String(name), values[index]])) };
}

/** Without the stored entries nothing is written either, or a new grid could replace a corrected one. */
export async function loadStorage() {
  const found = await Promise.race([readAll().catch(() => undefined), patience().then(() => undefined)]);
  database = found?.opened;
  found?.kept.forEach(([name, bytes]) => entries.set(name, bytes));
}

/** Spares the storage when the device runs short. Firefox would prompt, so it is asked only by Safari and Chromium. */
export function askToPersist() {
  if (!navigator.userAgent.includes("Firefox")) navigator.storage?.persist?.().catch(() => {});
}

/** @param {string} name */
export function readEntry(name) {
  if (!isSettings(name)) return entries.get(name);
  try {
    const text = localStorage.getItem(SETTINGS_PREFIX + name);
    return text === null ? undefined : new TextEncoder().encode(text);
  } catch {
    return undefined;
  }
}

/**
 * Throws the cause, in words.
 * @param {string} name
 * @param {Uint8Array} bytes A view of the app's memory.
 */
export function writeEntry(name, bytes) {
  if (isSettings(name)) {
    try {
      return localStorage.setItem(SETTINGS_PREFIX + name, new TextDecoder().decode(bytes));
    } catch (error) {
      throw explain(error);
    }
  }
  if (!database) throw FORBIDDEN;
  entries.set(name, bytes.slice());
  markChanged(name);
}

/** @param {string} name */
export function removeEntry(name) {
  if (isSettings(name)) localStorage.removeItem(SETTINGS_PREFIX + name);
  else if (entries.delete(name)) markChanged(name);
}

/** @param {string} folder */
export function entriesUnder(folder) {
  return [...entries.keys()].filter((name) => name.startsWith(`${folder}/`));
}

export async function whenStored() {
  await Promise.race([storing, patience()]);
}

/** @param {string} name */
function markChanged(name) {
  unstored.add(name);
  storing ??= storeAll().finally(() => (storing = undefined));
}

async function storeAll() {
  // The changes of one step go together.
  await Promise.resolve();
  while (unstored.size > 0) {
    const names = [...unstored];
    unstored.clear();
    try {
      await store(names);
      isFailing = false;
    } catch (error) {
      names.forEach((name) => unstored.add(name));
      if (!isFailing)
        post({
          type: "warning",
          text: `A beat grid or a scene was not saved: ${explain(error)}. Tonescope keeps trying.`,
        });
      isFailing = true;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      // A phone closes the connection of a page that has been out of sight.
      database?.close();
      database = await connect().catch(() => database);
    }
  }
}

/** @param {string[]} names */
function store(names) {
  return new Promise((resolve, reject) => {
    if (!database) throw new Error("There is no database");
    const transaction = database.transaction(STORE, "readwrite");
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
    for (const name of names) {
      const bytes = entries.get(name);
      if (bytes) transaction.objectStore(STORE).put(bytes, name);
      else transaction.objectStore(STORE).delete(name);
    }
  });
}
