//! The covers of the songs in sight, read in the background and kept for the last few screenfuls.

use std::{
    collections::{HashMap, VecDeque},
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex, PoisonError,
        mpsc::{self, Receiver, Sender},
    },
};

use bevy_egui::egui::{Context, TextureHandle, TextureOptions};

use crate::{features::player::track::cover::find_cover, support::wake::wake};

const SIDE_PX: u32 = 96;
const KEPT: usize = 160;
/// In a fast scroll, only this many of the latest are read.
const WAITING: usize = 40;

#[derive(Default)]
struct Covers {
    /// None while it is awaited, and for a song that has none.
    textures: HashMap<PathBuf, Option<TextureHandle>>,
    oldest_first: VecDeque<PathBuf>,
    wanted: VecDeque<PathBuf>,
    reader: Option<Sender<()>>,
}

type Shared = Arc<Mutex<Covers>>;

/// The song's cover, once it has been read.
pub fn cover_of(context: &Context, path: &Path) -> Option<TextureHandle> {
    let shared = context.data_mut(|data| {
        data.get_temp_mut_or_default::<Shared>("covers".into())
            .clone()
    });
    let covers = &mut *shared.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(texture) = covers.textures.get(path) {
        return texture.clone();
    }
    covers.textures.insert(path.into(), None);
    covers.wanted.push_back(path.into());
    if covers.wanted.len() > WAITING {
        let passed = covers.wanted.pop_front()?;
        covers.textures.remove(&passed);
    }
    let reader = covers.reader.get_or_insert_with(|| {
        let (reader, calls) = mpsc::channel();
        let context = context.clone();
        let shared = shared.clone();
        std::thread::spawn(move || read(&context, &shared, &calls));
        reader
    });
    _ = reader.send(());
    None
}

fn read(context: &Context, shared: &Shared, calls: &Receiver<()>) {
    let lock = || shared.lock().unwrap_or_else(PoisonError::into_inner);
    for () in calls {
        let Some(path) = lock().wanted.pop_front() else {
            continue;
        };
        let tags = tonescope_audio::decode::describe(&path)
            .unwrap_or_default()
            .0;
        let image = find_cover(&path, &tags, SIDE_PX);
        let texture =
            image.map(|image| context.load_texture("cover", image, TextureOptions::LINEAR));
        let mut covers = lock();
        covers.textures.insert(path.clone(), texture);
        covers.oldest_first.push_back(path);
        let oldest = (covers.oldest_first.len() > KEPT).then(|| covers.oldest_first.pop_front());
        let forgotten = oldest
            .flatten()
            .and_then(|oldest| covers.textures.remove(&oldest));
        // A texture takes egui's lock when it goes, which drawing holds while it waits for this one.
        drop(covers);
        drop(forgotten);
        wake();
    }
}
