//! Background work, as a series of short steps.
//!
//! A [`Job`] does not know what drives it. An [`Executor`] steps its jobs on a thread pool, or on
//! its caller's thread, and the [`Task`] that it gives back polls, resumes and cancels one.
//!
//! ```
//! use tonescope_runtime::job::{Executor, Job, Step};
//!
//! struct Countdown(u32);
//!
//! impl Job for Countdown {
//!     type Output = &'static str;
//!
//!     fn step(&mut self) -> Step<Self::Output> {
//!         self.0 -= 1;
//!         if self.0 == 0 { Step::Done("lift-off") } else { Step::Continue }
//!     }
//! }
//!
//! let executor = Executor::stepped();
//! let mut task = executor.spawn(Countdown(3));
//! executor.run_while(|| task.is_running());
//! assert_eq!(task.take(), Some("lift-off"));
//! ```

mod executor;
mod run_queue;
mod step;
mod task;

pub use executor::Executor;
pub use step::{Job, Step, deferred, from_fn, once};
pub use task::Task;
