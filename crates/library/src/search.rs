//! A search by words, keys and tempi, like `dub 9A 120-126`.

use std::ops::RangeInclusive;

use tonescope_dsp::{Key, tempo::BPM_LIMITS};

/// The pitch range that every DJ player has.
const MIXABLE_SHARE: f64 = 0.06;
/// A track also mixes at half or double time, where that is a tempo that tracks are given.
const USUAL_BPM: RangeInclusive<f64> = 60.0..=200.0;

/// A track matches if it has all of the words, any of the keys, and any of the tempi. A key or a
/// tempo also counts as matched where it stands in the track's names.
#[derive(Debug, Default)]
pub struct Query {
    words: Vec<String>,
    keys: Vec<(String, Key)>,
    tempi_bpm: Vec<(String, RangeInclusive<f64>)>,
}

fn bpm_in(text: &str) -> Option<f64> {
    let is_plain = text.chars().all(|c| c.is_ascii_digit() || ".,".contains(c));
    text.replace(',', ".").parse().ok().filter(|_| is_plain)
}

/// Tempi are shown with a decimal, and a range holds those that show within it.
fn tempi_in(word: &str) -> Option<RangeInclusive<f64>> {
    let word = word.strip_suffix("bpm").unwrap_or(word);
    let Some((low, high)) = word.split_once(['-', '–']) else {
        let bpm = bpm_in(word).filter(|bpm| BPM_LIMITS.contains(bpm))?;
        let slack_bpm = if word.contains(['.', ',']) { 0.05 } else { 0.5 };
        return Some(bpm - slack_bpm..=bpm + slack_bpm);
    };
    let end = |text: &str, open: f64| {
        if text.is_empty() {
            Some(open)
        } else {
            bpm_in(text)
        }
    };
    let [low, high] = [end(low, 0.0)?, end(high, f64::INFINITY)?];
    Some(low.min(high) - 0.05..=low.max(high) + 0.05)
}

/// A letter alone is a word, and so is "am" in lower case.
fn key_in(word: &str) -> Option<Key> {
    let is_word = word.chars().all(|c| c.is_ascii_lowercase()) || word.len() == 1;
    Key::parse(word).filter(|_| !is_word)
}

impl Query {
    pub fn parse(text: &str) -> Self {
        let mut query = Self::default();
        let mut words = text.split_whitespace().peekable();
        while let Some(word) = words.next() {
            let lowered = word.to_lowercase();
            let with_next = words
                .peek()
                .map(|next| format!("{lowered} {}", next.to_lowercase()));
            let spelled_out = with_next
                .filter(|pair| pair.ends_with("or"))
                .and_then(|pair| Some((Key::parse(&pair)?, pair)));
            if let Some((key, pair)) = spelled_out {
                words.next();
                query.keys.push((pair, key));
            } else if let Some(key) = key_in(word) {
                query.keys.push((lowered, key));
            } else if let Some(tempi) =
                tempi_in(&lowered).filter(|_| word.contains(|c: char| c.is_ascii_digit()))
            {
                words.next_if(|next| next.eq_ignore_ascii_case("bpm"));
                query.tempi_bpm.push((lowered, tempi));
            } else {
                query.words.push(lowered);
            }
        }
        query
    }

    /// `names` are the track's, in lower case.
    pub fn matches(&self, names: &str, bpm: Option<f64>, key: Option<Key>) -> bool {
        let has_key =
            |(word, wanted): &(String, Key)| key == Some(*wanted) || has_whole(names, word);
        let has_tempo = |(word, wanted): &(String, RangeInclusive<f64>)| {
            bpm.is_some_and(|bpm| wanted.contains(&bpm)) || has_whole(names, word)
        };
        self.words.iter().all(|word| names.contains(word))
            && (self.keys.is_empty() || self.keys.iter().any(has_key))
            && (self.tempi_bpm.is_empty() || self.tempi_bpm.iter().any(has_tempo))
    }
}

/// Whether a word of `names` starts with `word`, so that 1A does not find 11A.
fn has_whole(names: &str, word: &str) -> bool {
    let starts_word = |(at, _): (usize, &str)| !names[..at].ends_with(char::is_alphanumeric);
    names.match_indices(word).any(starts_word)
}

/// The search for what mixes with a track: its neighbours on the Camelot wheel, at a tempo that a
/// player can match. Empty if neither is known.
pub fn mixes_with(bpm: Option<f64>, key: Option<Key>) -> String {
    let keys = key.into_iter().flat_map(Key::compatible).map(Key::camelot);
    let other_times = bpm.into_iter().flat_map(|bpm| [bpm / 2.0, bpm * 2.0]);
    let tempi = bpm
        .into_iter()
        .chain(other_times.filter(|bpm| USUAL_BPM.contains(bpm)));
    let range = |bpm: f64| {
        format!(
            "{:.0}-{:.0}",
            bpm * (1.0 - MIXABLE_SHARE),
            bpm * (1.0 + MIXABLE_SHARE)
        )
    };
    Vec::from_iter(keys.chain(tempi.map(range))).join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first letters of the tracks that match.
    fn found(text: &str) -> String {
        let tracks = [
            ("i am dub", Some(120.0), "9A"),
            ("prelude in c major", None, "8B"),
            ("slow dub", Some(62.0), "10A"),
            ("techno 11a", Some(126.04), "8A"),
            ("303 - 1989", Some(126.4), ""),
        ];
        let query = Query::parse(text);
        let matching = tracks
            .iter()
            .filter(|(names, bpm, key)| query.matches(names, *bpm, Key::parse(key)));
        matching.map(|(names, ..)| &names[..1]).collect()
    }

    #[test]
    fn keys_and_tempi_narrow_a_search_and_names_are_still_found() {
        for (text, wanted) in [
            ("", "ipst3"),
            ("9a", "i"),
            ("Em", "i"),
            ("e minor", "i"),
            ("9A 10A", "is"),
            ("1A", ""),
            ("am", "i"),
            ("C Major", "p"),
            ("120-126", "it"),
            ("126–120 BPM", "it"),
            ("126", "t3"),
            ("126,4", "3"),
            ("121-", "t3"),
            ("-100", "s"),
            ("dub 100-130", "i"),
            ("8A 120-126", "t"),
            ("303", "3"),
            ("- 1989", "3"),
        ] {
            assert_eq!(found(text), wanted, "{text}");
        }
    }

    #[test]
    fn what_mixes_is_near_in_key_and_in_tempo_or_its_half() {
        let text = mixes_with(Some(124.0), Key::parse("9A"));
        assert_eq!(text, "9A 8A 10A 9B 117-131 58-66");
        assert_eq!(found(&text), "ist");
        assert_eq!(mixes_with(None, None), "");
    }
}
