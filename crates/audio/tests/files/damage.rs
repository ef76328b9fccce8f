//! Damage is said, and leaves the sound after it at its time.

use std::{io, time::Duration};

use tonescope_audio::{Error, decode};
use tonescope_runtime::files::{Contents, OpenFile, Stamp};

use super::{
    FILES, FORMATS, bytes_of, decoded, rest_of, saved,
    unusual::{encoded_from, omission},
};

/// Twelve seconds in which no stretch is like another.
const SWEEP: &str = "aevalsrc=0.5*sin(2*PI*(200+90*t)*t)+0.02*random(0):s=48000:d=12";
const PIECE_FRAMES: usize = 480;

/// How many seconds of `damaged` are neither silent nor what `whole` has at that time.
fn wrong_s(damaged: &[f32], whole: &[f32]) -> f64 {
    let is_wrong = |(got, expected): &(&[f32], &[f32])| {
        let differs = got.iter().zip(*expected).any(|(a, b)| (a - b).abs() > 0.1);
        differs && got.iter().any(|sample| sample.abs() > 1e-3)
    };
    let pieces = damaged.chunks(PIECE_FRAMES).zip(whole.chunks(PIECE_FRAMES));
    (pieces.filter(is_wrong).count() * PIECE_FRAMES) as f64 / 48_000.0
}

#[test]
fn sound_after_damage_keeps_its_time_in_reading_and_in_seeking() {
    for (name, options) in [
        ("a.ogg", ""),
        ("a.opus", ""),
        ("a.flac", ""),
        ("a.oga", "-c:a flac"),
        ("cbr.mp3", ""),
        ("vbr.mp3", "-q:a 4"),
        ("headless.mp3", "-write_xing 0"),
        ("a.mp2", ""),
        ("a.m4a", ""),
        ("a.mka", "-c:a flac"),
    ] {
        let intact = encoded_from(SWEEP, name, options);
        let whole = decoded(&intact).unwrap();
        for share in [0.11, 0.5, 0.86] {
            let case = format!("{name} at {share}");
            let mut bytes = intact.clone();
            bytes[(intact.len() as f64 * share) as usize..][..3000].fill(0x55);
            let Ok(damaged) = decoded(&bytes) else {
                panic!("{case} is refused")
            };
            assert!(
                matches!(omission(&bytes), Some(Error::Incomplete(_))),
                "{case}"
            );
            assert!(
                damaged.len().abs_diff(whole.len()) < 2400,
                "{case}: {}",
                damaged.len()
            );
            assert!(
                wrong_s(&damaged, &whole) < 0.2,
                "{case}: {}",
                wrong_s(&damaged, &whole)
            );
            for time_s in [6.2, 7.3] {
                let mut sound = decode::open(&saved(&bytes).1).unwrap().0;
                sound.seek(time_s).unwrap();
                let rest = rest_of(sound).unwrap();
                let landed_s = (whole.len() as f64 - rest.len() as f64) / 48_000.0;
                assert!(
                    (landed_s - time_s).abs() < 0.05,
                    "{case}: {landed_s} for {time_s}"
                );
            }
        }
    }
}

#[test]
fn one_flipped_bit_in_any_page_of_an_ogg_is_said_and_moves_nothing() {
    for name in ["a.ogg", "a.opus"] {
        let intact = encoded_from(SWEEP, name, "");
        let whole = decoded(&intact).unwrap();
        let starts = (0..intact.len()).filter(|&at| intact[at..].starts_with(b"OggS"));
        for (page, start) in starts.enumerate().skip(2) {
            let mut bytes = intact.clone();
            bytes[start + 100] ^= 4;
            assert!(omission(&bytes).is_some(), "{name}, page {page}");
            let wrong_s = wrong_s(&decoded(&bytes).unwrap(), &whole);
            assert!(wrong_s < 0.12, "{name}, page {page}: {wrong_s}");
        }
    }
}

#[test]
fn raw_aac_keeps_its_length_by_its_mean_bit_rate() {
    let mut bytes = encoded_from(SWEEP, "a.aac", "");
    let whole = decoded(&bytes).unwrap().len();
    bytes[40_000..50_000].fill(0x55);
    assert!(decoded(&bytes).unwrap().len().abs_diff(whole) <= 2048);
    assert!(omission(&bytes).is_some());
}

#[test]
fn an_m4a_without_its_end_is_called_cut_short() {
    let bytes = bytes_of("aac.m4a");
    for kept in [bytes.len() / 2, bytes.len() - 600] {
        let error = decoded(&bytes[..kept]).unwrap_err().to_string();
        assert!(error.contains("cut short"), "{error}");
    }
}

#[test]
fn a_drive_that_drops_out_is_an_error_and_not_the_end() {
    use std::sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    };
    struct Drive(Vec<u8>, Arc<AtomicBool>);
    impl Contents for Drive {
        fn read_at(&self, start: u64, buffer: &mut [u8]) -> io::Result<usize> {
            match self.1.load(Relaxed) {
                true => Err(io::Error::other("it is unplugged")),
                false => self.0.read_at(start, buffer),
            }
        }
    }
    for ((name, ..), bytes) in FORMATS.iter().zip(FILES.iter()) {
        let is_gone = Arc::new(AtomicBool::new(false));
        let stamp = Stamp {
            size_bytes: bytes.len() as u64,
            modified: Duration::ZERO,
        };
        let file = OpenFile::new(Drive(bytes.clone(), is_gone.clone()), stamp);
        let sound = decode::open_file(file).unwrap().0;
        is_gone.store(true, Relaxed);
        // A small file is all in memory by now.
        match rest_of(sound) {
            Ok(samples) => assert!(samples == decoded(bytes).unwrap(), "{name}"),
            Err(error) => assert_eq!(error, Error::Unreadable("it is unplugged".into()), "{name}"),
        }
    }
}
