//! What differs between the systems that the runtime is built for.

/// In a browser, everything runs on the thread that calls it.
pub const HAS_THREADS: bool = !cfg!(target_family = "wasm");
