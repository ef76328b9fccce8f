//! `report` against ffmpeg's meter, and CUE sheets.

use tonescope_dsp::signals::*;

use crate::rig::{Rig, column};

/// Integrated loudness, range and true peak.
fn by_ffmpeg(rig: &Rig, inputs: &str, filter: &str) -> [f64; 3] {
    let line =
        format!("ffmpeg -nostats {inputs} -filter_complex {filter}ebur128=peak=true -f null -");
    let said = String::from_utf8(rig.attempt(&line).stderr).unwrap();
    let summary = said.rsplit("Summary:").next().unwrap();
    let after = |label| {
        summary
            .split_whitespace()
            .skip_while(|word| *word != label)
            .nth(1)
    };
    ["I:", "LRA:", "Peak:"].map(|label| after(label).unwrap().parse().unwrap())
}

#[track_caller]
fn assert_agrees(table: &str, row: usize, wanted: [f64; 3]) {
    for ((name, slack), wanted) in [
        ("integrated_lufs", 0.1),
        ("range_lu", 0.3),
        ("true_peak_dbtp", 0.5),
    ]
    .into_iter()
    .zip(wanted)
    {
        let own: f64 = column(table, name)[row].parse().unwrap();
        assert!(
            (own - wanted).abs() <= slack,
            "row {row}: {name} {own} for {wanted}"
        );
    }
}

#[test]
fn tracks_and_their_album_agree_with_ffmpeg_and_a_peak_is_flagged() {
    let rig = Rig::new();
    rig.write_song(9);
    std::fs::create_dir(rig.path("masters")).unwrap();
    rig.encode_song("-af volume=-14dB masters/1.flac");
    let mut loud = pink_noise(0.1, 48_000, 14.0, 1);
    loud[120_000] = 0.99;
    rig.write_wave("masters/2.wav", &[&loud, &loud]);
    let table = rig.run("tonescope report masters --target -16");
    assert_eq!(column(&table, "file")[2], "album");
    assert_agrees(&table, 0, by_ffmpeg(&rig, "-i masters/1.flac", ""));
    assert_agrees(&table, 1, by_ffmpeg(&rig, "-i masters/2.wav", ""));
    assert_agrees(
        &table,
        2,
        by_ffmpeg(
            &rig,
            "-i masters/1.flac -i masters/2.wav",
            "concat=v=0:a=1,",
        ),
    );
    assert_eq!(
        column(&table, "verdict"),
        ["ok", "peak over -1 dBTP", "peak over -1 dBTP"]
    );
    assert_eq!(column(&table, "true_peak_s")[1..], ["2.50", "11.50"]);
    let live = rig.run("tonescope loudness masters/2.wav");
    for name in [
        "integrated_lufs",
        "range_lu",
        "true_peak_dbtp",
        "max_short_term_lufs",
    ] {
        assert_eq!(
            column(&live, name).last(),
            column(&table, name).get(1),
            "{name}"
        );
    }
    let json: serde_json::Value =
        serde_json::from_str(&rig.run("tonescope report masters --json")).unwrap();
    let [lufs, gain_db] =
        ["integrated_lufs", "gain_db"].map(|name| json[2][name].as_f64().unwrap());
    assert!((lufs + gain_db + 14.0).abs() < 0.011);
}

#[test]
fn silence_has_no_figures_and_a_bad_file_leaves_the_album_incomplete() {
    let rig = Rig::new();
    rig.write_wave("quiet.wav", &[&[0.0; 48_000]]);
    let (table, said) = rig.fail("tonescope report gone.wav quiet.wav");
    assert!(said.contains("gone.wav: no such file"));
    assert!(
        table.ends_with("\"quiet.wav\",,,,,,,silent\nalbum,,,,,,,silent and incomplete\n"),
        "{table}"
    );
}

const SHEET: &str = "PERFORMER \"Ночь\"\r\nTITLE \"Live\"\r\nFILE \"Image.WAV\" WAVE\r\n\
    TRACK 01 AUDIO\r\nTITLE \"Весна\"\r\nINDEX 01 00:00:00\r\n\
    TRACK 02 AUDIO\r\nINDEX 00 00:07:00\r\nINDEX 01 00:08:15\r\n";

#[test]
fn a_cue_sheet_opens_as_its_tracks_where_those_can_be_held() {
    let rig = Rig::new();
    rig.write_song(18);
    std::fs::create_dir(rig.path("cd")).unwrap();
    rig.encode_song("-af volume=-10dB:enable=gte(t\\,9) cd/image.flac");
    std::fs::write(
        rig.path("cd/live.cue"),
        encoding_rs::WINDOWS_1251.encode(SHEET).0,
    )
    .unwrap();
    let table = rig.run("tonescope report cd/live.cue");
    assert_eq!(table, rig.run("tonescope report cd"));
    assert_eq!(
        column(&table, "file"),
        ["cd/live.cue#01", "cd/live.cue#02", "album"]
    );
    for (row, filter) in ["atrim=0:8.2,", "atrim=8.2,", ""].into_iter().enumerate() {
        assert_agrees(&table, row, by_ffmpeg(&rig, "-i cd/image.flac", filter));
    }
    rig.run("tonescope export cd -o out.csv");
    let exported = ["title", "artist", "duration_s", "start_s"]
        .map(|name| column(&rig.read("out.csv"), name).join(" "));
    assert_eq!(
        exported,
        ["Весна Track 2", "Ночь Ночь", "8.200 9.800", "0.000 8.200"]
    );
    assert_eq!(
        column(&rig.run("tonescope bpm cd"), "file"),
        ["cd/image.flac"]
    );
    let before = rig.bytes("cd/image.flac");
    assert!(
        rig.fail("tonescope tag cd/live.cue")
            .1
            .contains("CUE sheet")
    );
    assert!(
        rig.fail("tonescope export cd/live.cue -o out.xml")
            .1
            .contains("only CSV")
    );
    assert!(rig.bytes("cd/image.flac") == before);
    std::fs::write(
        rig.path("cd/live.cue"),
        SHEET.replace("00:08:15", "09:00:00"),
    )
    .unwrap();
    let (_, said) = rig.fail("tonescope report cd/live.cue");
    assert!(
        said.contains("#01: some of its sound") && said.contains("#02: the track starts after"),
        "{said}"
    );
}
