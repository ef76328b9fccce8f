//! Key estimation: a pitch-class histogram, at the recording's own tuning, matched against key profiles.

use std::f32::consts::TAU;

use num_complex::Complex32;

use super::{
    Chroma, ChromaAnalyser, Key,
    chroma::{FINE_CLASSES, Peaks, STEPS, correlation},
};
use crate::{
    math::{dot, ease},
    pyramid::Pyramid,
};

/// How much each degree of the scale is played.
const MAJOR: [f32; 12] = [1.0, 0.0, 0.4, 0.0, 0.55, 0.4, 0.0, 0.75, 0.0, 0.4, 0.0, 0.3];
const MINOR: [f32; 12] = [1.0, 0.0, 0.35, 0.5, 0.0, 0.4, 0.0, 0.75, 0.3, 0.0, 0.4, 0.1];
/// A note's overtones also sound its fifth by this much, and its major third by half as much.
const OVERTONE_SHARE: f32 = 0.2;
/// Drums, speech and noise stay under this: see [`KeyMatch::clarity`].
const CLEAR: f32 = 0.1;
/// Little sound fits a key by chance, so it is weighed against this many windows of noise.
const DOUBT_WINDOWS: f32 = 15.0;
const FEWEST_WINDOWS: f32 = 30.0;
/// A held note or chord is more alike from window to window than this, and has no key.
const HELD: f32 = 0.8;
/// A key takes three notes, of which the third is at least this share of the first. A kick and a
/// snare are only two.
const THIRD_NOTE_SHARE: f32 = 0.25;
/// A tuned kick is no key either: this share of the peaks must be notes above it.
const UPPER_NOTES_SHARE: f32 = 0.09;
const LIVE_MEMORY_S: f32 = 20.0;
const DECIDE_EVERY_WINDOWS: u64 = 10;
/// Live, another key must fit this much better to replace the shown one.
const MARGIN: f32 = 0.04;
/// Live, this many silent windows in a row end the song.
const SONG_GAP_WINDOWS: u32 = 30;

/// Sums over the windows so far.
#[derive(Clone)]
struct PitchClassHistogram {
    fine: [f32; FINE_CLASSES],
    upper: [f32; STEPS],
    chroma: [f32; 24],
    chroma_squares: f32,
    windows: f32,
}

/// The pitch classes of a tally, at its own tuning.
struct KeyMatch {
    classes: [f32; 12],
    /// The share of the peaks that lie on the notes, beyond what chance puts there.
    in_tune: f32,
}

impl KeyMatch {
    fn fit(&self, key: Key) -> f32 {
        let degrees = if key.minor { MINOR } else { MAJOR };
        let played = |class: usize| degrees[(class + 12 - key.tonic()) % 12];
        let expected = std::array::from_fn(|class| {
            played(class) + OVERTONE_SHARE * (played(class + 5) + played(class + 8) / 2.0)
        });
        correlation(&self.classes, &expected)
    }

    fn best(&self) -> Key {
        let keys = (0..12).flat_map(|tonic| [false, true].map(|minor| Key { tonic, minor }));
        let fits = keys.map(|key| (key, self.fit(key)));
        fits.max_by(|a, b| a.1.total_cmp(&b.1))
            .expect("there are keys")
            .0
    }

    /// The share of the sound that is notes, times the share of those that `key` explains.
    fn clarity(&self, key: Key) -> f32 {
        self.in_tune * self.fit(key).max(0.0).powi(2)
    }
}

impl PitchClassHistogram {
    const EMPTY: Self = Self {
        fine: [0.0; FINE_CLASSES],
        upper: [0.0; STEPS],
        chroma: [0.0; 24],
        chroma_squares: 0.0,
        windows: 0.0,
    };

    fn add(&mut self, peaks: &Peaks, fade: f32) {
        let chroma = peaks.chroma.weights();
        for (sums, weights) in [
            (&mut self.fine[..], &peaks.fine[..]),
            (&mut self.upper, &peaks.upper),
            (&mut self.chroma, chroma),
        ] {
            for (sum, weight) in sums.iter_mut().zip(weights) {
                // The trace keeps a class that is never played from fading into denormals.
                *sum = *sum * fade + weight + 1e-12;
            }
        }
        self.chroma_squares = self.chroma_squares * fade + dot(chroma, chroma) + 1e-12;
        self.windows = self.windows * fade + 1.0;
    }

    /// Its angle is the tuning, at a turn to the semitone, and its length how well the peaks agree.
    fn tuning(&self) -> Complex32 {
        let at_step = |step: usize| {
            let weight: f32 = self.fine[step..].iter().step_by(STEPS).sum();
            Complex32::from_polar(weight, TAU * step as f32 / STEPS as f32)
        };
        (0..STEPS).map(at_step).sum()
    }

    fn matched(&self) -> Option<KeyMatch> {
        let alike = dot(&self.chroma, &self.chroma) / (self.windows * self.chroma_squares);
        if self.windows < FEWEST_WINDOWS || alike > HELD {
            return None;
        }
        let (agreement, angle) = self.tuning().to_polar();
        let on_notes =
            |step: usize| self.upper[step] * (TAU * step as f32 / STEPS as f32 - angle).cos();
        if (0..STEPS).map(on_notes).sum::<f32>() < UPPER_NOTES_SHARE * self.windows {
            return None;
        }
        let mut classes = [0.0; 12];
        for (step, weight) in self.fine.iter().enumerate() {
            let semitones = 12.0 + step as f32 / STEPS as f32 - angle / TAU;
            let on_note = 0.5 + 0.5 * (TAU * semitones).cos();
            classes[semitones.round() as usize % 12] += weight * on_note;
        }
        let strongest = classes.into_iter().fold(0.0, f32::max);
        let notes = classes
            .iter()
            .filter(|&&weight| weight > THIRD_NOTE_SHARE * strongest);
        (notes.count() >= 3).then_some(KeyMatch {
            classes,
            in_tune: agreement / (self.windows + DOUBT_WINDOWS),
        })
    }
}

pub(crate) struct KeyFinder {
    analyser: ChromaAnalyser,
    fade: f32,
    hops: u64,
    tuning_semitones: f32,
    silent_windows: u32,
    recent: PitchClassHistogram,
    whole: PitchClassHistogram,
    /// The key of the last half minute or so.
    pub current: Option<Key>,
}

impl KeyFinder {
    pub fn new(pyramid: &Pyramid, hop_s: f64) -> Self {
        let window_s = ChromaAnalyser::EVERY_HOPS as f32 * hop_s as f32;
        Self {
            analyser: ChromaAnalyser::new(pyramid),
            fade: 1.0 - ease(window_s, LIVE_MEMORY_S),
            hops: 0,
            tuning_semitones: 0.0,
            silent_windows: 0,
            recent: PitchClassHistogram::EMPTY,
            whole: PitchClassHistogram::EMPTY,
            current: None,
        }
    }

    /// Takes a hop, and gives the chroma of a window that ends on it, if one does.
    pub fn analyse(&mut self, pyramid: &Pyramid) -> Option<Chroma> {
        self.hops += 1;
        if !self.hops.is_multiple_of(ChromaAnalyser::EVERY_HOPS) {
            return None;
        }
        let peaks = self.analyser.peaks(pyramid, self.tuning_semitones);
        if peaks.fine.iter().any(|&weight| weight > 0.0) {
            self.silent_windows = 0;
            self.recent.add(&peaks, self.fade);
            self.whole.add(&peaks, 1.0);
        } else if self.silent_windows < SONG_GAP_WINDOWS {
            self.silent_windows += 1;
        } else {
            self.recent = PitchClassHistogram::EMPTY;
        }
        if self
            .hops
            .is_multiple_of(ChromaAnalyser::EVERY_HOPS * DECIDE_EVERY_WINDOWS)
        {
            self.decide();
        }
        Some(peaks.chroma)
    }

    fn decide(&mut self) {
        self.tuning_semitones = self.recent.tuning().arg() / TAU;
        self.current = self.recent.matched().and_then(|found| {
            let best = found.best();
            let kept = self.current.filter(|&shown| {
                found.fit(shown) > found.fit(best) - MARGIN && found.clarity(shown) > 0.7 * CLEAR
            });
            kept.or((found.clarity(best) > CLEAR).then_some(best))
        });
    }

    /// The key of all that was heard.
    pub fn overall(&self) -> Option<Key> {
        let found = self.whole.matched()?;
        Some(found.best()).filter(|&key| found.clarity(key) > CLEAR)
    }
}
