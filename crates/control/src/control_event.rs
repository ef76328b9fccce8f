//! What a controller's MIDI messages mean.

const NOTE_OFF: u8 = 0x80;
const NOTE_ON: u8 = 0x90;
const CONTROL_CHANGE: u8 = 0xb0;
const PROGRAM_CHANGE: u8 = 0xc0;
const PITCH_BEND: u8 = 0xe0;

/// A knob, key or pad has moved.
#[derive(Clone, Debug, PartialEq)]
pub struct ControlEvent {
    /// Like `cc 1 74`: its kind, its channel from 1, and its number.
    pub control: String,
    /// From 0 to 1. A key that is down is 1, however softly it was struck.
    pub value: f32,
}

impl ControlEvent {
    pub(crate) fn all_in(message: &[u8]) -> Vec<Self> {
        let [status, data @ ..] = message else {
            return Vec::new();
        };
        let channel = (status & 0x0f) + 1;
        let share = |value: u8| f32::from(value.min(127)) / 127.0;
        let (control, values) = match (status & 0xf0, data) {
            (NOTE_OFF, [note, _]) | (NOTE_ON, [note, 0]) => {
                (format!("note {channel} {note}"), vec![0.0])
            }
            (NOTE_ON, [note, _]) => (format!("note {channel} {note}"), vec![1.0]),
            (CONTROL_CHANGE, &[number, value]) => {
                (format!("cc {channel} {number}"), vec![share(value)])
            }
            (PROGRAM_CHANGE, [number]) => (format!("program {channel} {number}"), vec![1.0, 0.0]),
            (PITCH_BEND, &[_, coarse]) => (format!("bend {channel}"), vec![share(coarse)]),
            _ => return Vec::new(),
        };
        let event = |value| Self {
            control: control.clone(),
            value,
        };
        values.into_iter().map(event).collect()
    }
}
