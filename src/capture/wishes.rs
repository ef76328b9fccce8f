//! What the app wants of the engine. Stating it whole means that nothing is lost when a device is
//! reopened.

use bevy::prelude::Resource;
use tonescope_audio::device::InputChoice;
use tonescope_dsp::{Config, tempo::Grid};

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    Nothing,
    Input(InputChoice),
    /// Whatever was last loaded.
    Playback {
        audible: bool,
    },
}

#[derive(Resource, Clone, Debug, PartialEq)]
pub struct Wishes {
    pub source: Source,
    pub analysis: Config,
    pub input_gain: f32,
    pub volume: f32,
    /// The playing track's grid, on the track's own clock.
    pub grid: Option<Grid>,
    /// The sounding reference tones, as (key, Hz).
    pub tones: Vec<(u32, f64)>,
    /// Keeps the output open, so that a key answers at once.
    pub tones_ready: bool,
    pub small_speaker: bool,
    pub powered: bool,
    pub osc_address: Option<String>,
    pub picture_delay_s: f64,
    /// False while nothing is drawn, so that frames do not pile up.
    pub watched: bool,
    pub snappy: bool,
}

impl Default for Wishes {
    fn default() -> Self {
        Self {
            source: Source::Nothing,
            analysis: Config::default(),
            input_gain: 1.0,
            volume: 1.0,
            grid: None,
            tones: Vec::new(),
            tones_ready: false,
            small_speaker: false,
            powered: true,
            osc_address: None,
            picture_delay_s: 0.0,
            watched: true,
            snappy: false,
        }
    }
}
