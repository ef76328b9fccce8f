//! `doctor`: what this machine has, what is wrong with it, and what to do. A bug report starts with it.

mod check_result;
mod checks;

use std::{
    io::{Write, stdout},
    sync::mpsc::{self, RecvTimeoutError},
    time::Duration,
};

use check_result::CheckResult;
use tonescope_runtime::thread;

use crate::{
    platform::process,
    support::failure::{Failure, Outcome},
};

/// A driver or a server that takes longer has hung.
const PATIENCE: Duration = Duration::from_secs(15);
const CHECKS: [(&str, fn() -> CheckResult); 6] = [
    ("GPU", checks::gpu),
    ("Sound system", checks::sound_system),
    ("Inputs", checks::inputs),
    ("Outputs", checks::outputs),
    ("ffmpeg", checks::ffmpeg),
    ("Settings", checks::settings_folder),
];

pub fn run() -> Outcome {
    writeln!(stdout(), "{}", process::describe())?;
    let mut all_work = true;
    for (subject, check) in CHECKS {
        let (answer, answered) = mpsc::channel();
        thread::spawn("doctor check", move || answer.send(check()));
        let result = answered.recv_timeout(PATIENCE).unwrap_or_else(|_| hung());
        all_work &= result.print(subject)?;
    }
    all_work &= on_main_thread("Monitors", checks::monitors).print("Monitors")?;
    if all_work {
        Ok(())
    } else {
        Err(Failure::Reported)
    }
}

fn hung() -> CheckResult {
    CheckResult::failed("it does not answer", "restart it, or the computer")
}

/// The main thread cannot be left behind, so a hang there ends the program. This check must come last.
fn on_main_thread(subject: &'static str, check: fn() -> CheckResult) -> CheckResult {
    let (_running, finished) = mpsc::channel::<()>();
    thread::spawn("doctor timeout", move || {
        if finished.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
            _ = hung().print(subject);
            std::process::exit(1);
        }
    });
    check()
}
