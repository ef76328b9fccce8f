//! The commands that need no device.

use std::{io::Read, process::Stdio};

use serde_json::Value;
use tonescope_dsp::signals::*;

use crate::rig::{Rig, column};

fn groove(bpm: f64) -> Vec<f32> {
    drums(
        rock_beat(&steady_beats(bpm, 0.25, 20.0), 0.15),
        48_000,
        20.0,
    )
}

#[test]
fn a_written_tone_reads_back_as_its_note() {
    let rig = Rig::new();
    rig.run("tonescope tone F♯3 -o tone.wav --seconds 1.5 --a4 432");
    let table = rig.run("tonescope pitch tone.wav --a4 432");
    assert!(table.starts_with("time_s,hz,note,cents,confidence\n0.0100,,,,0.00\n"));
    assert_eq!(
        (
            column(&table, "note")[100].as_str(),
            column(&table, "time_s").len()
        ),
        ("F#3", 150)
    );
    assert!(column(&table, "hz")[100].starts_with("181.63"));
    let on_guitar = rig.run("tonescope pitch tone.wav --tuning guitar/standard");
    assert_eq!(column(&on_guitar, "note")[100], "G3");
    assert!((column(&on_guitar, "cents")[100].parse::<f64>().unwrap() + 131.77).abs() < 0.05);
}

#[test]
fn spectrum_prints_levels_or_heights_under_each_centre() {
    let rig = Rig::new();
    rig.write_wave("tone.wav", &[&sine(1000.0, 0.1, 48_000, 1.0)]);
    let table = rig.run("tonescope spectrum tone.wav --bands 30 --seconds 0.5");
    assert!(table.starts_with("time_s,22.44,28.25,") && table.lines().count() == 51);
    let level = |flags: &str| {
        column(
            &rig.run(&format!("tonescope spectrum tone.wav --bands 16{flags}")),
            "1208.59",
        )
        .pop()
        .unwrap()
    };
    rig.write_wave("tone.wav", &[&sine(1210.0, 0.1, 48_000, 1.0)]);
    assert_eq!([level(""), level(" --mode accurate")], ["-20.00", "0.750"]);
}

#[test]
fn beats_marks_each_beat_of_the_demo() {
    let table = Rig::new().run("tonescope beats --demo");
    assert!((column(&table, "bpm")[2000].parse::<f64>().unwrap() - 124.0).abs() < 0.1);
    assert_eq!(
        column(&table, "beat")[1000..2500]
            .iter()
            .filter(|beat| *beat == "1")
            .count(),
        31
    );
    // A beat of the demo is 48.4 rows, and row 1960 is in its forty-first.
    let places = column(&table, "bar_beat");
    assert_eq!(
        [0, 1960, 2010, 2060, 2110].map(|row| places[row].as_str()),
        ["", "1", "2", "3", "4"]
    );
}

#[test]
fn grid_follows_a_drummer_and_says_when_there_is_no_beat() {
    let rig = Rig::new();
    let next = |&time_s: &f64| (time_s < 31.0).then(|| time_s + 60.0 / (100.0 + time_s / 2.0));
    let beats_s: Vec<f64> = std::iter::successors(Some(0.2), next).collect();
    rig.write_wave(
        "gig.wav",
        &[&drums(rock_beat(&beats_s, 0.15), 48_000, 30.0)],
    );
    let table = rig.run("tonescope grid gig.wav");
    assert!(table.starts_with("time_s,bar_beat\n"));
    let times_s = column(&table, "time_s");
    assert_eq!(
        times_s.len(),
        beats_s.partition_point(|&beat_s| beat_s < 30.0)
    );
    for (time_s, beat_s) in times_s.iter().zip(beats_s) {
        assert!((time_s.parse::<f64>().unwrap() - beat_s).abs() < 0.015);
    }
    rig.write_wave("hiss.wav", &[&white_noise(0.1, 48_000, 10.0, 1)]);
    let output = rig.attempt("tonescope grid hiss.wav");
    assert!(output.status.success() && output.stdout == b"time_s,bar_beat\n");
    assert!(String::from_utf8_lossy(&output.stderr).contains("hiss.wav: no steady beat"));
}

#[test]
fn a_song_has_a_key_and_bars_and_drums_have_no_key() {
    let rig = Rig::new();
    let mut song = vec![0.0; 16 * 48_000];
    tonescope_dsp::demo::fill(0, &mut song);
    rig.write_wave("song.wav", &[&song]);
    rig.write_wave("drums.wav", &[&groove(120.0)]);
    let table = rig.run("tonescope bpm song.wav drums.wav");
    assert!(
        table.starts_with(
            "file,bpm,first_beat_s,confidence,key,camelot,key_confidence,tuning_cents\n"
        )
    );
    // Its chords belong to both of these.
    let found = [column(&table, "key"), column(&table, "camelot")];
    assert!(
        found == [["A minor", ""], ["8A", ""]] || found == [["C major", ""], ["8B", ""]],
        "{table}"
    );
    let places = column(&rig.run("tonescope grid song.wav"), "bar_beat");
    assert!(places.concat().contains(&"1234".repeat(7)), "{places:?}");
}

#[test]
fn info_describes_a_file_and_tunings_lists_the_players_own() {
    let rig = Rig::new();
    rig.write_wave("half.wav", &[&[0.5; 24_000], &[f32::NAN]]);
    let info: Value = serde_json::from_str(&rig.run("tonescope info half.wav")).unwrap();
    let expected = r#"{"sample_rate":48000,"channels":2,"frames":24000,"duration_s":0.5,"rms_dbfs":-12.041,"title":null,"artist":null}"#;
    assert_eq!(info, serde_json::from_str::<Value>(expected).unwrap());
    std::fs::write(
        rig.path("settings.toml"),
        include_str!("../data/settings-v1.toml"),
    )
    .unwrap();
    let tunings: Value = serde_json::from_str(&rig.run("tonescope tunings --json")).unwrap();
    assert_eq!(
        (&tunings[1]["id"], &tunings[1]["notes"][5]),
        (&"own/open-c-sweet".into(), &"E4-13.7".into())
    );
}

#[test]
fn bpm_keeps_order_names_the_bad_file_and_keeps_names_as_text() {
    let rig = Rig::new();
    std::fs::create_dir(rig.path("set")).unwrap();
    rig.write_wave("=SUM(1,\"2\").wav", &[&groove(174.0)]);
    rig.write_wave("set/1.wav", &[&groove(100.5)]);
    rig.write_wave("set/3.wav", &[&groove(120.0)[..48_000]]);
    rig.write_wave("set/10.wav", &[&white_noise(0.1, 48_000, 10.0, 1)]);
    std::fs::write(rig.path("set/2.mp3"), "not sound").unwrap();
    std::fs::write(rig.path("set/notes.txt"), "not sound").unwrap();
    let output = rig.attempt("tonescope bpm =SUM(1,\"2\").wav set --range 80-160 --jobs 3");
    let table = String::from_utf8(output.stdout).unwrap();
    let messages = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(
        column(&table, "file"),
        [
            "./=SUM(1,\"2\").wav",
            "set/1.wav",
            "set/3.wav",
            "set/10.wav"
        ]
    );
    assert_eq!(column(&table, "bpm"), ["87.00", "100.50", "", ""]);
    assert!(
        messages.lines().count() == 2
            && messages.contains("2.mp3: not an audio")
            && messages.contains("3.wav: too short")
    );
    let fast: Value =
        serde_json::from_str(&rig.run("tonescope bpm set/1.wav --fast --json")).unwrap();
    assert!((fast[0]["first_beat_s"].as_f64().unwrap() - 0.25).abs() < 0.01);
}

#[test]
fn bad_input_names_its_cause_with_the_right_exit_code() {
    let rig = Rig::new();
    std::fs::write(rig.path("words.wav"), "not sound").unwrap();
    for (line, code, cause) in [
        ("pitch missing.wav", 1, "missing.wav: no such file"),
        ("missing.wav", 1, "missing.wav: no such file"),
        ("spectrum words.wav", 1, "not an audio file"),
        ("--demo", 1, "no display"),
        ("grid words.wav", 1, "words.wav: not an audio"),
        ("beats --input default", 1, "sound server is not running"),
        ("tone A4 -o nowhere/tone.wav", 1, "folder does not exist"),
        (
            "pitch --demo --tuning guitar/dropd",
            2,
            "nearest are guitar/drop-d",
        ),
        ("pitch --demo --a4 500", 2, "from 390 to 480"),
        ("tone A4 Q7 -o tone.wav", 2, "\"Q7\" is not a note"),
        ("spectrum --demo --bands 4", 2, "from 16 to 256"),
        (
            "render --demo --view bars --at 1 --size 7681x4320 -o x.png",
            2,
            "up to 7680x4320",
        ),
        ("render --demo --view bars -o x.png", 2, "needs --at"),
        (
            "--set view.bands=2",
            2,
            "view.bands: it must be from 16 to 256",
        ),
        ("--osc desk", 2, "like 127.0.0.1:9000"),
    ] {
        let output = rig.attempt(&format!("tonescope {line}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(code) && message.contains(cause),
            "{line}: {:?} {message}",
            output.status
        );
        assert!(
            output.stdout.is_empty() && (code == 2 || message.lines().count() == 1),
            "{line}: {message}"
        );
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let rig = Rig::new();
    let mut child = rig
        .command("tonescope spectrum --demo")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 10])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn every_command_has_an_example_in_its_help() {
    let rig = Rig::new();
    for command in [
        "devices", "info", "spectrum", "pitch", "beats", "grid", "bpm", "tunings", "tone", "render",
    ] {
        assert!(
            rig.run(&format!("tonescope {command} --help"))
                .contains(&format!("\n  tonescope {command} ")),
            "{command}"
        );
    }
}

#[test]
fn a_file_with_one_channel_inverted_reads_as_it_does_in_phase() {
    let rig = Rig::new();
    let music = mixed(
        groove(112.0),
        &harmonics(110.0, &[0.1, 0.15, 0.1], 48_000, 20.0),
    );
    let inverted: Vec<f32> = music.iter().map(|sample| -sample).collect();
    rig.write_wave("right.wav", &[&music, &music]);
    rig.write_wave("wrong.wav", &[&music, &inverted]);
    let both = |command: &str| {
        ["right", "wrong"].map(|name| rig.run(&format!("tonescope {command} {name}.wav")))
    };
    let [right, wrong] = both("spectrum --bands 16");
    assert!(right == wrong && column(&wrong, "90.63")[500].parse::<f32>().unwrap() > -30.0);
    for (command, name, row, expected) in [
        ("pitch", "note", 20, "A2"),
        ("beats", "bpm", 1900, "112.0"),
        ("bpm", "bpm", 0, "112.0"),
    ] {
        for table in both(command) {
            assert!(
                column(&table, name)[row].starts_with(expected),
                "{command}: {}",
                column(&table, name)[row]
            );
        }
    }
}

#[test]
fn measure_prints_the_columns_of_the_named_readings_in_their_order() {
    let rig = Rig::new();
    let left = sine(1000.0, 0.1, 48_000, 5.0);
    let right: Vec<f32> = left.iter().map(|sample| -sample).collect();
    rig.write_wave("inverted.wav", &[&left, &right]);
    let table = rig.run("tonescope measure sound_level,stereo,stereo inverted.wav");
    assert!(table.starts_with("time_s,slow_dbfs,leq_dbfs,correlation,balance\n0.1000,"));
    let last = |name| column(&table, name)[49].parse::<f64>().unwrap();
    assert_eq!(
        [last("time_s"), last("leq_dbfs"), last("correlation")],
        [5.0, -20.0, -1.0]
    );
    let unknown = rig.attempt("tonescope measure colour inverted.wav");
    assert_eq!(unknown.status.code(), Some(2));
    assert!(
        String::from_utf8(unknown.stderr)
            .unwrap()
            .contains("loudness, stereo")
    );
}

#[test]
fn a_tone_is_never_written_under_another_formats_name() {
    let rig = Rig::new();
    std::fs::write(rig.path("song.flac"), "mine").unwrap();
    for command in ["tone A4", "click --bpm 90"] {
        let output = rig.attempt(&format!("tonescope {command} -o song.flac"));
        assert_eq!(
            (output.status.code(), rig.read("song.flac").as_str()),
            (Some(2), "mine")
        );
    }
}

#[test]
fn a_tempo_that_cannot_come_into_the_range_is_remarked_on() {
    let rig = Rig::new();
    rig.write_wave("a.wav", &[&groove(116.0)]);
    let said = |range: &str| {
        rig.attempt(&format!("tonescope bpm a.wav --range {range}"))
            .stderr
    };
    assert!(String::from_utf8_lossy(&said("118-135")).contains("neither 116.00 BPM"));
    assert_eq!(said("50-70"), b"");
}
