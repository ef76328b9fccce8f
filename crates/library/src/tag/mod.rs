//! Writes a track's tempo, key and ReplayGain into its tags. It changes a copy, compares the copy's
//! sound and other tags with the original's, and only then puts it in the original's place.

mod bytes;
mod comparison;
mod entries;
mod flac;
mod format;
mod id3;
mod iff;
mod mp4;
mod mpeg;
mod ogg;
mod vorbis_comments;

use std::{
    io,
    panic::{AssertUnwindSafe, catch_unwind},
    path::Path,
};

use comparison::{DecodedSound, check_tags};
use entries::{Entry, Item};
pub use entries::{Field, REPLAY_GAIN_LUFS, Values};
use format::Format;
use tonescope_audio::{AnalysisTags, decode};
use tonescope_runtime::{
    files::{self, OpenFile, Stamp},
    storage::{AtomicFile, check_writable},
};

use crate::{cue, lookup::Store};

#[derive(Clone, Debug)]
pub struct TagRequest {
    pub fields: Vec<Field>,
    /// Replaces a value that the file has already.
    pub overwrites: bool,
    /// Does all but change the file.
    pub is_dry_run: bool,
}

/// What became of a file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tagged {
    /// What was written, or in a dry run would be. Music with no steady beat has no tempo, and so on.
    pub values: Values,
    /// Those that were asked for, and that the file had already.
    pub kept: Vec<Field>,
    pub is_changed: bool,
    pub remarks: Vec<String>,
}

fn in_words(error: impl Into<tonescope_audio::Error>) -> String {
    error.into().to_string()
}

/// It blocks. After an error the file is as it was.
pub fn tag_file(path: &Path, request: &TagRequest, store: &Store) -> Result<Tagged, String> {
    let tag = AssertUnwindSafe(|| try_to_tag(path, request, store));
    catch_unwind(tag).unwrap_or_else(|_| Err("its tags cannot be read".into()))
}

fn try_to_tag(path: &Path, request: &TagRequest, store: &Store) -> Result<Tagged, String> {
    if cue::is_sheet(path) || cue::sheet_of(path).is_some() {
        return Err("a CUE sheet's tracks share a file, and cannot have tags of their own".into());
    }
    let stamp = files::stamp(path);
    let file = files::open(path).map_err(in_words)?;
    let (sound, names) = decode::open_file(file.clone()).map_err(in_words)?;
    let format = Format::of(&file).map_err(in_words)?;
    let items = format.items(&file).map_err(in_words)?;
    let present = sound.analysis_tags();
    let is_kept =
        |field: &Field| !request.overwrites && is_present(*field, format, &present, &items);
    let (kept, wanted): (Vec<Field>, Vec<Field>) =
        request.fields.iter().copied().partition(is_kept);
    let mut tagged = Tagged {
        kept,
        ..Tagged::default()
    };
    if wanted.is_empty() {
        return Ok(tagged);
    }
    check_writable(path).map_err(in_words)?;
    let original = DecodedSound::of(sound, wanted.contains(&Field::ReplayGain))?;
    // This also moves corrections from the name that an earlier release gave them, which tags would change.
    let track = store.look_up_now(path, wanted.iter().any(|&field| field != Field::ReplayGain))?;
    tagged.values = Values {
        bpm: track
            .beats
            .as_ref()
            .map(|map| map.main_bpm())
            .filter(|_| wanted.contains(&Field::Bpm)),
        key: track.key.filter(|_| wanted.contains(&Field::Key)),
        loudness: original.loudness,
    };
    tagged.remarks.clone_from(&track.remarks);
    let entries = tagged.values.entries(format.dialect());
    if request.is_dry_run || entries.is_empty() {
        return Ok(tagged);
    }
    if !store.has_saved(&track) {
        return Err(
            "its corrections cannot be saved in the settings folder, and might be lost".into(),
        );
    }
    let mut copy = AtomicFile::new(path).map_err(in_words)?;
    format
        .write(&file, copy.file.as_file_mut(), &entries, &names)
        .map_err(in_words)?;
    let written = copy
        .file
        .as_file()
        .try_clone()
        .and_then(OpenFile::of)
        .map_err(in_words)?;
    let would_harm = |cause: String| format!("writing its tags would {cause}");
    tagged.is_changed = check_tags(&items, &format.items(&written).map_err(in_words)?, &entries)
        .map_err(would_harm)?;
    if tagged.is_changed {
        original
            .check_copy(&file, written, &names)
            .map_err(would_harm)?;
        // Windows does not replace a file that is open.
        drop(file);
        replace(path, stamp, copy).map_err(in_words)?;
    }
    Ok(tagged)
}

/// Also by the tag's own bytes, so that a value which means nothing to us is kept too.
fn is_present(field: Field, format: Format, tags: &AnalysisTags, items: &[Item]) -> bool {
    let is_understood = match field {
        Field::Bpm => tags.bpm.is_some(),
        Field::Key => tags.key.is_some(),
        Field::ReplayGain => tags.track_gain_db.is_some(),
    };
    let name = Entry::main_name(field, format.dialect());
    is_understood
        || items
            .iter()
            .any(|item| item.is_named(name) && item.has_text())
}

fn replace(path: &Path, stamp: Option<Stamp>, copy: AtomicFile) -> io::Result<()> {
    if files::stamp(path) != stamp {
        return Err(io::Error::other("another program has changed it meanwhile"));
    }
    copy.finish()
}
