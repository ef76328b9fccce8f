//! The playing track's grid: read in the background, corrected by the person, and saved.

use std::path::Path;

use tonescope_dsp::tempo::{BeatMap, Grid, TempoCommand};
use tonescope_runtime::{
    job::{self, Task},
    storage::Writer,
};

use super::beat_grid_file::{BeatGridFile, Condition, name_for};
use crate::{model::Notices, support::jobs};

/// What can change a grid. Times are in the track.
pub enum GridEdit {
    Found(Option<BeatMap>),
    Correct(TempoCommand, f64),
    MarkDownbeat(f64),
}

/// Where a grid is kept.
struct Entry {
    writer: Writer,
    name: String,
    condition: Condition,
}

#[derive(Default)]
pub struct StoredGrid {
    loading: Option<Task<(BeatGridFile, Entry)>>,
    /// Edits wait for the file, or they would replace corrections that have yet to be read.
    edits: Vec<GridEdit>,
    file: BeatGridFile,
    entry: Option<Entry>,
}

impl StoredGrid {
    /// For a track that is played from `run_in_s` on. With no writer, nothing is read or kept.
    pub fn load(writer: Option<Writer>, track: &Path, run_in_s: f64) -> Self {
        let track = track.to_owned();
        let start = |writer: Writer| {
            jobs::spawn(job::once(move || {
                let name = name_for(&track);
                let (file, condition) = BeatGridFile::load(&writer, &name);
                (
                    file.after_run_in(run_in_s),
                    Entry {
                        writer,
                        name,
                        condition,
                    },
                )
            }))
        };
        Self {
            loading: writer.map(start),
            ..Self::default()
        }
    }

    pub fn is_settled(&self) -> bool {
        self.loading.is_none() && self.edits.is_empty()
    }

    pub fn beats(&self) -> Option<BeatMap> {
        self.file.beats()
    }

    /// It is made at the next [`update`](Self::update) that has the file.
    pub fn edit(&mut self, edit: GridEdit) {
        self.edits.push(edit);
    }

    /// True if the beats may have changed.
    pub fn update(&mut self, title: &str, notices: &mut Notices) -> bool {
        let mut changed = false;
        if let Some((file, entry)) = Task::take_from(&mut self.loading) {
            entry.warn(title, notices);
            self.file = file;
            self.entry = Some(entry);
            changed = true;
        }
        if self.loading.is_some() {
            return false;
        }
        for edit in std::mem::take(&mut self.edits) {
            let is_the_persons = !matches!(edit, GridEdit::Found(_));
            if self.apply(edit) {
                changed = true;
                self.file.title = title.into();
                self.save(is_the_persons);
            }
        }
        changed
    }

    /// False if there is nothing to save.
    fn apply(&mut self, edit: GridEdit) -> bool {
        self.file.corrected = match (edit, self.file.beats()) {
            (GridEdit::Found(found), _) => {
                return std::mem::replace(&mut self.file.found, found) != self.file.found;
            }
            (GridEdit::Correct(TempoCommand::Reset, _), _) => None,
            (GridEdit::Correct(command, time_s), Some(beats)) => {
                Some(beats.corrected(command, time_s))
            }
            (GridEdit::Correct(TempoCommand::Tap { bpm }, time_s), None) => {
                Some(Grid::through(time_s, bpm).into())
            }
            (GridEdit::MarkDownbeat(time_s), Some(beats)) => Some(beats.with_downbeat_at(time_s)),
            (_, None) => return false,
        };
        true
    }

    fn save(&mut self, is_the_persons: bool) {
        let Some(Entry {
            writer,
            name,
            condition,
        }) = &mut self.entry
        else {
            return;
        };
        // It may be read next time, so a mere analysis does not take its place.
        if is_the_persons || !matches!(condition, Condition::Unreadable(_)) {
            self.file.save(writer, name, condition);
        }
    }
}

impl Entry {
    fn warn(&self, title: &str, notices: &mut Notices) {
        let name = &self.name;
        match &self.condition {
            Condition::Intact => {}
            Condition::Damaged(cause) => notices.warn(format!(
                "The beat grid of {title} is damaged ({name}: {cause}), so its file is kept as a backup"
            )),
            Condition::Unreadable(cause) => notices.warn(format!(
                "The beat grid of {title} cannot be read ({name}: {cause}). A new correction would keep its file as a backup."
            )),
        }
    }
}
