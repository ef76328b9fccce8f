//! The chosen channels of a live input, always from the present.

use std::{sync::Arc, time::Duration};

use tonescope_dsp::math::clean_sample;
use tonescope_runtime::clock::Instant;

use super::{
    Backend, DeviceInfo, Direction, InputCallback, ReconnectingStream, StreamState, backend::NAMED,
    input_callback::InputRing, watchdog::Open,
};
use crate::Error;

/// A reader that stays away for longer than this skips to the present.
const MAX_ABSENCE: Duration = Duration::from_millis(500);
const KEPT_AFTER_SKIP_S: f64 = 0.02;
/// A real microphone always hisses, so this long of exact zeros means muted or denied.
const MUTED_AFTER_S: f64 = 3.0;
/// After this long with nothing from a device that skips silence, the silence is filled in.
const SKIPPED_SILENCE_AFTER: Duration = Duration::from_millis(100);

/// Which input to listen to. The default is every channel of the system's choice.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct InputChoice {
    /// None follows the system's default.
    pub device_id: Option<String>,
    /// Counted from 1. Empty means all.
    pub channels: Vec<u16>,
}

impl InputChoice {
    /// These channels of the input that [`find_input`](super::find_input) finds by `name`, whenever
    /// there is one.
    pub fn named(name: &str, channels: &[u16]) -> Self {
        Self {
            device_id: (!name.eq_ignore_ascii_case("default")).then(|| format!("{NAMED}{name}")),
            channels: channels.to_vec(),
        }
    }

    /// Names the first chosen channel that `device` lacks.
    pub fn check_channels(&self, device: &DeviceInfo) -> Result<(), Error> {
        match self
            .channels
            .iter()
            .find(|channel| !(1..=device.channels).contains(channel))
        {
            Some(&channel) => Err(Error::UnknownChannel {
                device: device.name.clone(),
                channel,
                count: device.channels,
            }),
            None => Ok(()),
        }
    }
}

/// What has arrived since the last read.
pub struct InputBlock<'a> {
    /// The device's own.
    pub rate_hz: u32,
    /// How many were chosen.
    pub channels: usize,
    /// The chosen channels, interleaved.
    pub samples: &'a mut [f32],
    /// The peak on every channel of the device, chosen or not.
    pub channel_peaks: &'a [f32],
}

/// A live input that reconnects by itself.
pub struct InputStream {
    stream: ReconnectingStream<InputRing>,
    channels: Vec<u16>,
    samples: Vec<f32>,
    channel_peaks: Vec<f32>,
    zeros_s: f64,
    read_at: Option<Instant>,
    /// When sound was last handed on.
    heard_at: Option<Instant>,
    captured_until: Option<Instant>,
}

impl InputStream {
    /// Starts opening the device. The calling thread is unparked whenever there is something to read.
    pub fn start(backend: Arc<dyn Backend>, choice: InputChoice) -> Self {
        let reader = std::thread::current();
        let channels = choice.channels.clone();
        let device_id = choice.device_id.clone();
        let open: Open<_> = Box::new(move |backend, device, health| {
            choice.check_channels(device)?;
            let mut ring = None;
            let stream = backend.record(device, choice.device_id.is_some(), &mut || {
                let (input, end) = InputCallback::new(device, health.clone(), reader.clone());
                ring = Some(end);
                input
            })?;
            Ok((stream, ring.ok_or(Error::NoDevice("input"))?))
        });
        Self {
            stream: ReconnectingStream::start(backend, Direction::Input, device_id, open),
            channels,
            samples: Vec::new(),
            channel_peaks: Vec::new(),
            zeros_s: 0.0,
            read_at: None,
            heard_at: None,
            captured_until: None,
        }
    }

    /// How the stream was doing at the last read.
    pub fn state(&self) -> &StreamState {
        &self.stream.state
    }

    /// Whether the device has been giving nothing but zeros.
    pub fn seems_muted(&self) -> bool {
        self.zeros_s > MUTED_AFTER_S
    }

    /// When the end of the latest block that had any samples was captured.
    pub fn captured_until(&self) -> Option<Instant> {
        self.captured_until
    }

    /// Everything that has arrived since the last call; None while the device is away.
    pub fn read(&mut self, now: Instant) -> Option<InputBlock<'_>> {
        if self.stream.refresh(now) {
            self.zeros_s = 0.0;
            self.heard_at = Some(now);
        }
        let absence = self
            .read_at
            .replace(now)
            .map_or(Duration::ZERO, |before| now - before);
        let StreamState::Live(device) = &self.stream.state else {
            return None;
        };
        let ring = self.stream.end.as_mut()?;
        let count = usize::from(device.channels).max(1);
        let chosen_count = if self.channels.is_empty() {
            count
        } else {
            self.channels.len()
        };
        let rate_hz = f64::from(device.rate_hz);
        // A device may deliver any amount at once, so it is the reader's absence that makes sound stale.
        if absence > MAX_ABSENCE {
            skip_to_present(ring, count, rate_hz);
        }
        self.samples.clear();
        self.channel_peaks.clear();
        self.channel_peaks.resize(count, 0.0);
        let chunk = ring.samples.read_chunk(ring.samples.slots()).ok()?;
        ring.consumed += chunk.len() as u64;
        // The ring is a whole number of frames long, so it never splits one.
        let (first, second) = chunk.as_slices();
        for frame in first.chunks_exact(count).chain(second.chunks_exact(count)) {
            for (peak, &sample) in self.channel_peaks.iter_mut().zip(frame) {
                *peak = peak.max(clean_sample(sample).abs());
            }
            match &self.channels[..] {
                [] => self.samples.extend_from_slice(frame),
                chosen => self.samples.extend(
                    chosen
                        .iter()
                        .map(|&channel| frame[usize::from(channel) - 1]),
                ),
            }
        }
        chunk.commit_all();
        if !self.samples.is_empty() {
            self.captured_until = Some(ring.read_until());
        }
        let quiet = self
            .heard_at
            .map_or(Duration::ZERO, |heard_at| now - heard_at);
        if self.samples.is_empty() && device.skips_silence && quiet >= SKIPPED_SILENCE_AFTER {
            let frames = (quiet.min(MAX_ABSENCE).as_secs_f64() * rate_hz).round() as usize;
            self.samples.resize(frames * chosen_count, 0.0);
            self.captured_until = Some(now);
        }
        if !self.samples.is_empty() {
            self.heard_at = Some(now);
        }
        let silent = self.samples.iter().all(|&sample| sample == 0.0);
        let length_s = (self.samples.len() / chosen_count) as f64 / rate_hz;
        self.zeros_s = if silent { self.zeros_s + length_s } else { 0.0 };
        Some(InputBlock {
            rate_hz: device.rate_hz,
            channels: chosen_count,
            samples: &mut self.samples,
            channel_peaks: &self.channel_peaks,
        })
    }
}

fn skip_to_present(ring: &mut InputRing, channels: usize, rate_hz: f64) {
    let InputRing {
        samples: ring,
        consumed,
        ..
    } = ring;
    // A full ring has been dropping new sound, so even its newest part is stale.
    let full = ring.slots() + channels > ring.buffer().capacity();
    let kept = if full {
        0
    } else {
        (KEPT_AFTER_SKIP_S * rate_hz) as usize
    };
    if let Ok(stale) = ring.read_chunk(ring.slots().saturating_sub(kept * channels)) {
        *consumed += stale.len() as u64;
        stale.commit_all();
    }
}

#[cfg(test)]
mod tests {
    use super::{super::MockBackend, *};

    /// The first of 900 numbered frames that is read, after being away for `absence_ms`.
    fn first_read_after(absence_ms: u64) -> f32 {
        let devices = MockBackend::new();
        devices.plug(DeviceInfo::new(Direction::Input, "line", 2, 1000));
        let mut input = InputStream::start(devices.clone(), InputChoice::default());
        let start = Instant::now();
        input.read(start);
        let numbered: Vec<f32> = (0..1800).map(|index| (index / 2) as f32).collect();
        devices.feed("line", &numbered);
        input
            .read(start + Duration::from_millis(absence_ms))
            .unwrap()
            .samples[0]
    }

    #[test]
    fn a_name_waits_for_its_device_and_prefers_it_to_the_monitor_of_its_outputs() {
        let devices = MockBackend::new();
        devices.plug(DeviceInfo::new(Direction::Input, "Laptop", 2, 1000));
        let mut input = InputStream::start(devices.clone(), InputChoice::named("usb", &[]));
        let start = Instant::now();
        assert!(input.read(start).is_none());
        devices.plug(DeviceInfo {
            is_system_sound: true,
            ..DeviceInfo::new(Direction::Input, "Monitor of USB Desk", 2, 1000)
        });
        devices.plug(DeviceInfo::new(Direction::Input, "USB Desk", 8, 1000));
        let heard = input.read(start + Duration::from_secs(1)).unwrap();
        assert_eq!(heard.channels, 8);
    }

    #[test]
    fn a_late_reader_skips_to_the_newest_frames() {
        assert_eq!(first_read_after(900), 880.0);
    }

    #[test]
    fn a_large_delivery_is_read_whole() {
        assert_eq!(first_read_after(10), 0.0);
    }
}
