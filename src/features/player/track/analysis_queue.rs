//! Finds the tempo and key of one song after another, those in sight first. It runs only while the
//! Music screen shows, so it never takes time from a show or a battery in a pocket.

use std::{collections::HashSet, ops::Range, path::PathBuf};

use bevy::prelude::*;
use tonescope_dsp::tempo::{BeatMap, TempoRange};
use tonescope_runtime::{
    job::{self, Task},
    storage::Writer,
};

use super::{
    analysis::{self, Analysis},
    beat_grid_file::{BeatGridFile, name_for},
};
use crate::{
    features::player::library::{index::Row, resource::Library, song::TempoAndKey},
    model::{Screen, StorageWriter, settings::Settings},
    platform::InSight,
    support::jobs,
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
    library: Res<Library>,
    settings: Res<Settings>,
    writer: Option<Res<StorageWriter>>,
    in_sight: InSight,
) {
    if !in_sight.is(Screen::Music) {
        return queue.current = None;
    }
    if let Some(mut song) = queue.current.take_if(|song| !song.is_running()) {
        library.learn(song.path.clone(), song.outcome().unwrap_or_default());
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
        song.metadata.tempo_and_key.is_none()
            && !song.is_missing
            && !queue.measured.contains(&song.path)
    });
    match next.map(|song| song.path.clone()) {
        Some(path) => {
            let writer = writer.map(|writer| writer.0.clone());
            queue.current = Some(SongAnalysis::start(path, settings.tempo.range, writer));
        }
        None => queue.finished_edition = Some(library.edition),
    }
}

struct SongAnalysis {
    path: PathBuf,
    found: Task<Option<Analysis>>,
    corrected: Task<Option<BeatMap>>,
}

impl SongAnalysis {
    fn start(path: PathBuf, range: TempoRange, writer: Option<Writer>) -> Self {
        let track = path.clone();
        let read = move || BeatGridFile::load(&writer?, &name_for(&track)).0.corrected;
        Self {
            found: analysis::start(&path, range),
            corrected: jobs::spawn(job::once(read)),
            path,
        }
    }

    fn is_running(&self) -> bool {
        self.found.is_running() || self.corrected.is_running()
    }

    /// The person's correction of the grid counts, where there is one.
    fn outcome(&mut self) -> Option<TempoAndKey> {
        let found = self.found.take()??;
        let beats = self.corrected.take().flatten().or(found.beats);
        Some(found.tempo_and_key.with_beats(beats.as_ref()))
    }
}
