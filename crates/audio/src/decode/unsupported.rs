//! Names what cannot be played, so that it is never called damaged.

use super::file_slice::FileSlice;
use crate::Error;

/// Marks that are plain from a file's first bytes, as (place, mark, name). Left to the probe, such
/// data could pass for MP3.
const SOUNDS: [(usize, &[u8], &str); 33] = [
    (0, b"\x30\x26\xb2\x75", "Windows Media audio"),
    (0, b"MAC ", "Monkey's Audio"),
    (0, b"wvpk", "WavPack"),
    (0, b"TTA1", "True Audio"),
    (0, b"tBaK", "TAK"),
    (0, b"OFR ", "OptimFROG"),
    (0, b"ajkg", "Shorten"),
    (0, b"MPCK", "Musepack"),
    (0, b"MP+", "Musepack"),
    (0, b"DSD ", "DSD"),
    (0, b"FRM8", "DSD"),
    (0, b"MThd", "MIDI"),
    (0, b"#!AMR", "AMR"),
    (0, b"\x0b\x77", "Dolby AC-3"),
    (4, b"\xf8\x72\x6f", "Dolby TrueHD"),
    (0, b"\x7f\xfe\x80\x01", "DTS"),
    (0, b".RMF", "RealAudio"),
    (0, b".ra\xfd", "RealAudio"),
    (0, b"ADIF", "AAC in ADIF"),
    (0, b"Creative Voice", "Creative Voice"),
    (0, b"NIST_1A", "NIST SPHERE"),
    (0, b"\x64\xa3", "IRCAM"),
    (0, b"RIFX", "Big-endian WAV"),
    (8, b"8SVX", "Amiga 8SVX"),
    (8, b"AVI ", "AVI"),
    (0, b"FLV\x01", "Flash video"),
    (0, b"\0\0\x01\xba", "MPEG video"),
    (0, b"G@", "An MPEG transport stream"),
    (0, b"Extended Module", "Tracker music"),
    (0, b"IMPM", "Tracker music"),
    (44, b"SCRM", "Tracker music"),
    (1080, b"M.K.", "Tracker music"),
    (28, b"Speex   ", "Speex"),
];
const OTHERS: [&[u8]; 7] = [
    b"\xff\xd8\xff",
    b"\x89PNG",
    b"GIF8",
    b"%PDF",
    b"PK\x03\x04",
    b"\x7fELF",
    b"\x1f\x8b",
];
/// Files that start so are ours to play, whatever lies further in.
const PLAYABLE: [&[u8]; 7] = [
    b"RF64",
    b"riff",
    b"fLaC",
    b"caff",
    b".snd",
    b"\xff",
    b"\x1a\x45",
];
pub(super) const HEAD_BYTES: u64 = 1084;

pub(super) fn by_first_bytes(head: &[u8]) -> Option<Error> {
    let starts = |marks: &[&[u8]]| marks.iter().any(|mark| head.starts_with(mark));
    let has = |at: usize, mark: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(mark));
    if starts(&OTHERS) {
        return Some(Error::NotAudio);
    }
    if has(4, b"ftypM4P ") || has(4, b"ftypaax ") {
        return Some(Error::Protected);
    }
    if starts(&PLAYABLE) || has(8, b"WAVE") || has(8, b"AIF") || has(4, b"ftyp") {
        return None;
    }
    let (.., name) = SOUNDS.iter().find(|(at, mark, _)| has(*at, mark))?;
    Some(Error::Unsupported((*name).into()))
}

/// Looks for the sample entries of encrypted MP4 audio, at either end of the file.
pub(super) fn protection(file: &FileSlice) -> Option<Error> {
    const REACH_BYTES: u64 = 1 << 20;
    let mut bytes = file.read_at(0, REACH_BYTES).ok()?;
    let tail_start = file.length_bytes().saturating_sub(REACH_BYTES);
    bytes.extend(file.read_at(tail_start, REACH_BYTES).ok()?);
    let encrypted = bytes
        .windows(4)
        .any(|word| matches!(word, b"drms" | b"enca"));
    (bytes.get(4..8) == Some(b"ftyp") && encrypted).then_some(Error::Protected)
}
