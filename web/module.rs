//! The root of the WebAssembly module, whose exports are all in the library. It is a crate of its own
//! so that linking can optimise at level 3, which vectorises the analysis, while the library stays small.

use tonescope as _;

unsafe extern "C" {
    fn __wasm_call_ctors();
}

/// Unless the module calls its static constructors itself, the linker calls them before every export.
fn main() {
    // SAFETY: the linker makes this function, and `main` runs once, before anything else.
    unsafe { __wasm_call_ctors() }
}
