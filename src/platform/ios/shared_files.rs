//! Files from the system's picker, and from "Open in Tonescope" in Files and the share sheet.

use std::path::PathBuf;

use objc2::rc::Retained;
use objc2_foundation::NSURL;
use parking_lot::Mutex;
use tonescope_runtime::thread;

use crate::{
    model::{
        action::{Action, SystemAction},
        scene_files, settings,
    },
    platform::picked_files::{Places, take_in},
    support::wake::wake,
};

static OUTCOMES: Mutex<Vec<Result<Action, String>>> = Mutex::new(Vec::new());

/// The Files app shows this folder as Tonescope's.
pub fn documents() -> PathBuf {
    std::env::home_dir().unwrap_or_default().join("Documents")
}

pub fn scenes() -> PathBuf {
    settings::folder()
        .unwrap_or_else(documents)
        .join(scene_files::FOLDER)
}

/// Copies the files in the background. What comes of it turns up in `take_outcomes`.
pub fn open(asked: SystemAction, mut urls: Vec<Retained<NSURL>>) {
    let files = Vec::from_iter(urls.iter().filter_map(|url| url.to_file_path()));
    // SAFETY: any file URL may be asked. One that needs no permission answers false.
    urls.retain(|url| unsafe { url.startAccessingSecurityScopedResource() });
    thread::spawn("file import", move || {
        let places = Places {
            documents: documents(),
            scenes: scenes(),
        };
        let outcomes = take_in(asked, files, &places);
        for lent in urls {
            // SAFETY: this ends the access that began above.
            unsafe { lent.stopAccessingSecurityScopedResource() };
        }
        OUTCOMES.lock().extend(outcomes);
        wake();
    });
}

pub fn take_outcomes() -> Vec<Result<Action, String>> {
    std::mem::take(&mut OUTCOMES.lock())
}
