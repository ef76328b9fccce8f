//! The panel that opens from the BPM read-out.

use bevy_egui::egui::{Align2, Ui};
use tonescope_dsp::tempo::{TempoCommand, TempoRange};

use super::{Parts, form, text, theme};
use crate::settings::SourceKind;

pub fn tap(parts: &mut Parts, time_s: f64) {
    if let Some(bpm) = parts.shell.taps.tap(time_s) {
        parts.music.correct_tempo(TempoCommand::Tap { bpm });
    }
}

pub fn range_row(ui: &mut Ui, parts: &mut Parts) {
    let ranges = TempoRange::PRESETS.map(|range| (range, range.to_string().replace('-', "–")));
    form::chips(ui, "Preferred range in BPM", &mut parts.settings.tempo.range, ranges);
}

pub fn rows(ui: &mut Ui, parts: &mut Parts) {
    let grid = parts
        .music
        .loaded
        .as_ref()
        .filter(|_| parts.settings.source.kind == SourceKind::Music)
        .and_then(|loaded| loaded.grid());
    let (bpm, rect) = (grid.map(|grid| grid.bpm).or(parts.beat.bpm), form::row(ui, 72.0));
    let origin = match (grid, bpm) {
        (Some(_), _) => "From this track's grid. Corrections are remembered.",
        (_, Some(_)) => "Following the sound live.",
        _ => "No steady beat yet. You can tap one in.",
    };
    let (shown, colour) =
        bpm.map_or(("– –".into(), theme::FAINT), |bpm| (format!("{bpm:.2}"), theme::TEXT));
    text::digits(ui.painter(), rect.center_top(), Align2::CENTER_TOP, &shown, theme::semibold(42.0), colour);
    text::fitted(
        ui.painter(),
        rect.center_bottom(),
        Align2::CENTER_BOTTOM,
        origin,
        theme::regular(13.0),
        theme::MUTED,
        rect.width(),
    );
    if let Some(index) = form::buttons(ui, &["÷2", "×2/3", "×3/2", "×2"]) {
        parts.music.correct_tempo(TempoCommand::Scale([0.5, 2.0 / 3.0, 1.5, 2.0][index]));
    }
    if let Some(index) = form::buttons(ui, &["Nudge half a beat", "Reset"]) {
        parts.music.correct_tempo([TempoCommand::NudgeHalfBeat, TempoCommand::Reset][index]);
    }
    // A tap counts when the finger lands, not when it lifts.
    let button = form::primary_button(ui, "Tap tempo");
    let (pressed, released, time_s) =
        ui.input(|input| (input.pointer.any_pressed(), input.pointer.any_released(), input.time));
    if (pressed && (button.contains_pointer() || button.clicked())) || (button.clicked() && !released) {
        tap(parts, time_s);
    }
    range_row(ui, parts);
}
