//! Ports as each system names them, on mock devices.

use std::time::{Duration, Instant};

use tonescope_control::{Midi, MidiControl, MidiDriver, MockPorts, PortSelection};

const KNOB: [u8; 3] = [0xb0, 74, 10];

struct Rig {
    ports: MockPorts,
    midi: Midi,
    driver: MidiDriver,
    now: Instant,
}

impl Rig {
    fn new(plugged: &[&str], controllers: &[&str]) -> Self {
        let ports = MockPorts::default();
        plugged.iter().for_each(|name| ports.plug(name));
        let now = Instant::now();
        let (midi, mut driver) = Midi::stepped(Box::new(ports.clone()), now);
        midi.want(PortSelection {
            controllers: controllers.iter().map(|&name| name.into()).collect(),
            ..PortSelection::default()
        });
        driver.step(now);
        Self {
            ports,
            midi,
            driver,
            now,
        }
    }

    /// The faults after some seconds.
    fn wait(&mut self) -> Vec<String> {
        self.now += Duration::from_secs(3);
        self.driver.step(self.now);
        self.midi.status().faults
    }

    /// What a knob of this device would be bound under.
    fn key_of(&mut self, device: &str) -> Option<String> {
        self.wait();
        self.ports.play(device, &KNOB);
        self.midi.take_events().pop()?.binding_keys().pop()
    }
}

#[test]
fn a_port_that_returns_under_another_number_keeps_its_bindings() {
    for (stored, before, after) in [
        ("MIDIIN2 (2- Pad)", "MIDIIN2 (2- Pad)", "MIDIIN2 (3- Pad)"),
        ("2- Pad", "2- Pad", "Pad"),
        (
            "Pad:Pad MIDI 1",
            "Pad:Pad MIDI 1 24:0",
            "Pad:Pad MIDI 1 28:0",
        ),
    ] {
        let mut rig = Rig::new(&["Keys", before], &["Keys", stored]);
        let key = Some(format!("cc 1 74 on {stored}"));
        assert_eq!(rig.key_of(before), key);
        rig.ports.unplug(before);
        rig.ports.plug(after);
        assert_eq!(rig.key_of(after), key);
        assert_eq!(rig.key_of("Keys").unwrap(), "cc 1 74");
    }
}

#[test]
fn twins_are_numbered_and_neither_stands_in_for_the_other() {
    for (devices, names) in [
        (["Pad 24:0", "Pad 28:0"], ["Pad", "Pad (2)"]),
        (["2- Pad", "Pad"], ["2- Pad", "Pad"]),
    ] {
        let mut rig = Rig::new(&devices, &names[1..]);
        assert_eq!(rig.midi.status().inputs, names);
        assert!(rig.key_of(devices[0]).is_none() && rig.key_of(devices[1]).is_some());

        let mut rig = Rig::new(&devices, &names);
        rig.ports.unplug(devices[0]);
        assert_eq!(
            rig.wait(),
            [format!("Waiting for the MIDI port \"{}\"", names[0])]
        );
        assert_eq!(
            rig.key_of(devices[1]),
            Some(format!("cc 1 74 on {}", names[1]))
        );
    }
}

#[test]
fn a_port_that_another_program_has_is_opened_once_it_is_free() {
    let mut rig = Rig::new(&[], &["Pad"]);
    let words = "could not create Windows MM MIDI input port (MMSYSERR_ALLOCATED)";
    rig.ports.plug_refusing("Pad", words);
    assert!(rig.wait()[0].starts_with("Another program has the MIDI port \"Pad\". Close"));
    rig.ports.plug("Pad");
    assert!(rig.key_of("Pad").is_some() && rig.wait().is_empty());
}

#[test]
fn a_flood_is_named_and_crowds_out_no_other_control() {
    let mut rig = Rig::new(&["Loop", "Pad"], &["Loop", "Pad"]);
    for index in 0..20_000_u32 {
        // One knob at first, and then every controller of every channel.
        let control = if index < 10_000 { 0 } else { index };
        let message = [0xb0 + (control / 128 % 16) as u8, (control % 128) as u8, 9];
        rig.ports.play("Loop", &message);
        if index == 5000 {
            rig.ports.play("Pad", &[0x90, 36, 127]);
            rig.ports.play("Pad", &[0x80, 36, 0]);
        }
    }
    let events = rig.midi.take_events();
    let of_the_pad = events
        .iter()
        .filter(|event| event.control == MidiControl::Note(1, 36));
    assert!(events.len() < 600 && of_the_pad.count() == 2);
    assert!(rig.wait()[0].starts_with("The MIDI port \"Loop\" is flooding"));
    assert_eq!(rig.wait(), [""; 0]);
}
