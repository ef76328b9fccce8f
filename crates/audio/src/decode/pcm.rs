//! Uncompressed samples, read straight from a file a block at a time.

use std::io::Read;

use tonescope_dsp::meters::ChannelPosition;

use super::file_slice::FileSlice;
use crate::{Error, Sound};

const BLOCK_BYTES: usize = 32_768;

#[derive(Clone, Copy)]
pub(super) enum Encoding {
    U8,
    I8,
    I16,
    I24,
    I32,
    F32,
    F64,
    ALaw,
    MuLaw,
}

impl Encoding {
    pub fn signed(sample_bytes: u64) -> Option<Self> {
        [Self::I8, Self::I16, Self::I24, Self::I32]
            .get((sample_bytes as usize).checked_sub(1)?)
            .copied()
    }
}

pub(super) struct PcmLayout {
    pub encoding: Encoding,
    pub big_endian: bool,
    pub rate_hz: u32,
    pub channel_layout: Vec<ChannelPosition>,
    /// Where the samples start.
    pub start: u64,
    /// None if they run to the end.
    pub stated_bytes: Option<u64>,
}

impl PcmLayout {
    pub fn samples_in(&self, file: &FileSlice) -> FileSlice {
        let end = self
            .start
            .saturating_add(self.stated_bytes.unwrap_or(u64::MAX));
        file.part(self.start..end)
    }
}

pub(super) struct Pcm {
    /// The samples, unless they are read as they arrive.
    data: Option<FileSlice>,
    reader: Box<dyn Read + Send>,
    layout: PcmLayout,
    bytes: Vec<u8>,
}

impl Pcm {
    pub fn new(file: &FileSlice, layout: PcmLayout) -> Self {
        let data = layout.samples_in(file);
        Self {
            data: Some(data.clone()),
            ..Self::arriving(Box::new(data), layout)
        }
    }

    pub fn arriving(samples: Box<dyn Read + Send>, layout: PcmLayout) -> Self {
        Self {
            data: None,
            reader: Box::new(samples.take(layout.stated_bytes.unwrap_or(u64::MAX))),
            layout,
            bytes: Vec::with_capacity(BLOCK_BYTES),
        }
    }

    fn sample_bytes(&self) -> usize {
        match self.layout.encoding {
            Encoding::U8 | Encoding::I8 | Encoding::ALaw | Encoding::MuLaw => 1,
            Encoding::I16 => 2,
            Encoding::I24 => 3,
            Encoding::I32 | Encoding::F32 => 4,
            Encoding::F64 => 8,
        }
    }

    fn frame_bytes(&self) -> usize {
        self.sample_bytes() * self.channels()
    }

    fn length_s(&self, bytes: u64) -> f64 {
        (bytes / self.frame_bytes() as u64) as f64 / f64::from(self.layout.rate_hz)
    }
}

/// The two codes of ITU-T G.711: a sign, three bits of exponent and four of mantissa.
fn a_law([byte]: [u8; 1]) -> f32 {
    let code = i32::from(byte ^ 0x55);
    let size = match (code >> 4 & 7, (code & 15) << 4) {
        (0, mantissa) => mantissa + 8,
        (exponent, mantissa) => (mantissa + 264) << (exponent - 1),
    };
    (if code < 128 { -size } else { size }) as f32 / 32_768.0
}

fn mu_law([byte]: [u8; 1]) -> f32 {
    const BIAS: i32 = 132;
    let code = i32::from(!byte);
    let size = ((((code & 15) << 3) + BIAS) << (code >> 4 & 7)) - BIAS;
    (if code < 128 { size } else { -size }) as f32 / 32_768.0
}

fn convert<const SIZE: usize>(
    bytes: &[u8],
    block: &mut Vec<f32>,
    sample: impl Fn([u8; SIZE]) -> f32,
) {
    block.clear();
    block.extend(
        bytes
            .as_chunks::<SIZE>()
            .0
            .iter()
            .map(|&bytes| sample(bytes)),
    );
}

impl Sound for Pcm {
    fn rate_hz(&self) -> u32 {
        self.layout.rate_hz
    }

    fn channels(&self) -> usize {
        self.layout.channel_layout.len()
    }

    fn channel_layout(&self) -> Vec<ChannelPosition> {
        self.layout.channel_layout.clone()
    }

    fn duration_s(&self) -> Option<f64> {
        Some(self.length_s(self.data.as_ref()?.length_bytes()))
    }

    fn omission(&self) -> Option<Error> {
        let stated_s = self.length_s(self.layout.stated_bytes?);
        let found_s = self
            .duration_s()
            .filter(|&found_s| stated_s - found_s > 0.01)?;
        Some(Error::shorter_than(stated_s, found_s))
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        const INT_SCALE: f32 = 1.0 / 2_147_483_648.0;
        let frame_bytes = self.frame_bytes();
        let wanted_bytes = BLOCK_BYTES / frame_bytes * frame_bytes;
        self.bytes.resize(wanted_bytes, 0);
        let mut filled = 0;
        while filled < wanted_bytes {
            match self.reader.read(&mut self.bytes[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
        self.bytes.truncate(filled / frame_bytes * frame_bytes);
        if self.layout.big_endian {
            let sample_bytes = self.sample_bytes();
            self.bytes
                .chunks_exact_mut(sample_bytes)
                .for_each(<[u8]>::reverse);
        }
        let bytes = &self.bytes;
        match self.layout.encoding {
            Encoding::U8 => convert(bytes, block, |[byte]| (f32::from(byte) - 128.0) / 128.0),
            Encoding::I8 => convert(bytes, block, |bytes| {
                f32::from(i8::from_le_bytes(bytes)) / 128.0
            }),
            Encoding::I16 => convert(bytes, block, |bytes| {
                f32::from(i16::from_le_bytes(bytes)) / 32_768.0
            }),
            Encoding::I24 => convert(bytes, block, |[a, b, c]| {
                i32::from_le_bytes([0, a, b, c]) as f32 * INT_SCALE
            }),
            Encoding::I32 => convert(bytes, block, |bytes| {
                i32::from_le_bytes(bytes) as f32 * INT_SCALE
            }),
            Encoding::F32 => convert(bytes, block, f32::from_le_bytes),
            Encoding::F64 => convert(bytes, block, |bytes| f64::from_le_bytes(bytes) as f32),
            Encoding::ALaw => convert(bytes, block, a_law),
            Encoding::MuLaw => convert(bytes, block, mu_law),
        }
        Ok(!block.is_empty())
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        let data = self.data.as_ref().ok_or_else(Error::not_seekable)?;
        let frame = (time_s * f64::from(self.layout.rate_hz)).round() as u64;
        let start = frame.saturating_mul(self.frame_bytes() as u64);
        self.reader = Box::new(data.part(start..u64::MAX));
        Ok(())
    }
}
