//! Live input as mono samples, always from the present.

use rtrb::Consumer;
use tonescope_dsp::math::clean_sample;

use super::{DeviceInfo, Direction, Link, LinkState, capture};
use crate::Error;

/// A reader that falls further behind than this skips to the present.
const MAX_LAG_S: f64 = 0.5;
const KEPT_AFTER_SKIP_S: f64 = 0.02;
/// A real microphone always hisses, so this long of exact zeros means muted or denied.
const MUTED_AFTER_S: f64 = 3.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct InputChoice {
    /// None follows the system's default.
    pub device_id: Option<String>,
    /// Counted from 1. Empty means all.
    pub channels: Vec<u16>,
}

impl InputChoice {
    pub fn check_channels(&self, device: &DeviceInfo) -> Result<(), Error> {
        match self.channels.iter().find(|channel| !(1..=device.channels).contains(channel)) {
            Some(&channel) => {
                Err(Error::UnknownChannel { device: device.name.clone(), channel, count: device.channels })
            }
            None => Ok(()),
        }
    }
}

pub struct Heard<'a> {
    pub rate_hz: u32,
    pub samples: &'a mut [f32],
    /// The peak on every channel of the device, chosen or not.
    pub channel_peaks: &'a [f32],
}

pub struct Listener {
    link: Link<Consumer<f32>>,
    channels: Vec<u16>,
    mono: Vec<f32>,
    channel_peaks: Vec<f32>,
    zeros_s: f64,
}

impl Listener {
    /// Starts opening the device. The calling thread is unparked whenever there is something to read.
    pub fn start(choice: InputChoice) -> Self {
        let (reader, channels) = (std::thread::current(), choice.channels.clone());
        let link = Link::start(Direction::Input, choice.device_id.clone(), move |found, health| {
            choice.check_channels(&found.info)?;
            capture::open(found, health, &reader)
        });
        Self { link, channels, mono: Vec::new(), channel_peaks: Vec::new(), zeros_s: 0.0 }
    }

    pub fn state(&self) -> &LinkState {
        &self.link.state
    }

    pub fn seems_muted(&self) -> bool {
        self.zeros_s > MUTED_AFTER_S
    }

    /// Everything that has arrived since the last call; None while the device is away.
    pub fn read(&mut self) -> Option<Heard<'_>> {
        if self.link.refresh() {
            self.zeros_s = 0.0;
        }
        let (LinkState::Live(device), Some(ring)) = (&self.link.state, &mut self.link.end) else {
            return None;
        };
        let (count, rate_hz) = (usize::from(device.channels).max(1), f64::from(device.rate_hz));
        skip_backlog(ring, count, rate_hz);
        self.mono.clear();
        self.channel_peaks.clear();
        self.channel_peaks.resize(count, 0.0);
        let chunk = ring.read_chunk(ring.slots()).ok()?;
        // The ring is a whole number of frames long, so it never splits one.
        let (first, second) = chunk.as_slices();
        for frame in first.chunks_exact(count).chain(second.chunks_exact(count)) {
            for (peak, &sample) in self.channel_peaks.iter_mut().zip(frame) {
                *peak = peak.max(clean_sample(sample).abs());
            }
            let chosen = self.channels.iter().map(|&channel| clean_sample(frame[usize::from(channel) - 1]));
            self.mono.push(match chosen.len() {
                0 => frame.iter().map(|&sample| clean_sample(sample)).sum::<f32>() / count as f32,
                chosen_count => chosen.sum::<f32>() / chosen_count as f32,
            });
        }
        chunk.commit_all();
        let silent = self.mono.iter().all(|&sample| sample == 0.0);
        self.zeros_s = if silent { self.zeros_s + self.mono.len() as f64 / rate_hz } else { 0.0 };
        Some(Heard { rate_hz: device.rate_hz, samples: &mut self.mono, channel_peaks: &self.channel_peaks })
    }
}

fn skip_backlog(ring: &mut Consumer<f32>, channels: usize, rate_hz: f64) {
    let frames = ring.slots() / channels;
    // A full ring has been dropping new sound, so even its newest part is stale.
    let kept = if ring.slots() + channels > ring.buffer().capacity() {
        0
    } else {
        (KEPT_AFTER_SKIP_S * rate_hz) as usize
    };
    if frames as f64 > MAX_LAG_S * rate_hz
        && let Ok(stale) = ring.read_chunk((frames - kept) * channels)
    {
        stale.commit_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_late_reader_skips_to_the_newest_frames() {
        for (waiting_frames, first_read) in [(400, 0.0), (900, 880.0)] {
            let (mut writer, mut ring) = rtrb::RingBuffer::new(4000);
            (0..2 * waiting_frames).for_each(|index| writer.push((index / 2) as f32).unwrap());
            skip_backlog(&mut ring, 2, 1000.0);
            assert_eq!(ring.pop(), Ok(first_read));
        }
    }
}
