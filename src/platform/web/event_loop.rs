//! Steps the engine and the jobs between frames, since a page has one thread. The page calls at each
//! block of sound, or on a timer, so both go on in a hidden tab, which draws no frames.

use std::{
    sync::{Arc, OnceLock},
    time::Duration,
};

use tonescope_engine::{Command, Transport};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::{
    platform::EngineControl,
    support::{jobs::EXECUTOR, wake::wake},
};

/// Jobs get this much at a time.
const JOB_BUDGET: Duration = Duration::from_millis(3);

static ENGINE: OnceLock<Arc<dyn EngineControl>> = OnceLock::new();

#[wasm_bindgen(raw_module = "./app.js")]
extern "C" {
    #[wasm_bindgen(js_name = frameEnded)]
    fn frame_ended();
}

pub fn drive(engine: Arc<dyn EngineControl>) {
    _ = ENGINE.set(engine);
}

/// What the frame has saved is stored now, since the page may be closed before the next.
pub fn end_frame() {
    EXECUTOR.run_for(JOB_BUDGET, wake);
    frame_ended();
}

/// Gives the milliseconds after which it should be called again.
#[wasm_bindgen]
pub fn step() -> Option<f64> {
    let for_engine = ENGINE.get().and_then(|engine| engine.step());
    let for_jobs = EXECUTOR.run_for(JOB_BUDGET, wake);
    let pause = for_engine.into_iter().chain(for_jobs).min()?;
    Some(1000.0 * pause.as_secs_f64())
}

#[wasm_bindgen]
pub fn request_frame() {
    wake();
}

/// A phone's microphone is closed while the page is hidden.
#[wasm_bindgen]
pub fn allow_input(is_allowed: bool) {
    send(Command::AllowInput(is_allowed));
}

/// Music must not run on in silence through a call.
#[wasm_bindgen]
pub fn pause_music() {
    send(Command::Transport(Transport::Pause));
}

fn send(command: Command) {
    if let Some(engine) = ENGINE.get() {
        engine.send(command);
    }
}
