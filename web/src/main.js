// From the first paint to the first picture.

import { post, setApp } from "./app.js";
import { resumeAtEveryGesture, startAudio } from "./audio.js";
import { openMicrophone, watchDevices } from "./capture.js";
import { showCard, showProgress } from "./card.js";
import { setModule } from "./jobs.js";
import { watchKeyboard } from "./keyboard.js";
import { watchLayout } from "./layout.js";
import { loadModule } from "./loader.js";
import { useMidiIfAllowed } from "./midi.js";
import { watchPage } from "./page.js";
import { watchDrops } from "./picker.js";
import { RELOAD, showCrash, takeResumeLink, watchForFailure } from "./recovery.js";
import { askToPersist, loadStorage } from "./storage.js";
import { findObstacle } from "./support.js";
import init, * as exported from "./tonescope.js";
import { acceptUpdate, installHint, watchForInstallOffer, watchForUpdates } from "./updates.js";

const PRIVACY = "No sound leaves this device, and none is recorded.";
const INSECURE =
  "This address is plain HTTP, where a browser allows no microphone and plays no sound. Open it with https:// instead.";

let hasStarted = false;
let offersUpdate = false;

/**
 * @param {URLSearchParams} query
 * @param {string} name
 */
function isOn(query, name) {
  return query.has(name) && !["0", "false", "no"].includes(query.get(name) ?? "");
}

/** @param {string} query */
function start(query) {
  hasStarted = true;
  showProgress(1, "Starting");
  resumeAtEveryGesture();
  watchDevices();
  watchDrops();
  watchKeyboard();
  watchLayout();
  watchPage();
  useMidiIfAllowed();
  // The card gets a frame in which to say so.
  setTimeout(() => {
    setApp(exported);
    try {
      exported.start_in_page(query);
    } catch (error) {
      showCrash(String(error));
    }
  }, 30);
}

/** @param {string} query */
async function useMicrophone(query) {
  startAudio();
  showProgress(1, "Allow the microphone when the browser asks");
  const fault = await openMicrophone();
  if (fault) return offerStart(query, fault);
  askToPersist();
  start(query);
}

/** @param {string} query */
function playDemo(query) {
  startAudio();
  start(`${query}&demo`);
}

/**
 * @param {string} query
 * @param {string} [warning]
 */
function offerStart(query, warning) {
  /** @type {import("./card.js").Card["buttons"]} */
  const buttons = [["Play the demo", () => playDemo(query)]];
  if (isSecureContext) buttons.unshift(["Use the microphone", () => useMicrophone(query)]);
  if (offersUpdate) buttons.push(["Update to the new version", acceptUpdate]);
  const footnote = [PRIVACY, installHint()].join("\n").trim();
  showCard({ buttons, footnote, warning: isSecureContext ? warning : INSECURE });
}

async function main() {
  document.documentElement.classList.toggle("transparent", isOn(new URLSearchParams(location.search), "transparent"));
  watchForFailure();
  watchForInstallOffer();
  // Trying WebGL can take a second, so the page is painted first.
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  const obstacle = findObstacle();
  if (obstacle)
    return showCard({ headline: "Tonescope cannot run here", detail: obstacle, footnote: "", buttons: [RELOAD] });
  try {
    const [module] = await Promise.all([loadModule(), loadStorage()]);
    await init({ module_or_path: module });
    setModule(module);
  } catch (error) {
    const detail = "Check the connection, and reload.";
    return showCard({ headline: "Tonescope did not load", detail, footnote: String(error), buttons: [RELOAD] });
  }
  const resumed = takeResumeLink();
  const query = resumed ?? location.search;
  watchForUpdates(() => {
    offersUpdate = true;
    post({ type: "update" });
    if (!hasStarted && document.querySelector("#buttons button")) offerStart(query);
  });
  if (isOn(new URLSearchParams(query), "demo")) {
    if (resumed) startAudio();
    if (!isSecureContext) post({ type: "news", text: INSECURE });
    else if (!resumed) post({ type: "news", text: "Touch or click for sound" });
    start(query);
  } else if (resumed || (isSecureContext && isOn(new URLSearchParams(query), "listen"))) {
    // A source in OBS has nobody to press a button.
    await useMicrophone(query);
  } else {
    offerStart(query);
  }
}

await main();
