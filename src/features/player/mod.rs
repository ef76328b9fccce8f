//! Music: the library, the playing track and its beat grid. The queue itself is the engine's.

mod actions;
mod batch;
mod grid_editor;
mod library;
mod practice;
mod track;
mod ui;

#[cfg(test)]
pub use batch::report::LoudnessReport;
use bevy::prelude::*;
use bevy_egui::egui::Key;
pub use library::resource::Library;
pub use track::now_playing::NowPlaying;
use track::{analysis_queue, now_playing};
use ui::{play_mode, screen, transport};

use crate::{
    model::{
        Advance, MakePlan, Phase,
        action::{Handle, MusicAction, SystemAction},
    },
    registry::{Binding, Register, Scope},
};

const SEEK_STEP_S: f64 = 10.0;

pub fn plugin(app: &mut App) {
    let key = |key, action| Binding::new(key, Scope::Everywhere, action);
    let decide = (
        library::resource::update,
        now_playing::update,
        now_playing::share_cover,
        analysis_queue::update,
        screen::report_no_track,
    )
        .chain();
    app.add_plugins((
        screen::plugin,
        transport::plugin,
        play_mode::plugin,
        practice::plugin,
        grid_editor::plugin,
        batch::plugin,
    ))
    .init_resource::<analysis_queue::AnalysisQueue>()
    .init_resource::<NowPlaying>()
    .init_resource::<Library>()
    .add_systems(Advance, decide.in_set(Phase::Decide))
    .add_systems(MakePlan, now_playing::plan)
    .handle(actions::handle)
    .add_keys([
        key(Key::Space, MusicAction::TogglePlaying),
        key(Key::J, MusicAction::Previous),
        key(Key::K, MusicAction::Next),
        key(Key::Q, MusicAction::StepLoop),
        key(Key::OpenBracket, MusicAction::SeekBy(-SEEK_STEP_S)).repeating(),
        key(Key::CloseBracket, MusicAction::SeekBy(SEEK_STEP_S)).repeating(),
        key(Key::ArrowUp, MusicAction::StepVolume(1)).repeating(),
        key(Key::ArrowDown, MusicAction::StepVolume(-1)).repeating(),
        Binding::new(
            Key::O,
            Scope::OffStage,
            SystemAction::PickMusic { folder: false },
        )
        .with_command(),
    ])
    .explain_keys(
        "Music",
        &[
            (30, "Space", "Play or pause"),
            (31, "J  K", "Previous and next track"),
            (32, "[  ]", "Back and on 10 seconds"),
            (33, "↑  ↓", "Volume"),
            (34, "Q", "Start a loop, end it, let it go"),
            (35, "Ctrl+O", "Open files"),
        ],
    );
}
