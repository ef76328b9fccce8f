//! Runs a job on each of many tracks, a few at a time, whether or not frames are drawn.

use std::{
    collections::VecDeque,
    path::{Path, PathBuf},
    sync::mpsc::{self, Receiver},
    time::Duration,
};

use bevy_egui::egui::Ui;
use parking_lot::Mutex;
use serde::{Serialize, de::DeserializeOwned};
use tonescope_library::{host::Host, track::Opened};
use tonescope_runtime::job::{self, Job, Step, Task};

use crate::{
    platform::{open_sound, spawn_file_job},
    support::{jobs, wake::wake},
    widgets::form,
};

/// More would take every thread of the job pool, and leave none for the playing track.
const MOST_AT_ONCE: usize = 6;
const POLL_EVERY: Duration = Duration::from_millis(2);
const MOST_FAULTS_SHOWN: usize = 50;

/// Opens tracks and runs their jobs as this platform does.
pub struct AppHost;

impl Host for AppHost {
    fn open(path: &Path) -> Opened {
        open_sound(path)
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
        spawn_file_job(path, input, make)
    }
}

/// Dropping it stops the work.
pub struct Queue<T> {
    _task: Task<()>,
    /// None for a job that panicked.
    outputs: Mutex<Receiver<(PathBuf, Option<T>)>>,
    taken: usize,
    total: usize,
}

impl<T: Send + 'static> Queue<T> {
    pub fn start(paths: Vec<PathBuf>, start: impl Fn(&Path) -> Task<T> + Send + 'static) -> Self {
        let cores = jobs::cores();
        let (sender, outputs) = mpsc::channel();
        let total = paths.len();
        let mut waiting = paths.into_iter();
        let mut started: VecDeque<(PathBuf, Task<T>)> = VecDeque::new();
        let step = move || {
            while let Some((path, mut task)) = started.pop_front_if(|(_, task)| !task.is_running())
            {
                _ = sender.send((path, task.take()));
                wake();
            }
            let running = started.iter().filter(|(_, task)| task.is_running()).count();
            for path in waiting
                .by_ref()
                .take(cores.min(MOST_AT_ONCE).saturating_sub(running))
            {
                let task = start(&path);
                started.push_back((path, task));
            }
            match started.is_empty() {
                true => Step::Done(()),
                false => Step::IdleFor(POLL_EVERY),
            }
        };
        Self {
            _task: jobs::spawn(job::from_fn(step)),
            outputs: Mutex::new(outputs),
            taken: 0,
            total,
        }
    }

    /// The next in the order of the paths, if it is ready.
    pub fn take(&mut self) -> Option<(PathBuf, Option<T>)> {
        let next = self.outputs.get_mut().try_recv().ok()?;
        self.taken += 1;
        Some(next)
    }

    pub fn is_done(&self) -> bool {
        self.taken == self.total
    }

    /// `verb` is like "Measuring".
    pub fn show_progress(&self, ui: &mut Ui, verb: &str) {
        let words = format!(
            "{verb} {} of {}",
            (self.taken + 1).min(self.total),
            self.total
        );
        form::progress(ui, &words, self.taken as f32 / self.total.max(1) as f32);
    }
}

/// Like `1 track` or `12 tracks`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What went wrong with some of the tracks.
#[derive(Default)]
pub struct Faults(Vec<String>);

impl Faults {
    /// It also goes to the terminal and the log.
    pub fn add(&mut self, path: &Path, cause: &str) {
        crate::support::failure::report_in(path, cause);
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        self.0
            .push(format!("{}: {cause}", name.replace(char::is_control, " ")));
    }

    pub fn show(&self, ui: &mut Ui) {
        self.0
            .iter()
            .take(MOST_FAULTS_SHOWN)
            .for_each(|fault| form::warning(ui, fault));
        if let Some(more @ 1..) = self.0.len().checked_sub(MOST_FAULTS_SHOWN) {
            form::warning(ui, &format!("And {more} more, which the log names."));
        }
    }
}
