//! The app in a real window, with sound through a real server.

use std::{
    io::{BufRead, BufReader},
    process::Stdio,
};

use rosc::OscType;
use tonescope_dsp::signals::*;

use crate::rig::{OscReceiver, Rig, bar_pixels, changed_share, column, crop_rows, wait_for};

fn rig() -> Rig {
    let mut rig = Rig::new();
    rig.start_server();
    rig.start_display();
    rig
}

#[test]
fn live_sound_gives_the_right_note_and_changes_the_picture() {
    let rig = rig();
    let desk = OscReceiver::new();
    rig.write_wave(
        "note.wav",
        &[&harmonics(
            146.83,
            &[0.2, 0.15, 0.1, 0.1, 0.05, 0.05],
            48_000,
            60.0,
        )],
    );
    let _app = rig.open_window(&format!("--input default {}", desk.flag()));
    // Between the HUD and the slim waveform.
    let picture = || crop_rows(&rig.screenshot(), 125..310);
    let before = picture();
    let _player = rig.spawn("paplay note.wav");
    desk.wait_for_note("D3");
    wait_for("bars to rise", || {
        let now = picture();
        changed_share(&before, &now) > 0.02 && bar_pixels(&now) > bar_pixels(&before) + 1000
    });
}

#[test]
fn the_stage_sends_one_message_a_beat_and_again_after_the_server_restarts() {
    let mut rig = rig();
    let desk = OscReceiver::new();
    let _app = rig.open_window(&format!(
        "--stage --view bars --input default {}",
        desk.flag()
    ));
    for bpm in [120.0, 100.0] {
        rig.write_wave(
            "drums.wav",
            &[&drums(
                rock_beat(&steady_beats(bpm, 0.2, 70.0), 0.15),
                48_000,
                70.0,
            )],
        );
        let player = rig.spawn("paplay drums.wav");
        desk.read_until(|address, values| {
            address == "/tonescope/bpm"
                && matches!(values, [OscType::Float(got)] if (f64::from(*got) - bpm).abs() < 0.5)
        });
        // Sixty of each message make a second of sound, however busy the machine is.
        let mut ticks = 0;
        let messages = desk.read_until(|address, _| {
            ticks += u32::from(address == "/tonescope/phase");
            ticks == 360
        });
        let sent = |name: &'static str| {
            messages
                .iter()
                .filter(move |(address, _)| *address == format!("/tonescope/{name}"))
                .map(|(_, values)| values)
        };
        let counts: Vec<i32> = sent("beat")
            .map(|values| values[0].clone().int().unwrap())
            .collect();
        assert!(
            counts.len().abs_diff(bpm as usize / 10) <= 1
                && counts.windows(2).all(|pair| pair[1] == pair[0] + 1),
            "{counts:?}"
        );
        assert_eq!(
            ["level", "bands", "spectrum", "note", "key"]
                .map(|name| sent(name).next().unwrap().len()),
            [1, 3, 32, 3, 2]
        );
        let is_one = |values: &[OscType]| values[0] == OscType::Int(1);
        let ones = sent("bar_beat").filter(|values| is_one(values));
        assert_eq!(sent("bar").count(), ones.count());
        // This pattern repeats every two beats, so its bars may take a while to settle.
        desk.read_until(|address, _| address == "/tonescope/beat");
        let messages = desk.read_until(|address, _| address == "/tonescope/bar");
        let (address, place) = &messages[messages.len() - 2];
        assert!(address == "/tonescope/bar_beat" && is_one(place));
        assert_eq!(rig.streams(), [1, 1], "the stage plays nothing");
        drop(player);
        rig.kill_server();
        rig.start_server();
    }
}

#[test]
fn power_off_closes_both_streams_and_the_ribbon_plays_after_power_on() {
    let rig = rig();
    let _app = rig.open_window("--view tuner --input default --set tuner.tuning=guitar/standard");
    wait_for("both streams to open", || rig.streams() == [1, 1]);
    rig.run("xdotool key p");
    wait_for("both streams to close", || rig.streams() == [0, 0]);
    rig.run("xdotool key p");
    wait_for("both streams to open again", || rig.streams() == [1, 1]);
    rig.run("xdotool keydown 2");
    // The app itself takes no note from its own tone, so another copy listens.
    wait_for("the tone", || {
        let table = rig.run("tonescope pitch --input default --seconds 0.6");
        column(&table, "note")[59] == "A2"
    });
}

#[test]
fn a_file_is_played_paused_and_sought_and_bad_ones_are_skipped() {
    let rig = rig();
    // A new note every 20 s, so that what is heard tells the position.
    rig.write_wave(
        "steps.wav",
        &[&[220.0, 329.63, 440.0]
            .map(|hz| sine(hz, 0.3, 48_000, 20.0))
            .concat()],
    );
    rig.run("ffmpeg -v error -i steps.wav -ar 44100 steps.flac");
    std::fs::write(rig.path("empty.mp3"), "").unwrap();
    let _app = rig.open_window("empty.mp3 steps.flac");
    let hear = |note: &str| {
        wait_for(&format!("\"{note}\" to come out"), || {
            let table = rig.run("tonescope pitch --input default --seconds 0.6");
            column(&table, "note")[59] == note
                && column(&table, "cents")[59]
                    .parse::<f64>()
                    .unwrap_or(0.0)
                    .abs()
                    < 0.5
        });
    };
    hear("A3");
    rig.run("xdotool key space");
    hear("");
    wait_for("the output to close", || rig.streams() == [0, 0]);
    rig.run("xdotool key bracketright bracketright bracketright bracketright space");
    hear("A4");
    rig.run("xdotool key bracketleft bracketleft");
    hear("E4");
}

#[test]
fn a_chosen_track_and_a_changed_setting_are_there_after_a_restart() {
    let rig = rig();
    std::fs::create_dir(rig.path("album")).unwrap();
    for (name, hz) in [("album/1 first.wav", 220.0), ("album/2 second.wav", 659.26)] {
        rig.write_wave(name, &[&sine(hz, 0.3, 48_000, 40.0)]);
    }
    std::fs::write(
        rig.path("settings.toml"),
        format!("[music]\nlibrary = [{:?}]\n", rig.path("album")),
    )
    .unwrap();
    let saved = |line: &str| {
        std::fs::read_to_string(rig.path("settings.toml"))
            .unwrap()
            .contains(line)
    };
    let desk = OscReceiver::new();
    let app = rig.open_window("--view circular --set view.bands=32");
    rig.run("xdotool key c l");
    wait_for("the second track to be chosen", || {
        rig.run("xdotool mousemove 300 185 sleep 0.3 click 1 sleep 0.5");
        saved("2 second.wav")
    });
    assert!(
        saved("palette = \"neon\"") && saved("name = \"bars\"") && saved("bands = 128"),
        "flags are for one run only"
    );
    drop(app);
    wait_for("the window to close", || {
        rig.screenshot().pixels().all(|pixel| pixel.0 == [0; 3])
    });

    let _app = rig.open_window(&desk.flag());
    rig.run("xdotool key space");
    desk.wait_for_note("E5");
    let neon_pink = |pixel: &&image::Rgb<u8>| pixel[0] > 150 && pixel[1] < 90 && pixel[2] > 110;
    wait_for("bars in the chosen palette", || {
        rig.screenshot().pixels().filter(neon_pink).count() > 100
    });
}

#[test]
fn with_no_input_it_plays_the_demo_and_says_so() {
    let mut rig = Rig::new();
    let desk = OscReceiver::new();
    rig.start_display();
    let _app = rig.spawn_logged(&format!("tonescope --size 320x240 {}", desk.flag()));
    desk.read_until(|address, _| address == "/tonescope/beat");
    assert!(rig.read("log").contains("this is the built-in demo"));
}

#[test]
fn a_scene_reloads_when_saved_and_a_broken_save_leaves_it_up() {
    let rig = rig();
    let save = |colour: &str| {
        std::fs::write(
            rig.path("mine.wgsl"),
            format!("fn scene(point: vec2f) -> vec3f {{ return {colour}; }}"),
        )
        .unwrap()
    };
    let shows = |part: usize| rig.screenshot().get_pixel(320, 240)[part] > 200;
    save("vec3f(1.0, 0.0, 0.0)");
    let _app = rig.spawn_logged(
        "tonescope --size 640x480 --demo --stage --monitor missing --scene mine.wgsl",
    );
    wait_for("the red scene", || shows(0));
    save("oops");
    wait_for("the report", || rig.read("log").contains("mine.wgsl:1: "));
    assert!(shows(0));
    save("vec3f(0.0, 0.0, 1.00)");
    wait_for("the blue scene", || shows(2));
    rig.run("xdotool search --name Tonescope windowfocus key b");
    wait_for("the blackout", || {
        rig.screenshot().pixels().all(|pixel| pixel.0 == [0; 3])
    });
}

#[test]
fn an_output_from_outside_the_crate_gets_its_beats_on_any_screen() {
    let mut rig = Rig::new();
    rig.start_display();
    let mut app = rig.command("example:own_output --demo --view tuner --size 320x240");
    let mut app = crate::rig::Running(app.stdout(Stdio::piped()).spawn().unwrap());
    let line = BufReader::new(app.0.stdout.take().unwrap())
        .lines()
        .nth(3)
        .unwrap()
        .unwrap();
    assert_eq!(line, "beat 4 at 124 BPM");
}

#[test]
#[cfg_attr(
    debug_assertions,
    ignore = "a phone only gets optimised builds; run it with --release"
)]
fn the_deepest_scene_that_is_allowed_fits_a_phones_stack() {
    let rig = rig();
    let nested = format!("{}1.0{}", "abs(".repeat(21), ")".repeat(21));
    let long = vec!["0.0"; 90].join(" + ");
    let branches = "if point.x > 9.0 { return vec3f(0.0); } else ".repeat(38);
    let scene = format!(
        "fn scene(point: vec2f) -> vec3f {{ let low = {long}; {branches} {{ return vec3f({nested}, low, low); }} return vec3f(0.0); }}"
    );
    std::fs::write(rig.path("deep.wgsl"), scene).unwrap();
    let mut app = rig.spawn_logged("tonescope --size 640x480 --demo --stage --scene deep.wgsl");
    wait_for("the red scene", || {
        assert!(app.is_alive(), "{}", rig.read("log"));
        matches!(
            rig.screenshot().get_pixel(320, 240).0,
            [200..=255, 0..50, _]
        )
    });
}

#[test]
fn a_soft_keyboards_return_submits_a_field() {
    let rig = rig();
    let _app = rig
        .open_window("--phone iphone-se --view tuner --sheet own-tuning --set tuner.chime=false");
    let saved = || rig.read("settings.toml").contains("\"D2 A2\"");
    // Linefeed is the character "\n", which is what winit makes of Return on iOS.
    rig.run("xdotool sleep 3 key --delay 500 Tab Tab L o w Tab D 2 space A 2");
    assert!(!saved());
    rig.run("xdotool key Linefeed");
    wait_for("the tuning to be saved", saved);
}
