//! Frequency weightings, added to band levels before they become heights.

use crate::choices;

/// The lift leaves the bass alone.
const LIFT_FROM_HZ: f32 = 200.0;
/// Levels out the average spectrum of popular music up to about 10 kHz.
const LIFT_RATE: f32 = 1.2;
/// IEC 61672-1: the C weighting has each of these twice.
pub(crate) const LOW_POLE_HZ: f32 = 20.6;
pub(crate) const HIGH_POLE_HZ: f32 = 12_194.0;
/// The A weighting has these as well.
pub(crate) const A_POLES_HZ: [f32; 2] = [107.7, 737.9];

choices! {
    /// The weightings of IEC 61672-1.
    Weighting {
        None = ("none", "None"),
        A = ("a", "A"),
        C = ("c", "C"),
    }
}

choices! {
    /// A rise for each octave.
    Tilt {
        Flat = ("flat", "Flat"),
        Gentle = ("1.5", "1.5 dB"),
        Steep = ("3", "3 dB"),
    }
}

/// A gain that depends on frequency.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Emphasis {
    /// A standard weighting.
    pub weighting: Weighting,
    /// A slope per octave that pivots at 1 kHz.
    pub tilt: Tilt,
    /// Raises the treble, so that ordinary music looks level.
    pub music_lift: bool,
}

impl Emphasis {
    /// The gain at `hz`.
    pub fn gain_db(self, hz: f32) -> f32 {
        // The offsets that make 1 kHz read 0 dB are those of IEC 61672-1.
        let high_pass_db = |pole_hz: f32| -10.0 * (1.0 + (pole_hz / hz).powi(2)).log10();
        let c_shape_db =
            2.0 * high_pass_db(LOW_POLE_HZ) - 20.0 * (1.0 + (hz / HIGH_POLE_HZ).powi(2)).log10();
        let weighting_db = match self.weighting {
            Weighting::None => 0.0,
            Weighting::A => {
                c_shape_db + high_pass_db(A_POLES_HZ[0]) + high_pass_db(A_POLES_HZ[1]) + 2.0
            }
            Weighting::C => c_shape_db + 0.062,
        };
        let db_per_octave = match self.tilt {
            Tilt::Flat => 0.0,
            Tilt::Gentle => 1.5,
            Tilt::Steep => 3.0,
        };
        let lift_rate = if self.music_lift { LIFT_RATE } else { 0.0 };
        let lift_db = lift_rate * (hz / LIFT_FROM_HZ).log2().max(0.0).powf(1.4);
        weighting_db + db_per_octave * (hz / 1000.0).log2() + lift_db
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weightings_match_the_standard_table() {
        for (hz, a_db, c_db) in [
            (31.62, -39.4, -3.0),
            (100.0, -19.1, -0.3),
            (1000.0, 0.0, 0.0),
            (10_000.0, -2.5, -4.4),
        ] {
            for (weighting, expected_db) in [(Weighting::A, a_db), (Weighting::C, c_db)] {
                let gain_db = Emphasis {
                    weighting,
                    ..Emphasis::default()
                }
                .gain_db(hz);
                assert!(
                    (gain_db - expected_db).abs() < 0.1,
                    "{weighting:?} at {hz} Hz: {gain_db}"
                );
            }
        }
    }

    #[test]
    fn the_lift_leaves_the_bass_alone() {
        let lift = Emphasis {
            music_lift: true,
            ..Emphasis::default()
        };
        assert_eq!(lift.gain_db(150.0), 0.0);
        assert!((lift.gain_db(400.0) - LIFT_RATE).abs() < 1e-4);
    }
}
