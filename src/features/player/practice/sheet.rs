//! The Practise sheet.

use bevy_egui::egui::{Key, Ui};
use tonescope_dsp::stretch::{SEMITONES, SPEEDS};

use super::loop_editor;
use crate::{
    engine_link::EngineReport,
    features::player::track::now_playing::{NowPlaying, PlayingTrack},
    model::{
        PlayAlong, Screen,
        action::{PracticeAction, ShellAction},
    },
    platform::Conditions,
    registry::AppState,
    widgets::{
        controls::{pill, quiet_button},
        form, icon,
        layout::cut_right,
        text, theme,
    },
};

const SPEED_STEPS: [f64; 4] = [0.0, 0.02, 0.05, 0.1];
const SAVE_BUTTON_PT: f32 = 80.0;
const LOOP_ROW_PT: f32 = 52.0;

pub fn rows(ui: &mut Ui, app: &AppState) {
    let Some(track) = &app.get::<NowPlaying>().0 else {
        form::note(
            ui,
            "Play a track, and you can slow it down, transpose it and loop it here.",
        );
        if form::primary_button(ui, "Choose a track").clicked() {
            app.send(ShellAction::GoTo(Screen::Music));
        }
        return;
    };
    loop_editor::show(ui, track, app);
    form::side_by_side(
        ui,
        |ui| {
            speed_and_pitch(ui, track, app);
            play_along(ui, app);
        },
        |ui| {
            loop_options(ui, track, app);
            named_loops(ui, track, app);
        },
    );
}

fn speed_and_pitch(ui: &mut Ui, track: &PlayingTrack, app: &AppState) {
    let practice = track.practice();
    let report = app.get::<EngineReport>();
    let bpm = track
        .beats
        .as_ref()
        .map(|beats| beats.bpm_at(report.position_s));
    let mut speed = practice.speed;
    form::stepped_slider(ui, "Speed", &mut speed, SPEEDS, 0.01, |speed| {
        let heard = report.speed.unwrap_or(1.0);
        let is_rising =
            track.speed_step > 0.0 && report.playback.looped_s.is_some() && heard > speed;
        match bpm {
            _ if is_rising => format!("{}, now {}", form::percent(speed), form::percent(heard)),
            Some(bpm) => format!("{} · {:.0} BPM", form::percent(speed), speed * bpm),
            None => form::percent(speed),
        }
    });
    if speed != practice.speed {
        app.send(PracticeAction::SetSpeed(speed));
    }
    let all_cents = (100.0 * practice.semitones).round();
    let mut semitones = ((all_cents + 50.0) / 100.0).floor();
    let mut cents = all_cents - 100.0 * semitones;
    form::stepped_slider(
        ui,
        "Transpose",
        &mut semitones,
        SEMITONES,
        1.0,
        |semitones| match track.key() {
            Some(key) => format!(
                "{} · {}",
                text::signed(semitones),
                text::key(key.transposed(semitones as i32))
            ),
            None => text::signed(semitones),
        },
    );
    form::stepped_slider(ui, "Fine tune", &mut cents, -50.0..=49.0, 1.0, |cents| {
        format!("{} ¢", text::signed(cents))
    });
    track
        .tuning_in_words()
        .iter()
        .for_each(|tuning| form::note(ui, tuning));
    if 100.0 * semitones + cents != all_cents {
        app.send(PracticeAction::SetSemitones(
            (100.0 * semitones + cents) / 100.0,
        ));
    }
}

fn play_along(ui: &mut Ui, app: &AppState) {
    let is_on = app.get::<PlayAlong>().on;
    if form::is_toggled(ui, "Play along", is_on) {
        app.send(PracticeAction::TogglePlayAlong);
    }
    match (is_on, app.get::<Conditions>().sound.small_speaker) {
        (false, _) => form::note(ui, "The tuner and the views listen to you instead."),
        (true, false) => form::warning(
            ui,
            "Wear headphones, or the microphone hears the music too.",
        ),
        (true, true) => form::warning(
            ui,
            "The music is on the speaker, where the microphone hears it. Connect headphones.",
        ),
    }
}

fn loop_options(ui: &mut Ui, track: &PlayingTrack, app: &AppState) {
    if form::is_toggled(ui, "Count in", track.counts_in) {
        app.send(PracticeAction::ToggleCountIn);
    }
    app.edit_settings(|settings| {
        form::toggle(ui, "Snap loops to beats", &mut settings.music.snap_loops)
    });
    let name = |step: f64| match step {
        0.0 => "Off".into(),
        _ => format!("+{}", form::percent(step)),
    };
    let mut step = track.speed_step;
    form::chips(
        ui,
        "Faster each pass, up to 100%",
        &mut step,
        SPEED_STEPS.map(|step| (step, name(step))),
    );
    if step != track.speed_step {
        app.send(PracticeAction::SetSpeedStep(step));
    }
}

fn named_loops(ui: &mut Ui, track: &PlayingTrack, app: &AppState) {
    let looped_s = &app.get::<EngineReport>().playback.looped_s;
    let mut is_saved = false;
    for (index, named) in track.practice().loops.iter().enumerate() {
        let mut row = form::row(ui, LOOP_ROW_PT);
        let delete = cut_right(&mut row, theme::TARGET, 0.0);
        let span_s = named.start_s.max(0.0)..named.end_s;
        let is_playing = looped_s.as_ref() == Some(&span_s);
        is_saved |= is_playing;
        let detail = format!(
            "{} to {}",
            text::clock(span_s.start),
            text::clock(span_s.end)
        );
        if form::list_item(ui, row, &named.name, &detail, is_playing).clicked() {
            app.send(PracticeAction::SetLoop(span_s));
        }
        if quiet_button(
            ui,
            delete,
            icon::TRASH,
            &format!("Delete {}", named.name),
            false,
        ) {
            app.send(PracticeAction::DeleteLoop(index));
        }
    }
    if looped_s.is_some() && !is_saved {
        new_loop_row(ui, app);
    }
}

fn new_loop_row(ui: &mut Ui, app: &AppState) {
    let id = ui.id().with("loop's name");
    let mut name: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let mut row = form::row(ui, theme::TARGET);
    let save = cut_right(&mut row, SAVE_BUTTON_PT, theme::HALF_GAP);
    let field = form::text_box(ui, row, "The loop's name", &mut name, "Name this loop");
    let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    if pill(ui, save, "Save", false).clicked() || is_entered {
        app.send(PracticeAction::SaveLoop(std::mem::take(&mut name)));
    }
    ui.data_mut(|data| data.insert_temp(id, name));
}
