//! Phase correlation and balance of left and right, overall and in the lows, mids and highs.

use std::{
    array::from_fn,
    f32::consts::{PI, SQRT_2},
};

use multiversion::multiversion;

use super::{
    column::Column,
    extractor::{Extractor, Hop, Inputs, Setup},
};
use crate::{
    math::{LANES, clean_sample},
    spectrum::ZONE_SPLITS_HZ,
};

/// The newest hop counts most, and one this old not at all. Unlike an exponential, it forgets wholly.
const WINDOW_HOPS: usize = 150;
const SETTLING_HOPS: usize = 40;
const RINGING_HOPS: usize = 3;
/// A mean square of -100 dBFS.
const SILENT_POWER: f32 = 1e-10;
/// A band this far under the whole holds only what leaks from its neighbours.
const EMPTY_BAND_SHARE: f32 = 3e-6;
/// A side this far under the other is silent.
const SILENT_SIDE_SHARE: f32 = 1e-8;
const INVERTED_UNDER: f32 = -0.8;
const INVERTED_AFTER_S: f32 = 2.0;
/// The whole, then lows, mids and highs.
const BANDS: usize = 4;

/// A figure is None in silence, and for the first 0.4 s.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stereo {
    /// +1 for identical channels, 0 for unrelated ones or one alone, -1 for opposite ones.
    pub correlation: Option<f32>,
    /// The same for the lows, mids and highs.
    pub band_correlations: [Option<f32>; 3],
    /// From -1, when all the power is on the left, to +1.
    pub balance: Option<f32>,
    /// The correlation has stayed near -1, as it does through a miswired cable.
    pub seems_inverted: bool,
}

/// Each band's left, then each band's right.
type Lanes = [f32; LANES];

#[derive(Clone, Copy)]
enum Response {
    All,
    Low(f32),
    High(f32),
}

/// A Butterworth state-variable filter in each lane.
struct Filters {
    gain: Lanes,
    scale: Lanes,
    /// How much of the input, the band-pass and the low-pass make the output.
    shares: [Lanes; 3],
    band_state: Lanes,
    low_state: Lanes,
}

impl Filters {
    fn new(passes: [Response; BANDS], rate_hz: f32) -> Self {
        let gain: Lanes = from_fn(|lane| match passes[lane % BANDS] {
            Response::All => 1.0,
            Response::Low(hz) | Response::High(hz) => (PI * (hz / rate_hz).min(0.45)).tan(),
        });
        let shares = |lane: usize| match passes[lane % BANDS] {
            Response::All => [1.0, 0.0, 0.0],
            Response::Low(_) => [0.0, 0.0, 1.0],
            Response::High(_) => [1.0, -SQRT_2, -1.0],
        };
        Self {
            gain,
            scale: gain.map(|gain| 1.0 / (1.0 + gain * (gain + SQRT_2))),
            shares: from_fn(|part| from_fn(|lane| shares(lane)[part])),
            band_state: [0.0; LANES],
            low_state: [0.0; LANES],
        }
    }

    #[inline(always)]
    fn process(&mut self, samples: &mut Lanes) {
        for (lane, sample) in samples.iter_mut().enumerate() {
            // The offset keeps the states out of denormals in silence.
            let drive = *sample + 1e-12 - self.low_state[lane];
            let band = self.scale[lane] * (self.band_state[lane] + self.gain[lane] * drive);
            let low = self.low_state[lane] + self.gain[lane] * band;
            self.band_state[lane] = 2.0 * band - self.band_state[lane];
            self.low_state[lane] = 2.0 * low - self.low_state[lane];
            *sample = self.shares[0][lane] * *sample
                + self.shares[1][lane] * band
                + self.shares[2][lane] * low;
        }
    }
}

/// Of some samples. The products are those of their deviations from their mean, so that a DC offset
/// does not pass for correlation.
#[derive(Clone, Copy, Default)]
struct Moments {
    means: Lanes,
    variances: Lanes,
    /// Of left and right, in both halves.
    covariances: Lanes,
}

fn other_side(lane: usize) -> usize {
    (lane + BANDS) % LANES
}

/// `near_means` is taken off first, so that a large offset does not round a faint sound away.
#[multiversion(targets("x86_64+avx2"))]
fn moments(stages: &mut [Filters; 2], pairs: &[[f32; 2]], near_means: Lanes) -> Moments {
    let [mut sums, mut squares, mut crossed] = [[0.0; LANES]; 3];
    for pair in pairs {
        let mut samples: Lanes = from_fn(|lane| pair[lane / BANDS]);
        stages[0].process(&mut samples);
        stages[1].process(&mut samples);
        // Products of what a filter leaves in silence would be denormal.
        let samples: Lanes = from_fn(|lane| samples[lane] - near_means[lane] + 1e-15);
        for lane in 0..LANES {
            sums[lane] += samples[lane];
            squares[lane] += samples[lane] * samples[lane];
            crossed[lane] += samples[lane] * samples[other_side(lane)];
        }
    }
    let count = pairs.len() as f32;
    let rests = sums.map(|sum| sum / count);
    Moments {
        means: from_fn(|lane| near_means[lane] + rests[lane]),
        variances: from_fn(|lane| (squares[lane] / count - rests[lane] * rests[lane]).max(0.0)),
        covariances: from_fn(|lane| crossed[lane] / count - rests[lane] * rests[other_side(lane)]),
    }
}

/// A correlation meter.
pub struct StereoMeter {
    stages: [Filters; 2],
    /// Newest last.
    window: Vec<Moments>,
    hops: usize,
    hop_s: f32,
    inverted_s: f32,
}

impl Extractor for StereoMeter {
    type Settings = ();
    type Value = Stereo;

    const DEFAULT: () = ();
    const COLUMNS: &[Column<Stereo>] = &[
        Column::<Stereo>::new("correlation", 3, |stereo| stereo.correlation).csv_only(),
        Column::<Stereo>::new("balance", 3, |stereo| stereo.balance).csv_only(),
    ];
    const INPUTS: Inputs = Inputs::STEREO;

    fn new((): (), &Setup { rate_hz, hop_s, .. }: &Setup) -> Option<Self> {
        use Response::*;
        let [low_hz, high_hz] = ZONE_SPLITS_HZ;
        let stages = [
            [All, Low(low_hz), High(low_hz), High(high_hz)],
            [All, Low(low_hz), Low(high_hz), High(high_hz)],
        ];
        Some(Self {
            stages: stages.map(|passes| Filters::new(passes, rate_hz as f32)),
            window: vec![Moments::default(); WINDOW_HOPS],
            hops: 0,
            hop_s: hop_s as f32,
            inverted_s: 0.0,
        })
    }

    fn measure(&mut self, hop: &Hop, value: &mut Option<Stereo>) {
        let pairs = hop.stereo;
        let near_means = self.window[WINDOW_HOPS - 1].means;
        self.window.rotate_left(1);
        self.window[WINDOW_HOPS - 1] = moments(&mut self.stages, pairs, near_means);
        for stage in &mut self.stages {
            stage.band_state = stage.band_state.map(clean_sample);
        }
        self.hops += 1;
        let pooled = self.pooled();
        let power = |band: usize| pooled.variances[band] + pooled.variances[band + BANDS];
        let is_heard = self.hops >= SETTLING_HOPS && power(0) > SILENT_POWER;
        let [correlation, band_correlations @ ..] = from_fn::<_, BANDS, _>(|band| {
            let left = pooled.variances[band];
            let right = pooled.variances[band + BANDS];
            if !is_heard || power(band) < EMPTY_BAND_SHARE * power(0) {
                None
            } else if left.min(right) < SILENT_SIDE_SHARE * power(band) {
                Some(0.0)
            } else {
                Some((pooled.covariances[band] / left.sqrt() / right.sqrt()).clamp(-1.0, 1.0))
            }
        });
        self.inverted_s = match correlation {
            Some(..INVERTED_UNDER) => self.inverted_s + self.hop_s,
            _ => 0.0,
        };
        *value = Some(Stereo {
            correlation,
            band_correlations,
            balance: is_heard.then(|| (pooled.variances[BANDS] - pooled.variances[0]) / power(0)),
            seems_inverted: self.inverted_s >= INVERTED_AFTER_S,
        });
    }
}

impl StereoMeter {
    /// Over the window, without the hops in which the filters ring with the first step.
    fn pooled(&self) -> Moments {
        let count = self.hops.saturating_sub(RINGING_HOPS).min(WINDOW_HOPS);
        let ranks = (WINDOW_HOPS - count + 1..=WINDOW_HOPS).map(|rank| rank as f32);
        let total: f32 = ranks.clone().sum();
        let hops = self.window[WINDOW_HOPS - count..]
            .iter()
            .zip(ranks.map(|rank| rank / total));
        let mut pooled = Moments::default();
        let latest = self.window[WINDOW_HOPS - 1].means;
        for (hop, weight) in hops.clone() {
            pooled.means =
                from_fn(|lane| pooled.means[lane] + weight * (hop.means[lane] - latest[lane]));
        }
        for (hop, weight) in hops {
            let apart: Lanes =
                from_fn(|lane| hop.means[lane] - latest[lane] - pooled.means[lane] + 1e-15);
            for lane in 0..LANES {
                pooled.variances[lane] +=
                    weight * (hop.variances[lane] + apart[lane] * apart[lane]);
                pooled.covariances[lane] +=
                    weight * (hop.covariances[lane] + apart[lane] * apart[other_side(lane)]);
            }
        }
        pooled
    }
}
