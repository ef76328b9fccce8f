//! Real MIDI ports, made by a private JACK server with no sound card.

use std::{
    process::{Child, Command, Stdio},
    sync::mpsc,
    time::{Duration, Instant},
};

use midir::{
    Ignore, MidiInput, MidiOutput,
    os::unix::{VirtualInput, VirtualOutput},
};
use tonescope_control::{Beat, Midi, MidiControl, PortSelection, system_ports};

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        // Asked to end, it removes its shared memory.
        _ = Command::new("kill").arg(self.0.id().to_string()).status();
        _ = self.0.wait();
    }
}

#[track_caller]
fn wait_for(what: &str, mut happened: impl FnMut() -> bool) {
    let give_up = Instant::now() + Duration::from_secs(60);
    while !happened() {
        assert!(Instant::now() < give_up, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn a_replugged_controller_is_heard_and_the_clock_goes_out_and_comes_in() {
    let name = format!("tonescope-test-{}", std::process::id());
    // SAFETY: this is the only test in its program, and has started no thread yet.
    unsafe { std::env::set_var("JACK_DEFAULT_SERVER", &name) };
    let server = Command::new("jackd")
        .args([
            "--no-realtime",
            "--sync",
            "-n",
            &name,
            "-d",
            "dummy",
            "-p",
            "512",
        ])
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn();
    let _server = Server(server.expect("jackd is installed"));
    wait_for("the server", || MidiOutput::new("probe").is_ok());
    let midi = Midi::start(system_ports().unwrap(), || {});
    midi.want(PortSelection {
        controllers: vec!["pad".into()],
        clock_in: "pad".into(),
        clock_out: "drums".into(),
        offset_s: 0.0,
    });

    for _ in 0..2 {
        wait_for("it to be missed", || {
            midi.status()
                .faults
                .iter()
                .any(|fault| fault.contains("pad"))
        });
        midi.take_events();
        let mut pad = MidiOutput::new("Pad")
            .unwrap()
            .create_virtual("out")
            .unwrap();
        wait_for("the knob", || {
            pad.send(&[0xb2, 74, 127]).unwrap();
            midi.take_events()
                .iter()
                .any(|moved| moved.control == MidiControl::Cc(3, 74) && moved.value == 127)
        });
        // A pulse every 10 ms or so is about 250 BPM.
        wait_for("a tempo", || {
            pad.send(&[0xf8]).unwrap();
            midi.tempo(Instant::now()).is_some()
        });
    }

    let (sender, received) = mpsc::channel();
    let mut drums = MidiInput::new("Drums").unwrap();
    drums.ignore(Ignore::None);
    let pass_on = move |_, message: &[u8], _: &mut ()| _ = sender.send(message[0]);
    let _drums = drums.create_virtual("in", pass_on, ()).unwrap();
    let start = Instant::now();
    let mut bytes = Vec::new();
    wait_for("a Start and two bars of pulses", || {
        let now = Instant::now();
        let time_s = (now - start).as_secs_f64();
        let beat = Beat {
            time_s,
            bpm: 240.0,
            phase: (4.0 * time_s).fract(),
            place: Some(((4.0 * time_s) as u8 % 4 + 1, 4)),
        };
        midi.tell_beat(now, time_s, Some(beat));
        bytes.extend(received.try_iter());
        bytes
            .iter()
            .skip_while(|&&byte| byte != 0xfa)
            .filter(|&&byte| byte == 0xf8)
            .count()
            > 192
    });
    wait_for("a Stop once the beat has gone", || {
        received.try_iter().any(|byte| byte == 0xfc)
    });
    drop(midi);
    // Its ports must close before their server does.
    wait_for("its ports to close", || {
        let probe = MidiInput::new("probe").unwrap();
        probe.ports().iter().all(|port| {
            !probe
                .port_name(port)
                .is_ok_and(|name| name.starts_with("Tonescope"))
        })
    });
}
