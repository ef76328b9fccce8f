//! Two neighbouring open strings that are bowed together, read as the error of their interval.

use super::extractor::{Extractor, Hop, Inputs, Setup};
use crate::{math::cents_between, notes::Targets, pitch::SustainSpectrum};

const WINDOW_S: f64 = 0.6;
/// By their semitones: the harmonics of the lower and of the upper string that coincide in a pure
/// fifth, and in a pure fourth, as a double bass has.
const INTERVALS: [(i32, [u32; 2]); 2] = [(7, [3, 2]), (5, [4, 3])];
/// A string may be this far from its note.
const REACH_CENTS: f64 = 70.0;
/// A partial lies this near to a whole multiple of its fundamental.
const PARTIAL_CENTS: f64 = 12.0;
/// The fundamental is found from harmonics up to the first, and the power counted up to the second.
const FIRST_HARMONICS: u32 = 5;
const HARMONICS: u32 = 24;
/// Each string has this share of the power in partials of its own, and both together this much of all.
const LEAST_OWN_SHARE: f64 = 0.01;
const LEAST_EXPLAINED_SHARE: f64 = 0.85;
/// Outlasts a change of bow.
const HOLD_S: f64 = 0.7;

/// Two strings that sound together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DoubleStop {
    /// The lower one's place in the tuning. The upper is the next.
    pub string: usize,
    /// How much wider than pure the interval is. Below zero it is narrow.
    pub cents: f64,
    /// How fast their lowest common partial beats.
    pub beat_hz: f64,
}

/// Reads the strings of the tuning that pitch is measured against.
pub struct DoubleStopMeter {
    sustain: SustainSpectrum,
    hop_s: f64,
    since_heard_s: f64,
}

impl DoubleStopMeter {
    /// The fundamental near `hz`, and the power of its partials. Multiples of `shared` are left out,
    /// since the other string has them too.
    fn string_near(&self, hz: f64, shared: u32) -> Option<(f64, f64)> {
        let own = |last: u32| (1..=last).filter(move |harmonic| harmonic % shared != 0);
        let partial = |hz: f64, harmonic: u32, reach_cents: f64| {
            let at_hz = hz * f64::from(harmonic);
            let reach_hz = at_hz * ((reach_cents / 1200.0).exp2() - 1.0);
            let near = self
                .sustain
                .peaks
                .iter()
                .filter(|peak| (peak.hz - at_hz).abs() < reach_hz);
            let peak = near.max_by(|a, b| a.amplitude.total_cmp(&b.amplitude))?;
            Some((peak.hz / f64::from(harmonic), peak.amplitude.powi(2)))
        };
        let first = own(FIRST_HARMONICS).filter_map(|harmonic| partial(hz, harmonic, REACH_CENTS));
        let (rough_hz, _) = first.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let partials = || {
            own(FIRST_HARMONICS).filter_map(|harmonic| partial(rough_hz, harmonic, PARTIAL_CENTS))
        };
        let power: f64 = partials().map(|(_, power)| power).sum();
        Some((
            partials().map(|(hz, power)| hz * power).sum::<f64>() / power,
            power,
        ))
    }

    fn read(&self, targets: &Targets, string: usize) -> Option<DoubleStop> {
        let [low, high] = [targets.strings[string], targets.strings[string + 1]];
        let (_, shared) = INTERVALS
            .into_iter()
            .find(|&(semitones, _)| semitones == high.note.0 - low.note.0)?;
        let (low_hz, low_power) = self.string_near(targets.scale.hz(low), shared[0])?;
        let (high_hz, high_power) = self.string_near(targets.scale.hz(high), shared[1])?;
        let is_partial = |hz: f64| {
            [low_hz, high_hz].into_iter().any(|string_hz| {
                let harmonic = (hz / string_hz).round().max(1.0);
                harmonic > f64::from(HARMONICS)
                    || cents_between(hz, harmonic * string_hz).abs() < PARTIAL_CENTS
            })
        };
        let powers = || {
            self.sustain
                .peaks
                .iter()
                .map(|peak| (peak.hz, peak.amplitude.powi(2)))
        };
        let total: f64 = powers().map(|(_, power)| power).sum();
        let explained: f64 = powers()
            .filter(|&(hz, _)| is_partial(hz))
            .map(|(_, power)| power)
            .sum();
        let is_both = low_power.min(high_power) > LEAST_OWN_SHARE * total
            && explained > LEAST_EXPLAINED_SHARE * total;
        let of_low_hz = low_hz * f64::from(shared[0]);
        let of_high_hz = high_hz * f64::from(shared[1]);
        is_both.then(|| DoubleStop {
            string,
            cents: cents_between(of_high_hz, of_low_hz),
            beat_hz: (of_high_hz - of_low_hz).abs(),
        })
    }
}

impl Extractor for DoubleStopMeter {
    type Settings = ();
    type Value = DoubleStop;

    const DEFAULT: () = ();
    const INPUTS: Inputs = Inputs::PITCH;

    fn new((): (), setup: &Setup) -> Option<Self> {
        Some(Self {
            sustain: SustainSpectrum::up_to(setup.pyramid, setup.hop_s, WINDOW_S),
            hop_s: setup.hop_s,
            since_heard_s: 0.0,
        })
    }

    fn measure(&mut self, hop: &Hop, value: &mut Option<DoubleStop>) {
        self.since_heard_s += self.hop_s;
        if self.sustain.listen(hop.pyramid)
            && let Some(targets) = hop.targets
            && let Some(heard) =
                (1..targets.strings.len()).find_map(|upper| self.read(targets, upper - 1))
        {
            *value = Some(heard);
            self.since_heard_s = 0.0;
        }
        value.take_if(|_| self.since_heard_s > HOLD_S);
    }
}
