//! Control from outside: OSC in, MIDI in, and MIDI clock both ways. It serves the app, and may change.
#![doc(hidden)]
#![cfg_attr(not(test), deny(clippy::disallowed_methods))]

mod clock_in;
mod clock_out;
mod control_event;
mod cue;
mod midi;
mod osc;
mod osc_packet;
mod osc_pattern;
mod ports;

pub use clock_in::{ClockIn, Tempo};
pub use clock_out::{Beat, ClockOut};
pub use control_event::ControlEvent;
pub use cue::Cue;
pub use midi::{Midi, MidiDriver, MidiStatus, PortSelection};
pub use osc::{OscListener, listen_address};
pub use ports::{MessageHandler, MessageSender, MockPorts, Ports, system_ports};

/// MIDI's bytes for these.
const PULSE: u8 = 0xf8;
const START: u8 = 0xfa;
const CONTINUE: u8 = 0xfb;
const STOP: u8 = 0xfc;
const SONG_POSITION: u8 = 0xf2;
const PULSES_A_BEAT: u32 = 24;
