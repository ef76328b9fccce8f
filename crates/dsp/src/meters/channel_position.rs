//! Where each channel is meant to be played, which decides its weight and its side.

use std::f32::consts::FRAC_1_SQRT_2;

/// The place of one channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ChannelPosition {
    /// In front, on the left.
    Left,
    /// In front, on the right.
    Right,
    /// In front, in the middle. Mono is this.
    Centre,
    /// Low-frequency effects, which loudness leaves out.
    Lfe,
    /// 60° to 120° to the left, which ITU-R BS.1770 counts 1.5 dB louder.
    SurroundLeft,
    /// The same on the right.
    SurroundRight,
    /// Behind the left surround.
    BackLeft,
    /// Behind the right surround.
    BackRight,
    /// Any other place, or none that is known.
    Other,
}

use ChannelPosition::*;

impl ChannelPosition {
    /// What a file that names no places usually means by `count` channels.
    pub fn usual(count: usize) -> Vec<Self> {
        let mask = match count {
            1 => 0x4,
            2 => 0x3,
            3 => 0x7,
            4 => 0x33,
            5 => 0x37,
            6 => 0x3f,
            7 => 0x70f,
            8 => 0x63f,
            _ => return Self::unplaced(count),
        };
        Self::from_mask(mask, count)
    }

    /// The channels of a live input, which all count alike.
    pub fn unplaced(count: usize) -> Vec<Self> {
        match count {
            1 | 2 => Self::usual(count),
            _ => vec![Other; count],
        }
    }

    /// The places in a WAV channel mask. A mask for another number of channels is not believed.
    pub fn from_mask(mask: u64, count: usize) -> Vec<Self> {
        const SIDES: u64 = 0x600;
        if mask.count_ones() as usize != count {
            return Self::usual(count);
        }
        // 5.1 calls its surrounds either "back" or "side", and means the same speakers.
        let has_sides = mask & SIDES != 0;
        let place = |bit| match bit {
            0 => Left,
            1 => Right,
            2 => Centre,
            3 => Lfe,
            4 if has_sides => BackLeft,
            5 if has_sides => BackRight,
            4 | 9 => SurroundLeft,
            5 | 10 => SurroundRight,
            _ => Other,
        };
        (0..u64::BITS)
            .filter(|bit| mask >> bit & 1 == 1)
            .map(place)
            .collect()
    }

    /// Its short name on a meter.
    pub fn label(self) -> Option<&'static str> {
        Some(match self {
            Left => "L",
            Right => "R",
            Centre => "C",
            Lfe => "LFE",
            SurroundLeft => "Ls",
            SurroundRight => "Rs",
            BackLeft => "Lb",
            BackRight => "Rb",
            Other => return None,
        })
    }

    /// How much of each channel goes to the left and to the right, as in ITU-R BS.775.
    /// With no left and right among them, the first two stand in; mono goes to both.
    pub(crate) fn stereo_gains(layout: &[Self]) -> Vec<[f32; 2]> {
        let is_placed = layout.contains(&Left) && layout.contains(&Right);
        let gains = |(index, position): (usize, &Self)| match (position, index) {
            _ if layout.len() == 1 => [1.0, 1.0],
            (_, 0) if !is_placed => [1.0, 0.0],
            (_, 1) if !is_placed => [0.0, 1.0],
            _ if !is_placed => [0.0, 0.0],
            (Left, _) => [1.0, 0.0],
            (Right, _) => [0.0, 1.0],
            (SurroundLeft | BackLeft, _) => [FRAC_1_SQRT_2, 0.0],
            (SurroundRight | BackRight, _) => [0.0, FRAC_1_SQRT_2],
            (Centre | Other, _) => [FRAC_1_SQRT_2; 2],
            (Lfe, _) => [0.0, 0.0],
        };
        layout.iter().enumerate().map(gains).collect()
    }
}
