//! Live inputs that come, go, stall and change.

mod common;

use common::*;
use tonescope_audio::{
    Error,
    device::{DeviceInfo, InputChoice, StreamState},
};
use tonescope_engine::{Command, Plan, Source};

fn listening(device_id: Option<&str>, channels: &[u16]) -> Plan {
    plan(Source::Input(InputChoice {
        device_id: device_id.map(Into::into),
        channels: channels.into(),
    }))
}

fn fault(rig: &Rig) -> Option<Error> {
    match rig.engine.status().input {
        Some(StreamState::Waiting(error)) => Some(error),
        _ => None,
    }
}

#[test]
fn a_named_device_is_waited_for_and_its_chosen_channels_come_back() {
    let microphone = input("microphone", 1, RATE_HZ);
    let desk = input("desk", 4, RATE_HZ);
    let mut rig = Rig::new(
        std::slice::from_ref(&microphone),
        listening(Some("desk"), &[3, 4]),
    );
    for rate_hz in [48_000, 96_000] {
        assert!(rig.sound(5.0, &[(&microphone, &[440.0])]).is_empty());
        assert!(fault(&rig).is_some() && rig.streams() == [0, 0]);
        let desk = DeviceInfo {
            rate_hz,
            ..desk.clone()
        };
        rig.devices.plug(desk.clone());
        let frames = rig.sound(
            1.0,
            &[
                (&microphone, &[440.0]),
                (&desk, &[330.0, 330.0, 110.0, 110.0]),
            ],
        );
        assert_eq!(last_note(&frames), "A2");
        assert_eq!(rig.engine.take_channel_peaks().len(), 4);
        rig.devices.unplug("desk");
    }
}

#[test]
fn the_default_is_followed_and_time_runs_on_across_a_change_of_rate() {
    let first = input("first", 1, 48_000);
    let second = input("second", 2, 44_100);
    let mut rig = Rig::new(&[first.clone(), second.clone()], listening(None, &[]));
    let both = [(&first, &[440.0][..]), (&second, &[110.0, -110.0])];
    let mut frames = rig.sound(1.0, &both);
    assert_eq!(last_note(&frames), "A4");
    rig.devices.make_default("second");
    frames.extend(rig.sound(1.5, &both));
    assert_eq!(last_note(&frames), "A2");
    assert!(
        frames
            .windows(2)
            .all(|pair| (pair[1].time_s - pair[0].time_s - 0.01).abs() < 1e-6)
    );
    assert_eq!(rig.streams(), [1, 0]);
}

#[test]
fn a_device_that_stalls_with_no_error_is_reopened() {
    let line = input("line", 1, RATE_HZ);
    let mut rig = Rig::new(std::slice::from_ref(&line), listening(None, &[]));
    rig.sound(1.0, &[(&line, &[220.0])]);
    rig.wait(0.7);
    assert_eq!(rig.devices.streams_opened(), 1);
    rig.wait(0.6);
    assert_eq!(rig.devices.streams_opened(), 2);
    assert_eq!(last_note(&rig.sound(0.5, &[(&line, &[220.0])])), "A3");
}

#[test]
fn large_uneven_deliveries_are_neither_a_stall_nor_lost() {
    let mut rig = Rig::new(&[input("usb", 1, RATE_HZ)], listening(None, &[]));
    let mut frames = 0;
    for hops in [3, 120, 1, 95, 60, 140] {
        rig.devices.feed("usb", &vec![0.1; 480 * hops]);
        frames += rig.wait(hops as f64 / 100.0).len();
    }
    assert_eq!((frames, rig.devices.streams_opened()), (419, 1));
}

#[test]
fn a_device_that_skips_silence_stays_open_and_its_silence_is_analysed() {
    let loopback = DeviceInfo {
        skips_silence: true,
        ..input("loopback", 2, RATE_HZ)
    };
    let mut rig = Rig::new(std::slice::from_ref(&loopback), listening(None, &[]));
    rig.sound(1.0, &[(&loopback, &[220.0, 220.0])]);
    let frames = rig.wait(10.0);
    assert_eq!((frames.len(), last_note(&frames).as_str()), (1000, ""));
    assert_eq!(rig.devices.streams_opened(), 1);
}

#[test]
fn a_refusal_is_named_and_outlasted() {
    for refusal in [Error::Denied, Error::Busy] {
        let mut rig = Rig::new(&[input("microphone", 1, RATE_HZ)], plan(Source::Nothing));
        rig.devices.refuse(Some(refusal.clone()));
        rig.follow(listening(None, &[]));
        rig.wait(2.0);
        assert_eq!(fault(&rig), Some(refusal));
        rig.devices.refuse(None);
        rig.wait(0.6);
        assert_eq!((fault(&rig), rig.streams()), (None, [1, 0]));
    }
}

#[test]
fn a_channel_that_the_device_lacks_is_named() {
    let rig = Rig::new(&[input("pair", 2, RATE_HZ)], listening(None, &[3]));
    assert_eq!(
        fault(&rig).unwrap().to_string(),
        "pair has no channel 3; its channels are 1 to 2"
    );
}

#[test]
fn exact_zeros_seem_muted_and_hiss_does_not() {
    let line = input("line", 1, RATE_HZ);
    let mut rig = Rig::new(std::slice::from_ref(&line), listening(None, &[]));
    rig.sound(3.5, &[(&line, &[0.0])]);
    assert!(rig.engine.status().input_seems_muted);
    rig.run(0.1, |rig, _| rig.devices.feed("line", &[1e-5; 480]));
    assert!(!rig.engine.status().input_seems_muted);
}

#[test]
fn the_power_and_the_platform_each_close_the_streams() {
    let on = Plan {
        tones_ready: true,
        ..listening(None, &[])
    };
    let mut rig = Rig::new(&[input("line", 1, RATE_HZ), output("speaker")], on.clone());
    assert_eq!(rig.streams(), [1, 1]);
    rig.follow(Plan {
        powered: false,
        ..on.clone()
    });
    assert_eq!(rig.streams(), [0, 1], "the output fades first");
    rig.wait(0.6);
    assert_eq!(rig.streams(), [0, 0]);
    rig.follow(on);
    rig.apply(Command::AllowInput(false));
    assert_eq!(rig.streams(), [0, 1]);
    rig.apply(Command::AllowOutput(false));
    assert_eq!(rig.streams(), [0, 0]);
}
