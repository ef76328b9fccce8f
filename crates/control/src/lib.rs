//! Control from outside: OSC in, MIDI in, and MIDI clock both ways. It serves the app, and may change.
#![doc(hidden)]
#![cfg_attr(not(test), deny(clippy::disallowed_methods))]

mod binding;
mod clock_in;
mod clock_out;
mod control_event;
mod cue;
mod learn;
mod midi;
mod midi_driver;
mod midi_state;
mod osc;
mod osc_packet;
mod osc_pattern;
mod port_names;
mod ports;

pub use binding::{BindingMode, BindingState, TargetState};
pub use clock_in::{ClockIn, Tempo};
pub use clock_out::{Beat, ClockOut};
pub use control_event::{ControlEvent, MidiControl};
pub use cue::{Cue, Master, TempoCue};
pub use learn::Learner;
pub use midi::Midi;
pub use midi_driver::MidiDriver;
pub use midi_state::{MidiStatus, PortSelection};
pub use osc::{OscListener, listen_address};
pub use osc_packet::LastMessage;
pub use ports::{MessageHandler, MessageSender, MockPorts, Port, Ports, system_ports};

/// MIDI's bytes for these.
const PULSE: u8 = 0xf8;
const START: u8 = 0xfa;
const CONTINUE: u8 = 0xfb;
const STOP: u8 = 0xfc;
const SONG_POSITION: u8 = 0xf2;
const PULSES_A_BEAT: u32 = 24;
