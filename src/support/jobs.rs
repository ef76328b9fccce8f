//! The app's background work. A job that ends asks for a frame, in which its task can be polled.

use std::sync::LazyLock;

use tonescope_runtime::job::{Executor, Job, Task};

use super::wake::wake;

/// More than are ever busy together, with room for jobs that hang on a drive that has gone.
const MAX_THREADS: usize = 16;

pub static EXECUTOR: LazyLock<Executor> =
    LazyLock::new(|| Executor::pooled("jobs", MAX_THREADS, wake));

pub fn spawn<J: Job>(job: J) -> Task<J::Output> {
    EXECUTOR.spawn(job)
}

/// How many busy jobs the processor can run at once. A browser does not say.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(2, usize::from)
}
