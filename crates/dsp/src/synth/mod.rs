//! Sound that the app makes: the ribbon's rules, voices and output chain, and the metronome.

mod chime;
mod drill;
mod limiter;
mod metronome;
mod polysynth;
mod ribbon;
mod svf;
mod voice;

pub use chime::{CHIME_LENGTH_S, chime_sample};
pub use drill::{Drill, SilentBars, TempoRamp, offset_from_click_s};
pub use metronome::{
    CLICK_BPM, ClickPattern, MAX_CLICK_BEATS, MAX_SUBDIVISION, Metronome, Strike, click_sound,
};
pub use polysynth::{SLOTS, Synth, SynthCommand};
pub use ribbon::{KeyHit, MAX_SOUNDING, Ribbon, Touch, TouchPhase};
pub use voice::RELEASE_S;
