//! Vorbis of more than two channels. Symphonia undoes the coupling of channels in the wrong order,
//! which garbles them wherever one is coupled twice, as in the usual 5.1.

use lewton::{
    audio::{PreviousWindowRight, read_audio_packet_generic},
    header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup},
};

use super::{catch_panic::without_panics, opus::SURROUND_ORDERS};
use crate::Error;

pub(super) struct SurroundVorbis {
    ident: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
}

impl SurroundVorbis {
    /// `headers` has the identification first and the setup last, however its container joins them.
    pub fn new(headers: &[u8]) -> Result<Self, Error> {
        let from = |mark: &[u8]| {
            Some(
                &headers[headers
                    .windows(mark.len())
                    .position(|bytes| bytes == mark)?..],
            )
        };
        let read = || {
            let ident = read_header_ident(from(b"\x01vorbis")?).ok()?;
            let block_sizes = (ident.blocksize_0, ident.blocksize_1);
            let setup =
                read_header_setup(from(b"\x05vorbis")?, ident.audio_channels, block_sizes).ok()?;
            Some(Self {
                ident,
                setup,
                overlap: PreviousWindowRight::new(),
            })
        };
        without_panics(read)?.ok_or_else(|| Error::Damaged("its Vorbis header is wrong".into()))
    }

    pub fn rate_hz(&self) -> u32 {
        self.ident.audio_sample_rate
    }

    pub fn channels(&self) -> usize {
        self.ident.audio_channels.into()
    }

    /// Interleaved, in the order that WAV has.
    pub fn decode(&mut self, packet: &[u8]) -> Option<Vec<f32>> {
        let read =
            || read_audio_packet_generic(&self.ident, &self.setup, packet, &mut self.overlap);
        let planes: Vec<Vec<f32>> = without_panics(read).ok()?.ok()?;
        let order = SURROUND_ORDERS.get(planes.len().wrapping_sub(3));
        let plane = |channel: usize| &planes[order.map_or(channel, |order| order[channel])];
        let frame = |index: usize| (0..planes.len()).map(move |channel| plane(channel)[index]);
        Some((0..planes.first()?.len()).flat_map(frame).collect())
    }
}
