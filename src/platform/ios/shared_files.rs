//! "Open in Tonescope", from Files and the share sheet.

use std::path::PathBuf;

use objc2::rc::Retained;
use objc2_foundation::NSURL;
use parking_lot::Mutex;
use tonescope_runtime::thread;

use crate::{platform::documents::import, support::wake::wake};

static IMPORTED: Mutex<Vec<Result<PathBuf, String>>> = Mutex::new(Vec::new());

/// The Files app shows this folder as Tonescope's.
pub fn documents() -> PathBuf {
    std::env::home_dir().unwrap_or_default().join("Documents")
}

/// Copies the file in the background. The outcome turns up in `take_imported`.
pub fn open(url: Retained<NSURL>) {
    let Some(file) = url.to_file_path() else {
        return;
    };
    // SAFETY: any file URL may be asked. One that needs no permission answers false.
    let is_lent = unsafe { url.startAccessingSecurityScopedResource() };
    thread::spawn("file import", move || {
        let name = file.file_name().unwrap_or_default().display();
        let imported = import(&file, &documents())
            .map_err(|error| format!("{name} could not be copied: {error}"));
        if is_lent {
            // SAFETY: this ends the access that began above.
            unsafe { url.stopAccessingSecurityScopedResource() };
        }
        IMPORTED.lock().push(imported);
        wake();
    });
}

pub fn take_imported() -> Vec<Result<PathBuf, String>> {
    std::mem::take(&mut IMPORTED.lock())
}
