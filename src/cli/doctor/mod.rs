//! `doctor`: what this machine has, what is wrong with it, and what to do. A bug report starts with it.

mod check_result;
mod checks;
#[cfg(not(target_os = "ios"))]
mod monitors;

use std::{
    env::consts::{ARCH, OS},
    io::{Write, stdout},
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

use check_result::CheckResult;

use crate::support::failure::{Failure, Outcome};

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
    let version = env!("CARGO_PKG_VERSION");
    writeln!(stdout(), "Tonescope {version} on {OS} {ARCH}")?;
    let mut all_work = true;
    for (subject, check) in CHECKS {
        let (answer, answered) = mpsc::channel();
        thread::spawn(move || answer.send(check()));
        let result = answered.recv_timeout(PATIENCE).unwrap_or_else(|_| hung());
        all_work &= result.print(subject)?;
    }
    #[cfg(not(target_os = "ios"))]
    {
        all_work &= on_main_thread("Monitors", monitors::check).print("Monitors")?;
    }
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
#[cfg_attr(target_os = "ios", expect(dead_code, reason = "iOS has no commands"))]
fn on_main_thread(subject: &'static str, check: fn() -> CheckResult) -> CheckResult {
    let (_running, finished) = mpsc::channel::<()>();
    thread::spawn(move || {
        if finished.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
            _ = hung().print(subject);
            std::process::exit(1);
        }
    });
    check()
}
