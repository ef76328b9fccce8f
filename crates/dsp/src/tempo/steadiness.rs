//! Whether recorded sound has a beat at all.

use super::{
    evidence::{Evidence, hit_near},
    lattice::best_path,
    repeats::Repeats,
};

/// Speech, weather and drones stay under this, and nearly all music is far over it.
pub(super) const STEADY: f32 = 0.15;
/// A few beats can be chance, so they are weighed against this many that were not heard.
const DOUBT_BEATS: f32 = 3.0;

/// How clearly the beats on `path` were heard, plus how well the sound repeats at them, up to 1.
///
/// A rubato piano has the first and a soft pad the second. Passages with no beat hardly count.
pub(super) fn steadiness(evidence: &[Evidence], path: &[usize]) -> f32 {
    let mut repeats = Repeats::new();
    let mut sum = 0.0;
    let mut weights = DOUBT_BEATS;
    for pair in path.windows(2) {
        for frame in &evidence[pair[0]..pair[1]] {
            repeats.hear(frame.measured.rise);
        }
        let clarity = hit_near(evidence, pair[1] as f64, 1.0).strength as f32;
        let presence = evidence[pair[1]].presence;
        sum += presence * (clarity + repeats.strength((pair[1] - pair[0]) as f32));
        weights += presence;
    }
    (sum / weights).min(1.0)
}

/// Whether a short stretch clearly has a beat.
pub(super) fn has_beat(evidence: &[Evidence]) -> bool {
    steadiness(evidence, &best_path(evidence, &[])) > STEADY
}
