//! Real files: one after another with no gap, and the same beats in every format.

mod common;

use std::{path::Path, process::Command};

use common::*;
use tonescope_audio::decode;
use tonescope_dsp::{
    signals::{drums, rock_beat, sine, steady_beats},
    tempo::TempoRange,
};
use tonescope_engine::{Source, TrackAnalysis, Transport};

/// Writes `samples` through ffmpeg.
fn write(path: &Path, samples: &[f32], rate_hz: u32) {
    let raw = path.with_extension("raw");
    std::fs::write(
        &raw,
        Vec::from_iter(samples.iter().flat_map(|sample| sample.to_le_bytes())),
    )
    .unwrap();
    let made = Command::new("ffmpeg")
        .args([
            "-v",
            "error",
            "-f",
            "f32le",
            "-ar",
            &rate_hz.to_string(),
            "-i",
        ])
        .arg(raw)
        .args(["-b:a", "160k"])
        .arg(path)
        .status();
    assert!(made.expect("these tests need ffmpeg").success());
}

#[test]
fn a_sine_split_over_two_files_plays_through_with_no_gap_or_click() {
    const HZ: f64 = 441.3;
    let folder = tempfile::tempdir().unwrap();
    let mut faults = Vec::new();
    // The share of the sine's amplitude by which the join may differ. Lossy encoders smear a file's
    // edges: ffmpeg decodes its own AAC 0.14 off there.
    for (format, rate_hz, allowed) in [
        ("wav", 44_100, 0.001),
        ("flac", 48_000, 0.001),
        ("mp3", 44_100, 0.1),
        ("m4a", 44_100, 0.2),
        ("ogg", 44_100, 0.1),
        ("opus", 48_000, 0.1),
    ] {
        let whole = sine(HZ, 0.5, rate_hz, 3.0);
        let halves = whole.split_at(rate_hz as usize + 12_345);
        let paths = ["1", "2"].map(|name| folder.path().join(name).with_extension(format));
        write(&paths[0], halves.0, rate_hz);
        write(&paths[1], halves.1, rate_hz);
        let mut rig = Rig::new(&[output("speaker")], plan(Source::Playlist));
        let paths = paths.into();
        for transport in [Transport::Open { paths, index: 0 }, Transport::Play] {
            rig.apply(tonescope_engine::Command::Transport(transport));
        }
        let heard = rig.hear("speaker", 2.5).0;
        assert_eq!(
            rig.engine.status().playback.track.unwrap().serial,
            2,
            "{format}"
        );
        // The sine that the first file gave, carried on across the join.
        let turns = |index: usize| std::f64::consts::TAU * HZ * index as f64 / f64::from(RATE_HZ);
        let part = |wave: fn(f64) -> f64| {
            let before = 24_000..24_000 + (200.0 * f64::from(RATE_HZ) / HZ).round() as usize;
            2.0 * before
                .clone()
                .map(|index| f64::from(heard[index]) * wave(turns(index)))
                .sum::<f64>()
                / before.len() as f64
        };
        let [sines, cosines] = [part(f64::sin), part(f64::cos)];
        let error = |index: usize| {
            (f64::from(heard[index]) - sines * turns(index).sin() - cosines * turns(index).cos())
                .abs()
        };
        let worst = (48_000..110_000).map(error).fold(0.0, f64::max) / 0.5;
        // One sample lost or added would leave 0.04 ever after.
        let mean_after = (80_000..110_000).map(error).sum::<f64>() / 30_000.0 / 0.5;
        if worst > allowed || mean_after > 0.015 {
            faults.push(format!("{format}: {worst} at worst, then {mean_after}"));
        }
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn one_song_has_the_same_grid_in_every_format() {
    let folder = tempfile::tempdir().unwrap();
    let song = drums(
        rock_beat(&steady_beats(124.0, 0.25, 20.0), 0.15),
        44_100,
        20.0,
    );
    let first_beats_s = ["wav", "mp3", "m4a", "aac", "opus"].map(|format| {
        let path = folder.path().join("song").with_extension(format);
        write(&path, &song, 44_100);
        let analysis = TrackAnalysis::of(
            decode::open(&path).unwrap().0,
            TempoRange::default(),
            || true,
        );
        analysis.unwrap().grid.unwrap().first_beat_s
    });
    let is_near = |time_s: &f64| (time_s - first_beats_s[0]).abs() < 0.0015;
    assert!(first_beats_s.iter().all(is_near), "{first_beats_s:?}");
}
