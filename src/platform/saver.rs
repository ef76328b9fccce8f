//! Saves an export, a report or a show under a name that no earlier one has.

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use tonescope_runtime::{
    job::{self, Task},
    storage::Storage,
};

use crate::{model::Notices, support::jobs};

#[derive(Resource)]
pub struct Saver {
    /// Empty where files are downloaded.
    pub folder: PathBuf,
    /// Each gives what to tell the person.
    saves: Vec<Task<Result<String, String>>>,
    storage_in: fn(&Path) -> Box<dyn Storage>,
}

impl Saver {
    pub(super) fn new(folder: PathBuf, storage_in: fn(&Path) -> Box<dyn Storage>) -> Self {
        Self {
            folder,
            saves: Vec::new(),
            storage_in,
        }
    }

    /// `contents` is given the file's name, less its extension.
    pub fn save(
        &mut self,
        stem: &'static str,
        extension: &'static str,
        contents: impl FnOnce(&str) -> Vec<u8> + Send + 'static,
    ) {
        let folder = self.folder.clone();
        let storage_in = self.storage_in;
        self.saves.push(jobs::spawn(job::once(move || {
            let storage = storage_in(&folder);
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
