//! Compares a tagged copy with its original. A fault reads on from "writing its tags would".

use std::hash::{DefaultHasher, Hash, Hasher};

use tonescope_audio::{
    Sound,
    decode::{self, AudioKey, Tags},
};
use tonescope_dsp::meters::ProgrammeLoudness;
use tonescope_runtime::files::OpenFile;

use super::entries::{Entry, Item};
use crate::report::meter_for;

/// What came of decoding a sound from end to end.
pub struct DecodedSound {
    /// Of its format and every sample's bits.
    hash: u64,
    pub loudness: Option<ProgrammeLoudness>,
}

impl DecodedSound {
    /// It fails if any of the sound is damaged.
    pub fn of(mut sound: Box<dyn Sound>, measures_loudness: bool) -> Result<Self, String> {
        let mut meter = measures_loudness.then(|| meter_for(&*sound)).transpose()?;
        let mut hasher = DefaultHasher::new();
        (sound.rate_hz(), sound.channels()).hash(&mut hasher);
        let mut block = Vec::new();
        let mut bits = Vec::new();
        while sound.read(&mut block).map_err(|error| error.to_string())? {
            bits.clear();
            bits.extend(block.iter().map(|sample| sample.to_bits()));
            u32::hash_slice(&bits, &mut hasher);
            meter.iter_mut().for_each(|meter| meter.push(&block));
        }
        match sound.omission() {
            Some(omission) => Err(omission.to_string()),
            None => Ok(Self {
                hash: hasher.finish(),
                loudness: meter.map(|meter| meter.finish().loudness),
            }),
        }
    }

    /// `names` are the original's.
    pub fn check_copy(
        &self,
        original: &OpenFile,
        copy: OpenFile,
        names: &Tags,
    ) -> Result<(), String> {
        let damage = |cause: String| format!("damage it ({cause})");
        let (sound, own_names) =
            decode::open_file(copy.clone()).map_err(|error| damage(error.to_string()))?;
        if Self::of(sound, false).map_err(damage)?.hash != self.hash {
            Err("change its sound".into())
        } else if own_names != *names {
            Err("change its title, artist, album or cover".into())
        } else if AudioKey::of(copy) != AudioKey::of(original.clone()) {
            Err("part it from its stored corrections".into())
        } else {
            Ok(())
        }
    }
}

/// Whether the copy differs from the original. It must have every other item still, and each entry once.
pub fn check_tags(original: &[Item], copy: &[Item], entries: &[Entry]) -> Result<bool, String> {
    let mut unmatched = copy.to_vec();
    let mut is_changed = false;
    for item in original {
        match unmatched.iter().position(|other| other == item) {
            Some(index) => _ = unmatched.swap_remove(index),
            None if item.is_replaced_by(entries) => is_changed = true,
            None => return Err(format!("change its {} tag", item.name.escape_debug())),
        }
    }
    let count = |entry: &Entry| copy.iter().filter(|item| item.is_named(entry.name)).count();
    match entries.iter().find(|entry| count(entry) != 1) {
        Some(entry) => Err(format!("not leave it one {} tag", entry.name)),
        None => Ok(is_changed || !unmatched.is_empty()),
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use tonescope_runtime::files::Stamp;

    use super::*;

    #[test]
    fn a_copy_that_has_lost_or_doubled_a_tag_is_refused() {
        let items = |text: &str| {
            let item = |(name, value): (&str, &str)| Item {
                name: name.into(),
                value: value.into(),
            };
            Vec::from_iter(
                text.split(' ')
                    .filter_map(|pair| pair.split_once('='))
                    .map(item),
            )
        };
        let entries = [Entry {
            name: "BPM",
            text: "124".into(),
        }];
        let check = |copy| check_tags(&items("A=1 A=1 BPM=99"), &items(copy), &entries);
        assert_eq!(check("A=1 BPM=124 A=1"), Ok(true));
        assert_eq!(check("BPM=99 A=1 A=1"), Ok(false));
        assert_eq!(check("A=1 BPM=124"), Err("change its A tag".into()));
        assert_eq!(
            check("A=1 A=1 bpm=99 BPM=124"),
            Err("not leave it one BPM tag".into())
        );
    }

    #[test]
    fn a_copy_with_one_other_sample_is_refused() {
        let file = |last: u8| {
            let header = [
                *b".snd",
                24u32.to_be_bytes(),
                [255; 4],
                2u32.to_be_bytes(),
                8000u32.to_be_bytes(),
                1u32.to_be_bytes(),
            ];
            let bytes = [header.as_flattened(), &[1; 5000], &[last]].concat();
            let stamp = Stamp {
                size_bytes: bytes.len() as u64,
                modified: Duration::ZERO,
            };
            OpenFile::new(bytes, stamp)
        };
        let (sound, names) = decode::open_file(file(1)).unwrap();
        let original = DecodedSound::of(sound, false).unwrap();
        let check = |last| original.check_copy(&file(1), file(last), &names);
        assert_eq!(
            [check(1), check(2)],
            [Ok(()), Err("change its sound".into())]
        );
    }
}
