//! An engine on mock devices and a clock of the test's own.
#![allow(dead_code, reason = "each test file uses its own part")]

pub mod tones;

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use tonescope_audio::device::{DeviceInfo, Direction, MockBackend};
use tonescope_dsp::{Config, Frame};
use tonescope_engine::{Command, Engine, Plan, Subscription, Transport};

pub const RATE_HZ: u32 = 48_000;
pub const TICK: Duration = Duration::from_millis(10);

pub struct Rig {
    pub devices: Arc<MockBackend>,
    pub engine: Engine,
    pub frames: Subscription,
    pub now: Instant,
}

pub fn input(id: &str, channels: u16, rate_hz: u32) -> DeviceInfo {
    DeviceInfo::new(Direction::Input, id, channels, rate_hz)
}

pub fn output(id: &str) -> DeviceInfo {
    DeviceInfo::new(Direction::Output, id, 2, RATE_HZ)
}

/// A plan that measures pitch alone.
pub fn plan(source: tonescope_engine::Source) -> Plan {
    Plan {
        source,
        analysis: Config::NOTHING.with_a4_hz(440.0),
        ..Plan::default()
    }
}

impl Rig {
    pub fn new(devices: &[DeviceInfo], plan: Plan) -> Self {
        let scripted = MockBackend::new();
        devices
            .iter()
            .for_each(|device| scripted.plug(device.clone()));
        let mut engine = Engine::new(scripted.clone());
        let frames = engine.subscribe();
        let mut rig = Self {
            devices: scripted,
            engine,
            frames,
            now: Instant::now(),
        };
        rig.follow(plan);
        rig
    }

    /// With these [`tones`] playing, for as long as the plan has the playlist play.
    pub fn playing(devices: &[DeviceInfo], plan: Plan, names: &[&str]) -> Self {
        let mut rig = Self::new(devices, Plan::default());
        rig.engine = Engine::new(rig.devices.clone()).with_opener(tones::open);
        rig.frames = rig.engine.subscribe();
        rig.follow(plan);
        let paths = names.iter().map(Into::into).collect();
        for transport in [Transport::Open { paths, index: 0 }, Transport::Play] {
            rig.apply(Command::Transport(transport));
        }
        rig
    }

    pub fn apply(&mut self, command: Command) {
        self.engine.apply(command, self.now);
        self.engine.step(self.now);
    }

    pub fn follow(&mut self, plan: Plan) {
        self.apply(Command::Follow(Box::new(plan)));
    }

    /// Runs for `duration_s`, calling `each_tick` with the tick's number, and gives the frames.
    pub fn run(&mut self, duration_s: f64, mut each_tick: impl FnMut(&Self, usize)) -> Vec<Frame> {
        let mut frames = Vec::new();
        for tick in 0..(duration_s * 100.0).round() as usize {
            each_tick(self, tick);
            self.now += TICK;
            self.engine.step(self.now);
            frames.extend(self.frames.take());
        }
        frames
    }

    pub fn wait(&mut self, duration_s: f64) -> Vec<Frame> {
        self.run(duration_s, |_, _| {})
    }

    /// Feeds each input a sine on every channel, or silence where the frequency is 0.
    pub fn sound(&mut self, duration_s: f64, inputs: &[(&DeviceInfo, &[f64])]) -> Vec<Frame> {
        self.run(duration_s, |rig, tick| {
            for (device, channels_hz) in inputs {
                let length = device.rate_hz as usize / 100;
                let times_s = (tick * length..(tick + 1) * length)
                    .map(|frame| frame as f64 / f64::from(device.rate_hz));
                let frame = |time_s: f64| {
                    channels_hz
                        .iter()
                        .map(move |hz| 0.3 * (std::f64::consts::TAU * hz * time_s).sin() as f32)
                };
                rig.devices
                    .feed(&device.id, &times_s.flat_map(frame).collect::<Vec<_>>());
            }
        })
    }

    /// Plays an output for `duration_s`, and gives its left channel and the frames.
    pub fn hear(&mut self, id: &str, duration_s: f64) -> (Vec<f32>, Vec<Frame>) {
        let mut left = Vec::new();
        let frames = self.run(duration_s, |rig, _| {
            left.extend(rig.devices.pull(id, 480, rig.now).iter().step_by(2))
        });
        (left, frames)
    }

    /// How many inputs and outputs are open.
    pub fn streams(&self) -> [usize; 2] {
        [Direction::Input, Direction::Output].map(|direction| self.devices.open_streams(direction))
    }
}

/// The note of the last frame, or "" for none.
pub fn last_note(frames: &[Frame]) -> String {
    frames
        .last()
        .and_then(|frame| frame.pitch)
        .map(|pitch| pitch.note.to_string())
        .unwrap_or_default()
}
