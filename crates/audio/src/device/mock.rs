//! Mock devices, for tests and for working with no sound system.

use std::sync::{Arc, Weak};

use parking_lot::{Mutex, MutexGuard};
use tonescope_runtime::clock::Instant;

use super::{Backend, DeviceInfo, Direction, InputCallback, OutputCallback, Stream};
use crate::Error;

struct Opened<End> {
    device_id: String,
    alive: Weak<()>,
    end: End,
}

#[derive(Default)]
struct State {
    devices: Vec<DeviceInfo>,
    refusal: Option<Error>,
    recordings: Vec<Opened<InputCallback>>,
    playbacks: Vec<Opened<OutputCallback>>,
    streams_opened: usize,
}

/// A back end with no threads and no clock: sound moves only in `feed` and `pull`.
#[derive(Default)]
pub struct MockBackend(Mutex<State>);

impl MockBackend {
    /// One with no devices.
    pub fn new() -> Arc<Self> {
        Arc::default()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        let mut state = self.0.lock();
        state
            .recordings
            .retain(|opened| opened.alive.strong_count() > 0);
        state
            .playbacks
            .retain(|opened| opened.alive.strong_count() > 0);
        state
    }

    /// Adds a device. In each direction the first that is plugged in is the default.
    pub fn plug(&self, device: DeviceInfo) {
        self.state().devices.push(device);
    }

    /// Takes a device away, which fails its streams.
    pub fn unplug(&self, id: &str) {
        let mut state = self.state();
        state.devices.retain(|device| device.id != id);
        for opened in state
            .recordings
            .iter()
            .filter(|opened| opened.device_id == id)
        {
            opened.end.health.note_failure();
        }
        for opened in state
            .playbacks
            .iter()
            .filter(|opened| opened.device_id == id)
        {
            opened.end.health.note_failure();
        }
    }

    /// Makes a device the system's choice.
    pub fn make_default(&self, id: &str) {
        self.state().devices.sort_by_key(|device| device.id != id);
    }

    /// Makes every new stream fail with `refusal`, or work again.
    pub fn refuse(&self, refusal: Option<Error>) {
        self.state().refusal = refusal;
    }

    /// Delivers interleaved frames to whatever records from an input.
    pub fn feed(&self, id: &str, samples: &[f32]) {
        self.each_recording(id, |callback| callback.accept(samples.iter().copied()));
    }

    /// The same, for frames of which the first was captured at `captured_at`.
    pub fn feed_at(&self, id: &str, samples: &[f32], captured_at: Instant) {
        self.each_recording(id, |callback| {
            callback.accept_at(samples.iter().copied(), captured_at)
        });
    }

    fn each_recording(&self, id: &str, deliver: impl Fn(&mut InputCallback)) {
        for opened in &mut self.state().recordings {
            if opened.device_id == id {
                deliver(&mut opened.end);
            }
        }
    }

    /// Takes `frames` from whatever plays on an output, as heard from `heard_at` on.
    pub fn pull(&self, id: &str, frames: usize, heard_at: Instant) -> Vec<f32> {
        let mut samples = Vec::new();
        if let Some(opened) = self
            .state()
            .playbacks
            .iter_mut()
            .find(|opened| opened.device_id == id)
        {
            samples.resize(frames * opened.end.channels, 0.0);
            opened.end.fill(&mut samples, heard_at);
        }
        samples
    }

    /// How many streams are open now.
    pub fn open_streams(&self, direction: Direction) -> usize {
        match direction {
            Direction::Input => self.state().recordings.len(),
            Direction::Output => self.state().playbacks.len(),
        }
    }

    /// How many streams have ever been opened.
    pub fn streams_opened(&self) -> usize {
        self.state().streams_opened
    }

    fn open<End>(&self, device: &DeviceInfo, end: End) -> Result<(Opened<End>, Stream), Error> {
        let mut state = self.state();
        state.refusal.clone().map_or(Ok(()), Err)?;
        state.streams_opened += 1;
        let stream = Arc::new(());
        Ok((
            Opened {
                device_id: device.id.clone(),
                alive: Arc::downgrade(&stream),
                end,
            },
            Box::new(stream),
        ))
    }
}

impl Backend for MockBackend {
    fn describe(&self) -> Result<String, Error> {
        Ok("scripted devices".into())
    }

    fn list(&self, direction: Direction) -> Result<Vec<DeviceInfo>, Error> {
        let mut devices = self.state().devices.clone();
        devices.retain(|device| device.direction == direction);
        for (index, device) in devices.iter_mut().enumerate() {
            device.is_default = index == 0;
        }
        Ok(devices)
    }

    fn record(
        &self,
        device: &DeviceInfo,
        _: bool,
        new_callback: &mut dyn FnMut() -> InputCallback,
    ) -> Result<Stream, Error> {
        let (opened, stream) = self.open(device, new_callback())?;
        self.state().recordings.push(opened);
        Ok(stream)
    }

    fn play(
        &self,
        device: &DeviceInfo,
        new_callback: &mut dyn FnMut(usize) -> OutputCallback,
    ) -> Result<Stream, Error> {
        let (opened, stream) = self.open(device, new_callback(device.channels.into()))?;
        self.state().playbacks.push(opened);
        Ok(stream)
    }

    fn may_block(&self) -> bool {
        false
    }
}
