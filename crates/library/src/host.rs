//! How the program that uses this crate opens a track, and runs a long job on one.

use std::path::Path;

use serde::{Serialize, de::DeserializeOwned};
use tonescope_runtime::job::{self, Executor, Job, Task};

use crate::track::{self, Opened};

pub trait Host: 'static {
    fn open(path: &Path) -> Opened;

    /// Starts the job that `make` makes of a track. The output is None if there was none, or it panicked.
    fn spawn<Input, J>(
        path: &Path,
        input: Input,
        make: fn(&Path, Input) -> Option<J>,
    ) -> Task<Option<J::Output>>
    where
        Input: Serialize + DeserializeOwned + Send + 'static,
        J: Job<Output: Serialize + DeserializeOwned>;
}

/// Runs each job to its end on the thread that starts it.
pub struct Blocking;

impl Host for Blocking {
    fn open(path: &Path) -> Opened {
        track::open(path)
    }

    fn spawn<Input, J>(
        path: &Path,
        input: Input,
        make: fn(&Path, Input) -> Option<J>,
    ) -> Task<Option<J::Output>>
    where
        Input: Serialize + DeserializeOwned + Send + 'static,
        J: Job<Output: Serialize + DeserializeOwned>,
    {
        let path = path.to_owned();
        let executor = Executor::stepped();
        let task = executor.spawn(job::deferred(move || make(&path, input)));
        executor.run_while(|| task.is_running());
        task
    }
}

/// What a job on a track gave, or why it gave nothing.
pub fn outcome<T>(output: Option<Option<Result<T, String>>>) -> Result<T, String> {
    output
        .flatten()
        .unwrap_or_else(|| Err("its decoder failed".into()))
}
