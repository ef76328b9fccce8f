//! Runs the show: changes of picture on the beat, blackout, and the idle picture.

use bevy::prelude::*;

use tonescope_control::Cue;

use super::scenes::Scenes;
use crate::{
    engine_link::{Beat, CurrentPlan, ReadingStyle, Spectrum, want_spectrum_pitch_and_beat},
    model::{
        OpenSheet, Screen, Sheet,
        action::Act,
        settings::{Settings, SourceKind},
    },
    platform::Conditions,
    renderer::{Canvas, Catalogue, Picture, Showing},
};

/// A calm scene, which needs no sound to look alive.
const IDLE_PICTURE: &str = "aurora";
const SILENCE_DBFS: f32 = -62.0;
const IDLE_AFTER_S: f32 = 4.0;
const IDLE_FADE_S: f32 = 3.0;
const KEY_FADE_S: f32 = 0.6;
const BLACKOUT_FADE_S: f32 = 0.4;
const FULL_GLOW: f32 = 2.5;

#[derive(Resource, Default)]
pub struct Stage {
    /// The picture that the show is on, whatever the idle one covers it with. Empty means the saved one.
    pub picture: String,
    pub(super) blackout: bool,
    /// 1 in a full blackout.
    pub(super) darkness: f32,
    /// What the operator has taken off the brightness.
    pub(super) dimming: f32,
    pub(super) came_from: Screen,
    /// The name of the latest look, and where the set list stands.
    pub(super) look: String,
    pub(super) place_in_list: Option<usize>,
    pub(super) bars_shown: u32,
    pub(super) has_operator: bool,
    /// The operator's window is open where it would be closed, or closed where it would be open.
    pub(super) operator_is_toggled: bool,
    silent_s: f32,
    changed_at_beat: u64,
}

fn runs_set_list(settings: &Settings) -> bool {
    settings.stage.set_list_bars > 0 && !settings.stage.set_list.is_empty()
}

pub fn open(
    mut stage: ResMut<Stage>,
    mut showing: ResMut<Showing>,
    settings: Res<Settings>,
    catalogue: Res<Catalogue>,
    beat: Res<Beat>,
    mut commands: Commands,
) {
    if stage.picture.is_empty() {
        if runs_set_list(&settings) && stage.place_in_list.is_none() {
            commands.act(Cue::NextLook);
        }
        stage.picture = catalogue
            .get(&settings.stage.picture)
            .map_or(IDLE_PICTURE, |picture| &picture.id)
            .into();
    }
    showing.cut_to(&stage.picture);
    stage.changed_at_beat = beat.count;
}

pub fn close(
    mut stage: ResMut<Stage>,
    mut showing: ResMut<Showing>,
    mut canvas: ResMut<Canvas>,
    settings: Res<Settings>,
) {
    *stage = Stage::default();
    showing.cut_to(&settings.view.name);
    canvas.glow = Canvas::default().glow;
}

pub fn plan(
    mut plan: ResMut<CurrentPlan>,
    mut style: ResMut<ReadingStyle>,
    settings: Res<Settings>,
    screen: Res<State<Screen>>,
    sheet: Res<OpenSheet>,
    stage: Res<Stage>,
    conditions: Res<Conditions>,
) {
    // Thumbnails move with the sound, whatever screen their sheet is over.
    if sheet.0.is_some_and(Sheet::has_thumbnails) && conditions.is_in_sight() {
        want_spectrum_pitch_and_beat(&mut plan.analysis, &settings);
        plan.analysis.wave = true;
    }
    // The operator is told of an inverted channel.
    if stage.has_operator {
        plan.analysis.readings.stereo = Some(());
    }
    let on_stage = *screen == Screen::Stage;
    style.delay_s = if on_stage {
        settings.stage.delay_ms / 1000.0
    } else {
        0.0
    };
    // The stage makes no sound of its own.
    plan.audible &= !(on_stage && settings.source.kind == SourceKind::Demo);
}

/// Names the scenes that the show will come to by itself, so that none is compiled on its beat.
pub fn look_ahead(
    mut canvas: ResMut<Canvas>,
    stage: Res<Stage>,
    settings: Res<Settings>,
    catalogue: Res<Catalogue>,
    screen: Res<State<Screen>>,
) {
    canvas.upcoming.clear();
    if *screen != Screen::Stage {
        return;
    }
    if settings.stage.change_every_beats > 0 {
        canvas
            .upcoming
            .push(next_picture(&catalogue, &stage.picture));
    }
    let looks = settings
        .stage
        .set_list
        .iter()
        .filter_map(|name| settings.looks.get(name));
    let ids = looks.flat_map(|look| [look.picture.clone(), look.filter.clone()]);
    canvas.upcoming.extend(ids);
}

/// The one that the automatic change goes on to.
fn next_picture(catalogue: &Catalogue, id: &str) -> String {
    let is_shown_by_itself = |picture: &Picture| !picture.is_meter() && !picture.is_filter();
    let count = catalogue.pictures.partition_point(is_shown_by_itself);
    catalogue.pictures[catalogue.stepped(id, 1, count)]
        .id
        .clone()
}

/// Blackout, brightness and a filter that was asked for by name also work in an ordinary window.
pub fn light(
    mut stage: ResMut<Stage>,
    mut canvas: ResMut<Canvas>,
    settings: Res<Settings>,
    scenes: Res<Scenes>,
    screen: Res<State<Screen>>,
    time: Res<Time<Real>>,
) {
    let darkening = time.delta_secs() / BLACKOUT_FADE_S * if stage.blackout { 1.0 } else { -1.0 };
    stage.darkness = (stage.darkness + darkening).clamp(0.0, 1.0);
    let on_stage = *screen == Screen::Stage;
    // The stage covers its title and its meters too, and so is blacked out over them.
    canvas.brightness = (1.0 - stage.dimming) * if on_stage { 1.0 } else { 1.0 - stage.darkness };
    let filter = &settings.stage.filter;
    canvas.filter.clear();
    if on_stage || scenes.was_named(filter) {
        canvas.filter.push_str(filter);
    }
}

pub fn direct(
    mut stage: ResMut<Stage>,
    mut showing: ResMut<Showing>,
    mut canvas: ResMut<Canvas>,
    settings: Res<Settings>,
    catalogue: Res<Catalogue>,
    beat: Res<Beat>,
    spectrum: Res<Spectrum>,
    time: Res<Time<Real>>,
    mut commands: Commands,
) {
    let step_s = time.delta_secs();
    canvas.glow = FULL_GLOW * settings.stage.glow as f32;
    if showing.frozen {
        return;
    }
    stage.silent_s = if spectrum.level_dbfs < SILENCE_DBFS {
        stage.silent_s + step_s
    } else {
        0.0
    };
    // A new analyser counts its beats from nothing.
    stage.changed_at_beat = stage.changed_at_beat.min(beat.count);
    let every = u64::from(settings.stage.change_every_beats);
    // Once the bars are known, a change that is due waits for the one.
    let on_cue = beat.on_beat && beat.bar.is_none_or(|place| place.beat == 1);
    let on_bar_line = on_cue && (beat.bar.is_some() || beat.count.is_multiple_of(4));
    stage.bars_shown += u32::from(on_bar_line);
    if runs_set_list(&settings) && stage.bars_shown >= settings.stage.set_list_bars && on_bar_line {
        commands.act(Cue::NextLook);
    }
    // Someone who has put up a meter wants to read it, in a pause as well.
    if catalogue
        .view(&stage.picture)
        .is_some_and(|view| view.is_meter)
    {
        showing.cut_to(&stage.picture);
    } else if stage.silent_s > IDLE_AFTER_S {
        showing.fade_to(IDLE_PICTURE, IDLE_FADE_S);
    } else if every > 0
        && !runs_set_list(&settings)
        && on_cue
        && beat.count >= stage.changed_at_beat + every
    {
        stage.changed_at_beat = beat.count;
        stage.picture = next_picture(&catalogue, &stage.picture);
        // Two beats, so that the fade ends on a beat as well.
        showing.fade_to(
            &stage.picture,
            beat.bpm.map_or(1.0, |bpm| 120.0 / bpm as f32),
        );
    } else {
        showing.fade_to(&stage.picture, KEY_FADE_S);
    }
}
