//! What an engineer mixes by: loudness, the stereo image, sound level, and each side's spectrum.

mod channel_position;
mod curves;
mod gating;
mod loudness;
mod rack;
mod sides;
mod sound_level;
mod stereo;
mod true_peak;

pub use channel_position::ChannelPosition;
pub use curves::{Average, rebanded, smoothed};
pub use loudness::{ChannelLevel, Loudness};
pub(crate) use rack::Rack;
pub use rack::{MeterConfig, Meters};
pub use sides::{Side, Split};
pub use sound_level::SoundLevel;
pub use stereo::Stereo;

/// Under this a level is silence, and has no figure.
const SILENT_DB: f64 = crate::math::FLOOR_DBFS as f64;

/// A power of 1 is 0 dB. None for silence.
fn audible_db(power: f64) -> Option<f32> {
    Some(10.0 * power.log10())
        .filter(|&db| db > SILENT_DB)
        .map(|db| db as f32)
}
