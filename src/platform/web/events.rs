//! What the page's scripts have to tell the app. `web/src/app.js` has the same list.

use serde::Deserialize;
use wasm_bindgen::prelude::wasm_bindgen;

use super::{arrivals::Purpose, picked_file::PickedFile};
use crate::platform::MidiAccess;

#[wasm_bindgen(raw_module = "./app.js")]
extern "C" {
    #[wasm_bindgen(js_name = takeEvents)]
    fn take_events() -> Option<String>;
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum PageEvent {
    Layout {
        insets_pt: [f32; 4],
        keyboard_pt: f32,
        reduce_motion: bool,
    },
    Interrupted {
        is_interrupted: bool,
    },
    Capture {
        is_refused: bool,
    },
    Midi {
        access: MidiAccess,
    },
    Installable {
        can_install: bool,
    },
    Update,
    News {
        text: String,
    },
    Warning {
        text: String,
    },
    Files {
        purpose: Purpose,
        files: Vec<PickedFile>,
    },
    /// Letters were erased from the end, and then `text` was added.
    Typed {
        erased: usize,
        text: String,
    },
    Key {
        name: String,
    },
    LeftFullScreen,
}

pub fn take() -> Vec<PageEvent> {
    let Some(json) = take_events() else {
        return Vec::new();
    };
    serde_json::from_str(&json)
        .inspect_err(|error| tracing::error!("the page's events are lost: {error}"))
        .unwrap_or_default()
}
