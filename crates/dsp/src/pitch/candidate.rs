//! Judges a fundamental by the peaks that lie on its harmonics.

use multiversion::multiversion;

use super::{peak_columns::PeakColumns, peaks::LONE_PARTIAL_HZ};
use crate::math::{LANES, fast_round, higher, highest, lower, smoothstep};

/// Partials count up to this multiple of the fundamental.
pub(super) const TOP_HARMONIC: f32 = 15.5;
/// Noise alone makes peaks this high.
const CHANCE_CLEARANCE_DB: f32 = 9.0;
/// The partials of a note under this lie so close that they raise the noise floor, by up to that much.
const CROWDED_HZ: f32 = 100.0;
const CROWDED_FLOOR_DB: f32 = 3.0;

/// By this pitch a note is left with one partial that counts, which then does so this many times.
const ONE_PARTIAL_HZ: f32 = 3000.0;
const LONE_PARTIAL_WEIGHT: f32 = 3.5;
const LONE_SHARE: f32 = 0.7;

#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub hz: f32,
    /// The share of all power that lies in its harmonics.
    pub share: f32,
    pub power: f32,
    /// How far its harmonics stand above the noise, summed.
    pub evidence_db: f32,
}

impl Candidate {
    /// High only for harmonics that both stand clear of the noise and are most of the sound.
    pub fn clarity_db(&self) -> f32 {
        self.evidence_db * self.share
    }
}

/// Sums over the harmonics of a fundamental, a lane at a time.
#[derive(Default)]
struct Harmonics {
    power: [f32; LANES],
    evidence_db: [f32; LANES],
    /// The evidence of the best overtone that is high enough to be a note by itself.
    overtone_db: [f32; LANES],
    weight: [f32; LANES],
    weighted_hz: [f32; LANES],
}

#[multiversion(targets("x86_64+avx2"))]
fn gather_harmonics(rough_hz: f32, peaks: &PeakColumns) -> Harmonics {
    let mut sums = Harmonics::default();
    let per_hz = rough_hz.recip();
    let crowding = 1.0 - smoothstep(0.5 * CROWDED_HZ, CROWDED_HZ, rough_hz);
    let chance_db = CHANCE_CLEARANCE_DB - crowding * CROWDED_FLOOR_DB;
    // A mask, since for NEON an `if` becomes a branch round the load of its value.
    let only = |is_wanted: bool, value: f32| {
        f32::from_bits(value.to_bits() & u32::from(is_wanted).wrapping_neg())
    };
    let [hz, amplitudes, clearances_db] = [&peaks.hz, &peaks.amplitudes, &peaks.clearances_db]
        .map(|figures| figures[..peaks.count].as_chunks::<LANES>().0);
    for ((hz, amplitudes), clearances_db) in hz.iter().zip(amplitudes).zip(clearances_db) {
        for lane in 0..LANES {
            let ratio = hz[lane] * per_hz;
            let harmonic = higher(fast_round(ratio), 1.0);
            let reach = lower(higher(0.025 * harmonic, 0.05), 0.15);
            let fits = (ratio - harmonic).abs() <= reach;
            let counts = fits & (harmonic < TOP_HARMONIC);
            let own_db = only(counts, higher(clearances_db[lane] - chance_db, 0.0));
            let could_be_lone = (harmonic > 1.0) & (hz[lane] > LONE_PARTIAL_HZ);
            let weight = only(counts, amplitudes[lane]);
            sums.power[lane] += only(fits, amplitudes[lane] * amplitudes[lane]);
            sums.evidence_db[lane] += own_db;
            sums.overtone_db[lane] = higher(sums.overtone_db[lane], only(could_be_lone, own_db));
            sums.weight[lane] += weight;
            sums.weighted_hz[lane] += weight * hz[lane] / harmonic;
        }
    }
    sums
}

/// Measures the harmonics of a rough fundamental and fits the fundamental to them.
pub(super) fn examine(rough_hz: f32, peaks: &PeakColumns, total_power: f32) -> Option<Candidate> {
    let sums = gather_harmonics(rough_hz, peaks);
    let total = |lanes: [f32; LANES]| lanes.iter().sum::<f32>();
    let power = total(sums.power);
    let evidence_db = total(sums.evidence_db);
    let weight = total(sums.weight);
    let loneness = smoothstep(LONE_PARTIAL_HZ, ONE_PARTIAL_HZ, rough_hz);
    // A high partial with no others is a note of its own, whatever the knock under it suggests.
    let is_borrowed = highest(&sums.overtone_db) > LONE_SHARE * evidence_db;
    (weight > 0.0 && !is_borrowed).then(|| Candidate {
        hz: total(sums.weighted_hz) / weight,
        share: (power / total_power).min(1.0),
        power,
        evidence_db: evidence_db * (1.0 + (LONE_PARTIAL_WEIGHT - 1.0) * loneness),
    })
}
