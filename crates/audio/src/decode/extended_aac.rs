//! The AAC that symphonia cannot decode: surround, HE-AAC (SBR and parametric stereo) and low delay.

use syom::{Channel, DecodeOptions, Decoder};

use super::catch_panic::without_panics;
use crate::Error;

/// HE-AAC often calls itself AAC-LC at half its rate, and symphonia would play only that half.
pub(super) const HIGHEST_CORE_RATE_HZ: u32 = 24_000;

pub(super) struct ExtendedAac {
    /// The AudioSpecificConfig.
    config: Box<[u8]>,
    decoder: Decoder,
    /// Of the latest frame, as WAV numbers the places.
    pub channel_mask: u64,
}

fn decoder_for(config: &[u8]) -> Result<Decoder, Error> {
    without_panics(|| Decoder::from_asc(config, DecodeOptions::unbounded()))?
        .map_err(|_| Error::Unsupported("This profile of AAC, such as xHE-AAC,".into()))
}

fn bit_of(channel: Channel) -> u32 {
    match channel {
        Channel::FrontLeft => 0,
        Channel::FrontRight => 1,
        Channel::FrontCenter => 2,
        Channel::Lfe => 3,
        Channel::BackLeft => 4,
        Channel::BackRight => 5,
        Channel::BackCenter => 8,
        Channel::SideLeft => 9,
        Channel::SideRight => 10,
        // The first of the places overhead, which have no name on a meter.
        _ => 11,
    }
}

impl ExtendedAac {
    pub fn new(config: &[u8]) -> Result<Self, Error> {
        Ok(Self {
            decoder: decoder_for(config)?,
            config: config.into(),
            channel_mask: 0,
        })
    }

    /// Decodes one frame into `block`, in the order that WAV has, and gives its rate and channels.
    pub fn decode(&mut self, packet: &[u8], block: &mut Vec<f32>) -> Option<(u32, usize)> {
        // An error ends the decoder, and so does SBR that starts after its first frame.
        self.try_decode(packet, block).or_else(|| {
            self.decoder = decoder_for(&self.config).ok()?;
            let format = self.try_decode(packet, block);
            if format.is_none() {
                self.decoder = decoder_for(&self.config).ok()?;
            }
            format
        })
    }

    fn try_decode(&mut self, packet: &[u8], block: &mut Vec<f32>) -> Option<(u32, usize)> {
        let mut format = None;
        let take = |frame: syom::Frame| {
            let bits = frame.meta.labels().map(bit_of);
            let mut planes: Vec<(u32, &[f32])> = bits.zip(frame.planar.iter().copied()).collect();
            planes.sort_by_key(|(bit, _)| *bit);
            // Channels that share a place take the next ones that are free.
            let add = |mask: u64, (bit, _): &(u32, _)| match mask >> bit & 1 {
                0 => mask | 1 << bit,
                _ => mask | (mask + 1).next_power_of_two(),
            };
            self.channel_mask = planes.iter().fold(0, add);
            block.clear();
            for index in 0..frame.samples {
                block.extend(planes.iter().map(|(_, plane)| plane[index]));
            }
            format = Some((frame.sample_rate, planes.len()));
            Ok(())
        };
        without_panics(|| self.decoder.decode_au(packet, take))
            .ok()?
            .ok()?;
        format
    }
}
