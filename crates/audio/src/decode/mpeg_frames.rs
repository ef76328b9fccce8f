//! The frames of MPEG audio and of raw AAC (ADTS).

use std::io;

use super::{chunks::big_endian, scan_buffer::ScanBuffer};

/// Frames in a row that show a stream, and not chance.
const RUN_FRAMES: usize = 3;
/// The longest frame of a free-format stream that the decoder takes, and the shortest there can be.
const FREE_FRAME_BYTES: std::ops::Range<usize> = 24..2304;
pub(super) const AAC_RATES_HZ: [u32; 13] = [
    96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025, 8000,
    7350,
];

/// What an encoder's first frame says of the stream, in place of sound.
#[derive(Clone, Copy, Default)]
pub(super) struct XingHeader {
    pub frames: Option<u64>,
    pub bytes: Option<u64>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct FrameFormat {
    /// 0 is AAC.
    pub layer: u8,
    pub rate_hz: u32,
    pub channels: u8,
}

#[derive(Clone, Copy)]
pub(super) struct EncodedFrame {
    pub format: FrameFormat,
    pub bytes: u64,
    pub samples: u32,
    pub summary: Option<XingHeader>,
}

impl EncodedFrame {
    fn parse(bytes: &[u8], free_bytes: Option<u64>) -> Option<Self> {
        match *bytes.first_chunk::<7>()? {
            [0xff, second, ..] if second & 0xf6 == 0xf0 => Self::aac(bytes),
            [0xff, 0xe0..=0xff, ..] => Self::mpeg(bytes, free_bytes),
            _ => None,
        }
    }

    /// The ADTS header of ISO/IEC 13818-7.
    fn aac(head: &[u8]) -> Option<Self> {
        let bytes = big_endian(&head[3..6]) >> 5 & 0x1fff;
        let format = FrameFormat {
            layer: 0,
            rate_hz: *AAC_RATES_HZ.get(usize::from(head[2] >> 2 & 15))?,
            channels: (head[2] & 1) << 2 | head[3] >> 6,
        };
        (bytes > 7).then_some(Self {
            format,
            bytes,
            samples: 1024,
            summary: None,
        })
    }

    /// The header of ISO/IEC 11172-3, and of 13818-3 for the lower rates.
    fn mpeg(head: &[u8], free_bytes: Option<u64>) -> Option<Self> {
        let halvings = [Some(2), None, Some(1), Some(0)][usize::from(head[1] >> 3 & 3)]?;
        let layer = 4 - (head[1] >> 1 & 3);
        let rates_kbps: [u32; 14] = match (halvings, layer) {
            (_, 4) => return None,
            (0, 1) => std::array::from_fn(|index| 32 * (index as u32 + 1)),
            (0, 2) => [
                32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384,
            ],
            (0, _) => [
                32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320,
            ],
            (_, 1) => [
                32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256,
            ],
            _ => [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
        };
        let rate_hz = [44_100, 48_000, 32_000].get(usize::from(head[2] >> 2 & 3))? >> halvings;
        let (samples, slot_bytes) = match (layer, halvings) {
            (1, _) => (384, 4),
            (3, 1..) => (576, 1),
            _ => (1152, 1),
        };
        let unpadded_bytes = match usize::from(head[2] >> 4).checked_sub(1) {
            Some(index) => {
                let slots = 125 * samples / slot_bytes * rates_kbps.get(index)? / rate_hz;
                u64::from(slots * slot_bytes)
            }
            None => free_bytes?,
        };
        let channels = if head[3] >> 6 == 3 { 1 } else { 2 };
        let side_bytes = match (halvings, channels) {
            (0, 2) => 32,
            (1.., 1) => 9,
            _ => 17,
        };
        Some(Self {
            format: FrameFormat {
                layer,
                rate_hz,
                channels,
            },
            bytes: unpadded_bytes + u64::from(slot_bytes * u32::from(head[2] >> 1 & 1)),
            samples,
            summary: XingHeader::parse(head, 4 + side_bytes).filter(|_| layer == 3),
        })
    }
}

impl XingHeader {
    fn parse(frame: &[u8], xing_at: usize) -> Option<Self> {
        const FRAUNHOFER_AT: usize = 36;
        let word = |at: usize| frame.get(at..at + 4).map(big_endian);
        if frame.get(FRAUNHOFER_AT..)?.starts_with(b"VBRI") {
            return Some(Self {
                frames: word(FRAUNHOFER_AT + 14),
                bytes: word(FRAUNHOFER_AT + 10),
            });
        }
        if !matches!(frame.get(xing_at..xing_at + 4)?, b"Xing" | b"Info") {
            return None;
        }
        let flags = word(xing_at + 4)?;
        Some(Self {
            frames: word(xing_at + 8).filter(|&frames| flags & 1 == 1 && frames > 0),
            bytes: word(xing_at + 12).filter(|_| flags & 3 == 3),
        })
    }
}

/// Finds the frames of a file.
pub(super) struct FrameScanner {
    pub buffer: ScanBuffer,
    /// In free format no header states the bit rate. This is a frame's length without padding.
    free_bytes: Option<u64>,
}

impl FrameScanner {
    /// A stream in free format is only recognised if it begins at `start`.
    pub fn new(mut buffer: ScanBuffer, start: u64) -> io::Result<Self> {
        let head = buffer.at(start)?.first_chunk().copied();
        let mut scanner = Self {
            buffer,
            free_bytes: None,
        };
        let Some(first @ [0xff, 0xe0..=0xff, third @ 0..=0x0f]) = head else {
            return Ok(scanner);
        };
        let padding_bytes = u64::from(third >> 1 & 1);
        for bytes in FREE_FRAME_BYTES {
            if scanner
                .buffer
                .at(start + bytes as u64)?
                .starts_with(&first[..2])
            {
                scanner.free_bytes = Some(bytes as u64 - padding_bytes);
                if scanner.run_at(start)?.is_some() {
                    return Ok(scanner);
                }
            }
        }
        scanner.free_bytes = None;
        Ok(scanner)
    }

    pub fn is_free_format(&self) -> bool {
        self.free_bytes.is_some()
    }

    pub fn frame_at(&mut self, position: u64) -> io::Result<Option<EncodedFrame>> {
        Ok(EncodedFrame::parse(
            self.buffer.at(position)?,
            self.free_bytes,
        ))
    }

    /// The frame at `position`, if more of its kind follow it.
    pub fn run_at(&mut self, mut position: u64) -> io::Result<Option<EncodedFrame>> {
        let Some(first) = self.frame_at(position)? else {
            return Ok(None);
        };
        for _ in 0..RUN_FRAMES {
            match self.frame_at(position)? {
                Some(frame) if frame.format == first.format => position += frame.bytes,
                _ => return Ok(None),
            }
        }
        Ok(Some(first))
    }
}
