//! Music: the library, the queue, the playing track and its beat grid.

mod library;
mod memory;
mod music;
mod scan;
mod scanner;
mod screen;
mod survey;
mod transport;

use bevy::prelude::*;
pub use library::{Library, Track};
pub use music::{Loaded, Music};
pub use scan::audio_files;
pub use screen::{pick, show as music_screen};
pub use survey::Survey;
pub use transport::{height as transport_height, show as transport, toggle_playing};

use crate::app::Step;

pub fn plugin(app: &mut App) {
    app.init_resource::<Music>()
        .init_resource::<Library>()
        .add_systems(Update, (library::update, music::update).chain().in_set(Step::Decide));
}

/// Opens a file, or on iOS an item of the device's music library.
pub fn open_sound(
    path: &std::path::Path,
) -> Result<(Box<dyn tonescope_audio::Sound>, tonescope_audio::decode::Tags), tonescope_audio::Error> {
    crate::ios::open_library_item(path).unwrap_or_else(|| tonescope_audio::decode::open(path))
}

/// A header for 16-bit mono at 8 kHz. Whatever is appended to it is its sound.
#[cfg(test)]
pub fn write_empty_wave(path: &std::path::Path) {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 8000,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    hound::WavWriter::create(path, spec).unwrap().finalize().unwrap();
}
