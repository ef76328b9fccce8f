//! Uncompressed samples, read straight from a file a block at a time.

use std::{
    fs::File,
    io::{Read, Seek, SeekFrom},
    ops::Range,
};

use tonescope_dsp::meters::Speaker;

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
}

impl Encoding {
    pub fn signed(sample_bytes: u64) -> Option<Self> {
        [Self::I8, Self::I16, Self::I24, Self::I32]
            .get((sample_bytes as usize).checked_sub(1)?)
            .copied()
    }
}

pub(super) struct Layout {
    pub encoding: Encoding,
    pub big_endian: bool,
    pub rate_hz: u32,
    pub speakers: Vec<Speaker>,
    /// Where the samples are, in bytes.
    pub data: Range<u64>,
}

pub(super) struct Pcm {
    file: File,
    layout: Layout,
    frame_bytes: usize,
    frames: u64,
    position: u64,
    bytes: Vec<u8>,
}

impl Pcm {
    pub fn new(file: File, layout: Layout) -> Result<Self, Error> {
        let sample_bytes = match layout.encoding {
            Encoding::U8 | Encoding::I8 => 1,
            Encoding::I16 => 2,
            Encoding::I24 => 3,
            Encoding::I32 | Encoding::F32 => 4,
            Encoding::F64 => 8,
        };
        let frame_bytes = sample_bytes * layout.speakers.len();
        let frames = (layout.data.end - layout.data.start) / frame_bytes as u64;
        let mut pcm = Self {
            file,
            layout,
            frame_bytes,
            frames,
            position: 0,
            bytes: Vec::new(),
        };
        pcm.seek(0.0)?;
        Ok(pcm)
    }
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
        self.layout.speakers.len()
    }

    fn speakers(&self) -> Vec<Speaker> {
        self.layout.speakers.clone()
    }

    fn duration_s(&self) -> Option<f64> {
        Some(self.frames as f64 / f64::from(self.layout.rate_hz))
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        const INT_SCALE: f32 = 1.0 / 2_147_483_648.0;
        let frames = (self.frames - self.position).min((BLOCK_BYTES / self.frame_bytes) as u64);
        self.bytes.resize(frames as usize * self.frame_bytes, 0);
        self.file.read_exact(&mut self.bytes)?;
        self.position += frames;
        if self.layout.big_endian {
            self.bytes
                .chunks_exact_mut(self.frame_bytes / self.layout.speakers.len())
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
        }
        Ok(frames > 0)
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        self.position = ((time_s * f64::from(self.layout.rate_hz)).round() as u64).min(self.frames);
        self.file.seek(SeekFrom::Start(
            self.layout.data.start + self.position * self.frame_bytes as u64,
        ))?;
        Ok(())
    }
}
