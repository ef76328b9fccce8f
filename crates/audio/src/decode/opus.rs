//! Opus packets, which symphonia can unwrap but not decode. The header is that of RFC 7845.

use ruopus::MultistreamDecoder;

use super::catch_panic::without_panics;
use crate::Error;

pub(super) const RATE_HZ: u32 = 48_000;
/// For 3 to 8 channels: where each channel of the WAV order stands in the Vorbis order.
pub(super) const SURROUND_ORDERS: [&[usize]; 6] = [
    &[0, 2, 1],
    &[0, 1, 2, 3],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 5, 3, 4],
    &[0, 2, 1, 6, 5, 3, 4],
    &[0, 2, 1, 7, 5, 6, 3, 4],
];

pub(super) struct Opus {
    decoder: MultistreamDecoder,
    gain: f32,
    /// Frames of encoder delay at the start.
    pub pre_skip: u64,
}

impl Opus {
    pub fn new(header: &[u8]) -> Result<Self, Error> {
        let damaged = || Error::Damaged("its Opus header is wrong".into());
        let head: &[u8; 19] = header
            .first_chunk()
            .filter(|head| head.starts_with(b"OpusHead"))
            .ok_or_else(damaged)?;
        let channels = usize::from(head[9]);
        super::check_limits(RATE_HZ, channels)?;
        // MP4 stores the same fields as version 0, with the bytes the other way round.
        let word = |at: usize| {
            let bytes = [head[at], head[at + 1]];
            if head[8] == 0 {
                u16::from_be_bytes(bytes)
            } else {
                u16::from_le_bytes(bytes)
            }
        };
        let decoder = match (head[18], header.get(19..21 + channels)) {
            (0, _) if channels <= 2 => {
                MultistreamDecoder::with_rate(RATE_HZ, 1, channels - 1, &[0, 1][..channels])
            }
            (family @ 1.., Some([streams, coupled, mapping @ ..])) => {
                let mapping = match SURROUND_ORDERS
                    .get(channels.wrapping_sub(3))
                    .filter(|_| family == 1)
                {
                    Some(order) => order.iter().map(|&channel| mapping[channel]).collect(),
                    None => mapping.to_vec(),
                };
                without_panics(|| {
                    MultistreamDecoder::with_rate(
                        RATE_HZ,
                        usize::from(*streams),
                        usize::from(*coupled),
                        &mapping,
                    )
                })?
            }
            _ => return Err(damaged()),
        };
        let gain = tonescope_dsp::math::db_to_amplitude(f32::from(word(16) as i16) / 256.0);
        Ok(Self {
            decoder,
            gain,
            pre_skip: u64::from(word(10)),
        })
    }

    pub fn channels(&self) -> usize {
        self.decoder.channels()
    }

    pub fn decode(&mut self, packet: &[u8]) -> Option<Vec<f32>> {
        let mut samples = without_panics(|| self.decoder.decode_packet(packet))
            .ok()?
            .ok()?;
        samples.iter_mut().for_each(|sample| *sample *= self.gain);
        Some(samples)
    }
}
