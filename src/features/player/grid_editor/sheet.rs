//! The Grid and key sheet.

use bevy_egui::egui::Ui;
use tonescope_dsp::{
    Key,
    tempo::{BPM_LIMITS, GridEdit},
};

use super::state::GridEditor;
use crate::{
    engine_link::EngineReport,
    features::player::{
        library::resource::Library,
        track::now_playing::{NowPlaying, PlayingTrack},
        ui::waveform::{Panel, paint_beats, paint_waveform},
    },
    model::{
        Screen,
        action::{GridAction, ShellAction},
    },
    registry::AppState,
    widgets::{
        controls::pill,
        form,
        layout::{columns, cut_right},
        text, theme,
    },
};

const FIRST_PT_PER_S: f64 = 120.0;
const SCALE_BUTTON_PT: f32 = 56.0;
const SHIFTS_S: [(&str, f64); 4] = [
    ("−10 ms", -0.01),
    ("−1 ms", -0.001),
    ("+1 ms", 0.001),
    ("+10 ms", 0.01),
];

pub fn rows(ui: &mut Ui, app: &AppState) {
    let Some(track) = &app.get::<NowPlaying>().0 else {
        form::note(
            ui,
            "Play a track, and you can correct its beat grid and its key here.",
        );
        if form::primary_button(ui, "Choose a track").clicked() {
            app.send(ShellAction::GoTo(Screen::Music));
        }
        return;
    };
    waveform(ui, track, app);
    form::side_by_side(
        ui,
        |ui| grid_rows(ui, track, app),
        |ui| key_rows(ui, track, app),
    );
}

fn waveform(ui: &mut Ui, track: &PlayingTrack, app: &AppState) {
    let editor = app.get::<GridEditor>();
    let panel = Panel::show(ui, track, FIRST_PT_PER_S, app, |ui, rect| {
        if pill(ui, rect, "Click", editor.clicks).clicked() {
            app.send(GridAction::ToggleClick);
        }
        false
    });
    let position_s = app.get::<EngineReport>().position_s;
    paint_waveform(&panel, track, position_s);
    if let Some(beats) = &track.beats {
        paint_beats(
            &panel,
            beats,
            [theme::NEAR, theme::TEXT.gamma_multiply(0.5)],
        );
    }
}

fn grid_rows(ui: &mut Ui, track: &PlayingTrack, app: &AppState) {
    tempo_row(ui, track, app);
    if track.beats.is_some() {
        let shift = form::buttons(ui, SHIFTS_S).map(GridEdit::Shift);
        let places = [
            ("Put a beat here", GridEdit::PutBeatHere),
            ("This is the one", GridEdit::MarkDownbeat),
        ];
        if let Some(edit) = shift.or(form::buttons(ui, places)) {
            app.send(GridAction::Edit(edit));
        }
        if form::is_toggled(ui, "From here on", app.get::<GridEditor>().from_here_on) {
            app.send(GridAction::ToggleFromHereOn);
        }
    } else if track.is_analysing() {
        form::note(ui, "Finding its beats…");
    } else {
        form::note(
            ui,
            "No steady beat was found. Stop on a downbeat, and type the tempo.",
        );
    }
    let mut cells = columns(form::row(ui, theme::TARGET), 2, theme::HALF_GAP);
    for (label, action, is_usable) in [
        ("Undo", GridAction::Undo, track.can_undo()),
        ("Reset", GridAction::Reset, true),
    ] {
        if cells
            .next()
            .is_some_and(|cell| form::button_if(ui, cell, label, is_usable))
        {
            app.send(action);
        }
    }
}

fn typed_bpm(typed: &str) -> Result<f64, String> {
    let bpm = typed
        .to_lowercase()
        .replace("bpm", "")
        .trim()
        .replace(',', ".")
        .parse()
        .ok();
    let fault = || {
        format!(
            "Type a tempo from {} to {}",
            BPM_LIMITS.start(),
            BPM_LIMITS.end()
        )
    };
    bpm.filter(|bpm| BPM_LIMITS.contains(bpm)).ok_or_else(fault)
}

fn tempo_row(ui: &mut Ui, track: &PlayingTrack, app: &AppState) {
    let position_s = app.get::<EngineReport>().position_s;
    let bpm = track.beats.as_ref().map(|beats| beats.bpm_at(position_s));
    let mut row = form::row(ui, theme::TARGET);
    let scales = [("×2", 2.0), ("÷2", 0.5)]
        .map(|scale| (scale, cut_right(&mut row, SCALE_BUTTON_PT, theme::HALF_GAP)));
    let shown = bpm.map(|bpm| format!("{bpm:.2} BPM")).unwrap_or_default();
    if let Some(bpm) = form::typed_value(ui, row, "Tempo", &shown, typed_bpm) {
        app.send(GridAction::Edit(GridEdit::SetTempo(bpm)));
    }
    for ((label, factor), rect) in scales.into_iter().rev() {
        if form::button_if(ui, rect, label, bpm.is_some()) {
            app.send(GridAction::Edit(GridEdit::Scale(factor)));
        }
    }
}

fn key_rows(ui: &mut Ui, track: &PlayingTrack, app: &AppState) {
    let key = track.key();
    let is_minor = key.is_some_and(Key::is_minor);
    let mut chosen = key;
    let title = match key {
        Some(key) => format!("Key: {} · {}", text::key(key), key.camelot()),
        None => "Key".into(),
    };
    let keys = (0..12).map(|tonic| Key::new(tonic, is_minor));
    form::chips(
        ui,
        &title,
        &mut chosen,
        keys.map(|key| (Some(key), text::short_key(key))),
    );
    if let Some(key) = key.filter(|_| form::is_toggled(ui, "Minor", is_minor)) {
        chosen = Some(Key::new(key.tonic(), !is_minor));
    }
    if chosen != key {
        app.send(GridAction::SetKey(chosen));
    }
    track
        .tuning_in_words()
        .iter()
        .for_each(|tuning| form::note(ui, tuning));
    if key != track.found_key() {
        let found = track.found_key().map_or("no key".into(), text::key);
        form::note(ui, &format!("Set by hand. The analysis found {found}."));
    }
    let listed = app
        .get::<Library>()
        .songs()
        .find(|song| song.path == track.song.path);
    if let Some(tags) = listed.and_then(|song| song.tags_in_words()) {
        form::note(ui, &format!("The file's tags say {tags}."));
    }
}
