// Stands for the module that wasm-bindgen writes beside these, so that they can be checked before a build.

import type { App } from "./app.js";

export default function init(options: { module_or_path: WebAssembly.Module }): Promise<unknown>;

export const start_in_page: App["start_in_page"];
export const step: App["step"];
export const request_frame: App["request_frame"];
export const allow_input: App["allow_input"];
export const pause_music: App["pause_music"];
export const accept_input: App["accept_input"];
export const fill_output: App["fill_output"];
export const receive_midi: App["receive_midi"];
export const run_job: App["run_job"];
