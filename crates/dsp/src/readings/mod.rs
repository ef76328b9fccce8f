//! Readings beyond the spectrum, the pitch and the beat. Each is one file here and one line below.
//!
//! That line gives it a field in [`Requests`] and in [`Readings`], and an entry in the [`catalogue`],
//! from which the `measure` command and OSC take its columns.

mod bank;
mod column;
mod extractor;

pub use column::{CatalogueEntry, Column, Field};
pub use extractor::{Extractor, Hop, Inputs, Setup};

bank::register! {
    loudness::LoudnessMeter,
    stereo::StereoMeter,
    goniometer::Goniometer,
    sound_level::SoundLevelMeter,
    sides::SideAnalyser,
    strum::StrumAnalyser,
    inharmonicity::InharmonicityMeter,
    onset::OnsetDetector,
    double_stop::DoubleStopMeter,
    hits::HitDetector,
    scaled_bands::BandScaler,
    song_shape::SongShapeTracker,
}
