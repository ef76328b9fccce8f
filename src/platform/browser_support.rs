//! What this browser and this device can do.

use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen(raw_module = "./support.js")]
extern "C" {
    #[wasm_bindgen(js_name = hasCoarsePointer)]
    pub fn has_coarse_pointer() -> bool;

    #[wasm_bindgen(js_name = drawsHalfFloats)]
    pub fn draws_half_floats() -> bool;

    #[wasm_bindgen(js_name = hasMidi)]
    pub fn has_midi() -> bool;
}
