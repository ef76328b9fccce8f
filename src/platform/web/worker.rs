//! Runs a job on a file in a Web Worker, where a long step holds up no frame and a panic ends only
//! the job. The worker is another instance of this same module, so a function has the same index in
//! both, and is sent as that.

use std::{path::Path, time::Duration};

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use tonescope_library::track::files_of;
use tonescope_runtime::job::{self, Job, Step, Task};
use wasm_bindgen::prelude::wasm_bindgen;

use super::picked_file::PickedFile;
use crate::support::jobs;

const POLL_EVERY: Duration = Duration::from_millis(20);

#[wasm_bindgen(raw_module = "./jobs.js")]
extern "C" {
    #[wasm_bindgen(js_name = startJob)]
    fn start_job(paths: &str, request: &str) -> u32;

    /// None while it is running.
    #[wasm_bindgen(js_name = takeOutcome)]
    fn take_outcome(id: u32) -> Option<String>;

    #[wasm_bindgen(js_name = endJob)]
    fn end_job(id: u32);
}

#[derive(Serialize, Deserialize)]
struct Request {
    path: String,
    /// The files that the job reads, which for a CUE sheet's track are two.
    file_paths: Vec<String>,
    /// A [`Runner`].
    runner: usize,
    open: usize,
    input: String,
}

/// Runs a request's job to its end, and gives its [`Outcome`].
type Runner = unsafe fn(&Request) -> Option<String>;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Outcome<Output> {
    Done(Option<Output>),
    Crashed,
    NoWorker,
}

/// Dropping it stops the worker.
struct RemoteJob(u32);

impl Drop for RemoteJob {
    fn drop(&mut self) {
        end_job(self.0);
    }
}

impl RemoteJob {
    fn take<Output: DeserializeOwned>(&self) -> Option<Outcome<Output>> {
        Some(serde_json::from_str(&take_outcome(self.0)?).unwrap_or(Outcome::Crashed))
    }
}

/// Starts the job that `open` makes of a file. The output is None if there was no job, or it panicked.
/// Where no worker starts, it is stepped between frames.
pub fn spawn_file_job<Input, J>(
    path: &Path,
    input: Input,
    open: fn(&Path, Input) -> Option<J>,
) -> Task<Option<J::Output>>
where
    Input: Serialize + DeserializeOwned + Send + 'static,
    J: Job<Output: Serialize + DeserializeOwned>,
{
    let request = Request {
        path: path.to_string_lossy().into(),
        file_paths: files_of(path)
            .iter()
            .map(|file| file.to_string_lossy().into())
            .collect(),
        runner: run::<Input, J> as Runner as usize,
        open: open as usize,
        input: serde_json::to_string(&input).expect("it is plain data"),
    };
    let json = serde_json::to_string(&request).expect("it is plain data");
    let paths = serde_json::to_string(&request.file_paths).expect("it is plain data");
    let mut remote = Some(RemoteJob(start_job(&paths, &json)));
    let mut local = job::deferred(move || open(request.path.as_ref(), input));
    jobs::spawn(job::from_fn(move || {
        let Some(running) = &remote else {
            return local.step();
        };
        match running.take() {
            None => Step::IdleFor(POLL_EVERY),
            Some(Outcome::Done(output)) => Step::Done(output),
            Some(Outcome::Crashed) => Step::Done(None),
            Some(Outcome::NoWorker) => {
                remote = None;
                Step::Continue
            }
        }
    }))
}

/// # Safety
///
/// `request` must be from `spawn_file_job::<Input, J>`.
unsafe fn run<Input: DeserializeOwned, J: Job<Output: Serialize>>(
    request: &Request,
) -> Option<String> {
    // SAFETY: the caller has promised that it was made from a function of this type.
    let open = unsafe { std::mem::transmute::<usize, fn(&Path, Input) -> Option<J>>(request.open) };
    let job = open(
        request.path.as_ref(),
        serde_json::from_str(&request.input).ok()?,
    );
    serde_json::to_string(&Outcome::Done(job.and_then(|job| job.run_while(|| true)))).ok()
}

/// Called in the worker.
#[wasm_bindgen]
pub fn run_job(request: &str, files: &str) -> Option<String> {
    let request: Request = serde_json::from_str(request).ok()?;
    let files: Vec<PickedFile> = serde_json::from_str(files).ok()?;
    for (file, path) in files.into_iter().zip(&request.file_paths) {
        file.mount(path);
    }
    // SAFETY: only `spawn_file_job` makes requests, and the worker is handed the page's own module.
    let outcome = unsafe { std::mem::transmute::<usize, Runner>(request.runner)(&request) };
    for path in &request.file_paths {
        tonescope_runtime::files::unmount(path.as_ref());
    }
    outcome
}
