// Installing the page, its offline copy, and moving to a new version when the person says so.

import { post } from "./app.js";
import { setText } from "./dom.js";
import { restart } from "./recovery.js";
import { askToPersist } from "./storage.js";

const LOOK_EVERY_MS = 3_600_000;

/** @type {ServiceWorkerRegistration | undefined} */
let registration;
/** Chromium's offer to install. @type {(Event & { prompt(): Promise<unknown> }) | undefined} */
let offer;

export function watchForInstallOffer() {
  addEventListener("beforeinstallprompt", (event) => {
    offer = /** @type {typeof offer} */ (event);
    post({ type: "installable", can_install: true });
  });
  addEventListener("appinstalled", askToPersist);
}

export function install() {
  offer?.prompt().catch(() => {});
  offer = undefined;
  post({ type: "installable", can_install: false });
}

/** An iPhone makes no offer. Only its browser has `standalone`. */
export function installHint() {
  const isInTab = Reflect.get(navigator, "standalone") === false && navigator.maxTouchPoints > 0;
  return isInTab ? "To install it, choose Share, then Add to Home Screen." : "";
}

/**
 * Call it once the app has loaded, so that the offline copy comes from the browser's own cache.
 * @param {() => void} onReady It is called when a whole new version is waiting.
 */
export async function watchForUpdates(onReady) {
  try {
    registration = await navigator.serviceWorker?.register("service-worker.js", { updateViaCache: "none" });
  } catch (error) {
    return console.warn(`Tonescope will not work offline: ${error}`);
  }
  const kept = registration;
  if (!kept) return;
  const check = () => kept.waiting && kept.active && navigator.serviceWorker.controller && onReady();
  const follow = () => kept.installing?.addEventListener("statechange", check);
  kept.addEventListener("updatefound", follow);
  follow();
  check();
  setInterval(() => navigator.onLine && kept.update().catch(() => {}), LOOK_EVERY_MS);
}

export function acceptUpdate() {
  if (!registration?.waiting) return void restart();
  navigator.serviceWorker.addEventListener("controllerchange", restart, { once: true });
  const channel = new MessageChannel();
  channel.port1.onmessage = ({ data: isAlone }) => {
    if (isAlone) return;
    const text = "Tonescope is open in another tab or window, which may be in a show. Close that first.";
    post({ type: "warning", text });
    if (document.querySelector("#card:not([hidden])")) setText("#warning", text);
  };
  registration.waiting.postMessage("take over", [channel.port2]);
}
