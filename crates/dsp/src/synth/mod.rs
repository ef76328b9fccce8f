//! Reference tones: the ribbon's rules, its voices and its output chain.

mod chime;
mod limiter;
mod output;
mod ribbon;
mod svf;
mod voice;

pub use chime::{CHIME_LENGTH_S, chime_sample};
pub use output::{SLOTS, Synth, SynthCommand};
pub use ribbon::{KeyHit, MAX_SOUNDING, Ribbon, Touch, TouchPhase};
pub use voice::RELEASE_S;
