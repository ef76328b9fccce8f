//! Finds the beats and bars of a whole track from its activations, onsets and chroma.

use super::{
    grid_fit::OnsetEnvelope,
    phase_histogram::PhaseHistogram,
    pulse_clarity::{STEADY, pulse_clarity},
    smoothing::smoothed_beats,
};
use crate::{
    key::{Chroma, ChromaAnalyser},
    tempo::{
        BeatMap, Grid, NoTempo, TempoCommand, TempoEstimate, TempoRange,
        hmm::{
            downbeats::{BeatFeatures, PLACE_LEAD_BEATS, viterbi_bar_positions},
            viterbi::likeliest_beats,
        },
        model::activations::{Activations, DELAY_S, peak_near},
    },
};

/// A tempo is constant if its grid catches this share of what the followed beats do, or if the
/// onsets keep their phase this well. The second holds where the network strays in a quiet passage.
const CONSTANT_FIT_SHARE: f64 = 0.9;
const CONSTANT_COHERENCE: f32 = 0.92;
/// But not if a passage of this many clear beats has this many times more pulse at its own tempo.
const PASSAGE_BEATS: usize = 12;
const CLEAR_PASSAGE: f64 = 0.4;
const OWN_TEMPO_RATIO: f32 = 5.0;
const ALIGNING_REACH_S: f64 = 0.03;
const FEWEST_BEATS: usize = 3;
/// Two bars of four show the same place twice.
const FEWEST_BEATS_FOR_BARS: usize = 8;
/// A tempo is the mean of this many beats.
const TEMPO_BEATS: usize = 8;

/// All that is kept of a track's sound.
pub struct TrackFeatures {
    pub frame_s: f64,
    pub chroma_step_s: f64,
    pub activations: Vec<Activations>,
    pub chromas: Vec<Chroma>,
    pub onsets: OnsetEnvelope,
}

impl TrackFeatures {
    fn time_s(&self, frame: f64) -> f64 {
        (frame + 1.0) * self.frame_s - DELAY_S
    }

    fn frame_at(&self, time_s: f64) -> f64 {
        (time_s + DELAY_S) / self.frame_s - 1.0
    }

    fn end_s(&self) -> f64 {
        self.time_s(self.activations.len() as f64)
    }

    pub fn beats(mut self, range: TempoRange) -> Result<(TempoEstimate, BeatMap), NoTempo> {
        self.onsets.detrend();
        let path = likeliest_beats(&self.activations);
        let confidence = pulse_clarity(&self.activations, &path);
        let frames = smoothed_beats(&self.activations, &path);
        let beats_s: Vec<f64> = frames.iter().map(|&frame| self.time_s(frame)).collect();
        if confidence < STEADY || beats_s.len() < FEWEST_BEATS {
            return Err(NoTempo::NoSteadyBeat { confidence });
        }
        let nearest = self.nearest_grid(self.onsets.exact_bpm(median_bpm(&beats_s)));
        let grid = self.onsets.aligned(nearest, ALIGNING_REACH_S);
        let leaves_tempo = beats_s
            .chunks_exact(PASSAGE_BEATS)
            .any(|passage_s| self.has_own_tempo(passage_s, grid.bpm));
        let followed = BeatMap::drifting(grid, beats_s);
        let fits = self.fit(&nearest.into()) >= CONSTANT_FIT_SHARE * self.fit(&followed)
            || self.onsets.coherence(grid.bpm) > CONSTANT_COHERENCE;
        let constant = fits && !leaves_tempo;
        let mut map = if constant { grid.into() } else { followed };
        if frames.len() >= FEWEST_BEATS_FOR_BARS {
            map = self.with_bars(map);
        }
        // A halved tempo keeps the downbeats.
        let downbeat = map
            .beats_until(self.end_s())
            .find(|(_, place)| place.is_none_or(|place| place.beat == 1));
        let anchor_s = downbeat.map_or(0.0, |(time_s, _)| time_s);
        let into_range = TempoCommand::Scale(range.fold(grid.bpm) / grid.bpm);
        let estimate = TempoEstimate {
            grid: grid.corrected(into_range, anchor_s),
            confidence,
            constant,
        };
        Ok((estimate, map.corrected(into_range, anchor_s)))
    }

    /// Whether a passage clearly has its own pulse, and hardly any at `bpm`.
    fn has_own_tempo(&self, beats_s: &[f64], bpm: f64) -> bool {
        let span_s = beats_s[0]..beats_s[beats_s.len() - 1];
        let own_bpm = 60.0 * (beats_s.len() - 1) as f64 / (span_s.end - span_s.start);
        let clarity: f64 = beats_s.iter().map(|&time_s| self.clarity_at(time_s)).sum();
        let [own, other] = [own_bpm, bpm].map(|bpm| self.onsets.power_during(span_s.clone(), bpm));
        clarity > CLEAR_PASSAGE * beats_s.len() as f64 && own > OWN_TEMPO_RATIO * other
    }

    fn clarity_at(&self, time_s: f64) -> f64 {
        peak_near(&self.activations, self.frame_at(time_s), 1.0).strength
    }

    /// The grid at `bpm` that the network heard best.
    fn nearest_grid(&self, bpm: f64) -> Grid {
        let beats = self.activations.iter().map(|frame| frame.beat);
        let phase = PhaseHistogram::new(beats, bpm / 60.0 * self.frame_s).peak();
        Grid::through(self.time_s(0.0) + phase * 60.0 / bpm, bpm)
    }

    /// How much of what the network heard lies on the beats of `map`.
    fn fit(&self, map: &BeatMap) -> f64 {
        map.beats_until(self.end_s())
            .map(|(time_s, _)| self.clarity_at(time_s))
            .sum()
    }

    fn with_bars(&self, map: BeatMap) -> BeatMap {
        let first = map.beats_at(0.0).ceil() as i64;
        let end = map.beats_at(self.end_s()).ceil() as i64;
        let sound = |beat: i64| {
            let frame = |beat: i64| {
                let start = self.frame_at(map.time_s(beat as f64 - PLACE_LEAD_BEATS));
                (start.ceil() as usize).min(self.activations.len())
            };
            let window = |beat: i64| {
                let end_s = map.time_s(beat as f64) + ChromaAnalyser::DELAY_S;
                ((end_s / self.chroma_step_s) as usize).min(self.chromas.len())
            };
            let mut sound = BeatFeatures::default();
            for activations in &self.activations[frame(beat)..frame(beat + 1)] {
                sound.add(activations);
            }
            for &chroma in &self.chromas[window(beat)..window(beat + 1)] {
                sound.chroma = sound.chroma + chroma;
            }
            sound
        };
        let places = viterbi_bar_positions((first..end).map(sound), map.constant().is_some());
        map.with_places(first, &places)
    }
}

fn median_bpm(beats_s: &[f64]) -> f64 {
    let beats = TEMPO_BEATS.min(beats_s.len() - 1);
    let mut spans_s: Vec<f64> = beats_s
        .windows(beats + 1)
        .map(|run| run[beats] - run[0])
        .collect();
    spans_s.sort_by(f64::total_cmp);
    60.0 * beats as f64 / spans_s[spans_s.len() / 2]
}
