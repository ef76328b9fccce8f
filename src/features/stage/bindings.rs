//! MIDI bindings: learning them, and turning a controller's movements into cues.

use bevy::{platform::collections::HashMap, prelude::*};
use tonescope_control::{BindingMode, BindingState, ControlEvent, Learner};

use super::{
    cues::target_state,
    midi::{self, MidiLink},
};
use crate::{
    model::{Advance, Phase, action::Action, settings::Settings},
    support::wake::wake,
};

pub fn plugin(app: &mut App) {
    app.init_resource::<Bindings>()
        .add_systems(Advance, receive.after(midi::open).in_set(Phase::Receive));
}

#[derive(Resource, Default)]
pub struct Bindings {
    /// While learning, the target of the control that was last touched, or empty.
    pub learning: Option<String>,
    learner: Learner,
    /// By the binding's key.
    states: HashMap<String, BindingState>,
}

/// Each cue is carried out before the next event is read, since an encoder's steps add up.
fn receive(world: &mut World) {
    let now_s = world.resource::<Time<Real>>().elapsed_secs_f64();
    for event in world.resource::<MidiLink>().take_events() {
        let mut bindings = world.resource_mut::<Bindings>();
        if bindings
            .learning
            .as_ref()
            .is_some_and(|target| !target.is_empty())
        {
            bindings.learner.hear(event, now_s);
        } else {
            respond(world, &event);
        }
    }
    let learner = &world.resource::<Bindings>().learner;
    if learner.is_done(now_s) {
        finish_learning(world);
    } else if learner.is_listening() {
        wake();
    }
}

fn respond(world: &mut World, event: &ControlEvent) {
    let settings = world.resource::<Settings>();
    let bound = |key: String| Some((settings.bindings.get(&key)?.clone(), key));
    let Some((target, key)) = event.binding_keys().into_iter().find_map(bound) else {
        return;
    };
    let mode = settings
        .binding_modes
        .get(&key)
        .copied()
        .unwrap_or_default();
    let state = target_state(world, &target);
    let mut bindings = world.resource_mut::<Bindings>();
    let binding = bindings.states.entry(key).or_default();
    if let Some(cue) = binding.respond(mode, event.value, &target, state) {
        Action::from(cue).perform(world);
    }
}

/// Binds what has been heard so far, if anything has.
pub fn finish_learning(world: &mut World) {
    let target = world.resource::<Bindings>().learning.clone();
    let target = target.unwrap_or_default();
    let state = target_state(world, &target);
    let mut bindings = world.resource_mut::<Bindings>();
    let Some((event, mode)) = bindings.learner.finish(state) else {
        return;
    };
    let keys = event.binding_keys();
    let Some(key) = keys.last() else { return };
    bindings.learning = Some(String::new());
    let held = BindingState::holding(event.value, state);
    bindings.states.insert(key.clone(), held);
    let mut settings = world.resource_mut::<Settings>();
    keys.iter().for_each(|key| unbind(&mut settings, key));
    settings.bindings.insert(key.clone(), target);
    set_mode(&mut settings, key, mode);
}

pub fn unbind(settings: &mut Settings, key: &str) {
    settings.bindings.remove(key);
    settings.binding_modes.remove(key);
}

pub fn set_mode(settings: &mut Settings, key: &str, mode: BindingMode) {
    match mode {
        BindingMode::Absolute => settings.binding_modes.remove(key),
        _ => settings.binding_modes.insert(key.into(), mode),
    };
}

/// A port that has bindings in its own name does not also take over the first controller's.
pub fn toggle_controller(settings: &mut Settings, port: String) {
    let suffix = format!(" on {port}");
    let has_own_bindings = settings.bindings.keys().any(|key| key.ends_with(&suffix));
    let midi = &mut settings.midi;
    if midi.controller == port {
        midi.controller.clear();
    } else if midi.more_controllers.contains(&port) {
        midi.more_controllers.retain(|other| *other != port);
    } else if midi.controller.is_empty() && !has_own_bindings {
        midi.controller = port;
    } else {
        midi.more_controllers.push(port);
    }
}
