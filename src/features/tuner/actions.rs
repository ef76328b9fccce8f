//! Carries out what the player asks of the tuner.

use bevy::prelude::*;
use tonescope_dsp::Choice;

use super::{custom_tunings, own_tuning::OwnTuning, state::Tuner};
use crate::model::{
    Notices, Sheet,
    action::{Act, ShellAction, SystemAction, TunerAction},
    settings::{MainFace, Settings, SmallFace},
};

const RECENT_TUNINGS: usize = 4;

pub fn handle(
    In(action): In<TunerAction>,
    mut tuner: ResMut<Tuner>,
    mut settings: ResMut<Settings>,
    mut notices: ResMut<Notices>,
    mut commands: Commands,
) {
    let sounded = tuner.ribbon.sounding().to_vec();
    let options = &mut settings.tuner;
    match action {
        TunerAction::StepMode => {
            options.main_face = tuner.face_after(options.main_face);
            options.small_face = match options.main_face {
                MainFace::Leds => SmallFace::Strip,
                MainFace::Wheel => SmallFace::Ruler,
                MainFace::Strobe | MainFace::Trace | MainFace::Strum => SmallFace::Info,
            };
        }
        TunerAction::StepMainFace => options.main_face = tuner.face_after(options.main_face),
        TunerAction::StepSmallFace => options.small_face = options.small_face.stepped(1),
        TunerAction::ToggleLock => tuner.toggle_lock(),
        TunerAction::Search(query) => tuner.query = query,
        TunerAction::ChooseTuning(id) => {
            options.recent.retain(|other| *other != id);
            options.recent.insert(0, id.clone());
            options.recent.truncate(RECENT_TUNINGS);
            options.tuning = id;
            tuner.query.clear();
            commands.act(ShellAction::CloseSheet);
        }
        TunerAction::EditOwn(name) => {
            tuner.own = OwnTuning::editing(name, &settings);
            commands.act(ShellAction::Open(Sheet::OwnTuning));
        }
        TunerAction::TypeOwn { name, notes } => {
            tuner.own.name = name;
            tuner.own.notes = notes;
        }
        TunerAction::SaveOwn => match tuner.own.save(&mut settings) {
            Ok(id) => commands.act(TunerAction::ChooseTuning(id)),
            Err(fault) => tuner.own.fault = Some(fault),
        },
        TunerAction::DeleteOwn => {
            tuner.own.delete(&mut settings);
            commands.act(ShellAction::Open(Sheet::Tunings));
        }
        TunerAction::Touch(touch) => tuner.ribbon.touch(touch),
        TunerAction::ToggleLatch(key) => tuner.ribbon.toggle_latch(key),
        TunerAction::ScrollTo(key) => tuner.first_key = key,
        TunerAction::LoadScale(path) => match custom_tunings::load_scale(&path, &mut settings) {
            Ok(id) => commands.act(TunerAction::ChooseTuning(id)),
            Err(fault) => notices.warn(fault),
        },
        TunerAction::Forget(id) => custom_tunings::forget(&id, &mut settings),
        TunerAction::ToggleMeasuring => {
            tuner.is_measuring ^= true;
            if tuner.is_measuring {
                notices.tell("Hold one string of each A from A0 to A5, for two seconds each");
            }
        }
    }
    if let Some(&struck) = tuner
        .ribbon
        .sounding()
        .iter()
        .find(|key| !sounded.contains(key))
    {
        tuner.targets.locked = tuner.targets.locked.map(|_| struck);
        commands.act(SystemAction::Haptic);
    }
    tuner.follow_settings(&settings);
}
