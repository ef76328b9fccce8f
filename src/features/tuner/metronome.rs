//! The metronome beside the tuner: its button, its sheet and its beat.

use bevy::prelude::*;
use bevy_egui::egui::{self, Key, Stroke, Ui};
use tonescope_dsp::{
    synth::{CLICK_BPM, ClickPattern, MAX_CLICK_BEATS},
    tempo::TapTempo,
};

use crate::{
    engine_link::{CurrentPlan, EngineReport},
    model::{
        MakePlan, Power, Screen, Sheet,
        action::{Act, ClickAction, Handle, ShellAction, SourceAction},
        settings::{MetronomeSettings, Settings},
    },
    platform::Conditions,
    registry::{AppState, Binding, Register, Scope, SheetStyle},
    widgets::{
        controls::{icon_button, pill, switch_chip},
        form, icon,
        layout::columns,
        text, theme,
    },
};

const SUBDIVISIONS: [(u8, &str); 5] = [(1, "None"), (2, "2"), (3, "3"), (4, "4"), (6, "6")];
const BEATS_IN_A_ROW: u8 = 6;
const BEAT_RING_PT: f32 = 2.0;

#[derive(Resource, Default)]
pub struct MetronomeState {
    running: bool,
    taps: TapTempo,
}

pub fn plugin(app: &mut App) {
    let here = Scope::On(Screen::Tune);
    app.init_resource::<MetronomeState>()
        .add_systems(MakePlan, plan)
        .handle(handle)
        .add_sheet(Sheet::Metronome, SheetStyle::SeeThrough, rows)
        .add_keys([
            Binding::new(Key::G, here, ClickAction::Toggle),
            Binding::new(Key::H, here, ClickAction::Tap),
        ])
        .explain_keys(
            "Tuner",
            &[(43, "G  H", "Metronome on or off, and tap its tempo")],
        );
}

fn handle(
    In(action): In<ClickAction>,
    mut metronome: ResMut<MetronomeState>,
    mut settings: ResMut<Settings>,
    time: Res<Time<Real>>,
    mut commands: Commands,
) {
    match action {
        ClickAction::Toggle => {
            metronome.running ^= true;
            commands.act(SourceAction::PowerOn);
        }
        ClickAction::Tap => {
            if let Some(bpm) = metronome.taps.tap(time.elapsed_secs_f64()) {
                settings.metronome.bpm = bpm.round().clamp(*CLICK_BPM.start(), *CLICK_BPM.end());
            }
        }
    }
}

/// Like the ribbon, it stops when the tuner is left, so that it never sounds with no button in sight.
fn plan(
    mut plan: ResMut<CurrentPlan>,
    mut metronome: ResMut<MetronomeState>,
    settings: Res<Settings>,
    screen: Res<State<Screen>>,
    power: Res<Power>,
    conditions: Res<Conditions>,
) {
    metronome.running &= *screen == Screen::Tune && power.on && !conditions.suspended;
    let options = &settings.metronome;
    plan.click = metronome.running.then(|| ClickPattern {
        bpm: options.bpm,
        beats: options.beats,
        accents: ClickPattern::accents_of(&options.accents),
        subdivision: options.subdivision,
    });
}

/// Opens the sheet. While the metronome runs, a mark goes round it once a bar.
pub fn button(ui: &mut Ui, rect: egui::Rect, app: &AppState) {
    let running = app.get::<MetronomeState>().running;
    if icon_button(ui, rect, icon::METRONOME, "Metronome", running).clicked() {
        app.send(ShellAction::Open(Sheet::Metronome));
    }
    if let Some(beat) = app.get::<EngineReport>().click_beat {
        let beats = f32::from(app.settings().metronome.beats);
        let at = |step: u8| {
            let turns = (f32::from(beat) + f32::from(step) / 24.0) / beats - 0.25;
            let radius_pt = rect.height() / 2.0 - BEAT_RING_PT;
            rect.center() + radius_pt * egui::Vec2::angled(std::f32::consts::TAU * turns)
        };
        ui.painter().line(
            (0..=24).map(at).collect(),
            Stroke::new(BEAT_RING_PT, theme::ACCENT),
        );
    }
}

fn rows(ui: &mut Ui, app: &AppState) {
    let running = app.get::<MetronomeState>().running;
    let mut cells = columns(form::row(ui, theme::TARGET), 2, theme::GAP);
    let start = cells.next().unwrap_or(egui::Rect::ZERO);
    if form::primary_button_in(ui, start, if running { "Stop" } else { "Start" }).clicked() {
        app.send(ClickAction::Toggle);
    }
    if cells.any(|cell| pill(ui, cell, "Tap", false).clicked()) {
        app.send(ClickAction::Tap);
    }
    app.edit_settings(|settings| {
        let options = &mut settings.metronome;
        let show = |bpm| format!("{} BPM", text::trimmed(bpm));
        form::stepped_slider(ui, "Tempo", &mut options.bpm, CLICK_BPM, 1.0, show);
        let mut beats = usize::from(options.beats);
        form::count_slider(ui, "Beats in a bar", &mut beats, 1..=MAX_CLICK_BEATS.into());
        options.beats = beats as u8;
        accents(ui, options, app.get::<EngineReport>().click_beat);
        let subdivisions = SUBDIVISIONS.map(|(parts, name)| (parts, name.to_owned()));
        form::chips(ui, "Subdivision", &mut options.subdivision, subdivisions);
    });
}

/// A chip for each beat, with a mark under the one that is sounding.
fn accents(ui: &mut Ui, options: &mut MetronomeSettings, sounding: Option<u8>) {
    form::label(ui, "Accents");
    for first in (1..=options.beats).step_by(BEATS_IN_A_ROW.into()) {
        let row = form::row(ui, theme::TARGET);
        let cells = columns(row, options.beats.min(BEATS_IN_A_ROW).into(), 0.0);
        for (beat, cell) in (first..=options.beats).zip(cells) {
            let is_accented = options.accents.contains(&beat);
            if switch_chip(ui, cell, &format!("Accent beat {beat}"), is_accented).clicked() {
                options.accents.retain(|&other| other != beat);
                options.accents.extend((!is_accented).then_some(beat));
                options.accents.sort_unstable();
            }
            let style = match sounding == Some(beat - 1) {
                true => text::STRONG.scaled(1.3).colour(theme::ACCENT),
                false => text::LABEL,
            };
            style
                .digits()
                .centred(ui.painter(), cell.center(), &beat.to_string());
        }
    }
}
