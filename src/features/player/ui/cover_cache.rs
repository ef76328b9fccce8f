//! The covers of the songs in sight, read in the background and kept for the last few screenfuls.

use std::{
    num::NonZeroUsize,
    path::{Path, PathBuf},
    sync::Arc,
};

use bevy_egui::egui::{ColorImage, Context, TextureHandle, TextureOptions};
use lru::LruCache;
use parking_lot::Mutex;
use tonescope_runtime::job::Task;

use crate::features::player::track::cover::{self, Cover};

const SIDE_PX: u32 = 96;
const KEPT: NonZeroUsize = NonZeroUsize::new(160).unwrap();
/// A row asks again on every frame, so in a fast scroll those that have passed are never read.
const READ_AT_ONCE: usize = 2;

struct CoverCache {
    /// None for a song that has no cover.
    textures: LruCache<PathBuf, Option<TextureHandle>>,
    reading: Vec<(PathBuf, Task<Option<Cover>>)>,
}

/// The song's cover, once it has been read.
pub fn cover_of(context: &Context, path: &Path) -> Option<TextureHandle> {
    let empty = || {
        Arc::new(Mutex::new(CoverCache {
            textures: LruCache::new(KEPT),
            reading: Vec::new(),
        }))
    };
    let shared = context.data_mut(|data| {
        data.get_temp_mut_or_insert_with("covers".into(), empty)
            .clone()
    });
    let CoverCache { textures, reading } = &mut *shared.lock();
    for (path, mut task) in reading.extract_if(.., |(_, task)| !task.is_running()) {
        let load =
            |cover| context.load_texture("cover", ColorImage::from(cover), TextureOptions::LINEAR);
        textures.put(path, task.take().flatten().map(load));
    }
    if let Some(texture) = textures.get(path) {
        return texture.clone();
    }
    if reading.len() < READ_AT_ONCE && reading.iter().all(|(other, _)| other != path) {
        reading.push((path.into(), cover::read_listed(path, SIDE_PX)));
    }
    None
}
