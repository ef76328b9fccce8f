//! M3U and PLS. The modules are taken by their paths, since the app's crate would bring Bevy.
#![no_main]

#[path = "../../src/features/player/library/path_resolver.rs"]
mod path_resolver;
#[path = "../../src/features/player/library/playlist_files.rs"]
mod playlist_files;

use std::time::Duration;

use tonescope_runtime::files::{self, OpenFile, Stamp};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for name in ["mounted/list.m3u", "mounted/Café 1.mp3"] {
        let stamp = Stamp {
            size_bytes: bytes.len() as u64,
            modified: Duration::ZERO,
        };
        files::mount(name.into(), OpenFile::new(bytes.to_vec(), stamp));
    }
    let entries = playlist_files::entries("mounted/list.m3u".as_ref(), &mut drop);
    assert!(entries.len() <= bytes.len());
});
