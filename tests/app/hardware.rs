//! Sound hardware as it really behaves, on PulseAudio and on PipeWire.

use std::{
    fs,
    io::Write,
    path::PathBuf,
    thread,
    time::{Duration, Instant},
};

use tonescope_audio::device::{InputChoice, InputStream, system};
use tonescope_dsp::signals::sine;

use crate::rig::{OscReceiver, Rig, Running, Server, wait_for};

const EIGHT: &str = "aux0,aux1,aux2,aux3,aux4,aux5,aux6,aux7";

#[test]
fn large_uneven_chunks_from_the_default_input_arrive_whole() {
    const NAME: &str = "hardware::large_uneven_chunks_from_the_default_input_arrive_whole";
    const RAMP_PIPE: &str = "TONESCOPE_TEST_RAMP_PIPE";
    if let Some(pipe) = std::env::var_os(RAMP_PIPE) {
        return hear_ramp_through(pipe.into());
    }
    for server in Server::BOTH {
        let mut rig = Rig::new();
        rig.start(server);
        let pipe = rig.path("microphone");
        rig.plug_in(&format!(
            "module-pipe-source source_name=mic file={} format=s16le rate=48000 channels=1",
            pipe.display()
        ));
        rig.make_default("source", "mic");
        // A process of its own, since the server's address is read from the environment.
        let mut listener = rig.command("env");
        listener
            .arg(std::env::current_exe().unwrap())
            .args(["--exact", NAME]);
        let output = listener.env(RAMP_PIPE, pipe).output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(report.contains("ok. 1 passed"), "on {server:?}: {report}");
    }
}

fn hear_ramp_through(pipe: PathBuf) {
    const RAMP_FRAMES: usize = 4 * 48_000;
    let number = |index: usize| (1 + index % 30_000) as i16;
    let mut listener = InputStream::start(system(), InputChoice::default());
    wait_for("the stream", || listener.read(Instant::now()).is_some());
    thread::spawn(move || {
        let mut pipe = fs::File::options().write(true).open(pipe).unwrap();
        // Silence around it keeps the stream running.
        let ramp = (0..RAMP_FRAMES).map(number);
        let mut samples = [0; 24_000]
            .into_iter()
            .chain(ramp)
            .chain(std::iter::repeat(0));
        for frames in [2048, 9000, 300, 16_384, 4097].into_iter().cycle() {
            let chunk: Vec<u8> = samples
                .by_ref()
                .take(frames)
                .flat_map(i16::to_le_bytes)
                .collect();
            if pipe.write_all(&chunk).is_err() {
                return;
            }
            thread::sleep(Duration::from_secs_f64(frames as f64 / 48_000.0));
        }
    });
    let mut heard = Vec::new();
    wait_for("the whole ramp", || {
        if let Some(chunk) = listener.read(Instant::now()) {
            let numbers = chunk
                .samples
                .iter()
                .map(|sample| (sample * 32_768.0).round() as i16);
            heard.extend(numbers.filter(|&number| number != 0));
        }
        let fault = heard
            .iter()
            .enumerate()
            .find(|&(index, &got)| got != number(index));
        assert_eq!(fault, None);
        heard.len() == RAMP_FRAMES
    });
}

#[test]
fn devices_are_listed_beside_a_sink_that_offers_truehd() {
    let mut rig = Rig::new();
    rig.start_server();
    rig.plug_in("module-null-sink sink_name=hdmi formats=pcm;truehd-iec61937;dtshd-iec61937");
    assert!(rig.run("pactl list sinks").contains("truehd-iec61937"));
    assert_eq!(rig.run("tonescope devices").lines().count(), 4);
}

/// A stage on a small window, and a desk that is told what it hears.
fn stage(server: Server, flags: &str) -> (Running, OscReceiver, Rig) {
    let mut rig = Rig::new();
    rig.start(server);
    rig.start_display();
    let desk = OscReceiver::new();
    let app = rig.spawn_logged(&format!(
        "tonescope --size 200x120 --stage --view bars {flags} {}",
        desk.flag()
    ));
    (app, desk, rig)
}

fn play(rig: &Rig, sink: &str, hz: f64) -> Running {
    rig.write_wave(&format!("{hz}.wav"), &[&sine(hz, 0.3, 48_000, 60.0)]);
    rig.spawn(&format!("paplay --latency-msec=100 -d {sink} {hz}.wav"))
}

/// Prints how long the note took, for `--nocapture`. No test depends on that.
#[track_caller]
fn hear(desk: &OscReceiver, note: &str, after: &str) {
    let start = Instant::now();
    desk.wait_for_note(note);
    println!(
        "{after}: heard after {:.2} s",
        start.elapsed().as_secs_f32()
    );
}

#[test]
fn the_default_input_is_followed_and_survives_a_stopped_server() {
    for server in Server::BOTH {
        let (_app, desk, rig) = stage(server, "--input default");
        rig.plug_in("module-null-sink sink_name=usb rate=44100 norewinds=1");
        rig.make_default("source", "line.monitor");
        let on_line = play(&rig, "line", 440.0);
        let on_usb = play(&rig, "usb", 110.0);
        desk.wait_for_note("A4");
        desk.forget();
        rig.make_default("sink", "usb");
        rig.make_default("source", "usb.monitor");
        hear(&desk, "A2", &format!("{server:?}, a new default"));

        drop([on_line, on_usb]);
        rig.signal_server("STOP");
        wait_for("the stall to be noticed", || {
            rig.read("log").contains("waiting for the input")
        });
        // Longer than any call waits for the server.
        thread::sleep(Duration::from_secs(5));
        desk.forget();
        rig.signal_server("CONT");
        let _on_usb = play(&rig, "usb", 329.63);
        hear(&desk, "E4", &format!("{server:?}, stopped and continued"));
    }
}

#[test]
fn a_stage_waits_for_its_interface_and_finds_its_channels_each_time_it_comes() {
    for server in Server::BOTH {
        let (_app, desk, rig) = stage(server, "--input USB --channels 3,4");
        wait_for("it to say that it waits", || {
            rig.read("log").contains("no input matches \"USB\"")
        });
        let _elsewhere = play(&rig, "line", 440.0);
        for (hz, note, change) in [(220.0, "A3", "appears"), (329.63, "E4", "returns")] {
            let [wanted, other] = [hz, 440.0].map(|hz| sine(hz, 0.3, 48_000, 30.0));
            let channels = [
                &other, &other, &wanted, &wanted, &other, &other, &other, &other,
            ];
            rig.write_wave("eight.wav", &channels.map(Vec::as_slice));
            desk.forget();
            let interface = rig.plug_in(&format!(
                "module-null-sink sink_name=usb channels=8 channel_map={EIGHT} norewinds=1"
            ));
            let player = rig.spawn(&format!(
                "paplay --latency-msec=100 -d usb --channel-map={EIGHT} eight.wav"
            ));
            hear(&desk, note, &format!("{server:?}, the interface {change}"));
            drop(player);
            rig.unplug(&interface);
            wait_for("it to let go", || rig.streams()[0] == 0);
        }
    }
}

fn waiting_leaks_nothing(length: Duration) {
    for server in Server::BOTH {
        let (app, _desk, rig) = stage(server, "--input USB");
        rig.plug_in("module-null-sink sink_name=hdmi formats=pcm;truehd-iec61937");
        wait_for("it to wait", || {
            rig.read("log").contains("waiting for the input")
        });
        wait_for("the idle picture", || {
            rig.screenshot().pixels().any(|pixel| pixel[2] > 40)
        });
        let own = |kind| {
            fs::read_dir(format!("/proc/{}/{kind}", app.0.id()))
                .unwrap()
                .count()
        };
        // One count can catch a connection or a thread that is about to end. A leak raises the least.
        let counts = || {
            let samples = [(); 8].map(|()| [rig.count("clients"), own("task"), own("fd")]);
            [0, 1, 2].map(|kind| samples.iter().map(|sample| sample[kind]).min().unwrap())
        };
        let before = counts();
        thread::sleep(length);
        let after = counts();
        println!("{server:?}: clients, threads and descriptors went from {before:?} to {after:?}");
        assert!((0..3).all(|kind| after[kind] <= before[kind]));
    }
}

#[test]
fn waiting_for_an_input_leaks_nothing() {
    waiting_leaks_nothing(Duration::from_secs(4));
}

#[test]
#[ignore = "takes four minutes"]
fn waiting_two_minutes_for_an_input_leaks_nothing() {
    waiting_leaks_nothing(Duration::from_secs(120));
}

#[test]
fn no_sound_server_gives_one_line_with_the_next_step() {
    let rig = Rig::new();
    for line in ["tonescope devices", "tonescope pitch --input default"] {
        let output = rig.attempt(line);
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(
            (output.status.code(), message.lines().count()),
            (Some(1), 1),
            "{message}"
        );
        assert!(
            message.contains("start PipeWire or PulseAudio"),
            "{message}"
        );
    }
}
