//! What a controller's MIDI messages mean.

use std::{fmt, sync::Arc};

const NOTE_OFF: u8 = 0x80;
const NOTE_ON: u8 = 0x90;
const CONTROL_CHANGE: u8 = 0xb0;
const PROGRAM_CHANGE: u8 = 0xc0;
const PITCH_BEND: u8 = 0xe0;

/// Controller numbers.
const DATA_ENTRY: u8 = 6;
const DATA_INCREMENT: u8 = 96;
const DATA_DECREMENT: u8 = 97;
const NRPN_LSB: u8 = 98;
const NRPN_MSB: u8 = 99;
const RPN_LSB: u8 = 100;
const RPN_MSB: u8 = 101;

pub(crate) const MAX_VALUE: u8 = 127;

/// A knob, key or pad: its channel from 1, and then its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MidiControl {
    /// A key or a pad.
    Note(u8, u8),
    /// A Control Change.
    Cc(u8, u8),
    /// A Program Change.
    Program(u8, u8),
    /// Pitch bend.
    Bend(u8),
    /// A non-registered parameter.
    Nrpn(u8, u16),
}

/// Like `cc 1 74`, which stored bindings hold.
impl fmt::Display for MidiControl {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Note(channel, number) => write!(formatter, "note {channel} {number}"),
            Self::Cc(channel, number) => write!(formatter, "cc {channel} {number}"),
            Self::Program(channel, number) => write!(formatter, "program {channel} {number}"),
            Self::Bend(channel) => write!(formatter, "bend {channel}"),
            Self::Nrpn(channel, number) => write!(formatter, "nrpn {channel} {number}"),
        }
    }
}

/// A knob, key or pad has moved.
#[derive(Clone, Debug, PartialEq)]
pub struct ControlEvent {
    /// The name of its controller.
    pub port: Arc<str>,
    /// The first controller has the bindings that name no port.
    pub is_from_first: bool,
    /// What has moved.
    pub control: MidiControl,
    /// From 0 to 127. A key that is down is 127, however softly it was struck, and so is a Program Change.
    pub value: u8,
}

impl ControlEvent {
    /// What its binding may be stored under. The first that is bound counts, and a new binding takes the last.
    pub fn binding_keys(&self) -> Vec<String> {
        let mut keys = vec![format!("{} on {}", self.control, self.port)];
        keys.extend(self.is_from_first.then(|| self.control.to_string()));
        keys
    }
}

/// Reads one port's messages.
#[derive(Default)]
pub(crate) struct Decoder {
    /// For each channel, the two halves of the number of the NRPN that is selected.
    nrpns: [[Option<u8>; 2]; 16],
}

impl Decoder {
    /// The parts of an NRPN are given as plain controllers too, since many devices use them as such.
    pub fn decode(&mut self, message: &[u8]) -> Vec<(MidiControl, u8)> {
        let [status, data @ ..] = message else {
            return Vec::new();
        };
        if data.iter().any(|&byte| byte > MAX_VALUE) {
            return Vec::new();
        }
        let channel = (status & 0x0f) + 1;
        match (status & 0xf0, data) {
            (NOTE_OFF, &[note, _]) | (NOTE_ON, &[note, 0]) => {
                vec![(MidiControl::Note(channel, note), 0)]
            }
            (NOTE_ON, &[note, _]) => vec![(MidiControl::Note(channel, note), MAX_VALUE)],
            (CONTROL_CHANGE, &[number, value]) => {
                let mut moved = vec![(MidiControl::Cc(channel, number), value)];
                moved.extend(self.follow_nrpn(channel, number, value));
                moved
            }
            (PROGRAM_CHANGE, &[number]) => vec![(MidiControl::Program(channel, number), MAX_VALUE)],
            (PITCH_BEND, &[_, coarse]) => vec![(MidiControl::Bend(channel), coarse)],
            _ => Vec::new(),
        }
    }

    /// An increment or a decrement is given as an encoder's step, in two's complement.
    fn follow_nrpn(&mut self, channel: u8, number: u8, value: u8) -> Option<(MidiControl, u8)> {
        let selected = &mut self.nrpns[usize::from(channel - 1)];
        match number {
            NRPN_MSB => selected[0] = Some(value),
            NRPN_LSB => selected[1] = Some(value),
            RPN_MSB | RPN_LSB => *selected = [None; 2],
            _ => {}
        }
        let value = match number {
            DATA_ENTRY => value,
            DATA_INCREMENT => 1,
            DATA_DECREMENT => MAX_VALUE,
            _ => return None,
        };
        let parameter = u16::from(selected[0].unwrap_or(0)) << 7 | u16::from(selected[1]?);
        Some((MidiControl::Nrpn(channel, parameter), value))
    }
}
