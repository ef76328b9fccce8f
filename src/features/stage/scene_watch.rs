//! Reloads scenes when they are saved.

use std::{
    path::PathBuf,
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, Ordering::Relaxed},
        mpsc,
    },
    time::Duration,
};

use bevy::prelude::*;
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher};

use super::scenes::{Scenes, is_shader};
use crate::{model::Notices, renderer::Catalogue, support::wake::wake};

/// A save can be several writes, so a scene is read this long after the first.
const SETTLE: Duration = Duration::from_millis(80);

#[derive(Resource)]
struct SceneWatch {
    watcher: RecommendedWatcher,
    changed: Arc<AtomicBool>,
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
    // True at first, so that the first frame sets the watches.
    let changed = Arc::new(AtomicBool::new(true));
    let (sender, events) = mpsc::channel();
    let known = Arc::<Mutex<Vec<PathBuf>>>::default();
    let shared = known.clone();
    let watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
        let known = shared.lock().unwrap_or_else(PoisonError::into_inner);
        if event
            .ok()
            .is_none_or(|event| may_concern_a_scene(&event, &known))
        {
            _ = sender.send(());
        }
    });
    let flag = changed.clone();
    std::thread::spawn(move || {
        while events.recv().is_ok() {
            std::thread::sleep(SETTLE);
            events.try_iter().for_each(drop);
            flag.store(true, Relaxed);
            wake();
        }
    });
    match watcher {
        Ok(watcher) => {
            _ = app
                .insert_resource(SceneWatch {
                    watcher,
                    changed,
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
    if !watch.changed.swap(false, Relaxed) {
        return;
    }
    *watch.known.lock().unwrap_or_else(PoisonError::into_inner) = scenes.paths();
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
