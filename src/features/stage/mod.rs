//! Stage mode: the picture alone, all night, with no hand needed.

mod actions;
mod auto_change;
mod bindings;
mod cues;
mod dynamic_resolution;
mod full_screen;
mod layer;
mod logo;
mod looks;
mod master;
mod midi;
mod operator;
mod osc;
mod outputs;
mod panels;
mod render_scale;
mod scene_watch;
mod scenes;
mod screen;
mod show;
mod show_file;
mod sound_check;

use bevy::prelude::*;
use bevy_egui::egui::Key;
pub use full_screen::{BorderlessStage, monitor_labels};
#[cfg(test)]
pub use midi::MidiLink;
pub use scenes::{BUILT_IN_SCENES, NO_SCENES, Scenes};
pub use show::Stage;
pub use show_file::read_show;
use tonescope_control::Cue;

use crate::{
    model::{
        Advance, MakePlan, Phase, Screen, Step,
        action::{Handle, StageAction},
    },
    platform::capabilities,
    registry::{Binding, NUMBER_KEYS, Register, Scope},
};

pub fn plugin(app: &mut App) {
    let here = Scope::On(Screen::Stage);
    app.add_plugins((
        screen::plugin,
        sound_check::plugin,
        panels::plugin,
        osc::plugin,
        outputs::plugin,
        midi::plugin,
        bindings::plugin,
        scenes::plugin,
    ))
    .init_resource::<Stage>()
    .init_resource::<full_screen::Monitors>()
    .init_resource::<render_scale::ScaledPicture>()
    .add_systems(OnEnter(Screen::Stage), show::open)
    .add_systems(OnExit(Screen::Stage), show::close)
    .add_systems(
        Advance,
        (
            logo::load,
            show::light,
            show::look_ahead,
            show::direct.run_if(in_state(Screen::Stage)),
        )
            .in_set(Phase::Decide),
    )
    .add_systems(MakePlan, show::plan)
    .handle(actions::handle)
    .handle(cues::handle)
    .add_keys(
        NUMBER_KEYS
            .into_iter()
            .zip(0..)
            .map(|(number, index)| Binding::new(number, here, StageAction::Show(index))),
    )
    .add_keys([
        Binding::new(Key::S, Scope::OffStage, StageAction::Start),
        Binding::new(Key::Escape, here, StageAction::Leave),
        Binding::new(Key::O, here, StageAction::ToggleOperator),
        Binding::new(Key::B, here, Cue::Blackout(None)),
        Binding::new(Key::L, here, Cue::Layer(None)),
        Binding::new(Key::G, here, Cue::Go),
        Binding::new(Key::ArrowLeft, here, Cue::Previous),
        Binding::new(Key::ArrowRight, here, Cue::Next),
        Binding::new(Key::N, here, Cue::NextLook),
        Binding::new(Key::N, here, Cue::PreviousLook).with_shift(),
    ])
    .explain_keys(
        "Everywhere",
        &[(12, "S", "Stage; with Shift, the sound check")],
    )
    .explain_keys(
        "Stage",
        &[
            (50, "←  →", "Change the picture"),
            (51, "B", "Blackout"),
            (52, "N", "Next look; with Shift, the one before"),
            (53, "L", "Hide or show the layer"),
        ],
    );
    if capabilities().has_second_window {
        app.explain_keys(
            "Stage",
            &[
                (54, "O", "The operator's window"),
                (55, "G", "The cued picture goes live"),
            ],
        );
    }
}

/// The parts that need a real window.
pub fn window_plugin(app: &mut App) {
    app.add_plugins((full_screen::plugin, scene_watch::plugin))
        .add_systems(
            Update,
            render_scale::update
                .after(Step::Interface)
                .before(Step::Draw),
        )
        // Before egui begins its passes, which a new window must not miss.
        .add_systems(First, (operator::remember_size, operator::follow).chain());
}
