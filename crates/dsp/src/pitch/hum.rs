//! Recognises mains hum, so that it is neither shown as a note nor mixed into one.

use super::peaks::Peak;
use crate::math::{ease, fast_round};

const MAINS_HZ: [f32; 2] = [50.0, 60.0];
/// Grids hold their frequency closer than this; G1 and B1 lie 2% and 3% away.
const TOLERANCE: f32 = 0.006;
/// How far a note beside it can pull a peak of hum.
const PEAK_ERROR_HZ: f32 = 1.5;
/// A note this near hides the hum, which has not gone away meanwhile.
const HIDING_HZ: f32 = 12.0;
const LEARN_S: f32 = 0.05;
const FORGET_S: f32 = 1.0;
/// Buzz has lines far up; past these they are too weak to matter.
const LINES: usize = 12;

/// Ripple, the hum of a rectifier, starts at twice the mains, where a string being tuned can also
/// be. It differs in never changing by this factor: for so long, or since listening began.
const RIPPLE_CHANGE: f32 = 1.15;
const RIPPLE_STEADY_S: f32 = 1.5;
/// The longest window takes this long to fill.
const FILLING_S: f32 = 0.2;
const RIPPLE_TOLERANCE: f32 = 0.004;
/// A test tone is just as steady. One that is bare, or over -14 dBFS, is meant to be read.
const LOUDEST_RIPPLE: f32 = 0.2;

/// The lowest of the peaks within `reach_hz` of `hz`.
fn within(peaks: &[Peak], hz: f32, reach_hz: f32) -> Option<&Peak> {
    let lowest = peaks.iter().find(|peak| peak.hz > hz - reach_hz);
    lowest.filter(|peak| peak.hz < hz + reach_hz)
}

/// A series of lines on one fundamental.
#[derive(Clone, Copy, Default)]
struct HarmonicSeries {
    hz: f32,
    /// Rises toward 1 while it shows.
    evidence: f32,
    amplitude: f32,
}

impl HarmonicSeries {
    fn learn(&mut self, amplitude: f32, step_s: f32) {
        self.evidence += (1.0 - self.evidence) * ease(step_s, LEARN_S);
        self.amplitude = amplitude;
    }

    fn fade(&mut self, peaks: &[Peak], step_s: f32) {
        if within(peaks, self.hz, HIDING_HZ).is_none() {
            self.evidence *= 1.0 - ease(step_s, FORGET_S);
        }
    }

    fn is_heard(&self) -> bool {
        self.evidence > 0.5
    }
}

#[derive(Clone, Copy, Default)]
struct Ripple {
    series: HarmonicSeries,
    /// The strength that it has kept, and for how long.
    kept_amplitude: f32,
    kept_s: f32,
}

impl Ripple {
    fn follow(&mut self, peaks: &[Peak], listened_s: f32, step_s: f32) {
        let is_filling = listened_s < FILLING_S;
        let tolerance = RIPPLE_TOLERANCE * if is_filling { 3.0 } else { 1.0 };
        if listened_s < FILLING_S + 2.0 * step_s {
            self.series.evidence = 0.0;
        }
        let Some(amplitude) = self.strength(peaks, tolerance) else {
            self.kept_s = 0.0;
            return self.series.fade(peaks, step_s);
        };
        let change = (amplitude / self.kept_amplitude).max(self.kept_amplitude / amplitude);
        if change > RIPPLE_CHANGE || is_filling {
            self.kept_amplitude = amplitude;
            self.kept_s = 0.0;
        }
        self.kept_s += step_s;
        if self.kept_s > RIPPLE_STEADY_S.min(listened_s - FILLING_S - step_s) {
            self.series.evidence = 1.0;
            self.series.amplitude = amplitude;
        } else if amplitude < self.series.amplitude / RIPPLE_CHANGE {
            // It dies away, so it was a note after all.
            self.series.evidence = 0.0;
        }
    }

    /// The least amplitude of a fundamental whose series would cover these lines, if there are two.
    fn strength(&self, peaks: &[Peak], tolerance: f32) -> Option<f32> {
        let mut count = 0;
        let mut amplitude = 0f32;
        let mut loudest = 0f32;
        let near = peaks
            .iter()
            .take_while(|peak| peak.hz < 4.5 * self.series.hz);
        for peak in near {
            let line = fast_round(peak.hz / self.series.hz).max(1.0);
            let is_line = (peak.hz / (line * self.series.hz) - 1.0).abs() < tolerance;
            if is_line && (line == 1.0 || count > 0) {
                count += 1;
                amplitude = amplitude.max(peak.amplitude * line.sqrt());
                loudest = loudest.max(peak.amplitude);
            }
        }
        (count >= 2 && loudest < LOUDEST_RIPPLE).then_some(amplitude)
    }
}

pub(super) struct HumDetector {
    mains: [HarmonicSeries; 2],
    ripples: [Ripple; 2],
    listened_s: f32,
}

impl HumDetector {
    pub fn new() -> Self {
        let series = |hz| HarmonicSeries {
            hz,
            ..HarmonicSeries::default()
        };
        Self {
            mains: MAINS_HZ.map(series),
            ripples: MAINS_HZ.map(|hz| Ripple {
                series: series(2.0 * hz),
                ..Ripple::default()
            }),
            listened_s: 0.0,
        }
    }

    /// Learns from `peaks`, then removes those that hum accounts for.
    pub fn strip(&mut self, peaks: &mut Vec<Peak>, step_s: f32) {
        // A device can give silence before its first sound.
        if !peaks.is_empty() || self.listened_s > 0.0 {
            self.listened_s += step_s;
        }
        for mains in &mut self.mains {
            match within(peaks, mains.hz, TOLERANCE * mains.hz) {
                Some(line) => mains.learn(line.amplitude, step_s),
                None => mains.fade(peaks, step_s),
            }
        }
        for ripple in &mut self.ripples {
            ripple.follow(peaks, self.listened_s, step_s);
        }
        let highest_hz = self.heard().map(|series| series.hz).reduce(f32::max);
        if let Some(end_hz) = highest_hz.map(|hz| hz * (LINES + 1) as f32) {
            peaks.retain(|peak| {
                let reach_hz = PEAK_ERROR_HZ + TOLERANCE * peak.hz;
                peak.hz > end_hz || peak.amplitude > 2.0 * self.amplitude_near(peak.hz, reach_hz)
            });
        }
    }

    fn heard(&self) -> impl Iterator<Item = &HarmonicSeries> {
        let ripples = self.ripples.iter().map(|ripple| &ripple.series);
        self.mains
            .iter()
            .chain(ripples)
            .filter(|series| series.is_heard())
    }

    /// How strong a hum line within `reach_hz` of `hz` may be.
    pub fn amplitude_near(&self, hz: f32, reach_hz: f32) -> f32 {
        let amplitudes = self.heard().filter_map(|series| {
            let line = fast_round(hz / series.hz).max(1.0);
            (line <= LINES as f32 && (hz - line * series.hz).abs() < reach_hz)
                .then(|| series.amplitude / line.sqrt())
        });
        amplitudes.fold(0.0, f32::max)
    }

    /// Whether a new note at `hz` would be the mains itself, or ripple that is not yet known.
    pub fn forbids(&self, hz: f32) -> bool {
        let is_near = |line_hz: f32, tolerance: f32| (hz / line_hz - 1.0).abs() < tolerance;
        MAINS_HZ.iter().any(|&mains_hz| {
            is_near(mains_hz, TOLERANCE)
                || (self.listened_s < FILLING_S && is_near(2.0 * mains_hz, 2.0 * TOLERANCE))
        })
    }
}
