//! Finds where a steady beat starts anew: after a bar of odd length, an edit, or a cut between songs.
//!
//! The HMM can only change its period, so it slides to the new phase over several beats. Here the
//! steady runs on either side are extended until they meet.

use std::ops::Range;

use crate::math::wrap_turns;

/// A beat counts as heard from this share of the usual clarity.
const HEARD_SHARE: f64 = 0.4;
/// A run goes on while each beat is this near to where those before it lead.
const RUN_TOLERANCE_S: f64 = 0.03;
const FEWEST_RUN_BEATS: usize = 8;
/// A line is fitted to up to this many beats, which may stray from it by this much (RMS).
const LINE_BEATS: usize = 16;
const STEADY_ERROR_S: f64 = 0.011;
/// A player's own timing makes jumps of up to this many times that.
const JUMP_ERRORS: f64 = 20.0;
/// Less steady runs at two tempi are one player's, whom the HMM follows.
const MACHINE_ERROR_S: f64 = 0.006;
/// Less than these is a player's timing, which the HMM follows.
const LEAST_JUMP_S: f64 = 0.04;
const LEAST_TEMPO_CHANGE: f64 = 0.03;
/// The network is slow to let go of a beat, so the cut may lie this many beats inside a run.
const OVERLAP_BEATS: f64 = 4.0;
/// The least that the last beat before a cut lasts, in beats.
const SHORTEST_BEAT: f64 = 0.2;
/// A beat is worth placing where its evidence, which is about 1 for a usual one, is over this.
const BREAK_EVEN: f64 = 0.4;
/// How many times stronger the accents must be on each side's own beats than on the other side's.
const ACCENT_RATIO: f64 = 1.2;
/// The same for a jump of just half a beat, which may only be the network taking the off-beat.
const OFF_BEAT_ACCENT_RATIO: f64 = 3.0;
const OFF_BEAT_TOLERANCE_S: f64 = 0.025;

/// What speaks for a beat at a time.
pub trait BeatEvidence {
    /// The network's activation, in 0..1.
    fn clarity_at(&self, time_s: f64) -> f64;
    /// The onset strength of the lows and mids.
    fn accent_at(&self, time_s: f64) -> f64;
}

/// A beat of the Viterbi path, at its activation's peak.
#[derive(Clone, Copy)]
pub struct PathBeat {
    pub number: f64,
    pub time_s: f64,
    pub clarity: f64,
}

/// Evenly spaced beats, by least squares.
#[derive(Clone, Copy)]
struct Line {
    zero_s: f64,
    period_s: f64,
    error_s: f64,
}

impl Line {
    fn through(beats: &[PathBeat]) -> Self {
        let mean = |term: &dyn Fn(&PathBeat) -> f64| {
            beats.iter().map(term).sum::<f64>() / beats.len() as f64
        };
        let mean_number = mean(&|beat| beat.number);
        let period_s = mean(&|beat| (beat.number - mean_number) * beat.time_s)
            / mean(&|beat| (beat.number - mean_number).powi(2));
        let zero_s = mean(&|beat| beat.time_s) - period_s * mean_number;
        Self {
            zero_s,
            period_s,
            error_s: mean(&|beat| (zero_s + period_s * beat.number - beat.time_s).powi(2)).sqrt(),
        }
    }

    fn beats_at(self, time_s: f64) -> f64 {
        (time_s - self.zero_s) / self.period_s
    }

    fn beats_in(self, span_s: &Range<f64>) -> Vec<f64> {
        let numbers =
            self.beats_at(span_s.start).ceil() as i64..self.beats_at(span_s.end).ceil() as i64;
        numbers
            .map(|number| self.zero_s + number as f64 * self.period_s)
            .collect()
    }
}

fn last(run: &[PathBeat]) -> &[PathBeat] {
    &run[run.len().saturating_sub(LINE_BEATS)..]
}

fn steady_runs(path: &[PathBeat]) -> Vec<Vec<PathBeat>> {
    let squares: f64 = path.iter().map(|beat| beat.clarity.powi(2)).sum();
    let usual = squares / (path.iter().map(|beat| beat.clarity).sum::<f64>() + 1e-9);
    let mut runs: Vec<Vec<PathBeat>> = Vec::new();
    for &beat in path
        .iter()
        .filter(|beat| beat.clarity > HEARD_SHARE * usual)
    {
        let fits = |run: &&mut Vec<PathBeat>| {
            run.len() < 3 || {
                let line = Line::through(last(run));
                ((line.beats_at(beat.time_s) - beat.number) * line.period_s).abs() < RUN_TOLERANCE_S
            }
        };
        match runs.last_mut().filter(fits) {
            Some(run) => run.push(beat),
            None => runs.push(vec![beat]),
        }
    }
    runs.retain(|run| run.len() >= FEWEST_RUN_BEATS);
    runs
}

/// The end of a run that faces a cut.
struct Side {
    line: Line,
    span_s: Range<f64>,
    /// The means on its own beats.
    clarity: f64,
    accent: f64,
}

fn mean_at(times_s: &[f64], value: impl Fn(f64) -> f64) -> f64 {
    times_s.iter().copied().map(value).sum::<f64>() / times_s.len().max(1) as f64 + 1e-12
}

impl Side {
    fn new(beats: &[PathBeat], evidence: &impl BeatEvidence) -> Option<Self> {
        let line = Some(Line::through(beats)).filter(|line| line.error_s < STEADY_ERROR_S)?;
        let margin_s = line.period_s / 4.0;
        let span_s = beats.first()?.time_s - margin_s..beats.last()?.time_s + margin_s;
        let beats_s = line.beats_in(&span_s);
        Some(Self {
            line,
            span_s,
            clarity: mean_at(&beats_s, |time_s| evidence.clarity_at(time_s)),
            accent: mean_at(&beats_s, |time_s| evidence.accent_at(time_s)),
        })
    }

    /// How many times stronger its accents are on its own beats than on those of `other`.
    fn accent_ratio(&self, other: &Self, evidence: &impl BeatEvidence) -> f64 {
        self.accent
            / mean_at(&other.line.beats_in(&self.span_s), |time_s| {
                evidence.accent_at(time_s)
            })
    }

    /// What a beat of this side's is worth at `time_s`.
    fn worth(&self, time_s: f64, evidence: &impl BeatEvidence) -> f64 {
        let clarity = evidence.clarity_at(time_s) / self.clarity;
        let accent = (evidence.accent_at(time_s) / self.accent).sqrt();
        clarity.min(1.0).midpoint(accent.min(1.0)) - BREAK_EVEN
    }
}

/// The beats around a discontinuity.
pub struct Splice {
    /// They take the place of any others in this span.
    pub span_s: Range<f64>,
    pub beats_s: Vec<f64>,
    /// Between the last of the old beats and the first of the new.
    pub cut_s: f64,
}

fn is_discontinuous(before: &Side, after: &Side, evidence: &impl BeatEvidence) -> bool {
    let period_s = before.line.period_s;
    let octaves = (after.line.period_s / period_s).log2();
    let ratio = before
        .accent_ratio(after, evidence)
        .min(after.accent_ratio(before, evidence));
    let error_s = before.line.error_s.max(after.line.error_s);
    if wrap_turns(octaves).abs() > LEAST_TEMPO_CHANGE.ln_1p() / 2f64.ln() {
        return ratio > ACCENT_RATIO && error_s < MACHINE_ERROR_S;
    }
    let middle_s = before.span_s.end.midpoint(after.span_s.start);
    let jump_s =
        period_s * wrap_turns(after.line.beats_at(middle_s) - before.line.beats_at(middle_s)).abs();
    let is_off_beat = period_s / 2.0 - jump_s < OFF_BEAT_TOLERANCE_S;
    let needed = if is_off_beat {
        OFF_BEAT_ACCENT_RATIO
    } else {
        ACCENT_RATIO
    };
    octaves.abs() < 0.5 && jump_s > LEAST_JUMP_S.max(JUMP_ERRORS * error_s) && ratio > needed
}

/// Cuts where the beats of both sides together have the most evidence.
fn splice(before: &Side, after: &Side, evidence: &impl BeatEvidence) -> Option<Splice> {
    let span_s = before.span_s.end - OVERLAP_BEATS * before.line.period_s
        ..after.span_s.start + OVERLAP_BEATS * after.line.period_s;
    let old_s = before.line.beats_in(&span_s);
    let new_s = after.line.beats_in(&span_s);
    let mut new_worths = vec![0.0; new_s.len() + 1];
    for (index, &time_s) in new_s.iter().enumerate().rev() {
        new_worths[index] = new_worths[index + 1] + after.worth(time_s, evidence);
    }
    let shortest_s = SHORTEST_BEAT * before.line.period_s;
    let mut old_worth = 0.0;
    let mut best: Option<(f64, usize, usize)> = None;
    for (last_old, &time_s) in old_s.iter().enumerate() {
        old_worth += before.worth(time_s, evidence);
        let next = new_s.partition_point(|&new_s| new_s < time_s + shortest_s);
        // A beat that would follow very closely may be left out.
        let is_near = |&first_new: &usize| {
            first_new == next || new_s[next] < time_s + 0.6 * after.line.period_s
        };
        for first_new in (next..new_s.len().min(next + 2)).filter(is_near) {
            let worth = old_worth + new_worths[first_new];
            if best.is_none_or(|(most, ..)| worth > most) {
                best = Some((worth, last_old, first_new));
            }
        }
    }
    let (_, last_old, first_new) = best?;
    Some(Splice {
        span_s,
        beats_s: [&old_s[..=last_old], &new_s[first_new..]].concat(),
        cut_s: old_s[last_old].midpoint(new_s[first_new]),
    })
}

/// That of the longest steady run.
pub fn steadiest_period_s(path: &[PathBeat]) -> Option<f64> {
    let longest = steady_runs(path).into_iter().max_by_key(Vec::len)?;
    Some(Line::through(&longest).period_s)
}

/// In order of time.
pub fn find_splices(path: &[PathBeat], evidence: &impl BeatEvidence) -> Vec<Splice> {
    let between = |runs: &[Vec<PathBeat>]| {
        let before = Side::new(last(&runs[0]), evidence)?;
        let after = Side::new(&runs[1][..runs[1].len().min(LINE_BEATS)], evidence)?;
        // Beats that the path has heard between them are those of a player who is changing tempo.
        let gap_s = before.span_s.end..after.span_s.start;
        let followed = path.iter().filter(|beat| gap_s.contains(&beat.time_s));
        let followed: f64 = followed.map(|beat| beat.clarity).sum();
        let splice = is_discontinuous(&before, &after, evidence)
            .then(|| splice(&before, &after, evidence))??;
        let spliced = splice
            .beats_s
            .iter()
            .filter(|time_s| gap_s.contains(time_s));
        let spliced: f64 = spliced.map(|&time_s| evidence.clarity_at(time_s)).sum();
        (spliced > 0.8 * followed - 1.0).then_some(splice)
    };
    steady_runs(path).windows(2).filter_map(between).collect()
}
