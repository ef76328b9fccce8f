//! M3U, PLS and CUE sheets.
#![no_main]

use std::time::Duration;

use tonescope_library::{cue, playlist};
use tonescope_runtime::files::{self, OpenFile, Stamp};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for name in ["mounted/list.m3u", "mounted/Café 1.mp3"] {
        let stamp = Stamp {
            size_bytes: bytes.len() as u64,
            modified: Duration::ZERO,
        };
        files::mount(name.into(), OpenFile::new(bytes.to_vec(), stamp));
    }
    let entries = playlist::entries("mounted/list.m3u".as_ref(), &mut drop);
    assert!(entries.len() <= bytes.len());
    _ = cue::read_sheet("mounted/list.m3u".as_ref());
});
