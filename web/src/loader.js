// Downloads and compiles the WebAssembly, with its progress.

import { showProgress } from "./card.js";
import { element } from "./dom.js";

export async function loadModule() {
  // A host that compresses it gives no length that would match the bytes that arrive.
  const totalBytes = Number(element("meta[name=wasm-bytes]", HTMLMetaElement).content);
  const response = await fetch(new URL("tonescope_bg.wasm", import.meta.url));
  if (!response.ok || !response.body) throw new Error(`the host answered ${response.status}`);
  let bytes = 0;
  const counter = new TransformStream({
    transform(/** @type {Uint8Array} */ chunk, stream) {
      bytes += chunk.length;
      const share = Math.min(bytes / totalBytes, 1);
      showProgress(share, `Loading, ${Math.floor(100 * share)}%`);
      stream.enqueue(chunk);
    },
  });
  // Not every host knows the type.
  const headers = { "Content-Type": "application/wasm" };
  return WebAssembly.compileStreaming(new Response(response.body.pipeThrough(counter), { headers }));
}
