//! Reads all the strings of a strum at once.
//!
//! Strings share partials: on a guitar, every one of the B's lies near one of the low E's. So they
//! are fitted from the lowest up, each to what the lower ones leave unexplained, and a partial that
//! lies close to another string's counts for less.

use super::{
    inharmonicity::StiffString,
    sustain_spectrum::{MAX_PEAKS, SpectralPeak, SustainSpectrum},
};
use crate::{math::cents_between, notes::Targets};

/// The most strings that are read at once.
pub const MAX_STRUMMED: usize = 12;
/// A string is looked for this far either side of its note.
const SEARCH_CENTS: i32 = 60;
const STIFFNESSES: [f64; 10] = [
    1e-5, 3e-5, 6e-5, 1e-4, 1.5e-4, 2.1e-4, 2.8e-4, 3.7e-4, 5e-4, 8e-4,
];
const PARTIALS: usize = 8;
/// The last partial of a string that can be mistaken for another's.
const MASKING_PARTIALS: usize = 32;
/// What a peak is still worth when another string accounts for all of it.
const SHARED_WORTH: f64 = 0.05;
/// A string sounds if it has this share of the strum's power, in two peaks or more.
const SOUNDING_SHARE: f64 = 0.002;
/// In a strum, the strings have this share of the power of all the peaks.
const EXPLAINED_SHARE: f64 = 0.5;

/// How sharp each string of the tuning is, in cents. None for one that is not heard.
pub type Strum = [Option<f32>; MAX_STRUMMED];

/// None unless more than half of the strings sound, and at least three.
pub(crate) fn read(sustain: &SustainSpectrum, targets: &Targets) -> Option<Strum> {
    let count = targets.strings.len();
    if count > MAX_STRUMMED {
        return None;
    }
    let target_hz = |string: usize| targets.scale.hz(targets.strings[string]);
    let mut order: [usize; MAX_STRUMMED] = std::array::from_fn(|string| string);
    let order = &mut order[..count];
    order.sort_unstable_by(|&a, &b| target_hz(a).total_cmp(&target_hz(b)));
    let total_power: f64 = sustain
        .peaks
        .iter()
        .map(|peak| peak.amplitude.powi(2))
        .sum();
    let mut fits = [None; MAX_STRUMMED];
    let mut twin_of = [None; MAX_STRUMMED];
    for (place, &string) in order.iter().enumerate() {
        // The strings of a unison pair cannot be told apart, and get one reading.
        twin_of[string] = order[..place]
            .iter()
            .copied()
            .find(|&lower| cents_between(target_hz(string), target_hz(lower)) < 50.0);
        if twin_of[string].is_none() {
            fits[string] = find(target_hz(string), &fits, sustain, total_power);
        }
    }
    // Again, now that the higher strings can claim their own peaks.
    for &string in order.iter().filter(|&&string| twin_of[string].is_none()) {
        fits[string] = None;
        fits[string] = find(target_hz(string), &fits, sustain, total_power);
    }
    for &string in &*order {
        let fit = fits[string].take();
        fits[string] = fit.map(|fit| refine(fit, &fits, sustain));
    }
    let strum: Strum = std::array::from_fn(|string| {
        let fit = fits[twin_of[string].unwrap_or(string)]?;
        Some(cents_between(fit.hz, target_hz(string)) as f32)
    });
    let is_explained = |peak: &&SpectralPeak| {
        let is_partial = |fit: &StiffString| {
            let number = nearest_partial(*fit, peak.hz);
            (fit.partial_hz(number) - peak.hz).abs() < sustain.resolution_hz.max(0.004 * peak.hz)
        };
        fits.iter().flatten().any(is_partial)
    };
    let explained = sustain.peaks.iter().filter(is_explained);
    let explained_power: f64 = explained.map(|peak| peak.amplitude.powi(2)).sum();
    let enough = 2 * strum.iter().flatten().count() > count && fits.iter().flatten().count() >= 3;
    (enough && explained_power > EXPLAINED_SHARE * total_power).then_some(strum)
}

fn find(
    target_hz: f64,
    others: &[Option<StiffString>],
    sustain: &SustainSpectrum,
    total_power: f64,
) -> Option<StiffString> {
    let mut own_amplitudes = [0.0; MAX_PEAKS];
    for (own, &peak) in own_amplitudes.iter_mut().zip(&sustain.peaks) {
        let shared: f64 = neighbours(peak, others, sustain)
            .filter(|(distance_hz, _)| *distance_hz < sustain.resolution_hz.max(0.002 * peak.hz))
            .map(|(_, amplitude)| amplitude)
            .sum();
        *own = (peak.amplitude - shared).max(SHARED_WORTH * peak.amplitude);
    }
    let own_amplitude = |peak: SpectralPeak| own_amplitudes[peak.index];
    let guesses = (-SEARCH_CENTS..=SEARCH_CENTS).flat_map(|cents| {
        let hz = target_hz * (f64::from(cents) / 1200.0).exp2();
        STIFFNESSES.map(|stiffness| StiffString { hz, stiffness })
    });
    let worth = |peak: SpectralPeak| own_amplitude(peak).sqrt();
    // Higher partials alone could all be other strings'.
    let is_rooted =
        |guess: &StiffString| guess.peak(1, sustain).or(guess.peak(2, sustain)).is_some();
    let scored = guesses
        .filter(is_rooted)
        .map(|guess| (guess, guess.score(PARTIALS, sustain, worth)));
    let (best, _) = scored.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let peaks = (1..=PARTIALS).filter_map(|number| best.peak(number, sustain));
    let power: f64 = peaks.clone().map(|peak| own_amplitude(peak).powi(2)).sum();
    (peaks.count() >= 2 && power > SOUNDING_SHARE * total_power)
        .then(|| refine(best, others, sustain))
}

fn refine(
    fit: StiffString,
    others: &[Option<StiffString>],
    sustain: &SustainSpectrum,
) -> StiffString {
    let doubt_hz = |peak: SpectralPeak| {
        let pull_hz = |(distance_hz, amplitude): (f64, f64)| {
            let bins = distance_hz / sustain.resolution_hz;
            let strength = (amplitude / peak.amplitude).min(1.0);
            strength * sustain.resolution_hz / (1.0 + (bins / 2.0).powi(4))
        };
        neighbours(peak, others, sustain).map(pull_hz).sum()
    };
    fit.refined(PARTIALS, sustain, doubt_hz)
}

fn nearest_partial(string: StiffString, hz: f64) -> usize {
    let rough = (hz / string.hz).max(1.0);
    let stretch = string.partial_hz(rough as usize) / (string.hz * rough.floor());
    (rough / stretch).round().max(1.0) as usize
}

/// Each string's partial beside `peak`: how far it is, and how strong the partials either side of it
/// say that it is.
fn neighbours<'a>(
    peak: SpectralPeak,
    strings: &'a [Option<StiffString>],
    sustain: &'a SustainSpectrum,
) -> impl Iterator<Item = (f64, f64)> + 'a {
    strings.iter().flatten().filter_map(move |&string| {
        let number = nearest_partial(string, peak.hz);
        let distance_hz = (string.partial_hz(number) - peak.hz).abs();
        if number > MASKING_PARTIALS || distance_hz > 8.0 * sustain.resolution_hz {
            return None;
        }
        let amplitude = |number: usize| string.peak(number, sustain).map(|peak| peak.amplitude);
        let around = [number.max(2) - 1, number + 1].map(|number| amplitude(number).unwrap_or(0.0));
        let guessed = around[0].midpoint(around[1]);
        let own = string.peak(number, sustain).filter(|own| own.hz != peak.hz);
        Some((distance_hz, own.map_or(guessed, |own| own.amplitude)))
    })
}
