//! The Measure sheet: average, hold, smoothing, references and the sound level.

use bevy::prelude::World;
use bevy_egui::egui::Ui;
use tonescope_dsp::spectrum::Weighting;

use super::{ID, OPEN, form_state::FormState, reference::ReferenceLoad};
use crate::{
    engine_link::EngineReport,
    features::views::level_unit,
    model::{
        action::{Action, CurveAction, MeterAction, PictureAction, SystemAction},
        settings::{Settings, SourceKind},
    },
    registry::AppState,
    renderer::{Canvas, Catalogue, Showing},
    widgets::form,
};

const KNOWN_DB_SPL: std::ops::RangeInclusive<f64> = 50.0..=120.0;

/// Turns to the curve first, if it is not in sight.
pub fn open(world: &mut World) {
    let catalogue = world.resource::<Catalogue>();
    let in_sight = catalogue.in_sight(world.resource::<Showing>(), world.resource());
    let is_placed = world.resource::<Canvas>().placement.is_some();
    if !is_placed || in_sight.iter().all(|view| view.id != ID) {
        let index = catalogue.views().position(|view| view.id == ID);
        Action::from(PictureAction::Show(index.unwrap_or(0))).perform(world);
    }
    Action::from(OPEN).perform(world);
}

pub fn rows(ui: &mut Ui, app: &AppState) {
    app.edit_settings(|settings| {
        let options = &mut settings.curve;
        form::choice(ui, "Long average", &mut options.average);
        form::choice(ui, "Smoothing, in octaves", &mut options.smoothing);
        form::toggle(ui, "Peak hold", &mut options.hold);
        if form::buttons(ui, [("Reset the average, hold and Leq", ())]).is_some() {
            app.send(MeterAction::Reset);
        }
        reference_rows(ui, settings, app);
        sound_level_rows(ui, settings, app);
    });
}

fn reference_rows(ui: &mut Ui, settings: &mut Settings, app: &AppState) {
    form::heading(ui, "Reference");
    let options = &mut settings.curve;
    if !settings.references.is_empty() {
        let kept = settings
            .references
            .keys()
            .map(|name| (name.clone(), name.clone()));
        let choices = [(String::new(), "None".into())].into_iter().chain(kept);
        form::chips(ui, "Compare with", &mut options.reference, choices);
    }
    if settings.references.contains_key(&options.reference) {
        form::toggle(ui, "Match its level to the sound", &mut options.match_level);
        if form::buttons(ui, [("Delete this reference", ())]).is_some() {
            app.send(CurveAction::DeleteReference);
        }
    }
    let mut name = app.get::<FormState>().name.clone();
    if form::text_field(ui, "New reference", &mut name, "Its name").changed() {
        app.send(CurveAction::TypeName(name));
    }
    let track = app.get::<EngineReport>().playback.track.as_ref();
    let track = track.filter(|_| settings.source.kind == SourceKind::Music);
    let mut sources: Vec<(&str, Action)> =
        vec![("From the sound", CurveAction::FreezeReference.into())];
    sources.extend(track.map(|track| {
        (
            "From the track",
            CurveAction::LoadReference(track.path.clone()).into(),
        )
    }));
    sources.push(("From a file", SystemAction::PickReference.into()));
    if let Some(action) = form::buttons(ui, sources) {
        app.send(action);
    }
    let load = app.get::<ReferenceLoad>();
    if load.is_busy() {
        let percent = load
            .progress()
            .map(|share| format!(" {:.0}%", 100.0 * share));
        form::note(
            ui,
            &format!("Reading the file…{}", percent.unwrap_or_default()),
        );
    }
}

fn sound_level_rows(ui: &mut Ui, settings: &mut Settings, app: &AppState) {
    form::heading(ui, "Sound level");
    let weightings = [
        (Weighting::None, "Off"),
        (Weighting::A, "A"),
        (Weighting::C, "C"),
    ];
    let weightings = weightings.map(|(weighting, label)| (weighting, label.into()));
    form::chips(
        ui,
        "Level and Leq, weighted",
        &mut settings.curve.sound_level,
        weightings,
    );
    if settings.curve.sound_level == Weighting::None {
        return;
    }
    if level_unit::input_key(settings, app.get()).is_none() {
        return form::note(
            ui,
            "Levels are in dBFS. A live input can be calibrated to dB SPL.",
        );
    }
    let full_scale_db = level_unit::full_scale_db_spl(app.world);
    let state = full_scale_db.map_or(
        "Put a calibrator on the microphone, or play steady noise beside a sound level meter. Set the level that it has, and calibrate.".into(),
        |db| format!("On this input, full scale is {db:.1} dB SPL. Calibrate again after changing its gain."),
    );
    form::note(ui, &state);
    let mut known_db = app.get::<FormState>().known_db_spl;
    form::slider(ui, "Known level", &mut known_db, KNOWN_DB_SPL, 0.5, |db| {
        format!("{db:.1} dB SPL")
    });
    if known_db != app.get::<FormState>().known_db_spl {
        app.send(CurveAction::SetKnownLevel(known_db));
    }
    let forget = full_scale_db.map(|_| ("Forget", CurveAction::ForgetCalibration));
    let buttons = [("Calibrate", CurveAction::Calibrate)]
        .into_iter()
        .chain(forget);
    if let Some(action) = form::buttons(ui, buttons) {
        app.send(action);
    }
}
