//! Pulse clarity: whether recorded sound has a beat at all.

use crate::tempo::{
    hmm::{autocorrelation::Autocorrelation, viterbi::viterbi},
    model::activations::{Activations, peak_near},
};

/// Speech, weather and drones stay under this, and nearly all music is far over it.
pub const STEADY: f32 = 0.09;
/// A few beats can be chance, so they are weighed against this many that were not heard.
const DOUBT_BEATS: f32 = 3.0;

/// How clearly the beats on `path` were heard, plus how well the sound repeats at them, up to 1.
///
/// A rubato piano has the first and a soft pad the second. Passages with no beat hardly count.
pub fn pulse_clarity(activations: &[Activations], path: &[usize]) -> f32 {
    let mut autocorrelation = Autocorrelation::new();
    let mut sum = 0.0;
    let mut weights = DOUBT_BEATS;
    for pair in path.windows(2) {
        for frame in &activations[pair[0]..pair[1]] {
            autocorrelation.push(frame.measured.rise);
        }
        let clarity = peak_near(activations, pair[1] as f64, 1.0).strength as f32;
        let presence = activations[pair[1]].presence;
        sum += presence * (clarity + autocorrelation.strength((pair[1] - pair[0]) as f32));
        weights += presence;
    }
    (sum / weights).min(1.0)
}

/// Whether a short stretch clearly has a beat.
pub fn has_beat(activations: &[Activations]) -> bool {
    pulse_clarity(activations, &viterbi(activations, &[])) > STEADY
}
