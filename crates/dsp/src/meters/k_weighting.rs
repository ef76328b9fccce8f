//! The K-weighted energy of ITU-R BS.1770, by the `ebur128` crate.

use ebur128::{Channel, EbuR128, Mode};

use super::{ChannelPosition, gating::to_energy};

/// The weighting has a shelf at 1.7 kHz, and is unstable unless that is under half the rate.
pub const LOWEST_RATE_HZ: u32 = 4000;
const HOP_MS: u32 = 10;

pub(crate) struct KWeighting(EbuR128);

fn weighted_as(position: ChannelPosition) -> Channel {
    match position {
        ChannelPosition::Lfe => Channel::Unused,
        ChannelPosition::SurroundLeft => Channel::LeftSurround,
        ChannelPosition::SurroundRight => Channel::RightSurround,
        _ => Channel::Center,
    }
}

impl KWeighting {
    /// None for too low a rate, or for what the crate refuses.
    pub fn new(rate_hz: u32, layout: &[ChannelPosition]) -> Option<Self> {
        if rate_hz < LOWEST_RATE_HZ {
            return None;
        }
        let mut filter = EbuR128::new(layout.len() as u32, rate_hz, Mode::M).ok()?;
        let weights: Vec<Channel> = layout.iter().copied().map(weighted_as).collect();
        filter.set_channel_map(&weights).ok()?;
        Some(Self(filter))
    }

    pub fn add(&mut self, frames: &[f32]) {
        let added = self.0.add_frames_f32(frames);
        debug_assert!(added.is_ok(), "they are whole frames");
    }

    /// Of the last 10 ms.
    pub fn hop_energy(&self) -> f64 {
        self.0.loudness_window(HOP_MS).map_or(0.0, to_energy)
    }

    /// Of the last 0.4 s.
    pub fn momentary_energy(&self) -> Option<f64> {
        self.0.loudness_momentary().ok().map(to_energy)
    }
}
