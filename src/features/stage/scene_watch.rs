//! Reloads scenes when they are saved.

use std::{path::PathBuf, sync::Arc, time::Duration};

use bevy::prelude::*;
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher};
use parking_lot::Mutex;
use tonescope_runtime::clock::{self, Instant};

use super::scenes::Scenes;
use crate::{
    model::{Notices, scene_files::is_shader},
    platform::capabilities,
    renderer::Catalogue,
    support::wake::wake,
};

/// A save can be several writes, so a scene is read this long after the first.
const SETTLE: Duration = Duration::from_millis(80);

#[derive(Resource)]
struct SceneWatch {
    watcher: RecommendedWatcher,
    /// The first change since the scenes were last read.
    changed_at: Arc<Mutex<Option<Instant>>>,
    known: Arc<Mutex<Vec<PathBuf>>>,
}

/// Other files change in the same folders, such as a log or a recording, and must not wake the app.
fn may_concern_a_scene(event: &Event, known: &[PathBuf]) -> bool {
    let is_scene = |path: &PathBuf| {
        is_shader(path)
            || known
                .iter()
                .any(|known| known.file_name() == path.file_name())
    };
    event.need_rescan()
        || (!matches!(event.kind, EventKind::Access(_)) && event.paths.iter().any(is_scene))
}

pub fn plugin(app: &mut App) {
    if !capabilities().has_folders {
        return;
    }
    // As if there had been a change, so that the watches are set.
    let changed_at = Arc::new(Mutex::new(Some(clock::now())));
    let known = Arc::<Mutex<Vec<PathBuf>>>::default();
    let shared = known.clone();
    let flag = changed_at.clone();
    let watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
        if event
            .ok()
            .is_none_or(|event| may_concern_a_scene(&event, &shared.lock()))
        {
            flag.lock().get_or_insert_with(clock::now);
            wake();
        }
    });
    match watcher {
        Ok(watcher) => {
            _ = app
                .insert_resource(SceneWatch {
                    watcher,
                    changed_at,
                    known,
                })
                .add_systems(Update, reload)
        }
        Err(error) => app
            .world_mut()
            .resource_mut::<Notices>()
            .warn(format!("Scenes will not reload when saved: {error}")),
    }
}

fn reload(
    mut watch: ResMut<SceneWatch>,
    mut scenes: ResMut<Scenes>,
    mut catalogue: ResMut<Catalogue>,
    mut notices: ResMut<Notices>,
) {
    let mut changed_at = watch.changed_at.lock();
    if changed_at
        .take_if(|at| clock::since(*at) >= SETTLE)
        .is_none()
    {
        // An idle app would draw no frame in which the time is up.
        return changed_at.iter().for_each(|_| wake());
    }
    drop(changed_at);
    *watch.known.lock() = scenes.paths();
    // Folders are watched, since editors save by replacing a file. Each change may have made a new one.
    for folder in scenes.folders() {
        _ = watch.watcher.watch(&folder, RecursiveMode::NonRecursive);
    }
    scenes
        .refresh(&mut catalogue)
        .into_iter()
        .for_each(|fault| notices.warn(fault));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_scene_or_its_folder_wakes_the_app() {
        let known = ["/show/intro.txt".into(), "/settings/scenes".into()];
        let wakes = |path: &str| {
            may_concern_a_scene(&Event::new(EventKind::Any).add_path(path.into()), &known)
        };
        assert!(
            wakes("/show/intro.txt")
                && wakes("/settings/scenes")
                && wakes("/settings/scenes/new.WGSL")
        );
        assert!(!wakes("/show/recording.wav") && !wakes("/settings/settings.toml"));
    }
}
