//! Kalman filters that predict the next beat, finer than a frame.
//!
//! Three of them expect a machine, a steady band and a loose one. Whichever has lately
//! predicted best counts most, so a click gives an exact tempo and a drummer is still followed.

use crate::tempo::model::activations::ActivationPeak;

/// How much each filter expects the period to change in a beat, as a share of it.
const DRIFTS: [f64; 3] = [0.000_03, 0.0015, 0.02];
/// The error of a clear peak.
const HIT_FRAMES: f64 = 0.5;
/// The filters are judged on about this many beats.
const JUDGED_BEATS: f64 = 12.0;
/// For the shown tempo, the steadier of two that predict equally well counts this many times more.
const STEADIER_WEIGHT: f64 = 10.0;
/// A filter that is this far from the loosest has lost the beat, and starts again from there.
const LOST_FRAMES: f64 = 2.5;

/// A little past the tempi that can be tapped.
const SHORTEST_FRAMES: f64 = 7.0;
const LONGEST_FRAMES: f64 = 110.0;

#[derive(Clone, Copy)]
struct KalmanFilter {
    beat: f64,
    period: f64,
    beat_variance: f64,
    covariance: f64,
    period_variance: f64,
    /// The recent mean of its squared error.
    error: f64,
}

impl KalmanFilter {
    fn correct(&mut self, peak: ActivationPeak) {
        let innovation = peak.frame - self.beat;
        let variance = self.beat_variance + (HIT_FRAMES / peak.strength.max(1e-3)).powi(2);
        let beat_gain = self.beat_variance / variance;
        let period_gain = self.covariance / variance;
        self.beat += beat_gain * innovation;
        self.period =
            (self.period + period_gain * innovation).clamp(SHORTEST_FRAMES, LONGEST_FRAMES);
        self.period_variance -= period_gain * self.covariance;
        self.covariance -= beat_gain * self.covariance;
        self.beat_variance -= beat_gain * self.beat_variance;
        self.error += (innovation * innovation - self.error) * peak.strength / JUDGED_BEATS;
    }

    fn step(&mut self, drift: f64) {
        let variance = (drift * self.period).powi(2);
        self.beat += self.period;
        self.beat_variance += 2.0 * self.covariance + self.period_variance + variance;
        self.covariance += self.period_variance;
        self.period_variance += variance;
    }
}

/// All times are in frames.
#[derive(Clone, Copy)]
pub struct BeatKalman {
    filters: [KalmanFilter; DRIFTS.len()],
    /// The next beat that has yet to be heard, and its number.
    pub beat: f64,
    pub number: i64,
    pub period: f64,
    /// The same, but slower to waver.
    pub shown_period: f64,
}

impl BeatKalman {
    pub fn new(beat: f64, period: f64) -> Self {
        let filter = KalmanFilter {
            beat,
            period,
            beat_variance: 1.0,
            covariance: 0.0,
            period_variance: (0.01 * period).powi(2),
            error: 0.0,
        };
        Self {
            filters: [filter; DRIFTS.len()],
            beat,
            number: 0,
            period,
            shown_period: period,
        }
    }

    /// The position in beats at `frame`.
    pub fn beats_at(&self, frame: f64) -> f64 {
        self.number as f64 + (frame - self.beat) / self.period
    }

    /// Takes what was heard of the next beat, and moves on to the one after.
    pub fn pass(&mut self, peak: Option<ActivationPeak>) {
        for (filter, drift) in self.filters.iter_mut().zip(DRIFTS) {
            if let Some(peak) = peak {
                filter.correct(peak);
            }
            filter.step(drift);
        }
        let [.., loosest] = self.filters;
        for filter in &mut self.filters {
            if peak.is_some() && (filter.beat - loosest.beat).abs() > LOST_FRAMES {
                *filter = KalmanFilter {
                    error: filter.error,
                    ..loosest
                };
            }
        }
        self.beat = self.blend(|filter| filter.beat, 1.0);
        self.period = self.blend(|filter| filter.period, 1.0);
        self.shown_period = self.blend(|filter| filter.period, STEADIER_WEIGHT);
        self.number += 1;
    }

    fn blend(&self, part: fn(&KalmanFilter) -> f64, steadier_weight: f64) -> f64 {
        let mut sum = 0.0;
        let mut weights = 0.0;
        for (rank, filter) in (0..).zip(&self.filters) {
            let weight = (filter.error + 0.01).powi(-4) / steadier_weight.powi(rank);
            sum += weight * part(filter);
            weights += weight;
        }
        sum / weights
    }
}
