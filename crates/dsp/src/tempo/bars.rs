//! Counts bars, in four or in three: a hidden Markov model that takes a step a beat.

use super::evidence::{Evidence, PLACES};
use crate::{key::Chroma, math::index_of_max};

/// The place that follows each, when the count stays in step.
const NEXT: [usize; PLACES] = [1, 2, 3, 0, 5, 6, 4];
/// The network's places change this much of a beat early, so that a beat is well inside its own.
pub(super) const PLACE_LEAD_BEATS: f64 = 0.1;
/// The network remembers its own count, so what it says of each beat is little news.
const NETWORK_WEIGHT: f32 = 0.25;
const LEAST_CHANCE: f32 = 0.02;
const HARMONY_WEIGHT: f32 = 7.0;
/// The chance of a jump to each other place. Live, a first guess must be easy to mend. Drifting
/// beats may have lost one, but on a constant grid only a truly odd bar breaks the count.
const LIVE_SLIP: f32 = 1e-3;
const DRIFTING_SLIP: f32 = 1e-4;
const CONSTANT_SLIP: f32 = 1e-10;
/// A change of harmony is judged against the mean of about this many beats.
const USUAL_CHANGE_BEATS: f32 = 12.0;

/// A beat's place in its bar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BarPlace {
    /// From 1, which is the downbeat.
    pub beat: u8,
    /// How many beats the bar has.
    pub beats_per_bar: u8,
}

impl BarPlace {
    pub(super) fn after_one(beats: i64, beats_per_bar: u8) -> Self {
        Self {
            beat: beats.rem_euclid(beats_per_bar.into()) as u8 + 1,
            beats_per_bar,
        }
    }

    fn of_state(state: usize) -> Self {
        match state {
            ..4 => Self::after_one(state as i64, 4),
            _ => Self::after_one(state as i64 - 4, 3),
        }
    }
}

/// What was heard during one beat.
#[derive(Clone, Copy, Default)]
pub(super) struct BeatSound {
    places: [f32; PLACES],
    frames: f32,
    pub chroma: Chroma,
}

impl BeatSound {
    pub fn add(&mut self, evidence: &Evidence) {
        for (sum, log) in self.places.iter_mut().zip(evidence.place.get()) {
            *sum += evidence.presence * log.exp();
        }
        self.frames += 1.0;
    }
}

/// Turns beats into the log of how well each suits each place.
#[derive(Default)]
struct Judge {
    /// Of the last four beats, oldest first.
    chromas: [Chroma; 4],
    /// How many beats in a row had sound.
    unbroken_beats: u32,
    usual_change: f32,
    changes: f32,
}

impl Judge {
    fn next(&mut self, sound: &BeatSound) -> [f32; PLACES] {
        self.chromas.rotate_left(1);
        self.chromas[3] = sound.chroma;
        self.unbroken_beats = if sound.frames > 0.0 {
            self.unbroken_beats + 1
        } else {
            0
        };
        let chances = sound.places.map(|sum| sum / sound.frames.max(1.0));
        let mut logs = chances.map(|chance| NETWORK_WEIGHT * (chance + LEAST_CHANCE).ln());
        // A break is no change of harmony.
        if self.unbroken_beats >= 4 {
            self.changes = (self.changes + 1.0).min(USUAL_CHANGE_BEATS);
            let [a, b, c, d] = self.chromas;
            let change = (a + b).change_to(&(c + d));
            self.usual_change += (change - self.usual_change) / self.changes;
            // Chords change on the one, which makes this beat a two.
            for two in [1, 5] {
                logs[two] += HARMONY_WEIGHT * (change - self.usual_change);
            }
        }
        logs
    }
}

/// Counts as the music plays.
pub(super) struct BarCounter {
    judge: Judge,
    chances: [f32; PLACES],
}

impl BarCounter {
    pub fn new() -> Self {
        Self {
            judge: Judge::default(),
            chances: [1.0 / PLACES as f32; PLACES],
        }
    }

    /// Takes a whole beat, and gives its place once one is likelier than all the others together.
    pub fn count(&mut self, sound: &BeatSound) -> Option<BarPlace> {
        let logs = self.judge.next(sound);
        let before = self.chances;
        for (place, next) in NEXT.into_iter().enumerate() {
            self.chances[next] = (before[place] + LIVE_SLIP) * logs[next].exp();
        }
        let total: f32 = self.chances.iter().sum();
        self.chances = self.chances.map(|chance| chance / total);
        let best = index_of_max(&self.chances);
        (self.chances[best] > 0.5).then(|| BarPlace::of_state(best))
    }
}

/// The likeliest place of every beat of a whole track.
pub(super) fn likeliest_places(
    sounds: impl Iterator<Item = BeatSound>,
    constant: bool,
) -> Vec<BarPlace> {
    let slip = if constant {
        CONSTANT_SLIP
    } else {
        DRIFTING_SLIP
    }
    .ln();
    let mut judge = Judge::default();
    let mut scores = [0.0; PLACES];
    let mut origins = Vec::new();
    for sound in sounds {
        let logs = judge.next(&sound);
        let best = index_of_max(&scores);
        let before = scores.map(|score| score - scores[best]);
        let mut origin = [0; PLACES];
        for (place, next) in NEXT.into_iter().enumerate() {
            origin[next] = if before[place] > slip { place } else { best } as u8;
            scores[next] = before[place].max(slip) + logs[next];
        }
        origins.push(origin);
    }
    let mut state = index_of_max(&scores);
    let step_back = |origin: &[u8; PLACES]| {
        let place = BarPlace::of_state(state);
        state = origin[state].into();
        place
    };
    let mut places: Vec<_> = origins.iter().rev().map(step_back).collect();
    places.reverse();
    places
}
