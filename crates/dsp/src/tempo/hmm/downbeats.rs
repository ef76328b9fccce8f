//! Downbeat tracking in 4/4 and 3/4: a hidden Markov model that takes a step a beat. It is run by
//! the forward algorithm live, and by Viterbi for a file.

use crate::{
    key::Chroma,
    math::index_of_max,
    tempo::{
        BarPosition,
        model::activations::{Activations, BAR_STATES},
    },
};

/// The place that follows each, when the count stays in step.
const NEXT: [usize; BAR_STATES] = [1, 2, 3, 0, 5, 6, 4];
/// The network's places change this much of a beat early, so that a beat is well inside its own.
pub const PLACE_LEAD_BEATS: f64 = 0.1;
/// In a file the network has heard the beats after each one too, so what it says of each is little news.
const LIVE_NETWORK_WEIGHT: f32 = 1.0;
const FILE_NETWORK_WEIGHT: f32 = 0.25;
const LEAST_CHANCE: f32 = 0.02;
const HARMONY_WEIGHT: f32 = 7.0;
/// The probability of a jump to each other place. Live, a first guess must be easy to mend. Drifting
/// beats may have lost one, but on a constant grid only a truly odd bar breaks the count.
const LIVE_SLIP: f32 = 1e-3;
const DRIFTING_SLIP: f32 = 1e-4;
const CONSTANT_SLIP: f32 = 1e-10;
/// A change of harmony is judged against the mean of about this many beats.
const USUAL_CHANGE_BEATS: f32 = 12.0;

fn position_of(state: usize) -> BarPosition {
    match state {
        ..4 => BarPosition::after_one(state as i64, 4),
        _ => BarPosition::after_one(state as i64 - 4, 3),
    }
}

/// What was heard during one beat.
#[derive(Clone, Copy, Default)]
pub struct BeatFeatures {
    places: [f32; BAR_STATES],
    frames: f32,
    pub chroma: Chroma,
}

impl BeatFeatures {
    pub fn add(&mut self, activations: &Activations) {
        for (sum, log) in self.places.iter_mut().zip(activations.place.get()) {
            *sum += activations.presence * log.exp();
        }
        self.frames += 1.0;
    }
}

/// Turns beats into a log-likelihood for each bar position.
#[derive(Default)]
struct BarObservationModel {
    /// Of the last four beats, oldest first.
    chromas: [Chroma; 4],
    /// How many beats in a row had sound.
    unbroken_beats: u32,
    usual_change: f32,
    changes: f32,
}

impl BarObservationModel {
    fn next(&mut self, sound: &BeatFeatures, network_weight: f32) -> [f32; BAR_STATES] {
        self.chromas.rotate_left(1);
        self.chromas[3] = sound.chroma;
        self.unbroken_beats = if sound.frames > 0.0 {
            self.unbroken_beats + 1
        } else {
            0
        };
        let probabilities = sound.places.map(|sum| sum / sound.frames.max(1.0));
        let mut logs =
            probabilities.map(|probability| network_weight * (probability + LEAST_CHANCE).ln());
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
pub struct DownbeatTracker {
    observations: BarObservationModel,
    probabilities: [f32; BAR_STATES],
}

impl DownbeatTracker {
    pub fn new() -> Self {
        Self {
            observations: BarObservationModel::default(),
            probabilities: [1.0 / BAR_STATES as f32; BAR_STATES],
        }
    }

    /// Takes a whole beat, and gives its place once one is likelier than all the others together.
    pub fn count(&mut self, sound: &BeatFeatures) -> Option<BarPosition> {
        let logs = self.observations.next(sound, LIVE_NETWORK_WEIGHT);
        let before = self.probabilities;
        for (place, next) in NEXT.into_iter().enumerate() {
            self.probabilities[next] = (before[place] + LIVE_SLIP) * logs[next].exp();
        }
        let total: f32 = self.probabilities.iter().sum();
        self.probabilities = self.probabilities.map(|probability| probability / total);
        let best = index_of_max(&self.probabilities);
        (self.probabilities[best] > 0.5).then(|| position_of(best))
    }
}

/// The likeliest place of every beat of a whole track.
pub fn viterbi_bar_positions(
    sounds: impl Iterator<Item = BeatFeatures>,
    constant: bool,
) -> Vec<BarPosition> {
    let slip = if constant {
        CONSTANT_SLIP
    } else {
        DRIFTING_SLIP
    }
    .ln();
    let mut observations = BarObservationModel::default();
    let mut scores = [0.0; BAR_STATES];
    let mut origins = Vec::new();
    for sound in sounds {
        let logs = observations.next(&sound, FILE_NETWORK_WEIGHT);
        let best = index_of_max(&scores);
        let before = scores.map(|score| score - scores[best]);
        let mut origin = [0; BAR_STATES];
        for (place, next) in NEXT.into_iter().enumerate() {
            origin[next] = if before[place] > slip { place } else { best } as u8;
            scores[next] = before[place].max(slip) + logs[next];
        }
        origins.push(origin);
    }
    let mut state = index_of_max(&scores);
    let step_back = |origin: &[u8; BAR_STATES]| {
        let place = position_of(state);
        state = origin[state].into();
        place
    };
    let mut places: Vec<_> = origins.iter().rev().map(step_back).collect();
    places.reverse();
    places
}
