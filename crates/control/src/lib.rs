//! Control from outside: OSC in, MIDI in, and MIDI clock both ways. It serves the app, and may change.
#![doc(hidden)]

mod clock_in;
mod clock_out;
mod cue;
mod midi;
mod osc;
mod ports;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use clock_in::{ClockIn, Tempo};
pub use clock_out::{Beat, ClockOut};
pub use cue::Cue;
pub use midi::{ControlEvent, Midi, MidiStatus, PortSelection};
pub use osc::{OscListener, listen_address};
pub use ports::{MockPorts, Ports, Receive, Send, system_ports};

/// MIDI's bytes for these.
const PULSE: u8 = 0xf8;
const START: u8 = 0xfa;
const CONTINUE: u8 = 0xfb;
const STOP: u8 = 0xfc;
const SONG_POSITION: u8 = 0xf2;
const PULSES_A_BEAT: u32 = 24;

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
