//! Runs the show: changes of picture on the beat, blackout, and the idle picture.

use bevy::prelude::*;

use crate::{
    capture::{Beat, CurrentPlan, ReadingStyle, Spectrum},
    model::{
        Screen,
        action::{Act, ShellAction, SourceAction, StageAction},
        settings::{Settings, SourceKind},
    },
    picture::{Canvas, Catalogue, Showing},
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
    blackout: bool,
    /// 1 in a full blackout.
    pub(super) darkness: f32,
    came_from: Screen,
    silent_s: f32,
    changed_at_beat: u64,
}

impl Stage {
    fn show(&mut self, catalogue: &Catalogue, index: usize) {
        if let Some(picture) = catalogue.pictures.get(index) {
            self.picture.clone_from(&picture.id);
        }
    }

    /// Among the first `count` pictures.
    fn step(&mut self, catalogue: &Catalogue, steps: isize, count: usize) {
        self.show(catalogue, catalogue.stepped(&self.picture, steps, count));
    }
}

pub fn handle(
    In(action): In<StageAction>,
    mut stage: ResMut<Stage>,
    catalogue: Res<Catalogue>,
    screen: Res<State<Screen>>,
    mut commands: Commands,
) {
    match action {
        StageAction::Start if *screen == Screen::Stage => {}
        StageAction::Start => {
            stage.came_from = **screen;
            commands.act(SourceAction::PowerOn);
            commands.act(ShellAction::GoTo(Screen::Stage));
        }
        StageAction::Leave => commands.act(ShellAction::GoTo(stage.came_from)),
        StageAction::ToggleBlackout => stage.blackout ^= true,
        StageAction::Show(index) => stage.show(&catalogue, index),
        StageAction::Step(steps) => stage.step(&catalogue, steps, catalogue.pictures.len()),
    }
}

pub fn open(
    mut stage: ResMut<Stage>,
    mut showing: ResMut<Showing>,
    settings: Res<Settings>,
    catalogue: Res<Catalogue>,
    beat: Res<Beat>,
) {
    if stage.picture.is_empty() {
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
) {
    let on_stage = *screen == Screen::Stage;
    style.delay_s = if on_stage {
        settings.stage.delay_ms / 1000.0
    } else {
        0.0
    };
    // The stage makes no sound of its own.
    plan.audible &= !(on_stage && settings.source.kind == SourceKind::Demo);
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
) {
    let step_s = time.delta_secs();
    canvas.glow = FULL_GLOW * settings.stage.glow as f32;
    let darkening = if stage.blackout { step_s } else { -step_s } / BLACKOUT_FADE_S;
    stage.darkness = (stage.darkness + darkening).clamp(0.0, 1.0);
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
    // Someone who has put up a meter wants to read it, in a pause as well.
    if catalogue
        .view(&stage.picture)
        .is_some_and(|view| view.is_meter)
    {
        showing.cut_to(&stage.picture);
    } else if stage.silent_s > IDLE_AFTER_S {
        showing.fade_to(IDLE_PICTURE, IDLE_FADE_S);
    } else if every > 0 && on_cue && beat.count >= stage.changed_at_beat + every {
        stage.changed_at_beat = beat.count;
        let before_meters = catalogue
            .pictures
            .partition_point(|picture| !picture.is_meter());
        stage.step(&catalogue, 1, before_meters);
        // Two beats, so that the fade ends on a beat as well.
        showing.fade_to(
            &stage.picture,
            beat.bpm.map_or(1.0, |bpm| 120.0 / bpm as f32),
        );
    } else {
        showing.fade_to(&stage.picture, KEY_FADE_S);
    }
}
