// Files in, by the picker or a drop, and out, as downloads.

import { post } from "./app.js";
import { hideCard, showCard } from "./card.js";
import { element } from "./dom.js";
import { heldBytes, holdFile } from "./files.js";
import { hasCoarsePointer, hasFreshGesture } from "./support.js";

const MB = 1 << 20;
/** The main thread can read only what is in memory, and a phone ends a page that takes too much. */
const FILE_LIMIT_MB = 256;
const TOTAL_LIMIT_MB = { phone: 512, desktop: 2048 };
const DOWNLOAD_PATIENCE_MS = 60_000;

/** @param {string} purpose One of those in `src/platform/web/arrivals.rs`. */
export function pick(purpose) {
  const picker = element("#picker", HTMLInputElement);
  picker.multiple = ["music", "scenes", "scale"].includes(purpose);
  // An iPhone greys out every kind that it does not know, so only pictures are filtered.
  picker.accept = purpose === "logo" ? "image/png,image/jpeg" : "";
  picker.onchange = () => {
    receive(purpose, [...(picker.files ?? [])]);
    picker.value = "";
  };
  if (hasFreshGesture()) return picker.click();
  // A slow frame has outlasted the press.
  const choose = () => {
    hideCard();
    picker.click();
  };
  const detail = "The browser needs one more press to open its picker.";
  showCard({
    headline: "Open a file",
    detail,
    footnote: "",
    buttons: [
      ["Choose", choose],
      ["Cancel", hideCard],
    ],
  });
}

export function watchDrops() {
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    receive("dropped", [...(event.dataTransfer?.files ?? [])]);
  });
}

/** @param {File} file */
function findExcess(file) {
  const totalMb = TOTAL_LIMIT_MB[hasCoarsePointer() ? "phone" : "desktop"];
  if (file.size > FILE_LIMIT_MB * MB) {
    return `it is past a browser's limit of ${FILE_LIMIT_MB} MB. Save it as MP3 or in parts, or use the desktop app`;
  }
  if (heldBytes() + file.size > totalMb * MB) {
    return `the open files would be past the limit of ${totalMb} MB. Take some out of the library, in Settings`;
  }
  return undefined;
}

/**
 * @param {string} purpose
 * @param {File[]} picked
 */
async function receive(purpose, picked) {
  const files = [];
  picked.sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }));
  for (const file of picked) {
    const excess = findExcess(file);
    const buffer = excess ? undefined : await file.arrayBuffer().catch(() => undefined);
    if (buffer) {
      const bytes = new Uint8Array(buffer);
      files.push(holdFile(file, (start) => bytes.subarray(start)));
    } else {
      post({
        type: "warning",
        text: `${file.name}: ${excess ?? "it cannot be read. If it is a folder, choose the files in it"}`,
      });
    }
  }
  if (files.length > 0) post({ type: "files", purpose, files });
}

/**
 * @param {string} name
 * @param {Uint8Array} bytes A view of the app's memory.
 */
export function download(name, bytes) {
  const types = { png: "image/png", csv: "text/csv" };
  const type = Object.entries(types).find(([extension]) => name.endsWith(`.${extension}`))?.[1];
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([bytes.slice()], { type: type ?? "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_PATIENCE_MS);
}
