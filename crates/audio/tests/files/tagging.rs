//! Tags with several values or huge covers, and the key that no tag changes.

use std::{collections::HashSet, process::Command};

use tonescope_audio::decode::{self, AudioKey, Tags};
use tonescope_runtime::files;

use super::{
    FILES, FORMATS, bytes_of, decoded, saved,
    unusual::{encoded, omission},
};

/// A tag of version 2.4.
pub fn id3(frames: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let size = |bytes: usize| [21, 14, 7, 0].map(|shift| (bytes >> shift) as u8 & 0x7f);
    let frame = |(name, content): &(&[u8; 4], &[u8])| {
        [&name[..], &size(content.len()), &[0, 0], content].concat()
    };
    let body: Vec<u8> = frames.iter().flat_map(frame).collect();
    [&b"ID3\x04\0\0"[..], &size(body.len()), &body].concat()
}

pub fn id3_version_1() -> Vec<u8> {
    let mut tag = b"TAGShort".to_vec();
    tag.resize(128, 0);
    tag
}

/// With no header, and an album's title before so many bytes of a note.
pub fn ape(note_bytes: usize) -> Vec<u8> {
    let word = |number: usize| (number as u32).to_le_bytes();
    let item = |key: &str, value: &[u8]| {
        [&word(value.len())[..], &[0; 4], key.as_bytes(), &[0], value].concat()
    };
    let items = [
        item("Album", b"Apes"),
        item("Note", &vec![b'x'; note_bytes]),
    ]
    .concat();
    [
        &items[..],
        b"APETAGEX",
        &word(2000),
        &word(items.len() + 32),
        &word(2),
        &[0; 12],
    ]
    .concat()
}

fn tags_of(bytes: &[u8]) -> Tags {
    decode::open(&saved(bytes).1).unwrap().1
}

/// Rewritten by ffmpeg with the same packets, and with these lines as its tags.
fn retagged(name: &str, bytes: &[u8], lines: &str) -> Vec<u8> {
    let (folder, path) = saved(bytes);
    let input = folder.path().join(format!("in-{name}"));
    std::fs::rename(path, &input).unwrap();
    std::fs::write(
        folder.path().join("tags"),
        format!(";FFMETADATA1\n{lines}\n"),
    )
    .unwrap();
    let made = Command::new("ffmpeg")
        .current_dir(&folder)
        .args(["-v", "error", "-i"])
        .arg(input)
        .args("-i tags -map_metadata 1 -map_metadata:s:a 1:g -c copy".split(' '))
        .arg(name)
        .status();
    assert!(made.unwrap().success(), "{name}");
    std::fs::read(folder.path().join(name)).unwrap()
}

#[test]
fn every_value_of_a_tag_is_kept_once() {
    let mp3 = encoded(440, "a.mp3", "-id3v2_version 0");
    let utf_16: Vec<u8> = "\u{feff}A\0\u{feff}Bé"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let mut cases: Vec<Vec<u8>> = [
        id3(&[(b"TPE1", "\x03A\0Bé\0A\0".as_bytes())]),
        id3(&[(b"TPE1", b"\0A\0B\xe9")]),
        id3(&[(b"TPE1", &[&[1], &utf_16[..]].concat())]),
        id3(&[(b"TPE1", b"\0A"), (b"TPE1", b"\0B\xe9")]),
        id3(&[(b"TPE2", "\x03A\0Bé".as_bytes())]),
    ]
    .map(|tag| [tag, mp3.clone()].concat())
    .into();
    let mut flac = encoded(440, "a.flac", "-metadata ARTIST=A -metadata ARTISX=Bé");
    let second = flac.windows(6).position(|key| key == b"ARTISX").unwrap();
    flac[second + 5] = b'T';
    cases.push(flac);
    for (index, bytes) in cases.iter().enumerate() {
        assert_eq!(
            tags_of(bytes).artist.as_deref(),
            Some("A, Bé"),
            "case {index}"
        );
    }
}

#[test]
fn tags_after_the_sound_fill_what_is_missing() {
    for name in ["a.mp3", "a.flac"] {
        let tags = tags_of(&[encoded(440, name, ""), ape(9000), id3_version_1()].concat());
        assert_eq!(
            [tags.title, tags.album],
            ["Short", "Apes"].map(|text| Some(text.into())),
            "{name}"
        );
    }
}

#[test]
fn a_cover_past_the_limit_is_all_that_is_left_out() {
    let mp3 = encoded(440, "a.mp3", "-id3v2_version 0");
    for (megabytes, is_kept) in [(15, true), (33, false)] {
        // In threes, so that each part has its own base64.
        let picture_bytes = megabytes * 1_000_002;
        let apic = [&b"\0image/png\0\x03\0"[..], &vec![0; picture_bytes]].concat();
        let tag = id3(&[(b"APIC", &apic), (b"TIT2", b"\x03Big")]);
        let mut cases = vec![("a.mp3", mp3.clone(), [tag, mp3.clone()].concat())];
        let lines = format!(
            "title=Big\nMETADATA_BLOCK_PICTURE={}",
            picture_block(picture_bytes)
        );
        for name in ["a.ogg", "a.opus"] {
            let plain = encoded(440, name, "");
            cases.push((name, plain.clone(), retagged(name, &plain, &lines)));
        }
        for (name, plain, covered) in cases {
            let tags = tags_of(&covered);
            assert_eq!(tags.title.as_deref(), Some("Big"), "{name} {megabytes}");
            let cover_bytes = tags.cover.map(|cover| cover.len());
            assert_eq!(cover_bytes, is_kept.then_some(picture_bytes), "{name}");
            assert!(decoded(&covered) == decoded(&plain), "{name} {megabytes}");
            assert_eq!(omission(&covered), None, "{name} {megabytes}");
            assert_eq!(key_of(&covered), key_of(&plain), "{name} {megabytes}");
        }
    }
}

/// FLAC's picture block in base64, for a picture of zeros.
fn picture_block(picture_bytes: usize) -> String {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let size = (picture_bytes as u32).to_be_bytes();
    let head = [&b"\0\0\0\x03\0\0\0\x0aimage/jpeg"[..], &[0; 20], &size].concat();
    let digits = |&[a, b, c]: &[u8; 3]| {
        [18, 12, 6, 0].map(|shift| {
            char::from(DIGITS[u32::from_be_bytes([0, a, b, c]) as usize >> shift & 63])
        })
    };
    let head: String = head.as_chunks().0.iter().flat_map(digits).collect();
    head + &"AAAA".repeat(picture_bytes / 3)
}

fn key_of(bytes: &[u8]) -> String {
    AudioKey::of(files::open(&saved(bytes).1).unwrap())
        .unwrap()
        .to_string()
}

#[test]
fn a_key_outlives_new_tags_in_every_format() {
    let lines = format!("title=Other\ncomment={}", "long ".repeat(20_000));
    for ((name, ..), bytes) in FORMATS.iter().zip(FILES.iter()) {
        assert_eq!(
            key_of(&retagged(name, bytes, &lines)),
            key_of(bytes),
            "{name}"
        );
    }
    for name in ["cbr.mp3", "headless.mp3", "adts.aac", "plain.flac"] {
        let front = id3(&[(b"TIT2", b"\x03Other")]);
        let wrapped = [&front, bytes_of(name), &ape(2_000_000), &id3_version_1()].concat();
        assert_eq!(key_of(&wrapped), key_of(bytes_of(name)), "{name}");
    }
}

#[test]
fn tracks_of_one_length_with_one_large_cover_have_their_own_keys() {
    let lines = format!("comment={}", "cover".repeat(300_000));
    let mut keys = HashSet::new();
    for name in [
        "a.m4a", "a.aiff", "a.wav", "a.mp3", "a.flac", "a.ogg", "a.webm",
    ] {
        for hz in [440, 441] {
            let key = key_of(&retagged(name, &encoded(hz, name, ""), &lines));
            assert!(keys.insert(key), "{name}");
        }
    }
}
