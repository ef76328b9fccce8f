//! How frequency is spread along a spectrogram's column.

use std::ops::RangeInclusive;

use super::bands::{log_axis_hz, log_axis_position};
use crate::{choices, math::fast_log2};

/// The numbers of mel bands that the app offers.
pub const MEL_COUNTS: RangeInclusive<usize> = 16..=256;
const ROWS: usize = 1024;
pub(super) const TOP_HZ: f32 = 20_000.0;

choices! {
    /// How frequency is spread along a column.
    FrequencyAxis {
        Log = ("log", "Log"),
        Linear = ("linear", "Linear"),
        Mel = ("mel", "Mel"),
    }
}

/// The columns of a spectrogram.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpectrogramConfig {
    /// How frequency is spread over the rows.
    pub axis: FrequencyAxis,
    /// The number of rows on the mel axis; the others have 1024.
    pub mel_count: usize,
    /// Moves each bin's power to where in time and frequency it really lies.
    pub sharp: bool,
}

#[inline(always)]
fn mel(hz: f32) -> f32 {
    2595.0 * std::f32::consts::LOG10_2 * fast_log2(1.0 + hz / 700.0)
}

impl SpectrogramConfig {
    /// The length of a column.
    pub fn rows(self) -> usize {
        if self.axis == FrequencyAxis::Mel {
            self.mel_count
        } else {
            ROWS
        }
    }

    /// The frequency at `position`, in 0..1, along a column.
    pub fn hz_at(self, position: f32) -> f32 {
        match self.axis {
            FrequencyAxis::Log => log_axis_hz(position),
            FrequencyAxis::Linear => position * TOP_HZ,
            FrequencyAxis::Mel => {
                // The outer triangles reach half a row past each end of the column.
                let rows = self.mel_count as f32;
                700.0
                    * (10f32.powf((position * rows + 0.5) / (rows + 1.0) * mel(TOP_HZ) / 2595.0)
                        - 1.0)
            }
        }
    }

    /// The place of `hz`, in 0..1, along a column.
    #[inline(always)]
    pub fn position_of(self, hz: f32) -> f32 {
        match self.axis {
            FrequencyAxis::Log => log_axis_position(hz),
            FrequencyAxis::Linear => hz / TOP_HZ,
            FrequencyAxis::Mel => {
                let rows = self.mel_count as f32;
                (mel(hz) / mel(TOP_HZ) * (rows + 1.0) - 0.5) / rows
            }
        }
    }
}
