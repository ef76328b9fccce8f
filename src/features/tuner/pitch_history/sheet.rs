//! The Pitch history sheet.

use bevy_egui::egui::Ui;
use tonescope_dsp::{Note, pitch::PlayedNote};

use super::{
    piano_roll,
    state::{PitchHistory, tendencies},
};
use crate::{
    model::{SourceFault, action::HistoryAction, settings::Settings},
    registry::AppState,
    widgets::{
        accessibility,
        controls::icon_button,
        form, icon,
        layout::{cut_left, cut_right},
        text, theme,
    },
};

/// The roll leaves this much of the window's height to the rest.
const BESIDE_ROLL_PT: f32 = 330.0;
const ROLL_PT: [f32; 2] = [170.0, 520.0];
const READING_PT: f32 = 24.0;
const SCROLL_STEP_S: f64 = 0.5;
/// Of each kind, the worst.
const LISTED_NOTES: usize = 4;

pub fn rows(ui: &mut Ui, app: &AppState) {
    let history = app.get::<PitchHistory>();
    let notes = history.notes();
    let height_pt =
        (ui.ctx().viewport_rect().height() - BESIDE_ROLL_PT).clamp(ROLL_PT[0], ROLL_PT[1]);
    let rect = form::row(ui, height_pt);
    let end_s = history.time_s - history.frozen_back_s.unwrap_or(0.0);
    piano_roll::show(ui, rect, end_s, &notes, app);
    reading(ui, notes.iter().rfind(|note| note.start_s < end_s), app);
    controls(ui, history, app);
    summary(ui, &notes, app.settings());
}

fn name_and_error(note: Note, cents: f64, settings: &Settings) -> String {
    let (name, octave) = settings.tuner.spelt(note);
    format!("{name}{octave} {} ¢", text::signed(cents))
}

fn vibrato_in_words(played: &PlayedNote) -> String {
    played.vibrato.map_or("No vibrato".into(), |vibrato| {
        format!(
            "Vibrato {:.1} Hz, ±{:.0} ¢",
            vibrato.rate_hz, vibrato.width_cents
        )
    })
}

/// For a screen reader.
pub fn note_in_words(played: &PlayedNote, settings: &Settings) -> String {
    let (note, cents) = played.against(settings.scale());
    format!(
        "{}. {}",
        name_and_error(note, cents, settings),
        vibrato_in_words(played)
    )
}

/// Of the last note in sight.
fn reading(ui: &mut Ui, latest: Option<&PlayedNote>, app: &AppState) {
    let rect = form::row(ui, READING_PT);
    let settings = app.settings();
    let fault = &app.get::<SourceFault>().0;
    let Some(played) = latest.filter(|_| fault.is_none()) else {
        let words = fault
            .as_ref()
            .map_or("Sing or play, and your notes appear here.", |card| {
                &card.headline
            });
        text::DETAIL
            .fitted(rect.width())
            .left(ui.painter(), rect.left_center(), words);
        return;
    };
    let (note, cents) = played.against(settings.scale());
    let error = name_and_error(note, cents, settings);
    let vibrato = vibrato_in_words(played);
    accessibility::label(ui, rect, "last note", || note_in_words(played, settings));
    let colour = theme::cents_colour(cents, settings.tuner.tolerance_cents);
    text::STRONG.scaled(1.25).colour(colour).digits().left(
        ui.painter(),
        rect.left_center(),
        &error,
    );
    let style = text::LABEL.colour(played.vibrato.map_or(theme::MUTED, |_| theme::TEXT));
    style
        .digits()
        .right(ui.painter(), rect.right_center(), &vibrato);
}

fn controls(ui: &mut Ui, history: &PitchHistory, app: &AppState) {
    let mut row = form::row(ui, theme::TARGET);
    let freeze = cut_left(&mut row, theme::TARGET, theme::GAP);
    if icon_button(
        ui,
        freeze,
        icon::SNOWFLAKE,
        "Freeze the history",
        history.frozen_back_s.is_some(),
    )
    .clicked()
    {
        app.send(HistoryAction::ToggleFreeze);
    }
    let clear = cut_right(&mut row, theme::TARGET, theme::GAP);
    let shown_s = -history.frozen_back_s.unwrap_or(0.0);
    let mut wanted_s = shown_s;
    let range_s = -history.held_s().max(SCROLL_STEP_S)..=0.0;
    form::slider_in(ui, row, "Time", &mut wanted_s, range_s, SCROLL_STEP_S);
    if wanted_s != shown_s {
        app.send(HistoryAction::ScrollBackTo(-wanted_s));
    }
    if icon_button(ui, clear, icon::TRASH, "Clear the history", false).clicked() {
        app.send(HistoryAction::Clear);
    }
}

/// Always two lines, so that the sheet keeps its height.
fn summary(ui: &mut Ui, notes: &[PlayedNote], settings: &Settings) {
    let mut means = tendencies(notes, settings.scale());
    for (title, sign) in [("Tend sharp", 1.0), ("Tend flat", -1.0)] {
        means.reverse();
        let is_off = |(_, cents): &&(Note, f64)| {
            (sign * cents).round() > settings.tuner.tolerance_cents.into()
        };
        let worst = means.iter().filter(is_off).take(LISTED_NOTES);
        let list =
            Vec::from_iter(worst.map(|&(note, cents)| name_and_error(note, cents, settings)))
                .join(",  ");
        let list = if list.is_empty() { "None" } else { &list };
        let mut row = form::row(ui, READING_PT);
        accessibility::label(ui, row, title, || format!("{title}: {list}"));
        let title_at = cut_left(&mut row, 2.0 * theme::TARGET, 0.0).left_center();
        text::DETAIL.left(ui.painter(), title_at, title);
        text::LABEL
            .fitted(row.width())
            .left(ui.painter(), row.left_center(), list);
    }
}
