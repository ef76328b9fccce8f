//! `stretch`, `notes` and `timing`.

use std::f64::consts::TAU;

use tonescope_dsp::signals::*;

use crate::rig::{Rig, column};

const RATE_HZ: u32 = 48_000;

fn numbers(table: &str, name: &str) -> Vec<f64> {
    let fields = column(table, name)
        .into_iter()
        .filter(|field| !field.is_empty());
    fields.map(|field| field.parse().unwrap()).collect()
}

#[test]
fn a_stretched_file_has_its_length_and_its_pitch() {
    let rig = Rig::new();
    let tone = sine(220.0, 0.5, RATE_HZ, 3.0);
    rig.write_wave("mono.wav", &[&tone]);
    rig.write_wave("stereo.wav", &[&tone, &tone]);
    for (flags, channels, frames, note, cents) in [
        ("mono.wav --speed 0.75", 1, 192_000, "A3", 0.0),
        (
            "stereo.wav --speed 1.5 --semitones -2.2",
            2,
            96_000,
            "G3",
            -20.0,
        ),
    ] {
        rig.run(&format!("tonescope stretch {flags} -o out.wav"));
        let file = hound::WavReader::open(rig.path("out.wav")).unwrap();
        assert_eq!((file.spec().channels, file.duration()), (channels, frames));
        let notes = rig.run("tonescope notes out.wav");
        assert_eq!(column(&notes, "note"), [note]);
        assert!((numbers(&notes, "cents")[0] - cents).abs() < 0.2, "{notes}");
    }
}

#[test]
fn what_is_out_of_range_is_refused_with_the_range_and_the_input_is_never_replaced() {
    let rig = Rig::new();
    rig.write_wave("a.wav", &[&sine(220.0, 0.5, RATE_HZ, 0.2)]);
    for (line, cause) in [
        ("stretch a.wav --speed 2 -o b.wav", "from 0.25 to 1.5"),
        ("stretch a.wav --speed -1 -o b.wav", "from 0.25 to 1.5"),
        ("stretch a.wav --semitones 13 -o b.wav", "from -12 to 12"),
        (
            "stretch a.wav --speed 0.5 -o ./a.wav",
            "would replace the input",
        ),
        ("timing a.wav --bpm 500", "from 20 to 400"),
        ("pitch a.wav --pure-fifths", "strings/violin"),
    ] {
        let output = rig.attempt(&format!("tonescope {line}"));
        assert_eq!(output.status.code(), Some(2), "{line}");
        assert!(
            String::from_utf8_lossy(&output.stderr).contains(cause),
            "{output:?}"
        );
    }
    assert!(!rig.path("b.wav").exists());
}

#[test]
fn notes_gives_a_vibrato_that_lasts_to_the_end_of_the_file() {
    let rig = Rig::new();
    let mut turns = 0.0;
    let sung = sampled(RATE_HZ, 2.0, |time_s| {
        turns += 440.0 * ((TAU * 6.0 * time_s).sin() / 24.0).exp2() / f64::from(RATE_HZ);
        0.3 * (TAU * turns).sin()
    });
    rig.write_wave("sung.wav", &[&sung]);
    let notes = rig.run("tonescope notes sung.wav");
    assert!(notes.starts_with("start_s,end_s,note,cents,vibrato_hz,vibrato_cents\n"));
    assert_eq!(column(&notes, "note"), ["A4"]);
    for (name, expected, tolerance) in [
        ("end_s", 2.0, 0.06),
        ("cents", 0.0, 3.0),
        ("vibrato_hz", 6.0, 0.3),
        ("vibrato_cents", 50.0, 8.0),
    ] {
        assert!(
            (numbers(&notes, name)[0] - expected).abs() < tolerance,
            "{notes}"
        );
    }
}

#[test]
fn timing_sets_each_note_against_the_nearest_click() {
    let rig = Rig::new();
    let starts_s = [0.0, 0.58, 0.93, 1.5];
    let plucked = sampled(RATE_HZ, 2.0, |time_s| {
        let ages_s = starts_s
            .iter()
            .map(|start_s| time_s - start_s)
            .filter(|&age_s| age_s >= 0.0);
        let partials = |age_s: f64| {
            (1..=5).map(move |n| (TAU * 196.0 * f64::from(n) * age_s).sin() * (-9.0 * age_s).exp())
        };
        0.1 * ages_s.flat_map(partials).sum::<f64>()
    });
    rig.write_wave("take.wav", &[&plucked]);
    let table = rig.run("tonescope timing take.wav --bpm 100 --subdivision 2");
    assert!(table.starts_with("time_s,offset_ms\n"));
    let offsets_ms = numbers(&table, "offset_ms");
    assert_eq!(offsets_ms.len(), 4, "{table}");
    for (offset_ms, expected_ms) in offsets_ms.iter().zip([0.0, -20.0, 30.0, 0.0]) {
        assert!((offset_ms - expected_ms).abs() < 5.0, "{table}");
    }
}
