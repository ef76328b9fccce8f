//! Correcting the tempo: the panel that opens from the BPM read-out, tap tempo, and "this is the one".

use bevy::prelude::{App, Commands, In, Local, Real, Res, Time};
use bevy_egui::egui::{Align2, Key, Response, Ui, Vec2, pos2, vec2};
use tonescope_dsp::tempo::{TapTempo, TempoCommand, TempoRange};
use tonescope_engine::Command;

use crate::{
    engine_link::{Beat, CurrentPlan, EngineLink, EngineReport, KeyAndTempo},
    model::{
        Sheet,
        action::{Act, Handle, MusicAction, ShellAction, TempoAction},
    },
    registry::{AppState, Binding, Register, Scope, SheetStyle},
    widgets::{
        controls, form, layout, paint,
        text::{self, Text},
        theme,
    },
};

const READING_PT: f32 = 72.0;
const READING: Text = Text::semibold(42.0).digits();
/// The key stands to the left of the tempo and the bar to its right, each this wide.
const SIDE_PT: f32 = 72.0;
const UPPER_LINE: Vec2 = vec2(0.0, -8.0);
const LOWER_LINE: Vec2 = vec2(0.0, 10.0);
const LIGHT_PITCH_PT: f32 = 14.0;

pub fn plugin(app: &mut App) {
    app.handle(handle)
        .add_sheet(Sheet::Tempo, SheetStyle::Plain, panel)
        .add_section(30, |ui, app| {
            form::heading(ui, "Tempo");
            range_row(ui, app);
        })
        .add_keys([
            Binding::new(Key::T, Scope::Everywhere, TempoAction::Tap),
            Binding::new(Key::T, Scope::OffStage, ShellAction::Open(Sheet::Tempo)).with_shift(),
            Binding::new(Key::D, Scope::Everywhere, TempoAction::MarkDownbeat),
        ])
        .explain_keys(
            "Everywhere",
            &[
                (13, "T", "Tap tempo; with Shift, the tempo panel"),
                (14, "D", "This is the one: start the bar here"),
            ],
        );
}

fn handle(
    In(action): In<TempoAction>,
    engine: Res<EngineLink>,
    time: Res<Time<Real>>,
    mut taps: Local<TapTempo>,
    mut commands: Commands,
) {
    let correction = match action {
        TempoAction::Tap => taps
            .tap(time.elapsed_secs_f64())
            .map(|bpm| TempoCommand::Tap { bpm }),
        TempoAction::Correct(correction) => Some(correction),
        TempoAction::Nudge(by_s) => return engine.send(Command::NudgeBeat(by_s)),
        TempoAction::MarkDownbeat => {
            engine.send(Command::MarkDownbeat);
            commands.act(MusicAction::MarkDownbeat);
            None
        }
    };
    if let Some(correction) = correction {
        engine.send(Command::CorrectTempo(correction));
        commands.act(MusicAction::CorrectGrid(correction));
    }
}

fn range_row(ui: &mut Ui, app: &AppState) {
    let name = |range: TempoRange| range.to_string().replace('-', "–");
    let typed = |ui: &mut Ui, range: &mut TempoRange| {
        let rect = form::row(ui, theme::TARGET);
        let parse = |typed: &str| {
            typed
                .parse()
                .map_err(|cause: String| cause.replacen('w', "W", 1))
        };
        *range = form::typed_value(ui, rect, "Range", &name(*range), parse).unwrap_or(*range);
    };
    app.edit_settings(|settings| {
        let range = &mut settings.tempo.range;
        form::number_choice(
            ui,
            "Preferred range in BPM",
            range,
            &TempoRange::PRESETS,
            name,
            typed,
        )
    });
}

fn reading(ui: &mut Ui, app: &AppState) {
    let beat = app.get::<Beat>();
    let track = app.get::<CurrentPlan>().beats.as_ref();
    let position_s = app.get::<EngineReport>().position_s;
    let speed = app.get::<EngineReport>().speed.unwrap_or(1.0);
    let bpm = track
        .map(|track| speed * track.map.bpm_at(position_s))
        .or(beat.bpm);
    let origin = match (track, bpm) {
        (Some(_), _) => "From this track's grid. Corrections are remembered.",
        (_, Some(_)) => "Following the sound live.",
        _ => "No steady beat yet. You can tap one in.",
    };
    let rect = form::row(ui, READING_PT);
    let painter = ui.painter();
    let shown = bpm.map_or(text::DASHES.into(), |bpm| format!("{bpm:.2}"));
    let style = READING.colour(if bpm.is_some() {
        theme::TEXT
    } else {
        theme::FAINT
    });
    let middle_y = style
        .paint(painter, rect.center_top(), Align2::CENTER_TOP, &shown)
        .center()
        .y;
    text::DETAIL.fitted(rect.width()).paint(
        painter,
        rect.center_bottom(),
        Align2::CENTER_BOTTOM,
        origin,
    );
    let left = pos2(rect.left() + SIDE_PT / 2.0, middle_y);
    let right = pos2(rect.right() - SIDE_PT / 2.0, middle_y);
    if let Some(place) = beat.bar {
        paint::beat_lights(painter, right + UPPER_LINE, beat, LIGHT_PITCH_PT);
        text::CAPTION.centred(
            painter,
            right + LOWER_LINE,
            &format!("In {}", place.beats_per_bar),
        );
    }
    if let Some(key) = app.get::<KeyAndTempo>().key {
        text::STRONG.centred(painter, left + UPPER_LINE, &text::key(key));
        text::CAPTION.centred(painter, left + LOWER_LINE, &text::recent_key_caption(key));
    }
}

/// A press that marks a moment counts when the finger lands, not when it lifts.
fn struck(ui: &Ui, button: &Response) -> bool {
    let landed = ui.input(|input| input.pointer.any_pressed())
        && (button.contains_pointer() || button.clicked());
    let by_keyboard = button.clicked() && !ui.input(|input| input.pointer.any_released());
    landed || by_keyboard
}

fn panel(ui: &mut Ui, app: &AppState) {
    reading(ui, app);
    let factor = form::buttons(
        ui,
        [("÷2", 0.5), ("×2/3", 2.0 / 3.0), ("×3/2", 1.5), ("×2", 2.0)],
    );
    let other = form::buttons(
        ui,
        [
            ("Nudge half a beat", TempoCommand::NudgeHalfBeat),
            ("Reset", TempoCommand::Reset),
        ],
    );
    if let Some(correction) = factor.map(TempoCommand::Scale).or(other) {
        app.send(TempoAction::Correct(correction));
    }
    let mut row = form::row(ui, theme::TARGET);
    let half_pt = (row.width() - theme::HALF_GAP) / 2.0;
    let left = layout::cut_left(&mut row, half_pt, theme::HALF_GAP);
    let tap = form::primary_button_in(ui, left, "Tap tempo");
    if struck(ui, &tap) {
        app.send(TempoAction::Tap);
    }
    let the_one = controls::pill(ui, row, "This is the one", false);
    if struck(ui, &the_one) {
        app.send(TempoAction::MarkDownbeat);
    }
    let has_track = app.has_music() && app.get::<EngineReport>().playback.track.is_some();
    if has_track && form::buttons(ui, [("Edit the grid and key", ())]).is_some() {
        app.send(ShellAction::Open(Sheet::Grid));
    }
    range_row(ui, app);
}
