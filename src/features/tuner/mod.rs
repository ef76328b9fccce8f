//! The tuner: its state, its screen and its tunings.

mod actions;
mod crt;
mod custom_tunings;
mod displayed_reading;
mod double_stop_face;
mod faces;
mod layout;
mod metronome;
mod own_tuning;
mod pickers;
mod pitch_history;
mod ribbon;
mod ribbon_page;
mod screen;
mod small_faces;
mod state;
mod strum_face;

use bevy::prelude::*;
use bevy_egui::egui::Key;
pub use displayed_reading::reading_in_words;

use crate::{
    model::{
        Advance, MakePlan, Phase, Screen,
        action::{Handle, TunerAction},
    },
    registry::{Binding, Register, Scope},
};

pub fn plugin(app: &mut App) {
    let here = Scope::On(Screen::Tune);
    app.add_plugins((
        screen::plugin,
        pickers::plugin,
        metronome::plugin,
        pitch_history::plugin,
    ))
    .init_resource::<state::Tuner>()
    .add_systems(
        Advance,
        (
            state::listen_on_arrival,
            state::update,
            custom_tunings::measure_piano,
        )
            .in_set(Phase::Decide),
    )
    .add_systems(MakePlan, state::plan)
    .handle(actions::handle)
    .add_keys([
        Binding::new(Key::M, here, TunerAction::StepMode),
        Binding::new(Key::X, here, TunerAction::ToggleLock),
    ])
    .explain_keys(
        "Tuner",
        &[
            (40, "1 to 0", "Sound a key; with Shift, latch it"),
            (41, "M", "Mode"),
            (42, "X", "Lock the string"),
        ],
    );
}

/// What a practising player most wants to be told, if they are practising.
pub fn practice_in_words(world: &World) -> Option<String> {
    pitch_history::in_words(world).or_else(|| metronome::in_words(world))
}
