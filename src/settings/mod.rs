//! What the person has chosen, and keeping it between runs.

mod keys;
mod model;
mod store;

use std::path::PathBuf;

use bevy::prelude::*;
pub use keys::set_from_text;
pub use model::*;
pub use store::Store;

use crate::ui::Notices;

/// A slider being dragged is saved when it has rested this long.
const SAVE_AFTER_S: f64 = 0.4;

pub fn plugin(app: &mut App) {
    app.add_systems(Last, save.after(bevy::window::ExitSystems).run_if(resource_exists::<Store>));
}

/// Where settings, track grids and scenes live.
pub fn folder() -> Option<PathBuf> {
    let moved = std::env::var_os("TONESCOPE_CONFIG_DIR").filter(|folder| !folder.is_empty());
    moved
        .map(PathBuf::from)
        .or_else(|| Some(directories::ProjectDirs::from("", "", "Tonescope")?.config_dir().into()))
}

fn save(
    settings: Res<Settings>,
    mut store: ResMut<Store>,
    mut notices: ResMut<Notices>,
    time: Res<Time<Real>>,
    exits: MessageReader<AppExit>,
    platform: Res<crate::ios::Platform>,
    mut latest: Local<Option<(Settings, f64)>>,
) {
    if store.has_saved(&settings) {
        return;
    }
    let now_s = time.elapsed_secs_f64();
    if latest.as_ref().is_none_or(|(latest, _)| *latest != *settings) {
        *latest = Some((settings.clone(), now_s));
    }
    let rested = latest.as_ref().is_some_and(|(_, changed_s)| now_s - changed_s >= SAVE_AFTER_S);
    if !rested && exits.is_empty() && !platform.in_background {
        crate::app::wake();
    } else if let Err(error) = store.save(&settings) {
        notices.warn(format!("Settings were not saved: {error}"));
    }
}
