//! What a desktop does with the app's requests: it has file dialogs, and none of the rest.

use std::{
    path::{Path, PathBuf},
    sync::mpsc::{self, Receiver},
};

use bevy::{ecs::system::NonSendMarker, prelude::*};
use tonescope_audio::{Error, Sound, decode::Tags};

use super::{Platform, Request};
use crate::{app::Step, player::Library, settings::Settings};

pub fn plugin(app: &mut App) {
    app.add_systems(Update, pick_music.after(Step::Interface));
}

/// Only iOS has a music library whose items are not files.
pub fn open_library_item(_: &Path) -> Option<Result<(Box<dyn Sound>, Tags), Error>> {
    None
}

fn pick_music(
    mut platform: ResMut<Platform>,
    mut library: ResMut<Library>,
    mut settings: ResMut<Settings>,
    mut dialog: Local<Option<Receiver<Vec<PathBuf>>>>,
    // macOS only opens a dialog from there.
    _main_thread: NonSendMarker,
) {
    for request in platform.requests.drain(..) {
        if let (Request::PickMusic { folder }, None) = (request, &*dialog) {
            let picker = rfd::AsyncFileDialog::new().set_title(if folder {
                "Add a folder of music"
            } else {
                "Open music"
            });
            let picked: std::pin::Pin<Box<dyn Future<Output = _> + Send>> =
                if folder { Box::pin(picker.pick_folders()) } else { Box::pin(picker.pick_files()) };
            let (answer, answered) = mpsc::channel();
            *dialog = Some(answered);
            std::thread::spawn(move || {
                let picked: Option<Vec<rfd::FileHandle>> = bevy::tasks::block_on(picked);
                _ = answer.send(picked.iter().flatten().map(|file| file.path().to_owned()).collect());
                crate::app::wake();
            });
        }
    }
    if let Some(paths) = dialog.as_ref().and_then(|answered| answered.try_recv().ok())
        && dialog.take().is_some()
        && !paths.is_empty()
    {
        library.open(paths, &mut settings);
    }
}
