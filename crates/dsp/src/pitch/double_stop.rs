//! Recognises two strings that sound together. Their partials fit a fundamental that nobody plays.

use super::peaks::Peak;

/// The harmonics of that fundamental that two strings are on: a fifth, a fourth, a third and a sixth.
const INTERVALS: [[u32; 2]; 4] = [[2, 3], [3, 4], [4, 5], [3, 5]];
const STRING_TOLERANCE: f32 = 0.03;
const PARTIAL_TOLERANCE: f32 = 0.15;
const TOP_HARMONIC: u32 = 12;
/// Each string has this share of the power in partials of its own, and neither's leave more than this.
const LEAST_OWN_SHARE: f32 = 0.01;
const MOST_OTHER_SHARE: f32 = 0.002;

pub(super) fn is_double_stop(hz: f32, strings_hz: &[f32], peaks: &[Peak]) -> bool {
    let is_string = |harmonic: &u32| {
        let is_near =
            |string_hz: &f32| (*harmonic as f32 * hz / string_hz - 1.0).abs() < STRING_TOLERANCE;
        strings_hz.iter().any(is_near)
    };
    let explains = |[low, high]: [u32; 2]| {
        // Of neither string, of the low one, of the high one, and of both.
        let mut powers = [0.0; 4];
        for peak in peaks {
            let harmonic = (peak.hz / hz).round() as u32;
            if (1..=TOP_HARMONIC).contains(&harmonic)
                && (peak.hz / hz - harmonic as f32).abs() < PARTIAL_TOLERANCE
            {
                let owners = usize::from(harmonic.is_multiple_of(low))
                    + 2 * usize::from(harmonic.is_multiple_of(high));
                powers[owners] += peak.amplitude * peak.amplitude;
            }
        }
        let total: f32 = powers.iter().sum();
        powers[0] < MOST_OTHER_SHARE * total && powers[1].min(powers[2]) > LEAST_OWN_SHARE * total
    };
    let mut played = INTERVALS
        .into_iter()
        .filter(|pair| pair.iter().all(is_string));
    played.any(explains)
}
