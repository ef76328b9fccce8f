//! A Scala scale, and after a `|` its keyboard map.
#![no_main]

use tonescope_dsp::notes::{KeyMap, ScalaScale, Scale};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (scale, map) = text.split_once('|').unwrap_or((text, ""));
    let map = map.parse::<KeyMap>().ok();
    if let Ok(scale) = scale.parse::<ScalaScale>() {
        for note in scale.notes(map.as_ref(), 440.0, text.len() % 12) {
            assert!(Scale::default().hz(note).is_normal());
        }
    }
});
