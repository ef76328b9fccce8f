//! What has been sung or played, and which notes tend sharp or flat.

use std::collections::{BTreeMap, VecDeque};

use bevy::prelude::Resource;
use tonescope_dsp::{
    Frame, Note,
    notes::Scale,
    pitch::{HopPitch, NoteSegmenter, PlayedNote},
};

pub const LENGTH_S: f64 = 120.0;
/// A note that has sounded for less than this in all has no tendency yet.
const LEAST_HEARD_S: f64 = 0.4;

/// Its clock counts what it has heard, whatever the source's does.
#[derive(Resource, Default)]
pub struct PitchHistory {
    pub time_s: f64,
    /// Each hop's time, and its pitch in Hz.
    pub contour: VecDeque<(f64, Option<f64>)>,
    /// While it is frozen nothing is added, and the view ends this long before the last hop.
    pub frozen_back_s: Option<f64>,
    segmenter: NoteSegmenter,
    finished: VecDeque<PlayedNote>,
}

impl PitchHistory {
    pub fn push(&mut self, hop: &Frame) {
        self.time_s += f64::from(hop.hop_s);
        let hz = self.segmenter.push(HopPitch {
            time_s: self.time_s,
            ..hop.into()
        });
        self.contour.push_back((self.time_s, hz));
        self.finished.extend(self.segmenter.take_finished());
        let oldest_s = self.time_s - LENGTH_S;
        self.contour.pop_front_if(|(time_s, _)| *time_s < oldest_s);
        self.finished.pop_front_if(|note| note.end_s < oldest_s);
    }

    pub fn held_s(&self) -> f64 {
        self.time_s.min(LENGTH_S)
    }

    pub fn freeze(&mut self, back_s: f64) {
        self.segmenter.close_phrase();
        self.finished.extend(self.segmenter.take_finished());
        self.frozen_back_s = Some(back_s.clamp(0.0, self.held_s()));
    }

    /// Oldest first, with those that are still sounding.
    pub fn notes(&self) -> Vec<PlayedNote> {
        self.finished
            .iter()
            .copied()
            .chain(self.segmenter.open_notes())
            .collect()
    }
}

/// Each note's mean error in cents, weighted by how long it sounded, from the flattest to the sharpest.
pub fn tendencies(notes: &[PlayedNote], scale: Scale) -> Vec<(Note, f64)> {
    let mut sums = BTreeMap::<i32, [f64; 2]>::new();
    for played in notes {
        let (note, cents) = played.against(scale);
        let [heard_s, cent_seconds] = sums.entry(note.0).or_default();
        *heard_s += played.end_s - played.start_s;
        *cent_seconds += cents * (played.end_s - played.start_s);
    }
    sums.retain(|_, [heard_s, _]| *heard_s >= LEAST_HEARD_S);
    let mean =
        |(note, [heard_s, cent_seconds]): (i32, [f64; 2])| (Note(note), cent_seconds / heard_s);
    let mut means = Vec::from_iter(sums.into_iter().map(mean));
    means.sort_by(|a, b| a.1.total_cmp(&b.1));
    means
}
