//! What to render, and where to.

use std::path::PathBuf;

use tonescope_audio::{DemoSound, Sound, decode};
use tonescope_runtime::storage::AtomicFile;

use crate::{
    app::Launch,
    support::failure::{Failure, Outcome},
};

pub struct RenderRequest {
    pub launch: Launch,
    /// None is the demo.
    pub file: Option<PathBuf>,
    pub output: PathBuf,
}

impl RenderRequest {
    pub(super) fn open_sound(&self) -> Outcome<(Box<dyn Sound>, decode::Tags)> {
        match &self.file {
            Some(path) => decode::open(path).map_err(|error| Failure::in_file(path, error)),
            None => Ok((Box::new(DemoSound::in_stereo()), decode::Tags::default())),
        }
    }

    pub(super) fn start_output(&self) -> Outcome<AtomicFile> {
        if self.file.as_ref().is_some_and(|file| {
            file.canonicalize().ok() == Some(self.output.canonicalize().unwrap_or_default())
        }) {
            return Err(Failure::in_file(
                &self.output,
                "the output would replace the sound that it is made from",
            ));
        }
        AtomicFile::new(&self.output).map_err(|error| Failure::in_file(&self.output, error))
    }
}
