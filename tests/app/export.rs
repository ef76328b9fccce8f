//! `export`, read back by pyrekordbox.

use serde_json::Value;
use tonescope_dsp::signals::*;
use tonescope_engine::track_store::TrackId;

use crate::rig::{Rig, column};

/// How late ffmpeg's sound is when it is told to keep the encoder's delay.
fn delay_s(rig: &Rig, name: &str) -> f64 {
    let first_sound = |flags: &str| {
        let bytes = rig
            .attempt(&format!(
                "ffmpeg -v error {flags}-i {name} -ac 1 -f f32le -"
            ))
            .stdout;
        let samples = bytes
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| f32::from_le_bytes(bytes));
        samples.take_while(|sample| sample.abs() < 0.1).count() as f64
    };
    (first_sound("-flags2 +skip_manual ") - first_sound("")) / 48_000.0
}

fn assert_same_beats(rig: &Rig, name: &str, track: &Value, delay_s: f64) {
    let ours = rig.run(&format!("tonescope grid {name}"));
    let ours = column(&ours, "time_s")
        .into_iter()
        .zip(column(&ours, "bar_beat"));
    let theirs = track["beats"].as_array().unwrap();
    assert!(ours.len() > 20);
    for (time_s, place) in ours.skip(1) {
        let wanted_s = time_s.parse::<f64>().unwrap() + delay_s;
        let is_near = |beat: &&Value| (beat[0].as_f64().unwrap() - wanted_s).abs() < 0.005;
        let near = Vec::from_iter(
            theirs
                .iter()
                .filter(is_near)
                .map(|beat| beat[1].to_string()),
        );
        assert_eq!(near, [place], "{name} at {time_s}");
    }
}

#[test]
fn rekordbox_markers_give_back_steady_and_drifting_beats_on_its_own_clock() {
    let rig = Rig::new();
    rig.write_song(16);
    rig.encode_song("a.mp3");
    rig.encode_song("a.m4a");
    let beats_s = Vec::from_iter(
        (0..70).map(|beat| f64::from(beat) * (0.56 - 0.0007 * f64::from(beat)) + 0.3),
    );
    rig.write_wave(
        "drift.wav",
        &[&drums(rock_beat(&beats_s, 0.15), 48_000, 35.5)],
    );
    let names = ["song.wav", "a.mp3", "a.m4a", "drift.wav"];
    rig.run(&format!(
        "tonescope export {} song.wav -o out.xml",
        names.join(" ")
    ));
    let tracks = rig.ask_peer("rekordbox out.xml");
    assert_eq!(tracks[0], tracks[4]);
    assert_eq!(tracks[0]["AverageBpm"], 124.0);
    for (name, track) in names.into_iter().zip(tracks.as_array().unwrap()) {
        let delay_s = delay_s(&rig, name);
        assert_eq!(delay_s > 0.02, name.starts_with("a."));
        assert_same_beats(&rig, name, track, delay_s);
        assert!(
            rig.path(name)
                .ends_with(track["Location"].as_str().unwrap())
        );
    }
    assert!(rig.read("out.xml").matches("<TEMPO").count() > 10);
}

#[test]
fn only_export_and_tag_read_corrections_and_a_track_is_analysed_once() {
    let rig = Rig::new();
    rig.write_song(12);
    let id = TrackId::of(&rig.path("song.wav")).unwrap();
    rig.store_corrections(&id.track_file());
    let exported = |flags: &str| {
        let output = rig.attempt(&format!("tonescope export song.wav -v -o out.csv{flags}"));
        let has_opened = String::from_utf8(output.stderr)
            .unwrap()
            .contains("rate_hz");
        let [bpm, camelot] =
            ["bpm", "camelot"].map(|name| column(&rig.read("out.csv"), name).concat());
        (bpm, camelot == "2A", has_opened)
    };
    assert_eq!(exported(""), ("100.00".into(), true, true));
    assert_eq!(
        exported(" --no-corrections"),
        ("124.00".into(), false, false)
    );
    assert_eq!(
        column(&rig.run("tonescope bpm song.wav"), "bpm"),
        ["124.00"]
    );
    rig.write_song(13);
    assert_eq!(exported(""), ("124.00".into(), false, true));
}

#[test]
fn odd_names_stay_text_and_a_bad_file_stops_nothing() {
    let rig = Rig::new();
    rig.write_song(6);
    rig.encode_song("-metadata title==A1&<\"b\">\nc -metadata artist=@d =e\n&.flac");
    std::fs::write(rig.path("bad.mp3"), "not sound").unwrap();
    std::fs::write(rig.path("out.txt"), "").unwrap();
    for output in ["out.xml", "out.m3u8", "out.csv"] {
        let (_, said) = rig.fail(&format!("tonescope export bad.mp3 =e\n&.flac -o {output}"));
        assert!(said.contains("bad.mp3: not an audio file"), "{said}");
    }
    let title = "=A1&<\"b\"> c";
    assert_eq!(rig.ask_peer("rekordbox out.xml")[0]["Name"], title);
    let row = csv::Reader::from_path(rig.path("out.csv"))
        .unwrap()
        .records()
        .next()
        .unwrap()
        .unwrap();
    assert_eq!(
        [&row[0], &row[1], &row[2]],
        ["./=e\n&.flac", &format!("'{title}"), "'@d"]
    );
    assert_eq!(
        rig.read("out.m3u8").lines().nth(1).unwrap(),
        format!("#EXTINF:6,@d - {title}")
    );
    assert!(rig.run("tonescope bpm out.m3u8").contains("124.00"));
    rig.fail("tonescope export bad.mp3 -o out.csv");
    assert!(
        rig.read("out.csv").contains(".flac"),
        "an empty export replaces nothing"
    );
    assert_eq!(
        rig.attempt("tonescope export song.wav -o out.txt")
            .status
            .code(),
        Some(2)
    );
    assert!(
        rig.fail("tonescope export song.wav -o gone/out.xml")
            .1
            .contains("folder does not exist")
    );
}
