//! Any number of channels as the two that are played.

use tonescope_dsp::math::clean_sample;

/// Folds channels in WAV order down to two: centres go to both sides, the rest alternate.
pub fn to_stereo(frame: &[f32]) -> [f32; 2] {
    const SIDE_GAIN: f32 = std::f32::consts::FRAC_1_SQRT_2;
    if let [mono] = *frame {
        return [clean_sample(mono); 2];
    }
    let centres = match frame.len() {
        2 | 4 => 0,
        3 | 5 => 1,
        7 => 3,
        _ => 2,
    };
    let (centre, surround) = frame[2..].split_at(centres);
    let total_gain = 1.0 + SIDE_GAIN * (centres + surround.len() / 2) as f32;
    [0, 1].map(|side| {
        let others: f32 = centre
            .iter()
            .chain(surround.iter().skip(side).step_by(2))
            .map(|&sample| clean_sample(sample))
            .sum();
        (clean_sample(frame[side]) + SIDE_GAIN * others) / total_gain.sqrt()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn surround_keeps_its_sides_and_shares_its_centre() {
        assert_eq!(to_stereo(&[0.25, -0.5]), [0.25, -0.5]);
        let [left, right] = to_stereo(&[0.0, 0.0, 1.0, 0.0, 0.0, 0.0]);
        assert!(left > 0.3 && left == right);
        let [left, right] = to_stereo(&[0.0, 0.0, 0.0, 0.0, 0.0, 1.0]);
        assert!(left == 0.0 && right > 0.3);
    }
}
