//! Band levels, their heights on screen, and spectrogram columns.

mod axis;
mod ballistics;
mod bands;
mod filterbank;
mod levels;
mod reassign;
mod spectrogram;
mod weighting;

pub use axis::{FrequencyAxis, MEL_COUNTS, SpectrogramConfig};
pub use ballistics::Ballistics;
pub(crate) use bands::BandAnalyser;
pub use bands::{
    BAND_COUNTS, BandConfig, Resolution, band_centre_hz, log_axis_hz, log_axis_position,
};
pub(crate) use filterbank::Filterbank;
pub use levels::{LevelConfig, LevelMode, zone_levels};
pub(crate) use levels::{LevelMapper, ZONE_SPLITS_HZ, level_between_dbfs};
pub(crate) use spectrogram::SpectrogramAnalyser;
pub(crate) use weighting::{A_POLES_HZ, HIGH_POLE_HZ, LOW_POLE_HZ};
pub use weighting::{Emphasis, Tilt, Weighting};

/// The earlier name of [`Ballistics`].
#[deprecated = "renamed to `Ballistics`"]
pub type Motion = Ballistics;
/// The earlier name of [`SpectrogramConfig`].
#[deprecated = "renamed to `SpectrogramConfig`"]
pub type ColumnConfig = SpectrogramConfig;
