//! Saves the settings when they have changed.

use bevy::prelude::*;

use crate::{
    model::{
        Notices,
        settings::{Settings, SettingsFile},
    },
    platform::Conditions,
    support::wake::wake,
};

/// A slider being dragged is saved when it has rested this long.
const SAVE_AFTER_S: f64 = 0.4;

pub fn plugin(app: &mut App) {
    app.add_systems(
        Last,
        save.after(bevy::window::ExitSystems)
            .run_if(resource_exists::<SettingsFile>),
    );
}

fn save(
    settings: Res<Settings>,
    mut store: ResMut<SettingsFile>,
    mut notices: ResMut<Notices>,
    time: Res<Time<Real>>,
    exits: MessageReader<AppExit>,
    conditions: Res<Conditions>,
    mut latest: Local<Option<(Settings, f64)>>,
) {
    if store.has_saved(&settings) {
        return;
    }
    let now_s = time.elapsed_secs_f64();
    if latest
        .as_ref()
        .is_none_or(|(latest, _)| *latest != *settings)
    {
        *latest = Some((settings.clone(), now_s));
    }
    let rested = latest
        .as_ref()
        .is_some_and(|(_, changed_s)| now_s - changed_s >= SAVE_AFTER_S);
    // Out of sight there may be no later frame.
    if !rested && exits.is_empty() && conditions.is_in_sight() {
        wake();
    } else if let Err(error) = store.save(&settings) {
        notices.warn(format!("Settings were not saved: {error}"));
    }
}
