//! Correcting the playing track's beat grid and key by hand.

mod sheet;
mod state;

use bevy::prelude::*;
use bevy_egui::egui::Key;
use state::GridEditor;

use super::track::{now_playing::NowPlaying, stored_entries::TrackEdit};
use crate::{
    engine_link::{CurrentPlan, EngineReport},
    model::{
        MakePlan, Notices, OpenSheet, Sheet,
        action::{GridAction, Handle, ShellAction},
    },
    registry::{Binding, Register, Scope, SheetStyle},
};

pub fn plugin(app: &mut App) {
    app.init_resource::<GridEditor>()
        .add_systems(MakePlan, plan)
        .handle(handle)
        .add_sheet(Sheet::Grid, SheetStyle::Wide, sheet::rows)
        .add_keys([
            Binding::new(Key::W, Scope::OffStage, ShellAction::Open(Sheet::Grid)).with_shift(),
            Binding::new(Key::Z, Scope::OffStage, GridAction::Undo).with_command(),
        ])
        .explain_keys(
            "Music",
            &[(37, "Shift+W  Ctrl+Z", "Edit the grid and key, and undo")],
        );
}

/// The click stops with the sheet, so that it is never left on for a show.
fn plan(mut plan: ResMut<CurrentPlan>, editor: Res<GridEditor>, sheet: Res<OpenSheet>) {
    plan.clicks_beats = editor.clicks && sheet.0 == Some(Sheet::Grid);
}

fn handle(
    In(action): In<GridAction>,
    mut editor: ResMut<GridEditor>,
    mut now_playing: ResMut<NowPlaying>,
    mut notices: ResMut<Notices>,
    report: Res<EngineReport>,
    sheet: Res<OpenSheet>,
) {
    let Some(track) = &mut now_playing.0 else {
        return;
    };
    let edit = match action {
        GridAction::ToggleClick => return editor.clicks ^= true,
        GridAction::ToggleFromHereOn => return editor.from_here_on ^= true,
        GridAction::Edit(edit) => TrackEdit::EditGrid {
            edit,
            time_s: report.position_s,
            until_s: track.duration_s.filter(|_| editor.from_here_on),
        },
        GridAction::SetKey(key) => TrackEdit::SetKey(key),
        GridAction::Reset => TrackEdit::Reset,
        // Elsewhere the key would change a grid that is out of sight.
        GridAction::Undo if !matches!(sheet.0, Some(Sheet::Grid | Sheet::Tempo)) => return,
        GridAction::Undo => TrackEdit::Undo,
    };
    track.edit(edit, &mut notices);
}
