//! The options of the views.

use bevy::prelude::App;
use bevy_egui::egui::{Key, Ui};
use tonescope_dsp::spectrum::{BAND_COUNTS, LevelMode};

use super::sides;
use crate::{
    model::{
        Screen, Sheet,
        action::{SaveAction, ShellAction},
        settings::{RANGE_DB, TOP_DBFS, ViewSettings},
    },
    registry::{AppState, Binding, Register, Scope, Section, SheetStyle},
    renderer::{Catalogue, View},
    widgets::{form, palettes::palette_chips},
};

const BAND_PRESETS: [usize; 6] = [16, 32, 64, 75, 128, 256];

pub fn plugin(app: &mut App) {
    app.add_sheet(Sheet::ViewOptions, SheetStyle::SeeThrough, sheet_rows)
        .add_section(Section::SECOND_COLUMN, |ui, app| {
            form::heading(ui, "Picture");
            rows(ui, app, &all_views(app));
        })
        .add_keys([Binding::new(
            Key::O,
            Scope::OffStage,
            ShellAction::Open(Sheet::ViewOptions),
        )])
        .explain_keys("Picture", &[(23, "O", "View options")]);
}

pub fn decibels(db: f64) -> String {
    format!("{db:.0} dB")
}

fn all_views(app: &AppState) -> Vec<View> {
    app.get::<Catalogue>().views().copied().collect()
}

fn sheet_rows(ui: &mut Ui, app: &AppState) {
    let has_picture = matches!(app.screen(), Screen::Visualise | Screen::Meters);
    if has_picture && !app.wide && form::buttons(ui, [("Save picture", ())]).is_some() {
        app.send(SaveAction);
    }
    match &app.get::<Catalogue>().in_sight(app.get(), app.settings())[..] {
        [] => rows(ui, app, &all_views(app)),
        views => rows(ui, app, views),
    }
}

/// The options that matter to these views.
fn rows(ui: &mut Ui, app: &AppState, views: &[View]) {
    let (meters, spectra): (Vec<&View>, Vec<&View>) = views.iter().partition(|view| view.is_meter);
    let (of_columns, of_bands): (Vec<&View>, Vec<&View>) =
        spectra.iter().partition(|view| view.uses_columns);
    app.edit_settings(|settings| {
        for meter in &meters {
            (meter.options)(ui, settings, app);
        }
        if spectra.is_empty() {
            return;
        }
        if !meters.is_empty() {
            form::heading(ui, "Spectrum");
        }
        for view in &of_bands {
            (view.options)(ui, settings, app);
        }
        if !of_bands.is_empty() {
            palette_chips(ui, "Palette", settings);
            band_rows(ui, &mut settings.view);
        }
        if spectra.iter().any(|view| view.has_sides) {
            sides::rows(ui, &mut settings.view);
        }
        if meters.is_empty() {
            form::toggle(ui, "Slim waveform", &mut settings.view.waveform);
        }
        form::toggle(ui, "Note names on the axis", &mut settings.view.note_axis);
        for view in &of_columns {
            (view.options)(ui, settings, app);
        }
        level_rows(ui, &mut settings.view);
    });
}

fn band_rows(ui: &mut Ui, options: &mut ViewSettings) {
    form::number_choice(
        ui,
        "Bands",
        &mut options.bands,
        &BAND_PRESETS,
        |count| count.to_string(),
        |ui, bands| {
            form::count_slider(ui, "Any number of bands", bands, BAND_COUNTS);
        },
    );
    form::choice(ui, "Resolution", &mut options.resolution);
    form::toggle(ui, "Peak markers", &mut options.peaks);
    form::toggle(ui, "Snappy motion", &mut options.snappy);
}

fn level_rows(ui: &mut Ui, options: &mut ViewSettings) {
    form::heading(ui, "Levels");
    form::choice(ui, "Mode", &mut options.mode);
    let meaning = match options.mode {
        LevelMode::Auto => "A window in dB under a ceiling that follows the music.",
        LevelMode::Accurate => "A fixed window in dBFS, for measuring.",
        LevelMode::Adaptive => "One gain for all bands, which keeps their balance.",
        LevelMode::Dynamic => "A gain each for bass, mids and treble, so that all three move.",
    };
    form::note(ui, meaning);
    if options.mode == LevelMode::Accurate {
        form::slider(ui, "Top", &mut options.top_dbfs, TOP_DBFS, 1.0, |dbfs| {
            format!("{dbfs:.0} dBFS")
        });
        form::slider(ui, "Height", &mut options.range_db, RANGE_DB, 5.0, decibels);
    }
    form::choice(ui, "Weighting", &mut options.weighting);
    form::choice(ui, "Tilt for each octave", &mut options.tilt);
    form::choice(ui, "Treble lift", &mut options.lift);
    form::toggle(ui, "Reduce motion", &mut options.reduce_motion);
}
