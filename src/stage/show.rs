//! Runs the show: changes of picture on the beat, blackout, and the idle picture.

use bevy::prelude::*;
use bevy_egui::egui::TextureId;
use tonescope_dsp::Choice;

use crate::{
    capture::{Beat, Spectrum},
    settings::Settings,
    views::{Canvas, Catalogue, Showing},
};

/// A calm scene, which needs no sound to look alive.
const IDLE_PICTURE: &str = "aurora";
const SILENCE_DBFS: f32 = -62.0;
const IDLE_AFTER_S: f32 = 4.0;
const IDLE_FADE_S: f32 = 3.0;
const KEY_FADE_S: f32 = 0.6;
const BLACKOUT_FADE_S: f32 = 0.4;

#[derive(Resource, Default)]
pub struct Stage {
    pub on: bool,
    pub blackout: bool,
    /// The picture that the show is on, whatever the idle one covers it with.
    pub picture: String,
    /// The names of the monitors, left to right.
    pub monitors: Vec<String>,
    /// The smaller picture to stretch over the screen, while frames run late.
    pub(super) scaled_picture: Option<TextureId>,
    /// 1 in a full blackout.
    pub(super) darkness: f32,
    pub(super) running: bool,
    silent_s: f32,
    changed_at_beat: u64,
}

impl Stage {
    /// Starts on `picture`, or on the saved one.
    pub fn starting(on: bool, picture: Option<&str>) -> Self {
        Self { on, picture: picture.filter(|_| on).unwrap_or_default().into(), ..default() }
    }

    pub fn step_picture(&mut self, catalogue: &Catalogue, steps: isize) {
        self.picture = catalogue.stepped(&self.picture, steps).to_owned();
    }
}

pub fn direct(
    mut stage: ResMut<Stage>,
    mut showing: ResMut<Showing>,
    mut canvas: ResMut<Canvas>,
    (settings, catalogue): (Res<Settings>, Res<Catalogue>),
    (beat, spectrum, time): (Res<Beat>, Res<Spectrum>, Res<Time<Real>>),
) {
    let (stage, step_s) = (&mut *stage, time.delta_secs());
    if !stage.on {
        if stage.running {
            *stage = Stage { monitors: std::mem::take(&mut stage.monitors), ..default() };
            showing.cut_to(settings.view.name.id());
            (showing.frozen, canvas.glow) = (false, 1.0);
        }
        return;
    }
    if !std::mem::replace(&mut stage.running, true) {
        if stage.picture.is_empty() {
            stage.picture =
                catalogue.get(&settings.stage.picture).map_or(IDLE_PICTURE, |picture| &picture.id).into();
        }
        showing.cut_to(&stage.picture);
        (showing.frozen, stage.changed_at_beat) = (false, beat.count);
    }
    canvas.glow = 2.5 * settings.stage.glow as f32;
    stage.darkness =
        (stage.darkness + if stage.blackout { step_s } else { -step_s } / BLACKOUT_FADE_S).clamp(0.0, 1.0);
    if showing.frozen {
        return;
    }
    stage.silent_s = if spectrum.level_dbfs < SILENCE_DBFS { stage.silent_s + step_s } else { 0.0 };
    // A new analyser counts its beats from nothing.
    stage.changed_at_beat = stage.changed_at_beat.min(beat.count);
    let every = u64::from(settings.stage.change_every_beats);
    if stage.silent_s > IDLE_AFTER_S {
        showing.fade_to(IDLE_PICTURE, IDLE_FADE_S);
    } else if every > 0 && beat.on_beat && beat.count >= stage.changed_at_beat + every {
        stage.changed_at_beat = beat.count;
        stage.step_picture(&catalogue, 1);
        // Two beats, so that the fade ends on a beat as well.
        showing.fade_to(&stage.picture, beat.bpm.map_or(1.0, |bpm| 120.0 / bpm as f32));
    } else {
        showing.fade_to(&stage.picture, KEY_FADE_S);
    }
}
