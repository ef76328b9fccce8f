//! Saves an export or a report under a name that no earlier one has.

use std::path::PathBuf;

use bevy::prelude::*;
use tonescope_runtime::{
    job::{self, Task},
    storage::Storage,
};

use crate::{
    model::Notices,
    platform::{exports_folder, saved_files_storage},
    support::jobs,
};

#[derive(Resource)]
pub struct Saver {
    /// Empty where files are downloaded.
    pub folder: PathBuf,
    /// Each gives what to tell the person.
    saves: Vec<Task<Result<String, String>>>,
}

impl Default for Saver {
    fn default() -> Self {
        Self {
            folder: exports_folder(),
            saves: Vec::new(),
        }
    }
}

impl Saver {
    /// `contents` is given the file's name, less its extension.
    pub fn save(
        &mut self,
        stem: &'static str,
        extension: &'static str,
        contents: impl FnOnce(&str) -> Vec<u8> + Send + 'static,
    ) {
        let folder = self.folder.clone();
        self.saves.push(jobs::spawn(job::once(move || {
            let storage = saved_files_storage(&folder);
            let mut stems = (1..).map(|number| format!("{stem}-{number}"));
            let stem = stems
                .find(|stem| storage.size_bytes(&format!("{stem}.{extension}")).is_err())
                .unwrap_or_default();
            let name = format!("{stem}.{extension}");
            let path = folder.join(&name);
            match storage.write(&name, &contents(&stem)) {
                Ok(()) => Ok(format!("Saved {}", path.display())),
                Err(cause) => Err(format!("{} was not saved: {cause}", path.display())),
            }
        })));
    }
}

pub fn announce(mut saver: ResMut<Saver>, mut notices: ResMut<Notices>) {
    for mut save in saver.saves.extract_if(.., |save| !save.is_running()) {
        notices.tell_outcome(save.take());
    }
}
