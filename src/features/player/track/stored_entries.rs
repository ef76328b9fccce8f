//! A track's entries in the track store: read in the background, changed, and saved.

use std::path::PathBuf;

use tonescope_dsp::{
    Key,
    tempo::{BeatMap, Grid, GridEdit, TempoCommand},
};
use tonescope_engine::track_store::{
    Condition, Corrections, NamedLoop, Practice, StoredAnalysis, StoredTrack, TrackId,
};
use tonescope_library::track::identify;
use tonescope_runtime::{
    job::{self, Task},
    storage::Writer,
};

use crate::{
    features::player::library::song::{Song, TempoAndKey},
    model::Notices,
    platform::spawn_file_job,
    support::jobs,
};

const MOST_UNDO_STEPS: usize = 200;

/// What can change them. Times are in the track.
pub enum TrackEdit {
    Found(StoredAnalysis),
    Correct(TempoCommand, f64),
    MarkDownbeat(f64),
    EditGrid {
        edit: GridEdit,
        time_s: f64,
        /// With the track's end, it leaves the earlier beats alone.
        until_s: Option<f64>,
    },
    SetKey(Option<Key>),
    /// Drops the corrections of both the grid and the key.
    Reset,
    Undo,
    SetSpeed(f64),
    SetSemitones(f64),
    SaveLoop(NamedLoop),
    DeleteLoop(usize),
}

pub struct StoredEntries {
    path: PathBuf,
    title: String,
    run_in_s: f64,
    identifying: Option<(Task<Option<TrackId>>, Writer)>,
    loading: Option<Task<StoredTrack>>,
    /// Edits wait for the file, or they would replace corrections that have yet to be read.
    edits: Vec<TrackEdit>,
    stored: StoredTrack,
    /// The corrections as they were before each change, latest last.
    undo_steps: Vec<Corrections>,
    /// The track could not be read, so it has no name to be stored under.
    is_unidentified: bool,
}

impl StoredEntries {
    /// For a song that is played from `run_in_s` on. With no writer, nothing is read or kept.
    pub fn load(writer: Option<Writer>, song: &Song, run_in_s: f64) -> Self {
        let start = || {
            spawn_file_job(&song.path, (), |path, ()| {
                let id = identify(path).ok()?;
                Some(job::once(|| id))
            })
        };
        Self {
            path: song.path.clone(),
            title: song.metadata.title.clone(),
            run_in_s,
            identifying: writer.map(|writer| (start(), writer)),
            loading: None,
            edits: Vec::new(),
            stored: StoredTrack::default(),
            undo_steps: Vec::new(),
            is_unidentified: false,
        }
    }

    fn is_loading(&self) -> bool {
        self.identifying.is_some() || self.loading.is_some()
    }

    pub fn is_settled(&self) -> bool {
        !self.is_loading() && self.edits.is_empty()
    }

    pub fn beats(&self) -> Option<BeatMap> {
        self.stored.beats()
    }

    pub fn analysis(&self) -> Option<&StoredAnalysis> {
        self.stored.analysis()
    }

    pub fn key(&self) -> Option<Key> {
        self.stored.key()
    }

    pub fn can_undo(&self) -> bool {
        !self.undo_steps.is_empty()
    }

    pub fn practice(&self) -> &Practice {
        self.stored.practice()
    }

    /// The person's corrections count, where there are any.
    pub fn tempo_and_key(&self) -> Option<TempoAndKey> {
        Some(TempoAndKey::new(
            self.analysis()?,
            self.beats().as_ref(),
            self.key(),
        ))
    }

    /// It is made at the next [`update`](Self::update) that has the file.
    pub fn edit(&mut self, edit: TrackEdit) {
        self.edits.push(edit);
    }

    /// True if the beats may have changed.
    pub fn update(&mut self, notices: &mut Notices) -> bool {
        if let Some((mut task, writer)) = self.identifying.take_if(|(task, _)| !task.is_running()) {
            let path = self.path.clone();
            let title = self.title.clone();
            let load = |id| job::once(move || StoredTrack::load(writer, id, &path, &title));
            self.loading = task.take().flatten().map(load).map(jobs::spawn);
            self.is_unidentified = self.loading.is_none();
        }
        let mut changed = false;
        if let Some(stored) = Task::take_from(&mut self.loading) {
            self.stored = stored.after_run_in(self.run_in_s);
            self.warn(notices);
            changed = true;
        }
        if self.is_loading() {
            return false;
        }
        for edit in std::mem::take(&mut self.edits) {
            if self.is_unidentified && !matches!(edit, TrackEdit::Found(_)) {
                notices.warn(format!(
                    "The change was not saved: {} cannot be read",
                    self.title
                ));
            }
            changed |= self.apply(edit);
        }
        changed
    }

    /// True if the beats may have changed.
    fn apply(&mut self, edit: TrackEdit) -> bool {
        match (edit, self.beats()) {
            (TrackEdit::Found(analysis), _) => self.stored.set_analysis(analysis),
            (TrackEdit::Correct(TempoCommand::Reset, _), _) => self.correct(None),
            (TrackEdit::Correct(command, time_s), Some(beats)) => {
                self.correct(Some(beats.corrected(command, time_s)));
            }
            (TrackEdit::Correct(TempoCommand::Tap { bpm }, time_s), None) => {
                self.correct(Some(Grid::through(time_s, bpm).into()));
            }
            (TrackEdit::MarkDownbeat(time_s), Some(beats)) => {
                self.correct(Some(beats.with_downbeat_at(time_s)));
            }
            (
                TrackEdit::EditGrid {
                    edit,
                    time_s,
                    until_s,
                },
                beats,
            ) => {
                let edited = match (beats, until_s) {
                    (Some(beats), Some(end_s)) => Some(edit.apply_from(&beats, time_s, end_s)),
                    (Some(beats), None) => Some(edit.apply(&beats, time_s)),
                    (None, _) => edit.first_grid(time_s),
                };
                if edited != self.beats() {
                    self.correct(edited);
                }
            }
            (TrackEdit::SetKey(key), _) => self.replace(Corrections {
                key,
                ..self.stored.corrections()
            }),
            (TrackEdit::Reset, _) => self.replace(Corrections::default()),
            (TrackEdit::Undo, _) => {
                if let Some(earlier) = self.undo_steps.pop() {
                    self.stored.correct(earlier, &self.title);
                }
            }
            (edit, _) => {
                self.change_practice(edit);
                return false;
            }
        }
        true
    }

    fn correct(&mut self, beats: Option<BeatMap>) {
        self.replace(Corrections {
            beats,
            ..self.stored.corrections()
        });
    }

    fn replace(&mut self, corrections: Corrections) {
        let earlier = self.stored.corrections();
        if earlier != corrections {
            self.undo_steps
                .drain(..self.undo_steps.len().saturating_sub(MOST_UNDO_STEPS - 1));
            self.undo_steps.push(earlier);
        }
        self.stored.correct(corrections, &self.title);
    }

    fn change_practice(&mut self, edit: TrackEdit) {
        let mut practice = self.practice().clone();
        match edit {
            TrackEdit::SetSpeed(speed) => practice.speed = speed,
            TrackEdit::SetSemitones(semitones) => practice.semitones = semitones,
            TrackEdit::SaveLoop(named) => {
                practice.loops.push(named);
                practice
                    .loops
                    .sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
            }
            TrackEdit::DeleteLoop(index) if index < practice.loops.len() => {
                _ = practice.loops.remove(index)
            }
            _ => return,
        }
        self.stored.set_practice(practice, &self.title);
    }

    fn warn(&self, notices: &mut Notices) {
        let title = &self.title;
        match self.stored.condition() {
            Condition::Intact => {}
            Condition::Damaged(cause) => notices.warn(format!(
                "The beat grid of {title} is damaged ({cause}), so its file is kept as a backup"
            )),
            Condition::Unreadable(cause) => notices.warn(format!(
                "The beat grid of {title} cannot be read ({cause}). A new correction would keep its file as a backup."
            )),
        }
    }
}
