//! HE-AAC, which the ffmpeg of most systems can decode but not make.

use std::process::Command;

use syom::{EncodeContainer, EncodeOptions};
use tonescope_audio::{AudioFile, decode};
use tonescope_dsp::signals::{rms, sampled};

use super::{rest_of, saved, unusual::omission};

/// The upper partials are above what the core carries, so only SBR gives them.
fn tones(low_hz: f64) -> Vec<f32> {
    let tone = |hz: f64, time_s: f64| 0.2 * (std::f64::consts::TAU * hz * time_s).sin();
    sampled(48_000, 3.0, |time_s| {
        (1..=24)
            .map(|partial| tone(low_hz * f64::from(partial), time_s) / 4.0)
            .sum()
    })
}

/// What ffmpeg writes of `bytes`, with these options.
fn by_ffmpeg(bytes: &[u8], options: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in"), bytes).unwrap();
    let arguments = format!("-v error -i in {options} out");
    let made = Command::new("ffmpeg")
        .current_dir(&folder)
        .args(arguments.split(' '))
        .status();
    assert!(made.unwrap().success());
    std::fs::read(folder.path().join("out")).unwrap()
}

#[test]
fn he_aac_gives_what_ffmpeg_does_at_its_full_rate() {
    let plain = EncodeOptions::adts().with_bitrate_bps(40_000);
    // Only the M4A's header says that there is SBR.
    for (container, format, delay_frames) in [
        (EncodeContainer::Adts, "adts", 2048),
        (EncodeContainer::Adts, "mp4", 0),
        (EncodeContainer::M4a, "mp4", 3018),
    ] {
        for (options, version) in [
            (plain.clone().with_he(true), 1),
            (plain.clone().with_he_v2(true), 2),
        ] {
            let case = format!("version {version}, from {container:?} to {format}");
            let options = options.with_container(container);
            let bytes = syom::encode_with(&[tones(601.0), tones(555.0)], 48_000, &options).unwrap();
            let bytes = by_ffmpeg(&bytes, &format!("-c copy -f {format}"));
            assert_eq!(omission(&bytes), None, "{case}");
            let mut file = AudioFile::open(saved(&bytes).1).unwrap();
            assert_eq!((file.rate_hz(), file.channels()), (48_000, 2), "{case}");
            let mut ours = Vec::new();
            while let Some(block) = file.read_interleaved().unwrap() {
                ours.extend_from_slice(block);
            }
            // ffmpeg skips twice what an HE-AAC's edit list says, and in raw AAC nothing.
            let theirs = by_ffmpeg(&by_ffmpeg(&bytes, "-c copy -f adts"), "-f f32le");
            let theirs = theirs.as_chunks().0[2 * delay_frames..]
                .iter()
                .map(|&sample| f32::from_le_bytes(sample));
            let errors: Vec<f32> = ours.iter().zip(theirs).map(|(a, b)| a - b).collect();
            assert!(errors.len() >= 2 * 144_000, "{case}: {}", errors.len());
            assert!(rms(&errors) < 0.02 * rms(&ours), "{case}: {}", rms(&errors));
            let mut sound = decode::open(&saved(&bytes).1).unwrap().0;
            sound.seek(1.7).unwrap();
            let rest = rest_of(sound).unwrap();
            assert_eq!(rest.len(), ours.len() / 2 - 81_600, "{case}");
        }
    }
}

#[test]
fn a_recording_of_he_aac_radio_can_start_at_any_frame() {
    let options = EncodeOptions::adts().with_bitrate_bps(40_000).with_he(true);
    let bytes = syom::encode_with(&[tones(601.0), tones(555.0)], 48_000, &options).unwrap();
    let mut rest = &bytes[..];
    for _ in 0..12 {
        let length = u32::from_be_bytes([0, rest[3], rest[4], rest[5]]) >> 5 & 0x1fff;
        rest = &rest[length as usize..];
        let sound = decode::open(&saved(rest).1).unwrap().0;
        assert_eq!(sound.rate_hz(), 48_000);
        let samples = rest_of(sound).unwrap();
        assert!(rms(&samples[48_000..60_000]) > 0.05);
    }
}
