//! What the metronome is doing, apart from its saved settings.

use bevy::prelude::Resource;
use tonescope_dsp::tempo::TapTempo;

use super::timing::{Calibration, Timing};

#[derive(Resource, Default)]
pub struct MetronomeState {
    pub running: bool,
    pub taps: TapTempo,
    /// Since it was last started.
    pub timing: Timing,
    pub calibration: Option<Calibration>,
}
