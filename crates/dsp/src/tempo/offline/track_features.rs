//! Finds the beats and bars of a whole track from its activations, onsets and chroma.

use std::ops::Range;

use super::{
    click_track::{AttackDetector, ClickTrack},
    discontinuities::{BeatEvidence, PathBeat, find_splices, steadiest_period_s},
    edits::find_edits,
    grid_fit::OnsetEnvelope,
    phase_histogram::PhaseHistogram,
    phase_vote::{is_off_beat, off_beats_s},
    pulse_clarity::{STEADY, pulse_clarity},
    section::{Section, main_grid},
    smoothing::{REACH_FRAMES, smoothed_beats},
};
use crate::{
    key::{Chroma, ChromaAnalyser},
    math::wrap_turns,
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
/// A player who drifts can seem to make an edit, so the sections between edits must be steadier still.
const EDITED_COHERENCE: f32 = 0.96;
/// The network's backward pass carries the phase after an edit into the music before it.
const BEFORE_EDIT_WEIGHT: f32 = 0.4;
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
    pub attack_detector: AttackDetector,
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
        let sections = self.sections(&path, beats_s);
        let (grid, share) = main_grid(&sections);
        let mut map = match &sections[..] {
            [only] => only.map.clone(),
            several => BeatMap::drifting(grid, several.iter().flat_map(Section::beats_s).collect()),
        };
        if frames.len() >= FEWEST_BEATS_FOR_BARS {
            map = self.with_bars(map, &sections);
        }
        // A halved tempo keeps the downbeats.
        let downbeat = map
            .beats_until(self.end_s())
            .find(|(_, place)| place.is_none_or(|place| place.beat == 1));
        let anchor_s = downbeat.map_or(0.0, |(time_s, _)| time_s);
        let into_range = TempoCommand::Scale(range.fold(grid.bpm) / grid.bpm);
        let estimate = TempoEstimate {
            grid: grid.corrected(into_range, anchor_s),
            confidence: confidence * share as f32,
            constant: map.constant().is_some(),
        };
        Ok((estimate, map.corrected(into_range, anchor_s)))
    }

    /// The track between its discontinuities.
    fn sections(&self, path: &[usize], mut beats_s: Vec<f64>) -> Vec<Section> {
        let path_beat = |(number, &frame): (usize, &usize)| {
            let peak = peak_near(&self.activations, frame as f64, REACH_FRAMES);
            PathBeat {
                number: number as f64,
                time_s: self.time_s(peak.frame),
                clarity: peak.strength,
            }
        };
        let path: Vec<PathBeat> = path.iter().enumerate().map(path_beat).collect();
        if let Some(sections) = self.edited_sections(&path) {
            return sections;
        }
        let mut cuts_s = vec![0.0];
        for splice in find_splices(&path, self) {
            let from_s = splice.span_s.start.max(cuts_s[cuts_s.len() - 1]);
            let [start, end] = [from_s, splice.span_s.end]
                .map(|time_s| beats_s.partition_point(|&beat_s| beat_s < time_s));
            beats_s.splice(
                start..end,
                splice
                    .beats_s
                    .into_iter()
                    .filter(|&beat_s| beat_s >= from_s),
            );
            cuts_s.push(splice.cut_s.max(from_s));
        }
        cuts_s.push(self.end_s());
        let section = |ends_s: &[f64]| {
            let is_inside =
                |time_s: &f64| (ends_s[0] == 0.0 || *time_s >= ends_s[0]) && *time_s < ends_s[1];
            let inside_s: Vec<f64> = beats_s.iter().copied().filter(is_inside).collect();
            (inside_s.len() >= FEWEST_BEATS).then(|| self.section(ends_s[0]..ends_s[1], inside_s))
        };
        match cuts_s.windows(2).map(section).collect() {
            Some(sections) => sections,
            None => vec![self.section(0.0..self.end_s(), beats_s)],
        }
    }

    /// None unless the track has edits, and one constant tempo between them.
    fn edited_sections(&self, path: &[PathBeat]) -> Option<Vec<Section>> {
        let period_s = steadiest_period_s(path)?;
        let edits = Some(find_edits(&self.onsets, period_s)).filter(|edits| !edits.is_empty())?;
        let cuts_s: Vec<f64> = [0.0]
            .into_iter()
            .chain(edits.iter().map(|edit| edit.time_s))
            .chain([self.end_s()])
            .collect();
        let spans_s: Vec<Range<f64>> = cuts_s
            .windows(2)
            .map(|ends_s| ends_s[0]..ends_s[1])
            .collect();
        let longest_s = spans_s
            .iter()
            .max_by(|a, b| (a.end - a.start).total_cmp(&(b.end - b.start)))?;
        let bpm = self
            .onsets
            .during(longest_s.clone())
            .exact_bpm(60.0 / period_s);
        let mut shifts_s = vec![0.0];
        for edit in &edits {
            shifts_s.push(shifts_s[shifts_s.len() - 1] + edit.shift_s);
        }
        // The network chooses one phase for all of them, with their shifts taken out.
        let unshifted = |frame: usize| {
            let section = edits.partition_point(|edit| edit.time_s <= self.time_s(frame as f64));
            let shifted =
                frame + (shifts_s[section] % (60.0 / bpm) / self.frame_s).round() as usize;
            let weight = if section == edits.len() {
                1.0
            } else {
                BEFORE_EDIT_WEIGHT
            };
            weight
                * self
                    .activations
                    .get(shifted)
                    .map_or(0.0, |frame| frame.beat)
        };
        let phase = PhaseHistogram::new(
            (0..self.activations.len()).map(unshifted),
            bpm / 60.0 * self.frame_s,
        )
        .peak();
        let section = |(span_s, shift_s): (Range<f64>, f64)| {
            let onsets = self.onsets.during(span_s.clone());
            let near = Grid::through(self.time_s(0.0) + phase * 60.0 / bpm + shift_s, bpm);
            let mut grid = onsets.aligned(near, ALIGNING_REACH_S);
            let beats_s: Vec<f64> = Section {
                span_s: span_s.clone(),
                grid,
                map: grid.into(),
            }
            .beats_s()
            .collect();
            if let Some(clicks) = ClickTrack::on(&beats_s, &self.attack_detector.attacks) {
                grid = through_median(grid, &clicks.timed(&beats_s));
            }
            let is_constant = !span_s.is_empty() && onsets.coherence(bpm) > EDITED_COHERENCE;
            is_constant.then(|| Section {
                span_s,
                grid,
                map: grid.into(),
            })
        };
        spans_s.into_iter().zip(shifts_s).map(section).collect()
    }

    /// Takes the beats that were followed in it.
    fn section(&self, span_s: Range<f64>, mut beats_s: Vec<f64>) -> Section {
        if self.is_off_beat(&beats_s) {
            beats_s = off_beats_s(&beats_s);
        }
        let is_last = span_s.end >= self.end_s();
        let onsets = self
            .onsets
            .during(span_s.start..if is_last { f64::MAX } else { span_s.end });
        let nearest = self.nearest_grid(onsets.exact_bpm(median_bpm(&beats_s)), &span_s);
        let mut grid = onsets.aligned(nearest, ALIGNING_REACH_S);
        let leaves_tempo = beats_s
            .chunks_exact(PASSAGE_BEATS)
            .any(|passage_s| self.has_own_tempo(passage_s, grid.bpm));
        let clicks = ClickTrack::on(&beats_s, &self.attack_detector.attacks);
        let clicks_s = clicks.map(|clicks| clicks.timed(&beats_s));
        let followed = BeatMap::drifting(grid, beats_s);
        let fits = self.fit(&nearest.into(), &span_s)
            >= CONSTANT_FIT_SHARE * self.fit(&followed, &span_s)
            || onsets.coherence(grid.bpm) > CONSTANT_COHERENCE;
        let map = match (fits && !leaves_tempo, clicks_s) {
            (true, clicks_s) => {
                grid = clicks_s.map_or(grid, |clicks_s| through_median(grid, &clicks_s));
                grid.into()
            }
            (false, Some(clicks_s)) => BeatMap::drifting(grid, clicks_s),
            (false, None) => followed,
        };
        Section { span_s, grid, map }
    }

    /// Whether a passage clearly has its own pulse, and hardly any at `bpm`.
    fn has_own_tempo(&self, beats_s: &[f64], bpm: f64) -> bool {
        let span_s = beats_s[0]..beats_s[beats_s.len() - 1];
        let own_bpm = 60.0 * (beats_s.len() - 1) as f64 / (span_s.end - span_s.start);
        let clarity: f64 = beats_s.iter().map(|&time_s| self.clarity_at(time_s)).sum();
        let [own, other] = [own_bpm, bpm].map(|bpm| self.onsets.power_during(span_s.clone(), bpm));
        clarity > CLEAR_PASSAGE * beats_s.len() as f64 && own > OWN_TEMPO_RATIO * other
    }

    fn is_off_beat(&self, beats_s: &[f64]) -> bool {
        let votes_at = |time_s| {
            let bass = self.onsets.bass_at(time_s).into();
            [self.clarity_at(time_s), bass, self.accent_at(time_s)]
        };
        beats_s.len() >= FEWEST_BEATS_FOR_BARS && is_off_beat(beats_s, votes_at)
    }

    /// The grid at `bpm` that the network heard best, or its off-beat if that wins the vote.
    fn nearest_grid(&self, bpm: f64, span_s: &Range<f64>) -> Grid {
        let first = (span_s.start / self.frame_s) as usize;
        let frames = self
            .activations
            .iter()
            .take(self.frame_at(span_s.end).round() as usize)
            .skip(first);
        let beats = frames.map(|frame| frame.beat);
        let phase = PhaseHistogram::new(beats, bpm / 60.0 * self.frame_s).peak();
        let grid = Grid::through(self.time_s(first as f64) + phase * 60.0 / bpm, bpm);
        match self.is_off_beat(&Vec::from_iter(beats_in(&grid.into(), span_s))) {
            true => grid.shifted(30.0 / bpm),
            false => grid,
        }
    }

    /// How much of what the network heard lies on the beats of `map`.
    fn fit(&self, map: &BeatMap, span_s: &Range<f64>) -> f64 {
        beats_in(map, span_s)
            .map(|time_s| self.clarity_at(time_s))
            .sum()
    }

    /// The count starts again in each section.
    fn with_bars(&self, map: BeatMap, sections: &[Section]) -> BeatMap {
        let beat_after = |time_s: f64| map.beats_at(time_s).ceil() as i64;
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
        let count = |section: &Section| {
            let beats = beat_after(section.span_s.start)..beat_after(section.span_s.end);
            let beats_s: Vec<f64> = beats.clone().map(|beat| map.time_s(beat as f64)).collect();
            ClickTrack::on(&beats_s, &self.attack_detector.attacks)
                .and_then(|clicks| clicks.bar_positions())
                .unwrap_or_else(|| {
                    viterbi_bar_positions(beats.map(sound), section.map.constant().is_some())
                })
        };
        let places: Vec<_> = sections.iter().flat_map(count).collect();
        let first = beat_after(0.0);
        map.with_places(first, &places)
    }
}

impl BeatEvidence for TrackFeatures {
    fn clarity_at(&self, time_s: f64) -> f64 {
        peak_near(&self.activations, self.frame_at(time_s), 1.0).strength
    }

    fn accent_at(&self, time_s: f64) -> f64 {
        self.onsets.accent_at(time_s).into()
    }
}

fn beats_in(map: &BeatMap, span_s: &Range<f64>) -> impl Iterator<Item = f64> {
    let beats_s = map.beats_until(span_s.end).map(|(time_s, _)| time_s);
    beats_s.filter(|&time_s| time_s >= span_s.start)
}

/// Moves `grid` by the median of how far these beats are from it.
fn through_median(grid: Grid, beats_s: &[f64]) -> Grid {
    let offset_s = |&time_s: &f64| wrap_turns(grid.beats_at(time_s)) * 60.0 / grid.bpm;
    let mut offsets_s: Vec<f64> = beats_s.iter().map(offset_s).collect();
    offsets_s.sort_by(f64::total_cmp);
    grid.shifted(offsets_s[offsets_s.len() / 2])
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
