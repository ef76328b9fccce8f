// Keeps one whole build for offline use. Each has a cache of its own, so its scripts and its
// WebAssembly always match. `scripts/web` fills in the two constants.

const VERSION = "@VERSION@";
const FILES = "@FILES@".split(" ");

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
// One host can serve several copies, from different paths.
const CACHE_PREFIX = `tonescope ${worker.registration.scope} `;
const CACHE = CACHE_PREFIX + VERSION;
const PAGE = "./";

async function install() {
  // Only the files in the build's own folder have names that change with their content.
  const request = (/** @type {string} */ file) =>
    new Request(file, { cache: file.includes(VERSION) ? "default" : "reload" });
  const cache = await caches.open(CACHE);
  try {
    await cache.addAll([PAGE, ...FILES].map(request));
    const page = await (await cache.match(PAGE))?.text();
    if (!page?.includes(VERSION)) throw new Error("The host is between two versions");
  } catch (error) {
    await caches.delete(CACHE);
    throw error;
  }
}

async function activate() {
  const old = (await caches.keys()).filter((name) => name.startsWith(CACHE_PREFIX) && name !== CACHE);
  await Promise.all(old.map((name) => caches.delete(name)));
  await worker.clients.claim();
}

/** @param {Request} request */
async function respond(request) {
  const path = new URL(request.url).pathname;
  const root = new URL(worker.registration.scope).pathname;
  const isPage = path === root || path === `${root}index.html`;
  const kept = await caches.match(isPage ? PAGE : request.url, { cacheName: CACHE });
  return kept ?? fetch(request);
}

/**
 * Another tab may be in the middle of a show, and would lose the files of its version.
 * @param {ExtendableMessageEvent} event
 */
async function takeOverIfAlone(event) {
  const windows = await worker.clients.matchAll({ type: "window", includeUncontrolled: true });
  const isAlone = windows.filter((client) => client.url.startsWith(worker.registration.scope)).length <= 1;
  event.ports[0]?.postMessage(isAlone);
  if (isAlone) await worker.skipWaiting();
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(activate()));
worker.addEventListener("message", (event) => event.waitUntil(takeOverIfAlone(event)));
worker.addEventListener("fetch", (event) => {
  if (event.request.method === "GET") event.respondWith(respond(event.request));
});
