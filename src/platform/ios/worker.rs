//! The session's own thread. Bevy draws no frame in the background, and configuring can block.

use std::{
    sync::{
        Arc, OnceLock,
        mpsc::{self, Sender},
    },
    time::Duration,
};

use objc2::rc::autoreleasepool;
use parking_lot::Mutex;
use tonescope_runtime::{clock, thread};

use crate::{
    platform::{
        EngineControl,
        lifecycle::{Event, SoundState},
        session::{PhoneSystem, Session},
    },
    support::wake::wake,
};

const FOLLOW_ENGINE_EVERY: Duration = Duration::from_millis(100);

static EVENTS: OnceLock<Sender<Event>> = OnceLock::new();
static SOUND: Mutex<Option<SoundState>> = Mutex::new(None);

pub fn start(engine: Arc<dyn EngineControl>, system: impl PhoneSystem + Send + 'static) {
    let (sender, events) = mpsc::channel();
    _ = EVENTS.set(sender);
    let mut session = Session::new(engine, system);
    let started = clock::now();
    thread::spawn("audio session", move || {
        loop {
            let event = events.recv_timeout(FOLLOW_ENGINE_EVERY).ok();
            autoreleasepool(|_| {
                // First, so that a track which has only just started counts when the screen locks.
                session.follow_engine(clock::since(started).as_secs_f64());
                event.into_iter().for_each(|event| session.handle(event));
            });
            let mut sound = SOUND.lock();
            if sound.replace(session.sound()) != Some(session.sound()) {
                wake();
            }
        }
    });
}

/// From any thread.
pub fn post(event: Event) {
    if let Some(events) = EVENTS.get() {
        _ = events.send(event);
    }
}

pub fn sound() -> SoundState {
    SOUND.lock().unwrap_or_default()
}
