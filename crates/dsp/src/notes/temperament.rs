//! Ways to divide the octave.

use super::note::Note;
use crate::choices;

choices! {
    /// A way to divide the octave.
    Temperament {
        Equal = ("equal", "Equal"),
        Just = ("just", "Just"),
        Pythagorean = ("pythagorean", "Pythagorean"),
        Meantone = ("meantone", "¼-comma meantone"),
        Werckmeister = ("werckmeister-3", "Werckmeister III"),
        Vallotti = ("vallotti", "Vallotti"),
    }
}

/// How much a pure fifth exceeds an equal-tempered one.
const PURE_FIFTH_EXCESS_CENTS: f64 = 1.955;
const PYTHAGOREAN_COMMA_CENTS: f64 = 23.460;
const SYNTONIC_COMMA_CENTS: f64 = 21.506;
/// Five-limit ratios of each degree to the root.
const JUST_RATIOS: [(u8, u8); 12] = [
    (1, 1),
    (16, 15),
    (9, 8),
    (6, 5),
    (5, 4),
    (4, 3),
    (45, 32),
    (3, 2),
    (8, 5),
    (5, 3),
    (9, 5),
    (15, 8),
];

/// How far from equal temperament a string lies that was tuned from A by pure fifths or fourths.
#[doc(hidden)]
pub fn pure_fifths_offset_cents(note: Note) -> f64 {
    let fifths = ((note.0 - Note::A4.0) * 7 + 6).rem_euclid(12) - 6;
    f64::from(fifths) * PURE_FIFTH_EXCESS_CENTS
}

impl Temperament {
    /// How far the note `degree` semitones above the root lies from equal temperament.
    pub fn offset_cents(self, degree: usize) -> f64 {
        // The chain of fifths runs from three below the root (E flat in C) to eight above (G sharp).
        let fifths = (degree as i32 * 7 + 3) % 12 - 3;
        let chain = |narrowing_cents: &dyn Fn(i32) -> f64| {
            let excess = |fifth| PURE_FIFTH_EXCESS_CENTS - narrowing_cents(fifth);
            (0..fifths).map(excess).sum::<f64>() - (fifths..0).map(excess).sum::<f64>()
        };
        let sharing_the_comma = |narrowed: &[i32]| {
            chain(&|fifth| {
                if narrowed.contains(&fifth) {
                    PYTHAGOREAN_COMMA_CENTS / narrowed.len() as f64
                } else {
                    0.0
                }
            })
        };
        match self {
            Self::Equal => 0.0,
            Self::Just => {
                let (numerator, denominator) = JUST_RATIOS[degree];
                1200.0 * (f64::from(numerator) / f64::from(denominator)).log2()
                    - 100.0 * degree as f64
            }
            Self::Pythagorean => chain(&|_| 0.0),
            Self::Meantone => chain(&|_| SYNTONIC_COMMA_CENTS / 4.0),
            Self::Werckmeister => sharing_the_comma(&[0, 1, 2, 5]),
            Self::Vallotti => sharing_the_comma(&[-1, 0, 1, 2, 3, 4]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn degrees_match_the_published_tables() {
        let tables = [
            (
                Temperament::Just,
                [0, 112, 204, 316, 386, 498, 590, 702, 814, 884, 1018, 1088],
            ),
            (
                Temperament::Pythagorean,
                [0, 114, 204, 294, 408, 498, 612, 702, 816, 906, 996, 1110],
            ),
            (
                Temperament::Meantone,
                [0, 76, 193, 310, 386, 503, 579, 697, 773, 890, 1007, 1083],
            ),
            (
                Temperament::Werckmeister,
                [0, 90, 192, 294, 390, 498, 588, 696, 792, 888, 996, 1092],
            ),
            (
                Temperament::Vallotti,
                [0, 94, 196, 298, 392, 502, 592, 698, 796, 894, 1000, 1090],
            ),
        ];
        for (temperament, table) in tables {
            let cents: [i32; 12] = std::array::from_fn(|degree| {
                (100.0 * degree as f64 + temperament.offset_cents(degree)).round() as i32
            });
            assert_eq!(cents, table, "{temperament:?}");
        }
    }
}
