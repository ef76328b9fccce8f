//! The format of a track's file: the person's corrections of its grid and key, and how they practise it.

use serde::{Deserialize, Serialize};
use tonescope_dsp::{Key, tempo::BeatMap};
use tonescope_runtime::text::parse_toml;

use super::practice::Practice;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TrackFile {
    version: u32,
    /// For a person reading the file.
    pub title: String,
    /// How far into the file's stored samples the grids' time starts. Without the key, at the first.
    #[serde(skip_serializing_if = "is_zero")]
    run_in_s: f64,
    /// What release `f0ebdf9` found. It serves until there is an analysis.
    pub found: Option<BeatMap>,
    pub corrected: Option<BeatMap>,
    /// Set by hand.
    pub key: Option<Key>,
    #[serde(skip_serializing_if = "Practice::is_default")]
    pub practice: Practice,
    /// Keys from a newer version.
    #[serde(flatten)]
    other: toml::Table,
}

fn is_zero(number: &f64) -> bool {
    *number == 0.0
}

impl Default for TrackFile {
    fn default() -> Self {
        Self {
            version: 1,
            title: String::new(),
            run_in_s: 0.0,
            found: None,
            corrected: None,
            key: None,
            practice: Practice::default(),
            other: toml::Table::new(),
        }
    }
}

impl TrackFile {
    /// As much of it as can be used, and why that is not all. One damaged key does not cost the rest.
    pub fn parse(text: &str) -> (Self, Option<String>) {
        let mut damage = None;
        let mut table: toml::Table = parse_toml(text).unwrap_or_else(|error| {
            damage = Some(error.to_string());
            toml::Table::new()
        });
        table.retain(|key, value| {
            let alone = toml::Table::from_iter([(key.to_owned(), value.clone())]);
            let fault = alone.try_into::<Self>().err();
            if let Some(fault) = &fault {
                damage = Some(format!("{key}: {}", fault.message()));
            }
            fault.is_none()
        });
        let mut file: Self = table.try_into().unwrap_or_default();
        let repaired = file
            .practice
            .repair()
            .map(|fault| format!("practice: {fault}"));
        (file, damage.or(repaired))
    }

    /// Keeps the grids on the same sounds in a track that is played from `run_in_s` on.
    pub fn after_run_in(self, run_in_s: f64) -> Self {
        let offset_s = Some(self.run_in_s - run_in_s)
            .filter(|offset_s| offset_s.is_finite())
            .unwrap_or(0.0);
        Self {
            run_in_s,
            found: self.found.map(|beats| beats.shifted(offset_s)),
            corrected: self.corrected.map(|beats| beats.shifted(offset_s)),
            practice: self.practice.shifted(offset_s),
            ..self
        }
    }

    /// A correction wins. One that has no bars takes them from what was found.
    pub fn beats_over(&self, found: Option<&BeatMap>) -> Option<BeatMap> {
        match (self.corrected.clone(), found) {
            (Some(corrected), Some(found)) => Some(corrected.with_bars_of(found, 0.0)),
            (corrected, found) => corrected.or_else(|| found.cloned()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks that it comes back the same after a save.
    fn loaded(text: &str) -> TrackFile {
        let (file, _) = TrackFile::parse(text);
        assert_eq!(
            TrackFile::parse(&toml::to_string(&file).unwrap()),
            (file.clone(), None)
        );
        file
    }

    fn beats(file: &TrackFile) -> BeatMap {
        file.beats_over(file.found.as_ref()).unwrap()
    }

    #[test]
    fn a_file_of_release_f0ebdf9_opens_whole() {
        let text = include_str!("../../../../tests/data/f0ebdf9/track.toml");
        let file = loaded(text);
        assert!(file.found.is_some() && file.corrected.is_some() && file.run_in_s > 0.0);
        assert_eq!(toml::Table::try_from(file).unwrap(), text.parse().unwrap());
    }

    const DRIFTING: &str = "[found]
bpm = 120.0
first_beat_s = 0.25
beats_s = [0.25, 0.75, 1.26, 1.78]
bars = [{ from_beat = 0, downbeat = -2, beats_per_bar = 3 }]
";

    #[test]
    fn an_old_correction_wins_over_drifting_beats_and_takes_their_bars() {
        let found = beats(&loaded(DRIFTING));
        assert_eq!(found.time_s(3.0), 1.78);
        let old = format!("{DRIFTING}[corrected]\nbpm = 120.0\nfirst_beat_s = 0.3\n");
        let beats = beats(&loaded(&old));
        assert_eq!(beats.time_s(3.0), 1.8);
        assert_eq!(
            [0, 1, 2].map(|beat| beats.place(beat).unwrap().beat),
            [3, 1, 2]
        );
    }

    #[test]
    fn a_run_in_moves_every_beat_and_no_bar_line_to_another_beat() {
        let corrected = "[corrected]\nbpm = 120.0\nfirst_beat_s = 0.01\nbars = [{ from_beat = 0, downbeat = 1, beats_per_bar = 4 }]";
        let before = loaded(&format!("{DRIFTING}{corrected}"));
        let after = before.clone().after_run_in(0.048);
        for (before, after) in [
            (before.found, after.found),
            (before.corrected, after.corrected),
        ] {
            let before = before.unwrap();
            let after = after.unwrap();
            for beat in 0..4 {
                let moved_s = after.time_s(beat as f64) - before.time_s(beat as f64);
                assert!((moved_s + 0.048).abs() < 1e-9, "{beat}: {moved_s}");
                assert_eq!(after.place(beat), before.place(beat));
            }
        }
    }

    #[test]
    fn damaged_beats_are_dropped_and_the_correction_is_kept() {
        for (good, bad) in [
            ("0.75", "nan"),
            ("1.26", "0.5"),
            ("bar = 3", "bar = 0"),
            ("120.0", "0.0"),
        ] {
            let damaged = DRIFTING.replace(good, bad);
            let grids = loaded(&format!(
                "{damaged}[corrected]\nbpm = 90.0\nfirst_beat_s = 0.3\n"
            ));
            assert_eq!(grids.found, None, "{bad}");
            assert_eq!(beats(&grids).bpm_at(0.0), 90.0);
        }
    }

    #[test]
    fn practice_comes_back_and_a_bad_value_costs_only_itself() {
        let text = "[practice]\nspeed = 0.75\nsemitones = -2.1\nloops = [{ name = 'Solo', start_s = 1.0, end_s = 9.5 }]";
        let (file, damage) = TrackFile::parse(text);
        assert_eq!(
            (file.practice.speed, file.practice.loops[0].end_s, damage),
            (0.75, 9.5, None)
        );
        assert_eq!(TrackFile::parse(&toml::to_string(&file).unwrap()).0, file);
        assert_eq!(file.after_run_in(0.5).practice.loops[0].start_s, 0.5);
        let (file, damage) = TrackFile::parse(&text.replace("0.75", "nan"));
        assert_eq!(damage.unwrap(), "practice: speed must be from 0.25 to 1.5");
        assert_eq!(
            (
                file.practice.speed,
                file.practice.semitones,
                file.practice.loops.len()
            ),
            (1.0, -2.1, 1)
        );
        let (file, damage) = TrackFile::parse(&text.replace("9.5", "0.5"));
        assert!(damage.is_some() && file.practice.loops.is_empty());
        assert!(
            !toml::to_string(&TrackFile::default())
                .unwrap()
                .contains("practice")
        );
    }
}
