//! Pipes, playlists, scales, the metronome and media keys.

use tonescope_dsp::signals::*;

use crate::rig::{Rig, column, wait_for};

fn piped(rig: &Rig, line: &str, name: &str) -> String {
    let file = std::fs::File::open(rig.path(name)).unwrap();
    let output = rig.command(line).stdin(file).output().unwrap();
    assert!(output.status.success(), "{line}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_metronomes_file_has_its_tempo_from_time_0_also_through_a_pipe() {
    let rig = Rig::new();
    rig.run("tonescope click --bpm 96 --beats 3 --seconds 20 -o click.wav");
    let mut file = hound::WavReader::open(rig.path("click.wav")).unwrap();
    let samples: Vec<i32> = file.samples().flatten().collect();
    assert_eq!(samples.len(), 960_000);
    assert!(
        samples
            .chunks(30_000)
            .all(|beat| beat[0] != 0 && beat[29_999] == 0)
    );
    assert_eq!(
        column(&piped(&rig, "tonescope bpm -", "click.wav"), "bpm"),
        ["96.00"]
    );
    for command in ["beats", "grid", "info"] {
        let direct = rig.run(&format!("tonescope {command} click.wav"));
        assert_eq!(
            piped(&rig, &format!("tonescope {command} -"), "click.wav"),
            direct
        );
    }
}

#[test]
fn bpm_goes_through_a_list_and_names_what_is_missing() {
    let rig = Rig::new();
    rig.run("tonescope click --bpm 100 --seconds 12 -o a.wav");
    std::fs::write(rig.path("list.m3u"), "gone.mp3\r\n.\\a.wav\r\n").unwrap();
    let output = rig.attempt("tonescope bpm list.m3u");
    assert_eq!(
        column(&String::from_utf8_lossy(&output.stdout), "bpm"),
        ["100.00"]
    );
    assert!(String::from_utf8_lossy(&output.stderr).contains("gone.mp3: no such file"));
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn pitch_measures_against_a_scala_scale() {
    let rig = Rig::new();
    rig.write_wave("third.wav", &[&sine(261.6256 * 1.25, 0.3, 48_000, 1.0)]);
    std::fs::write(rig.path("just.scl"), "Just\n3\n5/4\n3/2\n2/1\n").unwrap();
    let table = rig.run("tonescope pitch third.wav --scale just.scl");
    assert_eq!(
        [&column(&table, "note")[90], &column(&table, "cents")[90]],
        ["E4", "0.00"]
    );
    std::fs::write(rig.path("just.scl"), "Just\n3\n5/4\nfifth\n2/1\n").unwrap();
    let refusal = rig.attempt("tonescope pitch third.wav --scale just.scl");
    assert!(String::from_utf8_lossy(&refusal.stderr).contains("just.scl: line 4: "));
}

#[test]
fn strum_has_a_column_for_each_string() {
    let rig = Rig::new();
    rig.run("tonescope tone E2+10 A2-20 D3 G3+5 B3-12 E4+25 -o strum.wav");
    let table = rig.run("tonescope strum strum.wav");
    for (string, cents) in [("E2", 10.0), ("A2", -20.0), ("B3", -12.0), ("E4", 25.0)] {
        assert!(
            (column(&table, string)[14].parse::<f64>().unwrap() - cents).abs() < 1.0,
            "{table}"
        );
    }
}

#[test]
fn the_desktops_media_keys_seek_pause_and_skip() {
    let mut rig = Rig::new();
    rig.start_server();
    rig.start_display();
    let address = format!("unix:path={}", rig.path("bus").display());
    let _bus = rig.spawn(&format!(
        "dbus-daemon --session --nofork --address={address}"
    ));
    wait_for("the bus", || rig.path("bus").exists());
    for name in ["one.wav", "two.wav"] {
        rig.write_wave(name, &[&sine(440.0, 0.1, 48_000, 120.0)]);
    }
    let app = rig.open_window("one.wav two.wav");
    let bus = zbus::blocking::connection::Builder::address(address.as_str())
        .unwrap()
        .build()
        .unwrap();
    let name = format!("org.mpris.MediaPlayer2.tonescope.instance{}", app.0.id());
    let player = zbus::blocking::Proxy::new(
        &bus,
        name,
        "/org/mpris/MediaPlayer2",
        "org.mpris.MediaPlayer2.Player",
    )
    .unwrap();
    let wait_until = |property: &str, word: &str| {
        wait_for(word, || {
            let value = player.get_property::<zbus::zvariant::OwnedValue>(property);
            value.is_ok_and(|value| format!("{value:?}").contains(word))
        });
    };
    wait_until("PlaybackStatus", "Playing");
    let mut seeks = player.receive_signal("Seeked").unwrap();
    let (told, tellings) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        seeks.try_for_each(|signal| told.send(signal.body().deserialize::<i64>().unwrap()))
    });
    player.call_method("Seek", &60_000_000_i64).unwrap();
    wait_for("the seek to be told", || {
        tellings
            .try_iter()
            .any(|position_us| position_us >= 60_000_000)
    });
    player.set_property("Volume", 0.25).unwrap();
    wait_until("Volume", "0.25");
    wait_until("MaximumRate", "1.0");
    player.call_method("PlayPause", &()).unwrap();
    wait_until("PlaybackStatus", "Paused");
    player.call_method("Next", &()).unwrap();
    wait_until("Metadata", "\"two\"");
}
