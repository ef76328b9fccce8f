//! Finds the tempo and key of one song after another, those in sight first. It runs only while the
//! Music screen shows, so it never takes time from a show or a battery in a pocket.

use std::{collections::HashSet, ops::Range, path::PathBuf, task::Poll};

use bevy::prelude::*;
use tonescope_dsp::tempo::TempoRange;
use tonescope_runtime::{job::Task, storage::Writer};

use super::{
    analysis::{self, Analysis},
    stored_entries::{StoredEntries, TrackEdit},
};
use crate::{
    features::player::library::{
        index::Row,
        resource::Library,
        song::{Song, TempoAndKey},
    },
    model::{Notices, Screen, StorageWriter, settings::Settings},
    platform::InSight,
    support::wake::wake,
};

#[derive(Resource, Default)]
pub struct AnalysisQueue {
    /// The rows of the list that are on screen.
    pub in_sight: Range<usize>,
    current: Option<SongAnalysis>,
    /// In this run. A listing can be older than the answer.
    measured: HashSet<PathBuf>,
    /// The listing in which nothing was left to measure.
    finished_edition: Option<u64>,
}

pub fn update(
    mut queue: ResMut<AnalysisQueue>,
    mut notices: ResMut<Notices>,
    library: Res<Library>,
    settings: Res<Settings>,
    writer: Option<Res<StorageWriter>>,
    in_sight: InSight,
) {
    if !in_sight.is(Screen::Music) {
        return queue.current = None;
    }
    if let Some(Poll::Ready(outcome)) = queue.current.as_mut().map(|song| song.poll(&mut notices))
        && let Some(song) = queue.current.take()
    {
        if let Some(tempo_and_key) = outcome {
            library.learn(song.path.clone(), tempo_and_key);
        }
        queue.measured.insert(song.path);
    }
    if queue.current.is_some()
        || library.is_scanning()
        || queue.finished_edition == Some(library.edition)
    {
        return;
    }
    let rows = &library.listing.rows;
    let first = rows.get(queue.in_sight.clone()).unwrap_or_default();
    let mut songs = first.iter().chain(rows).filter_map(Row::song);
    let next = songs.find(|song| {
        song.needs_analysis() && !song.is_missing && !queue.measured.contains(&song.path)
    });
    match next {
        Some(song) => {
            let writer = writer.map(|writer| writer.0.clone());
            queue.current = Some(SongAnalysis::start(song, settings.tempo.range, writer));
            wake();
        }
        None => queue.finished_edition = Some(library.edition),
    }
}

/// It listens to the song only if the track store has no current analysis of it.
struct SongAnalysis {
    path: PathBuf,
    range: TempoRange,
    grid: StoredEntries,
    analysis: Option<Task<Option<Analysis>>>,
}

impl SongAnalysis {
    fn start(song: &Song, range: TempoRange, writer: Option<Writer>) -> Self {
        Self {
            path: song.path.clone(),
            range,
            // Only the tempo is wanted, which a run-in does not change.
            grid: StoredEntries::load(writer, song, 0.0),
            analysis: None,
        }
    }

    /// Done with None if the song cannot be read, so that a later run tries again.
    fn poll(&mut self, notices: &mut Notices) -> Poll<Option<TempoAndKey>> {
        if let Some(mut task) = self.analysis.take_if(|task| !task.is_running()) {
            match task.take().flatten().and_then(|analysis| analysis.found) {
                Some(found) => self.grid.edit(TrackEdit::Found(found)),
                None => return Poll::Ready(None),
            }
        }
        self.grid.update(notices);
        if self
            .grid
            .analysis()
            .is_some_and(|found| found.is_current(self.range))
        {
            return Poll::Ready(self.grid.tempo_and_key());
        }
        if self.grid.is_settled() && self.analysis.is_none() {
            self.analysis = Some(analysis::start(&self.path, self.range));
        }
        Poll::Pending
    }
}
