//! The options of the views.

use bevy_egui::egui::Ui;
use tonescope_dsp::spectrum::{BAND_COUNTS, FrequencyAxis, LevelMode, MEL_COUNTS};

use super::{Parts, form};
use crate::{
    settings::{RANGE_DB, TOP_DBFS},
    views::View,
};

const BAND_PRESETS: [usize; 6] = [16, 32, 64, 75, 128, 256];

/// The options that matter to `view`, or all of them for none.
pub fn rows(ui: &mut Ui, parts: &mut Parts, view: Option<View>) {
    let settings = &mut *parts.settings;
    let (options, spectrogram) = (&mut settings.view, &mut settings.spectrogram);
    let decibels = |db: f64| format!("{db:.0} dB");
    if view != Some(View::Spectrogram) {
        form::choice(ui, "Palette", &mut options.palette);
        form::chips(ui, "Bands", &mut options.bands, BAND_PRESETS.map(|count| (count, count.to_string())));
        form::count_slider(ui, "Any number of bands", &mut options.bands, BAND_COUNTS);
        form::choice(ui, "Resolution", &mut options.resolution);
        form::toggle(ui, "Peak markers", &mut options.peaks);
        form::toggle(ui, "Snappy motion", &mut options.snappy);
    }
    form::toggle(ui, "Slim waveform", &mut options.waveform);
    form::toggle(ui, "Note names on the axis", &mut options.note_axis);
    if view.is_none_or(|view| view == View::Spectrogram) {
        form::heading(ui, "Spectrogram");
        form::choice(ui, "Frequency axis", &mut spectrogram.axis);
        if spectrogram.axis == FrequencyAxis::Mel {
            form::count_slider(ui, "Mel bands", &mut spectrogram.mel_bands, MEL_COUNTS);
        }
        form::choice(ui, "Colours", &mut spectrogram.colours);
        form::slider(ui, "Colour range", &mut spectrogram.range_db, RANGE_DB, 5.0, decibels);
        form::toggle(ui, "Sharp", &mut spectrogram.sharp);
        form::toggle(ui, "Waterfall", &mut spectrogram.waterfall);
    }
    form::heading(ui, "Levels");
    form::choice(ui, "Mode", &mut options.mode);
    form::note(
        ui,
        match options.mode {
            LevelMode::Auto => "A window in dB under a ceiling that follows the music.",
            LevelMode::Accurate => "A fixed window in dBFS, for measuring.",
            LevelMode::Adaptive => "One gain for all bands, which keeps their balance.",
            LevelMode::Dynamic => "A gain each for bass, mids and treble, so that all three move.",
        },
    );
    if options.mode == LevelMode::Accurate {
        form::slider(ui, "Top", &mut options.top_dbfs, TOP_DBFS, 1.0, |dbfs| format!("{dbfs:.0} dBFS"));
        form::slider(ui, "Height", &mut options.range_db, RANGE_DB, 5.0, decibels);
    }
    form::choice(ui, "Weighting", &mut options.weighting);
    form::choice(ui, "Tilt for each octave", &mut options.tilt);
    form::choice(ui, "Treble lift", &mut options.lift);
    form::toggle(ui, "Reduce motion", &mut options.reduce_motion);
}
