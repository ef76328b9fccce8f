//! `tag`, read back by ffmpeg and mutagen.

use std::{fs, os::unix::fs::PermissionsExt};

use tonescope_engine::track_store::TrackId;

use crate::rig::{Rig, column};

fn decoded(rig: &Rig, name: &str) -> String {
    rig.run(&format!(
        "ffmpeg -v error -i {name} -map 0:a -c:a pcm_f32le -f md5 -"
    ))
}

fn probed(rig: &Rig, name: &str) -> String {
    rig.run(&format!(
        "ffprobe -v error -show_entries format_tags:stream_tags {name}"
    ))
    .to_uppercase()
}

fn hidden_files(rig: &Rig) -> usize {
    let names = fs::read_dir(rig.path(""))
        .unwrap()
        .map(|entry| entry.unwrap().file_name());
    names
        .filter(|name| name.as_encoded_bytes().starts_with(b".tonescope"))
        .count()
}

#[test]
fn every_format_gains_its_tags_and_keeps_its_sound_and_its_other_tags() {
    let rig = Rig::new();
    rig.write_song(8);
    for (output, bpm_name, gain_name) in [
        ("23.mp3", "TBPM", "TXXX:REPLAYGAIN_TRACK_GAIN"),
        ("24.mp3", "TBPM", "TXXX:REPLAYGAIN_TRACK_GAIN"),
        (
            "-fflags +bitexact a.wav",
            "TBPM",
            "TXXX:REPLAYGAIN_TRACK_GAIN",
        ),
        ("a.aiff", "TBPM", "TXXX:REPLAYGAIN_TRACK_GAIN"),
        ("a.flac", "BPM", "REPLAYGAIN_TRACK_GAIN"),
        ("a.ogg", "BPM", "REPLAYGAIN_TRACK_GAIN"),
        ("a.opus", "BPM", "R128_TRACK_GAIN"),
        (
            "a.m4a",
            "TMPO",
            "----:COM.APPLE.ITUNES:REPLAYGAIN_TRACK_GAIN",
        ),
        (
            "-c:a alac -movflags +faststart b.m4a",
            "TMPO",
            "----:COM.APPLE.ITUNES:REPLAYGAIN_TRACK_GAIN",
        ),
    ] {
        let name = output.rsplit(' ').next().unwrap();
        rig.encode_song(output);
        rig.ask_peer(&format!("adorn {name}"));
        let sound = decoded(&rig, name);
        let before = rig.ask_peer(&format!("tags {name}"));
        let bytes = rig.bytes(name);
        let planned = rig.run(&format!("tonescope tag {name} --dry-run"));
        assert!(rig.bytes(name) == bytes);
        assert_eq!(rig.run(&format!("tonescope tag {name}")), planned);
        assert_eq!(decoded(&rig, name), sound, "{name}");
        let after = rig.ask_peer(&format!("tags {name}"));
        for (key, value) in before.as_object().unwrap() {
            assert!(after[key] == *value, "{name}: {key}");
        }
        assert!(after[bpm_name].as_str().unwrap().contains("124"), "{name}");
        let lufs: f64 = column(
            &rig.run(&format!("tonescope report {name}")),
            "integrated_lufs",
        )[0]
        .parse()
        .unwrap();
        let gain = after[gain_name]
            .as_str()
            .unwrap()
            .split('\'')
            .nth(1)
            .unwrap();
        let gain_db = match gain.strip_suffix(" dB") {
            Some(db) => db.parse::<f64>().unwrap(),
            None => gain.parse::<f64>().unwrap() / 256.0 + 5.0,
        };
        assert!((lufs + gain_db + 18.0).abs() < 0.02, "{name}: {gain}");
        let key = column(&planned, "key").concat().to_uppercase();
        let probed = probed(&rig, name);
        assert!(
            probed.contains("BPM=124") && probed.contains(&format!("KEY={key}\n")),
            "{probed}"
        );
        let read = tonescope_audio::decode::open(&rig.path(name))
            .unwrap()
            .0
            .analysis_tags();
        assert_eq!(
            (read.bpm, read.key.map(|key| key.to_uppercase())),
            (Some(124.0), Some(key)),
            "{name}"
        );
        assert!(
            (read.track_gain_db.unwrap() - gain_db).abs() < 1e-9,
            "{name}"
        );
        let bytes = rig.bytes(name);
        assert_eq!(
            column(&rig.run(&format!("tonescope tag {name}")), "kept"),
            ["bpm key replaygain"]
        );
        rig.run(&format!("tonescope tag {name} --overwrite"));
        assert!(rig.bytes(name) == bytes, "{name}");
    }
    assert_eq!(hidden_files(&rig), 0);
}

#[test]
fn a_value_is_kept_unless_it_is_blank_or_to_be_overwritten() {
    let rig = Rig::new();
    rig.write_song(8);
    rig.encode_song("-metadata bpm=0 -metadata initialkey=Some-other-notation a.flac");
    rig.encode_song("-metadata TBPM=99 -metadata replaygain_track_gain=1.0 a.mp3");
    assert_eq!(
        column(&rig.run("tonescope tag a.flac a.mp3 ./a.mp3"), "kept"),
        ["key", "bpm replaygain"]
    );
    assert!(
        probed(&rig, "a.flac").contains("BPM=124\n") && probed(&rig, "a.mp3").contains("TBPM=99\n")
    );
    rig.run("tonescope tag a.mp3 --bpm --overwrite");
    let probed = probed(&rig, "a.mp3");
    assert!(
        probed.contains("TBPM=124\n") && probed.contains("GAIN=1.0\n"),
        "{probed}"
    );
}

#[test]
fn older_id3_tags_keep_their_version_and_their_title() {
    let rig = Rig::new();
    rig.write_song(8);
    rig.encode_song("-id3v2_version 0 bare.mp3");
    let sound = rig.bytes("bare.mp3");
    let long_title = [&b"\0Old"[..], &[b' '; 196]].concat();
    let version_1 = [&b"TAGOld"[..], &[0; 121], &[17]].concat();
    for (name, before, after, version) in [
        ("v1.mp3", vec![], version_1, 3),
        (
            "v22.mp3",
            b"ID3\x02\0\0\0\0\0\x0aTT2\0\0\x04\0Old".to_vec(),
            vec![],
            2,
        ),
        (
            "unsynchronised.mp3",
            b"ID3\x03\0\x80\0\0\0\x10TIT2\0\0\0\x05\0\0\0Old\xff\0".to_vec(),
            vec![],
            3,
        ),
        (
            "itunes.mp3",
            [
                &b"ID3\x04\0\0\0\0\x01\x52TIT2\0\0\0\xc8\0\0"[..],
                &long_title,
            ]
            .concat(),
            vec![],
            4,
        ),
    ] {
        fs::write(rig.path(name), [&before[..], &sound, &after].concat()).unwrap();
        rig.run(&format!("tonescope tag {name}"));
        let tags = rig.ask_peer(&format!("tags {name}"));
        assert_eq!(tags["version"][1], version, "{name}");
        assert!(
            tags["TBPM"] == "['124']" && tags["TIT2"].as_str().unwrap().contains("Old"),
            "{name}: {tags}"
        );
        assert!(probed(&rig, name).contains("TITLE=OLD"), "{name}");
        assert!(
            rig.bytes(name).ends_with(&[&sound[..], &after].concat()),
            "{name}"
        );
    }
}

#[test]
fn a_track_keeps_the_corrections_that_an_earlier_release_stored() {
    let rig = Rig::new();
    rig.write_song(8);
    rig.store_corrections(
        &TrackId::of(&rig.path("song.wav"))
            .unwrap()
            .legacy_file()
            .unwrap(),
    );
    assert_eq!(
        column(
            &rig.run("tonescope tag song.wav --bpm --no-corrections"),
            "bpm"
        ),
        ["124.00"]
    );
    let table = rig.run("tonescope tag song.wav --overwrite");
    assert_eq!(
        [column(&table, "bpm"), column(&table, "key")],
        [["100.00"], ["Ebm"]]
    );
}

#[test]
fn a_file_that_cannot_be_tagged_is_named_and_left_as_it_was() {
    let rig = Rig::new();
    rig.write_song(8);
    for output in [
        "locked.flac",
        "cut.flac",
        "-c:a alac a.caf",
        "-c:a flac a.oga",
        "good.flac",
    ] {
        rig.encode_song(output);
    }
    fs::set_permissions(rig.path("locked.flac"), fs::Permissions::from_mode(0o444)).unwrap();
    fs::set_permissions(rig.path("good.flac"), fs::Permissions::from_mode(0o640)).unwrap();
    let whole = rig.bytes("cut.flac");
    fs::write(rig.path("cut.flac"), &whole[..whole.len() / 2]).unwrap();
    std::os::unix::fs::symlink("good.flac", rig.path("link.flac")).unwrap();
    let bad = ["locked.flac", "cut.flac", "a.caf", "a.oga"];
    let before = bad.map(|name| rig.bytes(name));
    let (table, said) = rig.fail(&format!("tonescope tag {} link.flac", bad.join(" ")));
    for cause in [
        "locked.flac: it is read-only",
        "cut.flac: some of its sound",
        "a.caf: tags are written only",
    ] {
        assert!(said.contains(cause), "{said}");
    }
    assert!(bad.map(|name| rig.bytes(name)) == before);
    assert_eq!(column(&table, "bpm"), ["124.00"]);
    assert!(rig.path("link.flac").is_symlink() && probed(&rig, "good.flac").contains("BPM=124"));
    assert_eq!(
        rig.path("good.flac")
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o640
    );
}

#[test]
fn a_full_disk_or_a_kill_harms_no_file() {
    let rig = Rig::new();
    rig.write_song(60);
    rig.encode_song("a.m4a");
    let before = ["song.wav", "a.m4a"].map(|name| rig.bytes(name));
    let binary = env!("CARGO_BIN_EXE_tonescope");
    rig.write_script(
        "limited",
        &format!("trap '' XFSZ; ulimit -f 200; exec {binary} \"$@\""),
    );
    let (_, said) = rig.fail("sh limited tag song.wav a.m4a --replaygain");
    assert_eq!(said.matches("File too large").count(), 2, "{said}");
    assert_eq!(hidden_files(&rig), 0);
    // Without the trap, the system kills it in the middle of the copy.
    rig.write_script(
        "killed",
        &format!("ulimit -c 0; ulimit -f 200; exec {binary} \"$@\""),
    );
    assert_eq!(
        rig.attempt("sh killed tag song.wav --replaygain")
            .status
            .code(),
        None
    );
    assert!(hidden_files(&rig) > 0 && ["song.wav", "a.m4a"].map(|name| rig.bytes(name)) == before);
    rig.run("tonescope tag song.wav --replaygain");
    assert_eq!(hidden_files(&rig), 0);
}
