//! What a desktop and iOS do alike, and a web page does in its own way.

use std::path::Path;

use jiff::tz::TimeZone;
use serde::{Serialize, de::DeserializeOwned};
pub use tonescope_audio::device::system as audio_backend;
pub use tonescope_control::system_ports as midi_ports;
use tonescope_runtime::{
    job::{self, Job, Task},
    storage::{Folder, Storage},
};

use crate::support::jobs;

pub fn local_time_zone() -> TimeZone {
    TimeZone::system()
}

pub fn settings_storage(folder: &Path) -> impl Storage + use<> {
    Folder(folder.into())
}

pub fn saved_files_storage(folder: &Path) -> impl Storage + use<> {
    Folder(folder.into())
}

/// Starts the job that `open` makes of a file, for work whose steps can be long. A browser runs it in
/// a worker, so its input and output are serialisable. The output is None if there was no job.
pub fn spawn_file_job<Input, J>(
    path: &Path,
    input: Input,
    open: fn(&Path, Input) -> Option<J>,
) -> Task<Option<J::Output>>
where
    Input: Serialize + DeserializeOwned + Send + 'static,
    J: Job<Output: Serialize + DeserializeOwned>,
{
    let path = path.to_owned();
    jobs::spawn(job::deferred(move || open(&path, input)))
}
