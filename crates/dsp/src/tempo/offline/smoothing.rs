//! Smooths the Viterbi path's beat times, which are whole frames.

use crate::tempo::model::activations::{ActivationPeak, Activations, peak_near};

pub const REACH_FRAMES: f64 = 1.5;
/// The beat starts and ends with hits at least this share as strong as the usual one.
const FAINT_SHARE: f64 = 0.3;
/// Each beat is fitted to a line through the hits this many beats around it.
const SMOOTHING_BEATS: f64 = 2.0;
/// That moves a clear peak no further than this, so that a sudden change of tempo stays sharp.
const MAX_MOVE_FRAMES: f64 = 0.5;

/// The frames of the beats, from the first that can be heard to the last.
pub fn smoothed_beats(activations: &[Activations], path: &[usize]) -> Vec<f64> {
    let peaks: Vec<ActivationPeak> = path
        .iter()
        .map(|&frame| peak_near(activations, frame as f64, REACH_FRAMES))
        .collect();
    let squares: f64 = peaks.iter().map(|peak| peak.strength.powi(2)).sum();
    let usual = squares / (peaks.iter().map(|peak| peak.strength).sum::<f64>() + 1e-9);
    let heard: Vec<usize> = (0..peaks.len())
        .filter(|&beat| peaks[beat].strength > FAINT_SHARE * usual)
        .collect();
    let Some(&last) = heard.last() else {
        return Vec::new();
    };
    // Where nothing is heard, the beats are spread evenly.
    let mut even = Vec::new();
    for pair in heard.windows(2) {
        let from = peaks[pair[0]];
        let period = (peaks[pair[1]].frame - from.frame) / (pair[1] - pair[0]) as f64;
        even.push(from);
        even.extend((1..pair[1] - pair[0]).map(|step| ActivationPeak {
            frame: from.frame + step as f64 * period,
            strength: FAINT_SHARE * usual / 2.0,
        }));
    }
    even.push(peaks[last]);
    (0..even.len()).map(|beat| smoothed(&even, beat)).collect()
}

fn smoothed(peaks: &[ActivationPeak], beat: usize) -> f64 {
    let reach = (3.0 * SMOOTHING_BEATS) as usize;
    let own = peaks[beat];
    let nearby = || {
        (beat.saturating_sub(reach)..peaks.len().min(beat + reach + 1)).map(|other| {
            let beats = other as f64 - beat as f64;
            let weight =
                peaks[other].strength.powi(2) * (-0.5 * (beats / SMOOTHING_BEATS).powi(2)).exp();
            (weight, beats, peaks[other].frame - own.frame)
        })
    };
    let mean = |term: &dyn Fn(f64, f64) -> f64| {
        let sum: f64 = nearby()
            .map(|(weight, beats, frames)| weight * term(beats, frames))
            .sum();
        sum / nearby().map(|(weight, ..)| weight).sum::<f64>()
    };
    let mean_beats = mean(&|beats, _| beats);
    let period = mean(&|beats, frames| (beats - mean_beats) * frames)
        / (mean(&|beats, _| (beats - mean_beats).powi(2)) + 1e-12);
    let limit = (MAX_MOVE_FRAMES / own.strength).min(REACH_FRAMES);
    own.frame + (mean(&|_, frames| frames) - period * mean_beats).clamp(-limit, limit)
}
