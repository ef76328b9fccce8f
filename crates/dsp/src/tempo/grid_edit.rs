//! The edits of a grid editor, for a whole track or from one beat on.

use super::{BPM_LIMITS, BarPosition, BeatMap, Grid, TempoCommand, map::START_SLACK_S};

/// Where two parts of a grid meet, their beats are at least this far apart.
const CLOSEST_BEATS_S: f64 = 0.1;

/// One change, made at some time in a track.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GridEdit {
    /// A constant tempo, which keeps the nearest beat where it is.
    SetTempo(f64),
    /// Multiplies the tempo, and keeps the nearest beat.
    Scale(f64),
    /// Moves the beats later by so many seconds.
    Shift(f64),
    /// Moves the beats until the nearest is at that time.
    PutBeatHere,
    /// Makes the nearest beat a downbeat.
    MarkDownbeat,
}

impl GridEdit {
    /// The grid that it makes for a track which has none, if it can.
    pub fn first_grid(self, time_s: f64) -> Option<BeatMap> {
        match self {
            Self::SetTempo(bpm) if BPM_LIMITS.contains(&bpm) => {
                Some(BeatMap::from(Grid::through(time_s, bpm)).with_downbeat_at(time_s))
            }
            _ => None,
        }
    }

    /// Applies it to the whole track.
    pub fn apply(self, map: &BeatMap, time_s: f64) -> BeatMap {
        let beat_s = map.time_s(map.beats_at(time_s).round());
        match self {
            Self::SetTempo(bpm) if !BPM_LIMITS.contains(&bpm) => map.clone(),
            Self::SetTempo(bpm) => map.corrected(TempoCommand::Tap { bpm }, beat_s),
            Self::Scale(factor) => map.corrected(TempoCommand::Scale(factor), time_s),
            Self::Shift(offset_s) => map.clone().shifted(offset_s),
            Self::PutBeatHere => map.clone().shifted(time_s - beat_s),
            Self::MarkDownbeat => map.clone().with_downbeat_at(time_s),
        }
    }

    /// Applies it from the beat nearest to `time_s` on, in a track that ends at `end_s`.
    pub fn apply_from(self, map: &BeatMap, time_s: f64, end_s: f64) -> BeatMap {
        let edited = self.apply(map, time_s);
        let first = map.beats_at(-START_SLACK_S).ceil() as i64;
        let here = map.beats_at(time_s).round() as i64;
        if here <= first || edited == *map {
            return edited;
        }
        let resumed = edited.beats_at(map.time_s(here as f64)).round() as i64;
        let resumed_s = edited.time_s(resumed as f64);
        let earlier = (first..here)
            .map(|beat| (map.time_s(beat as f64), map.place(beat)))
            .filter(|(beat_s, _)| *beat_s < resumed_s - CLOSEST_BEATS_S);
        let last = (edited.beats_at(end_s).ceil() as i64).max(resumed + 1);
        let later = (resumed..=last).map(|beat| {
            // A downbeat that is marked holds through every odd bar that was found after it.
            let place = match (self, edited.place(resumed)) {
                (Self::MarkDownbeat, Some(one)) => {
                    Some(BarPosition::after_one(beat - resumed, one.beats_per_bar))
                }
                _ => edited.place(beat),
            };
            (edited.time_s(beat as f64), place)
        });
        let (beats_s, places): (Vec<f64>, Vec<_>) = earlier.chain(later).unzip();
        let Some(places) = places.into_iter().collect::<Option<Vec<_>>>() else {
            // With no bars before it, the first that is marked counts backwards too.
            return match self {
                Self::MarkDownbeat => edited,
                _ => BeatMap::drifting(longer(map, &edited, time_s, end_s), beats_s),
            };
        };
        match self {
            Self::MarkDownbeat => edited.with_places(first, &places),
            _ => BeatMap::drifting(longer(map, &edited, time_s, end_s), beats_s)
                .with_places(0, &places),
        }
    }
}

/// The grid of the part that lasts longer, which gives the track its one tempo.
fn longer(earlier: &BeatMap, later: &BeatMap, change_s: f64, end_s: f64) -> Grid {
    match change_s > end_s - change_s {
        true => earlier.main_grid(),
        false => later.main_grid(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 120 BPM, with downbeats at 0.25 s and every 2 s after.
    fn steady() -> BeatMap {
        GridEdit::SetTempo(120.0).first_grid(0.25).unwrap()
    }

    /// The milliseconds and places of the beats from 9 to 12 s.
    fn around_ten_s(map: &BeatMap) -> Vec<(u32, u8)> {
        let beats = map.beats_until(12.0).filter(|(time_s, _)| *time_s > 9.0);
        Vec::from_iter(
            beats.map(|(time_s, place)| ((1e3 * time_s).round() as u32, place.unwrap().beat)),
        )
    }

    #[test]
    fn an_edit_of_the_whole_track_keeps_the_beat_at_hand_and_its_place() {
        let typed = GridEdit::SetTempo(100.0).apply(&steady(), 10.3);
        assert_eq!(typed.constant().unwrap().bpm, 100.0);
        assert_eq!(around_ten_s(&typed)[2..4], [(10_250, 1), (10_850, 2)]);
        let moved = GridEdit::PutBeatHere.apply(&steady(), 10.3);
        assert_eq!(
            around_ten_s(&moved)[..3],
            [(9300, 3), (9800, 4), (10_300, 1)]
        );
        assert_eq!(GridEdit::SetTempo(f64::NAN).apply(&steady(), 1.0), steady());
    }

    #[test]
    fn an_edit_from_here_on_leaves_the_earlier_beats_alone() {
        let from_here = |edit: GridEdit| edit.apply_from(&steady(), 10.3, 60.0);
        let before = [(9250, 3), (9750, 4)];
        for (edit, after) in [
            (GridEdit::SetTempo(100.0), [(10_250, 1), (10_850, 2)]),
            (GridEdit::Shift(-0.01), [(10_240, 1), (10_740, 2)]),
            (GridEdit::Scale(2.0), [(10_250, 1), (10_500, 2)]),
        ] {
            assert_eq!(
                around_ten_s(&from_here(edit))[..4],
                [before, after].concat(),
                "{edit:?}"
            );
        }
        let slower = from_here(GridEdit::SetTempo(100.0));
        assert_eq!(
            [
                slower.main_bpm(),
                slower.bpm_at(5.0).round(),
                slower.bpm_at(59.0).round()
            ],
            [100.0, 120.0, 100.0]
        );
        let odd_bar = GridEdit::MarkDownbeat.apply_from(&steady(), 11.2, 60.0);
        assert!(odd_bar.constant().is_some());
        assert_eq!(
            Vec::from_iter(around_ten_s(&odd_bar).iter().map(|beat| beat.1)),
            [3, 4, 1, 2, 1, 2]
        );
    }

    #[test]
    fn any_run_of_edits_leaves_beats_that_rise() {
        let mut noise = crate::signals::Noise::new(7);
        let mut share = move || f64::from(noise.sample()).abs().min(1.0);
        let mut map = steady();
        for round in 0..400 {
            let edit = [
                GridEdit::SetTempo(30.0 + 370.0 * share()),
                GridEdit::Shift(0.02 * share() - 0.01),
                GridEdit::Scale([0.5, 2.0][round / 5 % 2]),
                GridEdit::PutBeatHere,
                GridEdit::MarkDownbeat,
            ][round % 5];
            map = edit.apply_from(&map, 61.0 * share(), 60.0);
            let beats_s = Vec::from_iter(map.beats_until(60.0).map(|beat| beat.0));
            assert!(
                beats_s.is_sorted_by(|a, b| b - a > 0.01),
                "{round}: {edit:?}"
            );
        }
    }
}
