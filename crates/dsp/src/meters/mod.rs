//! The parts that meters are made of: channel layouts, K-weighting, loudness gating, true peak, and sums
//! on spectra. Also the loudness of whole tracks and albums.

mod averaging;
mod channel_position;
pub(crate) mod gating;
pub(crate) mod k_weighting;
mod programme;
pub(crate) mod true_peak;

pub use averaging::{Average, rebanded, smoothed};
pub use channel_position::ChannelPosition;
pub use k_weighting::LOWEST_RATE_HZ;
pub use programme::{AlbumMeter, Programme, ProgrammeLoudness, ProgrammeMeter};

/// Under this a level is silence, and has no figure.
pub(crate) const SILENT_DB: f64 = crate::math::FLOOR_DBFS as f64;

/// A power of 1 is 0 dB. None for silence.
pub(crate) fn audible_db(power: f64) -> Option<f32> {
    Some(10.0 * power.log10())
        .filter(|&db| db > SILENT_DB)
        .map(|db| db as f32)
}
