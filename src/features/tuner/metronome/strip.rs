//! The strip under every screen while the metronome runs: its tempo, its beat and the last note.

use bevy_egui::egui::{Rect, Ui, Vec2, vec2};

use super::{state::MetronomeState, timing};
use crate::{
    engine_link::EngineReport,
    model::{
        Sheet,
        action::{ClickAction, ShellAction},
    },
    registry::AppState,
    widgets::{
        accessibility,
        controls::{chip_background, icon_button},
        icon,
        layout::{cut_bottom, cut_left, cut_right, narrowed},
        text, theme,
    },
};

const WIDTH_PT: f32 = 440.0;
const TEMPO_PT: f32 = 76.0;
const OFFSET_PT: f32 = 88.0;
const WIDEST_BEAT_PT: f32 = 14.0;

pub fn show(ui: &mut Ui, room: &mut Rect, app: &AppState) {
    let metronome = app.get::<MetronomeState>();
    if !metronome.running {
        return;
    }
    let mut row = narrowed(cut_bottom(room, theme::TARGET, theme::HALF_GAP), WIDTH_PT);
    let stop = cut_right(&mut row, theme::TARGET, 0.0);
    let options = &app.settings().metronome;
    let click = app.get::<EngineReport>().click;
    let tempo = format!(
        "{} BPM",
        text::trimmed(click.map_or(options.bpm, |click| click.bpm))
    );
    let response = chip_background(ui, row, "Metronome's tempo", false);
    accessibility::describe(&response, || tempo.clone());
    if response.clicked() {
        app.send(ShellAction::Open(Sheet::Metronome));
    }
    if icon_button(ui, stop, icon::X, "Stop the metronome", false).clicked() {
        app.send(ClickAction::Toggle);
    }
    let painter = ui.painter();
    let mut row = row.shrink2(vec2(theme::MARGIN, 0.0));
    text::STRONG.digits().left(
        painter,
        cut_left(&mut row, TEMPO_PT, 0.0).left_center(),
        &tempo,
    );
    if let Some(offset_ms) = metronome.timing.latest_ms() {
        let at = cut_right(&mut row, OFFSET_PT, 0.0).right_center();
        let style = text::LABEL.colour(timing::colour(offset_ms)).digits();
        style.right(painter, at, &timing::in_words(offset_ms));
    }
    // A silent bar has no lights either: the player is to keep the time alone.
    if click.is_some_and(|click| click.is_silent) {
        text::CAPTION
            .fitted(row.width())
            .centred(painter, row.center(), "Silent bar");
        return;
    }
    let pitch_pt = (row.width() / f32::from(options.beats)).min(WIDEST_BEAT_PT);
    for beat in 0..options.beats {
        let across = f32::from(beat) - f32::from(options.beats - 1) / 2.0;
        let is_lit = click.is_some_and(|click| click.beat == beat);
        let colour = if is_lit { theme::ACCENT } else { theme::FAINT };
        painter.circle_filled(
            row.center() + Vec2::X * across * pitch_pt,
            0.3 * pitch_pt,
            colour,
        );
    }
}
