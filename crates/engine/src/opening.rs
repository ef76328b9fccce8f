//! Opens a playlist's entry as a job, so that a slow disk holds up no sound.

use std::{
    path::{Path, PathBuf},
    task::Poll,
};

use tonescope_audio::{Error, Sound, decode::Tags};
use tonescope_runtime::job::{self, Executor, Task};

/// Turns a playlist's entry into a sound. The usual one is [`tonescope_audio::decode::open`].
pub type Opener = fn(&Path) -> Result<(Box<dyn Sound>, Tags), Error>;

type OpenResult = Result<(Box<dyn Sound>, Tags), Error>;

/// An entry that is being opened. Dropping it gives up.
pub struct Opening {
    pub path: PathBuf,
    task: Task<OpenResult>,
}

impl Opening {
    pub fn start(path: PathBuf, opener: Opener, jobs: &Executor) -> Self {
        let opened_path = path.clone();
        Self {
            path,
            task: jobs.spawn(job::once(move || opener(&opened_path))),
        }
    }

    /// It is ready once.
    pub fn poll(&mut self, jobs: &Executor) -> Poll<OpenResult> {
        jobs.run_while(|| self.task.is_running());
        if self.task.is_running() {
            return Poll::Pending;
        }
        let panicked = || Err(Error::Damaged("its decoder failed".into()));
        Poll::Ready(self.task.take().unwrap_or_else(panicked))
    }
}
