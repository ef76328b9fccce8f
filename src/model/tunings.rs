//! The catalogue of tunings: the built-in ones and the player's own.

use std::sync::LazyLock;

use tonescope_dsp::notes::{TunedNote, parse_notes, pure_fifths_offset_cents};

const MAX_OWN_NOTES: usize = 48;

#[derive(Clone, Debug, PartialEq)]
pub struct Tuning {
    pub id: String,
    pub group: String,
    pub name: String,
    /// In the order that the strings lie on the instrument. None for Chromatic.
    pub notes: Vec<TunedNote>,
    /// Its notes are a whole keyboard's, with pitches of their own: no capo or temperament moves them.
    pub is_keyboard: bool,
}

static BUILT_IN: LazyLock<Vec<Tuning>> = LazyLock::new(|| {
    let mut reader = csv::Reader::from_reader(include_str!("../../assets/tunings.csv").as_bytes());
    let tuning = |row: csv::StringRecord| {
        let notes = parse_notes(&row[3]).expect("a test reads every built-in tuning");
        Tuning {
            id: row[0].into(),
            group: row[1].into(),
            name: row[2].into(),
            notes,
            is_keyboard: false,
        }
    };
    reader.records().flatten().map(tuning).collect()
});

/// The notes of a tuning as a player typed it.
pub fn own_notes(text: &str) -> Result<Vec<TunedNote>, String> {
    match parse_notes(text).map_err(|error| error.to_string())? {
        notes if (1..=MAX_OWN_NOTES).contains(&notes.len()) => Ok(notes),
        _ => Err(format!(
            "a tuning has from 1 to {MAX_OWN_NOTES} notes, like D2 A2 D3 F#3"
        )),
    }
}

impl Tuning {
    /// Whether it is of the violin family.
    pub fn is_bowed(&self) -> bool {
        self.id.starts_with("strings/")
    }

    /// Its notes as they are tuned by ear, from A.
    pub fn in_pure_fifths(&self) -> Vec<TunedNote> {
        let pure = |tuned: &TunedNote| TunedNote {
            note: tuned.note,
            offset_cents: pure_fifths_offset_cents(tuned.note),
        };
        self.notes.iter().map(pure).collect()
    }

    /// Whether every word of `query` is in its id, group, name or note letters.
    pub fn matches(&self, query: &str) -> bool {
        let letters: String = self
            .notes
            .iter()
            .filter(|_| !self.is_keyboard)
            .map(|tuned| tuned.note.name(Default::default()))
            .collect();
        let text = format!("{} {} {} {letters}", self.id, self.group, self.name)
            .to_lowercase()
            .replace('♯', "#");
        query
            .to_lowercase()
            .split_whitespace()
            .all(|word| text.contains(word))
    }
}

fn slug(name: &str) -> String {
    Vec::from_iter(name.to_lowercase().split_whitespace()).join("-")
}

#[derive(Default)]
pub struct Tunings {
    own: Vec<Tuning>,
    piano: Option<Tuning>,
}

impl Tunings {
    pub const OWN_PREFIX: &str = "own/";
    pub const SCALE_PREFIX: &str = "scala/";
    pub const PIANO: &str = "piano/stretched";

    pub fn new(own: Vec<Tuning>, piano: Tuning) -> Self {
        Self {
            own,
            piano: Some(piano),
        }
    }

    /// Whether the tuning with this id is made from what the player has saved.
    pub fn is_saved(id: &str) -> bool {
        let id = id.to_lowercase();
        id.starts_with(Self::OWN_PREFIX) || id.starts_with(Self::SCALE_PREFIX) || id == Self::PIANO
    }

    pub fn own_id(name: &str) -> String {
        format!("{}{}", Self::OWN_PREFIX, slug(name))
    }

    pub fn scale_id(name: &str) -> String {
        format!("{}{}", Self::SCALE_PREFIX, slug(name))
    }

    pub fn all(&self) -> impl Iterator<Item = &Tuning> {
        BUILT_IN[..1]
            .iter()
            .chain(&self.own)
            .chain(&BUILT_IN[1..])
            .chain(&self.piano)
    }

    pub fn get(&self, id: &str) -> Option<&Tuning> {
        self.all().find(|tuning| tuning.id == id)
    }

    /// Chromatic stands in for a tuning that has been deleted.
    pub fn get_or_chromatic(&self, id: &str) -> &Tuning {
        self.get(id).unwrap_or(&BUILT_IN[0])
    }

    /// The tuning, or a message that names the nearest ids.
    pub fn find(&self, id: &str) -> Result<&Tuning, String> {
        let wanted: String = id.to_lowercase().chars().take(80).collect();
        self.get(id).or_else(|| self.get(&wanted)).ok_or_else(|| {
            let likeness = |tuning: &&Tuning| {
                let whole = strsim::normalized_damerau_levenshtein(&wanted, &tuning.id);
                let parts =
                    tuning.id.split('/').map(|part| strsim::normalized_damerau_levenshtein(&wanted, part));
                parts.fold(whole, f64::max)
            };
            let mut nearest: Vec<&Tuning> = self.all().collect();
            nearest.sort_by(|a, b| likeness(b).total_cmp(&likeness(a)));
            let ids: Vec<&str> = nearest.iter().take(3).map(|tuning| tuning.id.as_str()).collect();
            format!(
                "there is no tuning \"{id}\"; the nearest are {}. `tonescope tunings` lists them all",
                ids.join(", ")
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn there_are_over_100_distinct_tunings_in_15_groups() {
        let ids: BTreeSet<_> = BUILT_IN.iter().map(|tuning| &tuning.id).collect();
        let groups: BTreeSet<_> = BUILT_IN.iter().map(|tuning| &tuning.group).collect();
        assert_eq!(
            (ids.len(), groups.len()),
            (
                include_str!("../../assets/tunings.csv").lines().count() - 1,
                15
            )
        );
        assert!(ids.len() > 100 && BUILT_IN[1..].iter().all(|tuning| !tuning.notes.is_empty()));
    }

    #[test]
    fn re_entrant_strings_keep_their_octaves() {
        let midi = |id| {
            Tunings::default()
                .find(id)
                .unwrap()
                .notes
                .iter()
                .map(|tuned| tuned.note.0)
                .collect::<Vec<_>>()
        };
        assert_eq!(midi("ukulele/soprano"), [67, 60, 64, 69]);
        assert_eq!(midi("banjo/open-g"), [67, 50, 55, 59, 62]);
        assert_eq!(midi("bass/5-string"), [23, 28, 33, 38, 43]);
    }

    #[test]
    fn a_mistyped_id_names_the_nearest_and_search_takes_letters() {
        let tunings = Tunings::default();
        assert!(
            tunings
                .find("gitar/drop-d")
                .unwrap_err()
                .contains("nearest are guitar/drop-d,")
        );
        assert!(
            tunings
                .find("violn")
                .unwrap_err()
                .contains("strings/violin")
        );
        assert!(tunings.get("ukulele/soprano").unwrap().matches("GCEA uk"));
    }
}
