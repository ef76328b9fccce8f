//! Files that are joined, piped, partly unreadable, oddly tagged, or in formats that cannot be played.

use std::{
    io::Cursor,
    process::Command,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use tonescope_audio::{AudioFile, Error, decode};

use super::tagging::{ape, id3, id3_version_1};
use super::{FILES, FORMATS, bytes_of, decoded, rest_of, saved};

/// What ffmpeg makes of two seconds of a tone.
pub fn encoded(hz: u32, name: &str, options: &str) -> Vec<u8> {
    encoded_from(&format!("sine={hz}:d=2"), name, options)
}

/// The same for any of its own sources.
pub fn encoded_from(source: &str, name: &str, options: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let made = Command::new("ffmpeg")
        .args(["-v", "error", "-f", "lavfi", "-i", source])
        .args(options.split_whitespace())
        .arg(folder.path().join(name))
        .status();
    assert!(made.unwrap().success(), "{name} {options}");
    std::fs::read(folder.path().join(name)).unwrap()
}

pub fn pitch_hz(samples: &[f32], rate_hz: f64) -> f64 {
    let rises = samples
        .windows(2)
        .filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0);
    rises.count() as f64 * rate_hz / samples.len() as f64
}

/// Two parts, the second of which may have another rate and other channels.
pub fn joined(name: &str, second: &str) -> Vec<u8> {
    [
        encoded(440, name, "-ar 48000 -metadata title=One"),
        encoded(660, name, second),
    ]
    .concat()
}

#[test]
fn files_joined_end_to_end_play_whole_and_at_their_pitch() {
    for name in [
        "a.mp3", "a.mp2", "a.aac", "a.ogg", "a.opus", "a.wav", "a.flac",
    ] {
        for second in ["-ar 48000", "-ar 24000 -ac 2"] {
            let (_folder, path) = saved(&joined(name, second));
            let case = format!("{name} then {second}");
            let open = || {
                decode::open(&path)
                    .unwrap_or_else(|error| panic!("{case}: {error}"))
                    .0
            };
            let samples = rest_of(open()).unwrap();
            let length_s = samples.len() as f64 / 48_000.0;
            assert!((length_s - 4.0).abs() < 0.1, "{case}: {length_s} s");
            assert!(
                (pitch_hz(&samples[24_000..72_000], 48_000.0) - 440.0).abs() < 2.0,
                "{case}"
            );
            let mut sound = open();
            sound.seek(2.5).unwrap();
            let rest = rest_of(sound).unwrap();
            assert!(
                (rest.len() as f64 / 48_000.0 + 2.5 - length_s).abs() < 0.03,
                "{case}"
            );
            assert!(
                (pitch_hz(&rest[..48_000], 48_000.0) - 660.0).abs() < 2.0,
                "{case}"
            );
        }
    }
}

pub fn omission(bytes: &[u8]) -> Option<Error> {
    let mut file = AudioFile::open(saved(bytes).1).unwrap();
    while file.read_interleaved().unwrap().is_some() {}
    file.omission()
}

#[test]
fn sound_that_is_lost_is_told_of_and_whole_files_are_not() {
    for ((name, ..), bytes) in FORMATS.iter().zip(FILES.iter()) {
        assert_eq!(omission(bytes), None, "{name}");
    }
    for name in [
        "s16.wav",
        "s24.aiff",
        "plain.flac",
        "cbr.mp3",
        "vorbis.ogg",
        "plain.opus",
        "opus.webm",
    ] {
        let bytes = bytes_of(name);
        let told = omission(&bytes[..bytes.len() / 2]);
        assert!(
            matches!(told, Some(Error::Incomplete(_))),
            "cut {name}: {told:?}"
        );
    }
    for name in ["plain.flac", "cbr.mp3", "vorbis.ogg", "aac.m4a"] {
        let mut bytes = bytes_of(name).to_vec();
        let length = bytes.len();
        bytes[length / 2..length * 2 / 3].fill(0x55);
        let told = omission(&bytes);
        assert!(
            matches!(told, Some(Error::Incomplete(_))),
            "holed {name}: {told:?}"
        );
    }
    let then_speex = [
        encoded(440, "a.ogg", ""),
        encoded(660, "a.spx", "-ar 16000"),
    ]
    .concat();
    assert!(omission(&then_speex).is_some());
    let flac = encoded(440, "a.flac", "-ar 48000");
    let first_frame = flac.windows(2).position(|sync| sync == b"\xff\xf8");
    // A stream may have no block but the first, which takes 34 bytes after its header.
    let bare = [b"fLaC\x80", &flac[5..42], &flac[first_frame.unwrap()..]].concat();
    assert_eq!(omission(&bare), None);
    assert_eq!(decoded(&[flac, bare].concat()).unwrap().len(), 192_000);
}

#[test]
fn a_pipe_gives_what_its_file_does() {
    /// Stalls once past its header, as a live stream does, by moving the test's clock on.
    struct Slow {
        bytes: Cursor<Vec<u8>>,
        stall: Duration,
        now: Arc<Mutex<Instant>>,
    }
    impl std::io::Read for Slow {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            if self.bytes.position() >= 8192 {
                *self.now.lock().unwrap() += std::mem::take(&mut self.stall);
            }
            let count = buffer.len().min(2048);
            self.bytes.read(&mut buffer[..count])
        }
    }
    for ((name, ..), bytes) in FORMATS.iter().zip(FILES.iter()) {
        let whole = decoded(bytes).unwrap();
        let piped = |stall_ms| {
            let now = Arc::new(Mutex::new(Instant::now()));
            let reader = Slow {
                bytes: Cursor::new(bytes.clone()),
                stall: Duration::from_millis(stall_ms),
                now: now.clone(),
            };
            decode::open_reader_on_clock(reader, || *now.lock().unwrap())
                .and_then(|(sound, _)| rest_of(sound))
                .unwrap_or_else(|error| panic!("{name}: {error}"))
        };
        assert!(piped(900) == whole, "{name}");
        let slow = piped(1100);
        assert!(
            slow.len().abs_diff(whole.len()) < 2400,
            "{name}: {}",
            slow.len()
        );
    }
}

#[test]
fn itunes_gapless_tag_trims_an_m4a_with_no_edit_list() {
    let listed = decoded(&encoded(440, "a.m4a", "-ar 44100")).unwrap();
    for (tag, frames) in [
        (" 00000000 00000400 00000000 0000000000015000", 0x15000),
        (
            " 00000000 00000400 00000100 0000000000000000",
            88_200 - 0x100,
        ),
    ] {
        let samples = decoded(&with_itunes_tag(tag)).unwrap();
        assert_eq!(samples.len(), frames);
        assert!(samples == listed[..frames]);
    }
}

fn with_itunes_tag(tag: &str) -> Vec<u8> {
    let mut bytes = encoded(440, "a.m4a", "-ar 44100 -use_editlist 0");
    let atom =
        |name: &[u8], body: &[u8]| [&(8 + body.len() as u32).to_be_bytes(), name, body].concat();
    let parts = [
        atom(b"mean", b"\0\0\0\0com.apple.iTunes"),
        atom(b"name", b"\0\0\0\0iTunSMPB"),
        atom(b"data", &[b"\0\0\0\x01\0\0\0\0", tag.as_bytes()].concat()),
    ];
    let item = atom(b"----", &parts.concat());
    // ffmpeg ends the file with these four, one inside the other.
    for parent in [b"moov", b"udta", b"meta", b"ilst"] {
        let at = bytes.windows(4).rposition(|word| word == parent).unwrap() - 4;
        let size = u32::from_be_bytes(bytes[at..at + 4].try_into().unwrap()) + item.len() as u32;
        bytes[at..at + 4].copy_from_slice(&size.to_be_bytes());
    }
    bytes.extend(item);
    bytes
}

#[test]
fn itunes_gapless_comment_trims_an_mp3_as_its_own_header_would() {
    let own = decoded(&encoded(440, "a.mp3", "")).unwrap();
    let bare = encoded(440, "a.mp3", "-write_xing 0 -id3v2_version 0");
    let comment = format!(
        "\0engiTunSMPB\0 00000000 00000240 000004F0 {:016X}",
        own.len()
    );
    let tagged = [id3(&[(b"COMM", comment.as_bytes())]), bare].concat();
    let samples = decoded(&tagged).unwrap();
    assert_eq!(samples.len(), 88_200);
    assert!(samples == own);
}

#[test]
fn the_padding_at_the_end_of_a_webm_is_left_out() {
    for options in ["", "-live 1"] {
        let bytes = encoded(440, "a.webm", &format!("-ar 48000 -c:a libopus {options}"));
        assert_eq!(decoded(&bytes).unwrap().len(), 96_000, "{options}");
    }
}

#[test]
fn an_mp3_in_free_format_plays_and_seeks() {
    const FRAME_BYTES: usize = 192;
    let mut bytes = encoded(
        440,
        "a.mp3",
        "-ar 48000 -b:a 64k -write_xing 0 -id3v2_version 0",
    );
    let plain = decoded(&bytes).unwrap();
    bytes
        .chunks_mut(FRAME_BYTES)
        .for_each(|frame| frame[2] &= 0x0f);
    let free = decoded(&bytes).unwrap();
    assert_eq!(free.len(), plain.len());
    assert!(free.iter().zip(&plain).all(|(a, b)| (a - b).abs() < 1e-4));
    let mut sound = decode::open(&saved(&bytes).1).unwrap().0;
    sound.seek(1.0).unwrap();
    assert_eq!(rest_of(sound).unwrap().len(), plain.len() - 48_000);
}

#[test]
fn flac_plays_whole_whatever_its_header_says_of_sizes_and_whatever_follows_it() {
    let flac = bytes_of("plain.flac");
    let whole = decoded(flac).unwrap();
    let mut cases = Vec::new();
    // The least and greatest block size, then frame size.
    for (at, bytes) in [
        (8, &[0, 0][..]),
        (8, &[0, 0, 0, 0]),
        (8, &[0, 16, 0xff, 0xff]),
        (12, &[9, 9, 9, 0, 0, 1]),
    ] {
        let mut odd = flac.to_vec();
        odd[at..at + bytes.len()].copy_from_slice(bytes);
        cases.push(odd);
    }
    for trailer in [
        id3_version_1(),
        ape(300_000),
        vec![0; 999],
        b"junk".repeat(50),
    ] {
        cases.push([flac, &trailer].concat());
    }
    for (index, bytes) in cases.iter().enumerate() {
        assert!(decoded(bytes).unwrap() == whole, "case {index}");
        assert_eq!(omission(bytes), None, "case {index}");
    }
}

#[test]
fn id3_in_a_legacy_code_page_reads_as_its_owner_sees_it() {
    let sound = encoded(440, "a.mp3", "-id3v2_version 0");
    for (page, title) in [
        (encoding_rs::WINDOWS_1251, "Белая ночь"),
        (encoding_rs::SHIFT_JIS, "東京の空"),
        (encoding_rs::GBK, "小城故事"),
        (encoding_rs::WINDOWS_1252, "Déjà vu"),
    ] {
        let text = page.encode(title).0;
        let frame = [&b"TIT2\0\0\0"[..], &[text.len() as u8 + 1, 0, 0, 0], &text].concat();
        let version_2 = [
            &b"ID3\x03\0\0\0\0\0"[..],
            &[frame.len() as u8],
            &frame,
            &sound,
        ]
        .concat();
        let mut version_1 = [&sound, &b"TAG"[..], &text].concat();
        version_1.resize(sound.len() + 128, 0);
        for bytes in [version_2, version_1] {
            let tags = decode::open(&saved(&bytes).1).unwrap().1;
            assert_eq!(tags.title.as_deref(), Some(title));
        }
    }
}

#[test]
fn a_format_that_cannot_be_played_is_never_called_damaged() {
    let formats = [
        ("a.wma", ""),
        ("a.ac3", ""),
        ("a.eac3", ""),
        ("a.dts", "-strict -2"),
        ("a.wv", ""),
        ("a.tta", ""),
        ("a.spx", "-ar 16000"),
        ("a.voc", ""),
        ("a.rm", ""),
        ("a.flv", ""),
        ("a.ts", "-c:a ac3"),
        ("a.avi", "-c:a ac3"),
        ("a.mka", "-c:a ac3"),
        ("a.mp4", "-c:a ac3"),
        ("a.wav", "-c:a ac3"),
        ("a.wav", "-c:a libgsm_ms -ar 8000"),
        ("a.wav", "-c:a g726 -ar 8000"),
        ("a.aiff", "-c:a adpcm_ima_qt"),
        ("a.caf", "-c:a libgsm -ar 8000"),
        ("a.au", "-c:a g726le -ar 8000"),
    ];
    let fault = |(name, options): (&str, &str)| match decoded(&encoded(440, name, options)) {
        Err(Error::Unsupported(_)) => None,
        other => Some(format!(
            "{name} {options}: {:?}",
            other.map(|samples| samples.len())
        )),
    };
    assert_eq!(
        formats.into_iter().filter_map(fault).collect::<Vec<_>>(),
        [""; 0]
    );
}
