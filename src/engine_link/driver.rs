//! The app's hold on the engine.

use std::{collections::VecDeque, sync::Arc, time::Duration};

use bevy::prelude::*;
use parking_lot::{Mutex, MutexGuard};
use tonescope_audio::device::Backend;
use tonescope_dsp::Frame;
use tonescope_engine::{
    Command, Engine, EngineThread, Plan, Playback, Status, Subscription, Transport,
};
use tonescope_runtime::{
    HAS_THREADS,
    clock::{self, Instant},
};

use super::{
    readings::{Hops, ReadingStyle},
    report::EngineReport,
};
use crate::{platform::EngineControl, support::wake::wake};

/// An engine that is stepped once a frame, at a time that the caller sets.
struct Stepped {
    engine: Engine,
    start: Instant,
    now: Instant,
}

enum Driver {
    Thread(EngineThread),
    /// Where there are no threads, the platform steps it, on the wall's clock.
    ByPlatform(Box<Mutex<(Engine, Status)>>),
    ByHand(Box<Mutex<Stepped>>),
}

fn lock(stepped: &Mutex<Stepped>) -> MutexGuard<'_, Stepped> {
    stepped.lock()
}

fn playback_of(engine: &Engine) -> (Playback, f64) {
    (engine.status().playback, engine.position_s())
}

fn report_of(engine: &mut Engine) -> EngineReport {
    EngineReport {
        status: engine.status(),
        position_s: engine.position_s(),
        channel_peaks: engine.take_channel_peaks(),
        events: engine.take_events(),
    }
}

impl EngineControl for Driver {
    fn send(&self, command: Command) {
        match self {
            Self::Thread(thread) => thread.send(command),
            Self::ByPlatform(shared) => {
                shared.lock().0.apply(command, clock::now());
                wake();
            }
            Self::ByHand(stepped) => {
                let Stepped { engine, now, .. } = &mut *lock(stepped);
                engine.apply(command, *now);
            }
        }
    }

    fn playback(&self) -> (Playback, f64) {
        match self {
            Self::Thread(thread) => (thread.status().playback, thread.position_s()),
            Self::ByPlatform(shared) => playback_of(&shared.lock().0),
            Self::ByHand(stepped) => playback_of(&lock(stepped).engine),
        }
    }

    fn step(&self) -> Option<Duration> {
        let Self::ByPlatform(shared) = self else {
            return None;
        };
        let (engine, status) = &mut *shared.lock();
        let pause = engine.step(clock::now());
        if std::mem::replace(status, engine.status()) != *status {
            wake();
        }
        Some(pause)
    }
}

#[derive(Resource)]
pub struct EngineLink {
    driver: Arc<Driver>,
    frames: Subscription,
    followed: Option<Plan>,
    pub devices: Arc<dyn Backend>,
}

impl Drop for EngineLink {
    fn drop(&mut self) {
        let has_sinks = self
            .followed
            .as_ref()
            .is_some_and(|plan| !plan.sinks.is_empty());
        if has_sinks && let Driver::Thread(thread) = &*self.driver {
            thread.finish_sinks();
        }
    }
}

impl EngineLink {
    /// On the wall's clock, and on a thread of its own where there are threads.
    pub fn live(engine: Engine, devices: Arc<dyn Backend>) -> Self {
        Self::new(engine, devices, |engine| match HAS_THREADS {
            true => Driver::Thread(EngineThread::start(engine, wake)),
            false => Driver::ByPlatform(Box::new(Mutex::new((engine, Status::default())))),
        })
    }

    pub fn by_hand(engine: Engine, devices: Arc<dyn Backend>) -> Self {
        let start = clock::now();
        Self::new(engine, devices, |engine| {
            Driver::ByHand(Box::new(Mutex::new(Stepped {
                engine,
                start,
                now: start,
            })))
        })
    }

    fn new(
        mut engine: Engine,
        devices: Arc<dyn Backend>,
        drive: impl FnOnce(Engine) -> Driver,
    ) -> Self {
        Self {
            frames: engine.subscribe(),
            driver: Arc::new(drive(engine)),
            followed: None,
            devices,
        }
    }

    /// For the platform, which has to reach the engine while no frame is drawn.
    pub fn control(&self) -> Arc<dyn EngineControl> {
        self.driver.clone()
    }

    /// Sets the clock of an engine that is stepped by hand.
    pub fn set_time(&mut self, time_s: f64) {
        if let Driver::ByHand(stepped) = &*self.driver {
            let mut stepped = lock(stepped);
            stepped.now = stepped.start + Duration::from_secs_f64(time_s);
        }
    }

    pub fn send(&self, command: Command) {
        self.driver.send(command);
    }

    pub fn transport(&self, transport: Transport) {
        self.send(Command::Transport(transport));
    }

    pub(super) fn follow(&mut self, plan: &Plan) {
        if self.followed.as_ref() != Some(plan) {
            self.followed = Some(plan.clone());
            self.send(Command::Follow(Box::new(plan.clone())));
        }
    }

    pub fn report(&self) -> EngineReport {
        match &*self.driver {
            Driver::Thread(thread) => EngineReport {
                status: thread.status(),
                position_s: thread.position_s(),
                channel_peaks: thread.take_channel_peaks(),
                events: thread.take_events(),
            },
            Driver::ByHand(stepped) => {
                let Stepped { engine, now, .. } = &mut *lock(stepped);
                engine.step(*now);
                report_of(engine)
            }
            Driver::ByPlatform(shared) => report_of(&mut shared.lock().0),
        }
    }
}

pub(super) fn receive(
    link: Res<EngineLink>,
    style: Res<ReadingStyle>,
    mut report: ResMut<EngineReport>,
    mut hops: ResMut<Hops>,
    mut delayed: Local<VecDeque<(Instant, Frame)>>,
) {
    *report = link.report();
    let now = clock::now();
    let delay_s = match *link.driver {
        Driver::ByHand(_) => 0.0,
        _ => style.delay_s,
    };
    let frames = link.frames.take();
    let newest_s = frames.last().map_or(0.0, |frame| frame.time_s);
    for frame in frames {
        let wait_s = (delay_s - (newest_s - frame.time_s)).clamp(0.0, delay_s);
        delayed.push_back((now + Duration::from_secs_f64(wait_s), frame));
    }
    let due = delayed.iter().take_while(|(due, _)| *due <= now).count();
    hops.0.clear();
    hops.0.extend(delayed.drain(..due).map(|(_, frame)| frame));
}
