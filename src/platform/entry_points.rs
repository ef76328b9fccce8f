//! How a system that does not run `main` starts the app.

/// Has iOS call `$start`, and a web page `$start_from_link`.
macro_rules! entry_points {
    ($start:path, $start_from_link:path) => {
        /// Called by the `main` that cargo-mobile2 generates.
        // SAFETY: nothing else in the program has this name.
        #[cfg_attr(target_os = "ios", unsafe(no_mangle))]
        #[cfg_attr(not(target_os = "ios"), allow(dead_code, reason = "only iOS calls it"))]
        extern "C" fn start_app() {
            $start()
        }

        /// Called by the page, with the query of its address.
        #[cfg_attr(target_family = "wasm", wasm_bindgen::prelude::wasm_bindgen)]
        #[cfg_attr(
            not(target_family = "wasm"),
            allow(dead_code, reason = "only a page calls it")
        )]
        pub fn start_in_page(query: &str) {
            #[cfg(target_family = "wasm")]
            $crate::platform::web::prepare();
            $start_from_link(query)
        }
    };
}

pub(crate) use entry_points;
