//! A video's frame rate, as an exact ratio.

use std::{fmt, ops::RangeInclusive, str::FromStr};

const LIMITS_HZ: RangeInclusive<f64> = 1.0..=120.0;
/// 29.97, 23.976 and 23.98 all stand for a whole number times 1000/1001.
const NTSC_TOLERANCE_HZ: f64 = 0.005;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FrameRate {
    frames: u32,
    seconds: u32,
}

impl FrameRate {
    pub fn hz(self) -> f64 {
        f64::from(self.frames) / f64::from(self.seconds)
    }

    fn of_decimal(hz: f64) -> Self {
        let thousandths = |hz: f64| (hz * 1000.0).round() as u32;
        let ntsc = Self {
            frames: thousandths(hz.round()),
            seconds: 1001,
        };
        if hz.fract() != 0.0 && (ntsc.hz() - hz).abs() < NTSC_TOLERANCE_HZ {
            return ntsc;
        }
        Self {
            frames: thousandths(hz),
            seconds: 1000,
        }
    }
}

impl Default for FrameRate {
    fn default() -> Self {
        Self::of_decimal(30.0)
    }
}

impl FromStr for FrameRate {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = || match text.split_once('/') {
            Some((frames, seconds)) => Some(Self {
                frames: frames.parse().ok()?,
                seconds: seconds.parse().ok()?,
            }),
            None => text.parse().ok().map(Self::of_decimal),
        };
        parse()
            .filter(|rate| LIMITS_HZ.contains(&rate.hz()))
            .ok_or("give a number from 1 to 120, or a ratio like 30000/1001")
    }
}

/// As ffmpeg reads it.
impl fmt::Display for FrameRate {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}/{}", self.frames, self.seconds)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_decimals_mean_their_exact_ratios() {
        let hz = |text: &str| text.parse().map(FrameRate::hz).ok();
        for (text, wanted_hz) in [
            ("29.97", 30_000.0 / 1001.0),
            ("30000/1001", 30_000.0 / 1001.0),
            ("23.976", 24_000.0 / 1001.0),
            ("23.98", 24_000.0 / 1001.0),
            ("59.94", 60_000.0 / 1001.0),
            ("12.5", 12.5),
            ("1", 1.0),
        ] {
            assert_eq!(hz(text), Some(wanted_hz), "{text}");
        }
        assert_eq!(
            ["0", "121", "1/0", "0/0", "nan", "-30", ""].map(hz),
            [None; 7]
        );
    }
}
