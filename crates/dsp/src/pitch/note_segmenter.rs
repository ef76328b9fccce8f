//! Cuts the tuner's readings into notes, each with its centre and its vibrato.

use std::{collections::VecDeque, ops::Range};

use super::vibrato::{self, HalfCycle, Vibrato};
use crate::{
    math::cents_between,
    notes::{Note, Scale, Targets},
};

/// A reading is about the sound of this long ago.
const READING_LAG_S: f64 = 0.03;
/// The tuner may take this long to name a note that has begun.
const ATTACK_HOPS: usize = 20;
/// A note begins where the level comes within this of the level at which it was named.
const ATTACK_DB: f32 = 12.0;
/// A level is the highest of this many hops, which is more than a cycle of a low note.
const LEVEL_HOPS: usize = 3;
/// A fall this steep ends a note, and a rise this steep strikes it again.
const SWING_HOPS: usize = 6;
const FALL_DB: f32 = 15.0;
const RISE_DB: f32 = 7.0;
/// A vibrato moves the level too, so a stroke must also top the last cycle of one by this much.
const TREMOLO_HOPS: usize = 26;
const TREMOLO_DB: f32 = 2.0;
/// So many hops with no reading do not end a phrase.
const BRIDGED_HOPS: usize = 4;
/// Another note has begun once the pitch has been this far from the last one's mean for this long.
const STEP_CENTS: f64 = 55.0;
const STEP_HOPS: usize = 4;
/// The tuner follows a slide at once, but takes this many hops more to give up a note for a far one.
const LEAP_CENTS: f64 = 150.0;
const LEAP_LAG_HOPS: usize = 6;
/// Anything shorter is a slip.
const SHORTEST_HOPS: usize = 7;
const LONGEST_SLIDE_HOPS: usize = 13;
/// A note that has held this long can no longer change the one before it.
const SETTLED_HOPS: usize = 60;
const LOOK_EVERY_HOPS: usize = 20;
/// A longer note is given in parts of a minute.
const LONGEST_HOPS: usize = 6000;
/// This share at each end of a note's sorted pitches, its scoop and its fall, does not count.
const TRIMMED_SHARE: f64 = 0.15;

/// What the segmenter takes from each hop.
#[derive(Clone, Copy, Debug)]
pub struct HopPitch {
    /// The end of the hop.
    pub time_s: f64,
    /// None with no note.
    pub hz: Option<f64>,
    /// Of the hop.
    pub level_dbfs: f32,
}

/// One note, as it was played or sung.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlayedNote {
    /// On the hops' clock.
    pub start_s: f64,
    /// The same.
    pub end_s: f64,
    /// Its mean pitch, which under a vibrato is the centre.
    pub hz: f64,
    /// None for a straight tone.
    pub vibrato: Option<Vibrato>,
}

impl PlayedNote {
    /// The nearest note of `scale`, and how many cents sharp of that it is.
    pub fn against(&self, scale: Scale) -> (Note, f64) {
        let chromatic = Targets {
            scale,
            ..Targets::default()
        };
        let target = chromatic.choose(self.hz, None);
        (target.note, cents_between(self.hz, target.hz))
    }
}

/// Takes hops of 10 ms.
#[derive(Default)]
pub struct NoteSegmenter {
    /// The latest hops' times and levels.
    levels: VecDeque<(f64, f32)>,
    /// The open phrase: each reading's time, and its cents above 1 Hz.
    times_s: Vec<f64>,
    cents: Vec<f64>,
    phrase_start_s: f64,
    last_hz: Option<f64>,
    silent_hops: usize,
    /// After a steep fall, the level under which the tuner's reading is only the window's tail.
    ended_under_dbfs: Option<f32>,
    last_end_s: f64,
    finished: Vec<PlayedNote>,
}

impl NoteSegmenter {
    /// Takes one hop. Gives its pitch, unless that is only held over from a note that has ended.
    pub fn push(&mut self, hop: HopPitch) -> Option<f64> {
        self.levels.push_back((hop.time_s, hop.level_dbfs));
        self.levels
            .drain(..self.levels.len().saturating_sub(TREMOLO_HOPS + LEVEL_HOPS));
        let level = self.level(0);
        let recent = || (1..=SWING_HOPS).map(|hops_ago| self.level(hops_ago));
        let highest = recent().fold(f32::MIN, f32::max);
        let is_struck = level > recent().fold(f32::MAX, f32::min) + RISE_DB;
        let before = (SWING_HOPS..TREMOLO_HOPS).map(|hops_ago| self.level(hops_ago));
        let is_new_peak = level > highest.max(before.fold(f32::MIN, f32::max) + TREMOLO_DB);
        let is_young = hop.time_s - self.phrase_start_s < ATTACK_HOPS as f64 * self.hop_s() / 2.0;
        if is_struck && is_new_peak && !is_young {
            self.close_phrase();
        }
        if level < highest - FALL_DB {
            self.ended_under_dbfs.get_or_insert(highest - FALL_DB);
        }
        self.ended_under_dbfs
            .take_if(|under| level > *under || is_struck || hop.hz.is_none());
        // While it waits for a note to come back, the tuner repeats its last reading exactly.
        let is_held =
            std::mem::replace(&mut self.last_hz, hop.hz) == hop.hz && level < highest - 0.5;
        let hz = hop
            .hz
            .filter(|_| !is_held && self.ended_under_dbfs.is_none());
        match hz {
            Some(hz) => self.extend_phrase(hop.time_s, hz),
            None if self.silent_hops == BRIDGED_HOPS => self.close_phrase(),
            None => self.silent_hops += 1,
        }
        hz
    }

    /// The notes that have ended since the last call.
    pub fn take_finished(&mut self) -> Vec<PlayedNote> {
        std::mem::take(&mut self.finished)
    }

    /// The notes after those, as they stand so far.
    pub fn open_notes(&self) -> Vec<PlayedNote> {
        self.segment().into_iter().map(|(_, note)| note).collect()
    }

    /// Ends whatever is sounding.
    pub fn close_phrase(&mut self) {
        self.finished.extend(self.open_notes());
        self.last_end_s = self
            .finished
            .last()
            .map_or(self.last_end_s, |note| note.end_s.max(self.last_end_s));
        self.times_s.clear();
        self.cents.clear();
    }

    fn hop_s(&self) -> f64 {
        match (self.levels.front(), self.levels.back()) {
            (Some(first), Some(last)) => (last.0 - first.0) / (self.levels.len() - 1).max(1) as f64,
            _ => 0.0,
        }
    }

    fn level(&self, hops_ago: usize) -> f32 {
        let hops = self.levels.iter().rev().skip(hops_ago).take(LEVEL_HOPS);
        hops.map(|&(_, level)| level)
            .fold(crate::math::FLOOR_DBFS, f32::max)
    }

    fn extend_phrase(&mut self, time_s: f64, hz: f64) {
        if self.cents.is_empty() {
            let is_within = |hops_ago: &usize| self.level(*hops_ago) > self.level(0) - ATTACK_DB;
            let sounded_hops = (0..ATTACK_HOPS).take_while(is_within).count();
            let lag_s = match sounded_hops {
                ATTACK_HOPS => READING_LAG_S,
                _ => sounded_hops as f64 * self.hop_s(),
            };
            self.phrase_start_s = (time_s - lag_s).max(self.last_end_s);
        }
        self.silent_hops = 0;
        self.times_s.push(time_s - READING_LAG_S);
        let cents = cents_between(hz, 1.0);
        if self
            .cents
            .last()
            .is_some_and(|last| (cents - last).abs() > LEAP_CENTS)
        {
            self.cents
                .iter_mut()
                .rev()
                .take(LEAP_LAG_HOPS)
                .for_each(|late| *late = cents);
        }
        self.cents.push(cents);
        if self.cents.len() >= LONGEST_HOPS {
            self.close_phrase();
        } else if self.cents.len().is_multiple_of(LOOK_EVERY_HOPS) {
            self.settle();
        }
    }

    /// Finishes the notes that later sound can no longer change.
    fn settle(&mut self) {
        let notes = self.segment();
        let is_old =
            |(hops, _): &&(Range<usize>, PlayedNote)| hops.start + SETTLED_HOPS <= self.cents.len();
        let settled = notes.iter().take_while(is_old).count().saturating_sub(1);
        if settled > 0 {
            self.finished
                .extend(notes[..settled].iter().map(|(_, note)| note));
            let (hops, note) = &notes[settled];
            self.phrase_start_s = note.start_s;
            self.last_end_s = note.start_s;
            self.times_s.drain(..hops.start);
            self.cents.drain(..hops.start);
        }
    }

    /// The open phrase's notes, each with its hops.
    fn segment(&self) -> Vec<(Range<usize>, PlayedNote)> {
        let (centres, half_cycles) = vibrato::separate(&self.cents, self.hop_s());
        let mut plateaus = Vec::<Range<usize>>::new();
        for hops in steps(&centres)
            .into_iter()
            .filter(|hops| hops.len() >= SHORTEST_HOPS)
        {
            let pitch_of = |hops: &Range<usize>| trimmed_mean(&centres[hops.clone()]);
            match plateaus.last_mut() {
                Some(last) if (pitch_of(last) - pitch_of(&hops)).abs() < STEP_CENTS => {
                    last.end = hops.end
                }
                _ => plateaus.push(hops),
            }
        }
        drop_slides(&mut plateaus, &centres);
        let mut notes = Vec::from_iter(
            plateaus
                .into_iter()
                .map(|hops| (hops.clone(), self.note(hops, &centres, &half_cycles))),
        );
        if let Some((_, first)) = notes
            .first_mut()
            .filter(|(hops, _)| hops.start < ATTACK_HOPS)
        {
            first.start_s = self.phrase_start_s.min(first.end_s);
        }
        notes
    }

    fn note(&self, hops: Range<usize>, centres: &[f64], half_cycles: &[HalfCycle]) -> PlayedNote {
        let own = Vec::from_iter(
            half_cycles
                .iter()
                .copied()
                .filter(|half| hops.contains(&half.start)),
        );
        PlayedNote {
            start_s: self.times_s[hops.start] - self.hop_s(),
            end_s: self.times_s[hops.end - 1],
            vibrato: vibrato::measure(&own, self.hop_s()),
            hz: (trimmed_mean(&centres[hops]) / 1200.0).exp2(),
        }
    }
}

/// Cuts a contour wherever it leaves its mean so far, and stays away.
fn steps(cents: &[f64]) -> Vec<Range<usize>> {
    let mut parts = Vec::new();
    let mut start = 0;
    let mut sum = 0.0;
    for (index, value) in cents.iter().enumerate() {
        let mean = sum / (index - start).max(1) as f64;
        let ahead = &cents[index..(index + STEP_HOPS).min(cents.len())];
        if index > start && ahead.iter().all(|next| (next - mean).abs() > STEP_CENTS) {
            parts.push(start..index);
            start = index;
            sum = 0.0;
        }
        sum += value;
    }
    parts.push(start..cents.len());
    parts
}

/// Where the tuner dwells for a moment on the way from one long note to the next.
fn drop_slides(plateaus: &mut Vec<Range<usize>>, cents: &[f64]) {
    let is_slide = |three: &&[Range<usize>]| {
        let [from, middle, to] = [0, 1, 2].map(|index| trimmed_mean(&cents[three[index].clone()]));
        three[1].len() < LONGEST_SLIDE_HOPS
            && three[0].len().min(three[2].len()) > 2 * three[1].len()
            && (middle - from) * (to - middle) > 0.0
    };
    let slides = Vec::from_iter(
        plateaus
            .windows(3)
            .filter(is_slide)
            .map(|three| three[1].start),
    );
    plateaus.retain(|hops| !slides.contains(&hops.start));
}

fn trimmed_mean(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let trimmed = (TRIMMED_SHARE * sorted.len() as f64) as usize;
    let kept = &sorted[trimmed..sorted.len() - trimmed];
    kept.iter().sum::<f64>() / kept.len() as f64
}
