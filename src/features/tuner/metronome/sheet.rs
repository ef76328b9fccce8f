//! The metronome's sheet, and the button that opens it.

use bevy_egui::egui::{self, Stroke, Ui, Vec2, vec2};
use tonescope_audio::device::StreamState;
use tonescope_dsp::synth::{CLICK_BPM, MAX_CLICK_BEATS};

use super::{state::MetronomeState, timing};
use crate::{
    engine_link::EngineReport,
    model::{
        Sheet, SourceFault,
        action::{ClickAction, ShellAction},
        settings::{CLICK_DELAY_MS, DRILL_BARS, MetronomeSettings, RAMP_STEP_BPM, SourceKind},
    },
    registry::AppState,
    widgets::{
        accessibility,
        controls::{icon_button, pill, switch_chip},
        form, icon,
        layout::{columns, cut_bottom, cut_top},
        paint, text, theme,
    },
};

const SUBDIVISIONS: [(u8, &str); 5] = [(1, "None"), (2, "2"), (3, "3"), (4, "4"), (6, "6")];
const BEATS_IN_A_ROW: u8 = 6;
const BEAT_RING_PT: f32 = 2.0;
const TIMING_PT: f32 = 148.0;
const TIMING_PADDING: Vec2 = vec2(theme::MARGIN, theme::GAP);
const TIMING_LINE_PT: f32 = 26.0;
const NOTE_RADIUS_PT: f32 = 6.0;

/// None in a silent bar too.
fn sounding_beat(app: &AppState) -> Option<u8> {
    let click = app.get::<EngineReport>().click?;
    (!click.is_silent).then_some(click.beat)
}

/// Opens the sheet. While the metronome runs, a mark goes round it once a bar.
pub fn button(ui: &mut Ui, rect: egui::Rect, app: &AppState) {
    let running = app.get::<MetronomeState>().running;
    if icon_button(ui, rect, icon::METRONOME, "Metronome", running).clicked() {
        app.send(ShellAction::Open(Sheet::Metronome));
    }
    if let Some(beat) = sounding_beat(app) {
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

pub fn rows(ui: &mut Ui, app: &AppState) {
    first_row(ui, app);
    if let Some(StreamState::Waiting(cause)) = &app.get::<EngineReport>().output {
        form::warning(ui, &format!("It is silent: {cause}."));
    }
    app.edit_settings(|settings| {
        let options = &mut settings.metronome;
        let ramped = app.get::<EngineReport>().click.filter(|_| options.ramp);
        let show = |bpm| match ramped.filter(|click| click.bpm != bpm) {
            Some(click) => format!("{}, now {}", text::trimmed(bpm), in_bpm(click.bpm)),
            None => in_bpm(bpm),
        };
        form::stepped_slider(ui, "Tempo", &mut options.bpm, CLICK_BPM, 1.0, show);
        timing_card(ui, app);
        let mut beats = usize::from(options.beats);
        form::count_slider(ui, "Beats in a bar", &mut beats, 1..=MAX_CLICK_BEATS.into());
        options.beats = beats as u8;
        accents(ui, options, sounding_beat(app));
        let subdivisions = SUBDIVISIONS.map(|(parts, name)| (parts, name.to_owned()));
        form::chips(ui, "Subdivision", &mut options.subdivision, subdivisions);
        form::slider(
            ui,
            "Click volume",
            &mut options.volume,
            0.0..=1.0,
            0.02,
            form::percent,
        );
        drills(ui, options);
        delay(ui, options, app);
    });
}

fn in_bpm(bpm: f64) -> String {
    format!("{} BPM", text::trimmed(bpm))
}

fn first_row(ui: &mut Ui, app: &AppState) {
    let cells = Vec::from_iter(columns(form::row(ui, theme::TARGET), 3, theme::GAP));
    let verb = if app.get::<MetronomeState>().running {
        "Stop"
    } else {
        "Start"
    };
    if form::primary_button_in(ui, cells[0], verb).clicked() {
        app.send(ClickAction::Toggle);
    }
    if pill(ui, cells[1], "Tap", false).clicked() {
        app.send(ClickAction::Tap);
    }
    let id = ui.id().with("typed tempo");
    let mut typed: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let field = form::text_box(ui, cells[2], "Type a tempo", &mut typed, "BPM");
    if !field.has_focus() && !typed.is_empty() {
        app.send(ClickAction::TypeTempo(std::mem::take(&mut typed)));
    }
    ui.data_mut(|data| data.insert_temp(id, typed));
}

fn timing_card(ui: &mut Ui, app: &AppState) {
    let metronome = app.get::<MetronomeState>();
    let latest_ms = metronome.timing.latest_ms();
    if !metronome.running && latest_ms.is_none() {
        return;
    }
    let card = form::row(ui, TIMING_PT);
    let detail = match &app.get::<SourceFault>().0 {
        _ if app.settings().source.kind != SourceKind::Input => {
            "Choose an input as the source, to be timed".into()
        }
        Some(fault) => fault.headline.clone(),
        None => metronome
            .timing
            .summary()
            .unwrap_or("Play, and each note is timed".into()),
    };
    let latest = latest_ms.map_or(text::DASHES.into(), timing::in_words);
    accessibility::label(ui, card, "timing", || format!("{latest}. {detail}"));
    let painter = ui.painter();
    paint::card(painter, card, theme::FIELD_RADIUS, theme::BACKGROUND);
    let mut rect = card.shrink2(TIMING_PADDING);
    let top = cut_top(&mut rect, TIMING_LINE_PT, theme::HALF_GAP);
    let bottom = cut_bottom(&mut rect, TIMING_LINE_PT, 0.0);
    let style = text::STRONG
        .scaled(1.3)
        .colour(latest_ms.map_or(theme::FAINT, timing::colour));
    style.digits().centred(painter, top.center(), &latest);
    text::AXIS.left(
        painter,
        top.left_center(),
        &format!("−{} ms", timing::SCALE_MS),
    );
    text::AXIS.right(
        painter,
        top.right_center(),
        &format!("+{} ms", timing::SCALE_MS),
    );
    metronome.timing.paint(painter, rect, NOTE_RADIUS_PT);
    text::DETAIL
        .digits()
        .fitted(bottom.width())
        .centred(painter, bottom.center(), &detail);
}

fn drills(ui: &mut Ui, options: &mut MetronomeSettings) {
    form::heading(ui, "Drills");
    form::toggle(ui, "Tempo ramp", &mut options.ramp);
    if options.ramp {
        form::stepped_slider(
            ui,
            "Ramp to",
            &mut options.ramp_to_bpm,
            CLICK_BPM,
            1.0,
            in_bpm,
        );
        form::slider(
            ui,
            "In steps of",
            &mut options.ramp_step_bpm,
            RAMP_STEP_BPM,
            1.0,
            in_bpm,
        );
        form::count_slider(
            ui,
            "Bars at each step",
            &mut options.ramp_every_bars,
            DRILL_BARS,
        );
    }
    form::count_slider(
        ui,
        "Silent bars",
        &mut options.silent_bars,
        0..=*DRILL_BARS.end(),
    );
    if options.silent_bars > 0 {
        form::count_slider(
            ui,
            "Bars heard between them",
            &mut options.heard_bars,
            DRILL_BARS,
        );
    }
}

fn delay(ui: &mut Ui, options: &mut MetronomeSettings, app: &AppState) {
    form::heading(ui, "Delay of output and input");
    let is_calibrating = app.get::<MetronomeState>().calibration.is_some();
    let label = if is_calibrating {
        "Listening to the pips…"
    } else {
        "Calibrate"
    };
    if form::buttons(ui, [(label, ())]).is_some() && !is_calibrating {
        app.send(ClickAction::Calibrate);
    }
    form::note(
        ui,
        "Keep quiet while eight pips go from the speaker to the microphone. Hold headphones to it.",
    );
    let in_ms = |ms| format!("{} ms", text::trimmed(ms));
    form::stepped_slider(
        ui,
        "Delay",
        &mut options.delay_ms,
        CLICK_DELAY_MS,
        1.0,
        in_ms,
    );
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
