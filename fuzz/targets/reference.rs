//! A reference curve's table. The module is taken by its path, since the app's crate would bring Bevy.
#![no_main]

#[path = "../../src/features/views/curve/reference_table.rs"]
mod reference_table;

use tonescope_dsp::math::FLOOR_DBFS;
use tonescope_runtime::text::to_text;

const HIGHEST_DB: f32 = 200.0;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for db in reference_table::bands_of(&to_text(bytes), HIGHEST_DB.into()).unwrap_or_default() {
        assert!((FLOOR_DBFS - 0.01..HIGHEST_DB + 0.01).contains(&db), "{db}");
    }
});
