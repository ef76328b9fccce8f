//! WAV, RF64, Wave64, AIFF, AU and CAF, from a file and from a pipe.
#![no_main]

use std::{io::Cursor, time::Duration};

use tonescope_audio::{
    Sound,
    decode::{self, AudioKey},
};
use tonescope_runtime::files::{OpenFile, Stamp};

const MARKS: [&[u8]; 8] = [
    b"RIFF", b"RIFX", b"RF64", b"BW64", b"riff", b"FORM", b".snd", b"caff",
];

fn read_some(sound: &mut dyn Sound) {
    let mut block = Vec::new();
    for _ in 0..8 {
        if sound.read(&mut block) == Ok(true) {
            assert!(block.len().is_multiple_of(sound.channels()));
        }
    }
    sound.omission();
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if !MARKS.iter().any(|mark| bytes.starts_with(mark)) {
        return;
    }
    let stamp = Stamp {
        size_bytes: bytes.len() as u64,
        modified: Duration::ZERO,
    };
    let file = OpenFile::new(bytes.to_vec(), stamp);
    _ = AudioKey::of(file.clone());
    if let Ok((mut sound, _)) = decode::open_file(file) {
        assert_eq!(sound.channel_layout().len(), sound.channels());
        read_some(sound.as_mut());
        _ = sound.seek(sound.duration_s().unwrap_or(1.0) / 2.0);
        read_some(sound.as_mut());
    }
    if let Ok((mut sound, _)) = decode::open_reader(Cursor::new(bytes.to_vec())) {
        read_some(sound.as_mut());
    }
});
