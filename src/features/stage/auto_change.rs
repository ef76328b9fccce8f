//! The change every so many beats. It is calm in a breakdown, and cuts on the drop.

use tonescope_dsp::{BeatState, readings::song_shape::SongShape};

use crate::renderer::{Catalogue, Picture};

const CALM_SCENES: [&str; 2] = ["aurora", "silk"];
const IN_BREAKDOWN: f32 = 0.6;

#[derive(Debug, PartialEq)]
pub enum Change {
    Fade(String),
    Cut(String),
}

#[derive(Default)]
pub struct AutoChange {
    pub changed_at_beat: u64,
    /// Where the round of pictures stood when a breakdown took over.
    left_at: Option<String>,
}

/// Once the bars are known, a change that is due waits for the one.
pub fn is_on_cue(beat: &BeatState) -> bool {
    beat.on_beat && beat.bar.is_none_or(|place| place.beat == 1)
}

/// The first after `id`, round and round, that `fits`.
fn next_that(catalogue: &Catalogue, id: &str, fits: impl Fn(&Picture) -> bool) -> String {
    let is_shown_by_itself = |picture: &Picture| !picture.is_meter() && !picture.is_filter();
    let count = catalogue.pictures.partition_point(is_shown_by_itself);
    let mut later =
        (1..=count as isize).map(|steps| &catalogue.pictures[catalogue.stepped(id, steps, count)]);
    later
        .find(|picture| fits(picture))
        .map_or(id, |picture| &picture.id)
        .into()
}

impl AutoChange {
    fn place<'a>(&'a self, current: &'a str) -> &'a str {
        self.left_at.as_deref().unwrap_or(current)
    }

    pub fn in_turn(&self, catalogue: &Catalogue, current: &str) -> String {
        next_that(catalogue, self.place(current), |_| true)
    }

    pub fn for_breakdown(catalogue: &Catalogue, current: &str) -> String {
        next_that(catalogue, current, |picture| {
            CALM_SCENES.contains(&&*picture.id)
        })
    }

    pub fn for_drop(&self, catalogue: &Catalogue, current: &str) -> String {
        let is_lively = |picture: &Picture| {
            picture.view.is_none() && picture.id != "logo" && !CALM_SCENES.contains(&&*picture.id)
        };
        next_that(catalogue, self.place(current), is_lively)
    }

    /// `shape` has a drop of 1 on the frame that holds one.
    pub fn step(
        &mut self,
        catalogue: &Catalogue,
        current: &str,
        every_beats: u64,
        beat: &BeatState,
        shape: SongShape,
    ) -> Option<Change> {
        // A new analyser counts its beats from nothing.
        self.changed_at_beat = self.changed_at_beat.min(beat.count);
        let is_due = is_on_cue(beat) && beat.count >= self.changed_at_beat + every_beats;
        let in_breakdown = shape.breakdown > IN_BREAKDOWN;
        let calms_now = self.left_at.is_none() && (is_on_cue(beat) || beat.bpm.is_none());
        let change = if shape.drop == 1.0 {
            Change::Cut(self.for_drop(catalogue, current))
        } else if in_breakdown && (is_due || calms_now) {
            Change::Fade(Self::for_breakdown(catalogue, current))
        } else if is_due {
            Change::Fade(self.in_turn(catalogue, current))
        } else {
            return None;
        };
        self.changed_at_beat = beat.count;
        let place = self.place(current).to_owned();
        self.left_at = (in_breakdown && shape.drop < 1.0).then_some(place);
        Some(change)
    }
}
