//! The handle to a job that has been started.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
};

use parking_lot::Mutex;

use super::{
    run_queue::BoxedJob,
    step::{Job, Step},
};

struct Report<T> {
    is_running: bool,
    is_cancelled: bool,
    progress: Option<f32>,
    output: Option<T>,
}

/// Polls a job. Dropping it cancels the job, without waiting for a step that is under way.
#[must_use = "dropping a task cancels its job"]
pub struct Task<T> {
    report: Arc<Mutex<Report<T>>>,
    resume: Box<dyn Fn() + Send + Sync>,
}

impl<T: Send + 'static> Task<T> {
    /// `enqueue` takes the job, and gives the way to resume it.
    pub(super) fn start<Resume: Fn() + Send + Sync + 'static>(
        mut job: impl Job<Output = T>,
        enqueue: impl FnOnce(BoxedJob) -> Resume,
    ) -> Self {
        let report = Arc::new(Mutex::new(Report {
            is_running: true,
            is_cancelled: false,
            progress: None,
            output: None,
        }));
        let shared = report.clone();
        let step = move || step_and_report(&mut job, &shared);
        Self {
            report,
            resume: Box::new(enqueue(Box::new(step))),
        }
    }
}

fn step_and_report<J: Job>(job: &mut J, report: &Mutex<Report<J::Output>>) -> Step<()> {
    if report.lock().is_cancelled {
        return Step::Done(());
    }
    let step = catch_unwind(AssertUnwindSafe(|| job.step()));
    let Ok(step) = step else {
        tracing::error!("the job {} panicked", std::any::type_name::<J>());
        report.lock().is_running = false;
        return Step::Done(());
    };
    let progress = job.progress();
    let mut report = report.lock();
    report.progress = progress;
    step.map(|output| {
        report.is_running = false;
        report.output = Some(output);
    })
}

impl<T> Task<T> {
    /// False once the job is done, or has panicked.
    pub fn is_running(&self) -> bool {
        self.report.lock().is_running
    }

    /// The job's output, once. A job that panicked has none.
    pub fn take(&mut self) -> Option<T> {
        self.report.lock().output.take()
    }

    /// Empties `slot` if its job has ended, and gives the output.
    pub fn take_from(slot: &mut Option<Self>) -> Option<T> {
        slot.take_if(|task| !task.is_running())?.take()
    }

    /// See [`Job::progress`].
    pub fn progress(&self) -> Option<f32> {
        self.report.lock().progress
    }

    /// Has an idle job stepped again, since there is new work for it.
    pub fn resume(&self) {
        (self.resume)();
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.report.lock().is_cancelled = true;
        // The executor then drops the job, since closing a file can block too.
        self.resume();
    }
}
