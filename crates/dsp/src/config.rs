//! What an analyser is asked for.

use crate::{
    notes::Targets,
    readings::Requests,
    spectrum::{BandConfig, LevelConfig, SpectrogramConfig},
    tempo::TempoRange,
};

/// What to analyse. A part that is `None` costs nothing.
///
/// The default is 128 bands, chromatic pitch at A4 = 440 Hz, and tempo. Start from that or from
/// [`Config::NOTHING`], here and in the parts, since later releases add fields.
///
/// ```
/// use tonescope_dsp::{Analyser, Config};
///
/// let config = Config::NOTHING.with_bands(32).with_a4_hz(432.0);
/// let tone: Vec<f32> = (0..24_000)
///     .map(|index| 0.5 * (std::f32::consts::TAU * 432.0 * index as f32 / 48_000.0).sin())
///     .collect();
/// let mut last = None;
/// Analyser::with_config(48_000, &config).process(&tone, |frame| last = Some(frame.clone()));
/// let frame = last.unwrap();
/// assert_eq!(frame.bands_dbfs.len(), 32);
/// assert!(frame.pitch.unwrap().cents.abs() < 0.1);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Config {
    /// The bands of [`Frame::bands_dbfs`](crate::Frame::bands_dbfs).
    pub bands: Option<BandConfig>,
    /// Turns band levels into heights; needs `bands`.
    pub levels: Option<LevelConfig>,
    /// Spectrogram columns.
    pub columns: Option<SpectrogramConfig>,
    /// The notes that pitch is measured against.
    pub pitch: Option<Targets>,
    /// The tempi that the beat tracker prefers. Bars and the key come with the beat.
    pub tempo: Option<TempoRange>,
    /// Whether frames carry their samples.
    pub wave: bool,
    /// The other readings.
    #[doc(hidden)]
    pub readings: Requests,
}

impl Config {
    /// Only the level and the peak.
    pub const NOTHING: Self = Self {
        bands: None,
        levels: None,
        columns: None,
        pitch: None,
        tempo: None,
        wave: false,
        readings: Requests::NONE,
    };

    /// Measures `count` bands from 20 Hz to 20 kHz.
    pub fn with_bands(mut self, count: usize) -> Self {
        self.bands.get_or_insert_default().count = count;
        self
    }

    /// Measures pitch, with A4 at `a4_hz`.
    pub fn with_a4_hz(mut self, a4_hz: f64) -> Self {
        self.pitch.get_or_insert_default().scale.a4_hz = a4_hz;
        self
    }

    /// All that either asks for. Where both ask for a part, it is measured as `self` says.
    #[doc(hidden)]
    pub fn or(self, other: &Self) -> Self {
        Self {
            bands: self.bands.or(other.bands),
            levels: self.levels.or(other.levels),
            columns: self.columns.or(other.columns),
            pitch: self.pitch.or_else(|| other.pitch.clone()),
            tempo: self.tempo.or(other.tempo),
            wave: self.wave || other.wave,
            readings: self.readings.or(other.readings),
        }
    }
}

#[doc(hidden)]
impl From<Requests> for Config {
    fn from(readings: Requests) -> Self {
        Self {
            readings,
            ..Self::NOTHING
        }
    }
}

impl Default for Config {
    fn default() -> Self {
        Self {
            bands: Some(BandConfig::default()),
            levels: Some(LevelConfig::default()),
            pitch: Some(Targets::default()),
            tempo: Some(TempoRange::default()),
            ..Self::NOTHING
        }
    }
}
