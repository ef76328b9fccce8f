//! Saves the settings when they have changed, and says when anything cannot be saved.

use std::time::Duration;

use bevy::prelude::*;
use tonescope_engine::track_store::TRACKS_FOLDER;

use super::activity;
use crate::{
    model::{
        Notices, StorageWriter,
        settings::{self, EXIT_PATIENCE, Settings, SettingsFile},
    },
    platform::{Conditions, capabilities},
    support::{failure::report, log, wake::wake},
};

/// A slider being dragged is saved when it has rested this long.
const SAVE_AFTER_S: f64 = 0.4;
/// iOS gives an app about five seconds to go to the background.
const SUSPEND_PATIENCE: Duration = Duration::from_secs(2);

pub fn plugin(app: &mut App) {
    app.add_systems(
        Last,
        (save, report_faults, flush_at_suspend, flush_at_exit)
            .chain()
            .after(bevy::window::ExitSystems)
            .before(activity::tell_platform)
            .run_if(resource_exists::<SettingsFile>),
    );
}

fn save(
    settings: Res<Settings>,
    mut store: ResMut<SettingsFile>,
    time: Res<Time<Real>>,
    exits: MessageReader<AppExit>,
    conditions: Res<Conditions>,
) {
    let Some(rested_s) = store.unsaved_for_s(&settings, time.elapsed_secs_f64()) else {
        return;
    };
    // Out of sight there may be no later frame.
    let can_wait =
        exits.is_empty() && conditions.is_in_sight() && capabilities().warns_before_stopping;
    if rested_s < SAVE_AFTER_S && can_wait {
        wake();
    } else {
        store.save(&settings);
    }
}

fn report_faults(writer: Res<StorageWriter>, mut notices: ResMut<Notices>) {
    for fault in writer.take_faults() {
        let what = match fault.name.as_str() {
            settings::FILE_NAME => "Settings were",
            name if name.starts_with(TRACKS_FOLDER) => "A track's grid, speed or loops were",
            // All of the cache can be worked out again.
            name => {
                tracing::warn!("{name} was not saved: {}", fault.error);
                continue;
            }
        };
        notices.warn(format!(
            "{what} not saved: {}. Tonescope keeps trying.",
            fault.error
        ));
    }
}

/// A suspended app's threads stop, and the system may end it without another word.
fn flush_at_suspend(
    writer: Res<StorageWriter>,
    conditions: Res<Conditions>,
    mut was_suspended: Local<bool>,
) {
    let is_new = !std::mem::replace(&mut *was_suspended, conditions.suspended);
    if conditions.suspended && is_new {
        writer.flush(SUSPEND_PATIENCE);
    }
}

/// Some systems end the process without returning from the event loop.
fn flush_at_exit(writer: Res<StorageWriter>, exits: MessageReader<AppExit>) {
    if !exits.is_empty() {
        for name in writer.flush(EXIT_PATIENCE) {
            report(format!(
                "{name} was not saved, and its latest changes are lost"
            ));
        }
        tracing::info!("quitting");
        log::flush();
    }
}
