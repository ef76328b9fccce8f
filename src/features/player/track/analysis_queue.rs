//! Finds the tempo and key of one song after another, those in sight first. It runs only while the
//! Music screen shows, so it never takes time from a show or a battery in a pocket.

use std::{collections::HashSet, ops::Range, path::PathBuf};

use bevy::prelude::*;
use tonescope_dsp::tempo::TempoRange;
use tonescope_engine::TrackAnalysisJob;
use tonescope_runtime::{
    job::{self, Job, Step, Task},
    storage::Writer,
};

use super::beat_grid_file::{BeatGridFile, name_for};
use crate::{
    features::player::library::{index::Row, resource::Library, song::TempoAndKey},
    model::{Screen, StorageWriter, settings::Settings},
    platform::{InSight, open_sound},
    support::jobs,
};

#[derive(Resource, Default)]
pub struct AnalysisQueue {
    /// The rows of the list that are on screen.
    pub in_sight: Range<usize>,
    current: Option<(PathBuf, Task<TempoAndKey>)>,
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
    if let Some((path, mut task)) = queue.current.take_if(|(_, task)| !task.is_running()) {
        library.learn(path.clone(), task.take().unwrap_or_default());
        queue.measured.insert(path);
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
            let task = jobs::spawn(analyse(path.clone(), settings.tempo.range, writer));
            queue.current = Some((path, task));
        }
        None => queue.finished_edition = Some(library.edition),
    }
}

/// The person's correction of the grid counts, where there is one.
fn analyse(
    path: PathBuf,
    range: TempoRange,
    writer: Option<Writer>,
) -> impl Job<Output = TempoAndKey> {
    let mut opened: Option<TrackAnalysisJob> = None;
    job::from_fn(move || {
        let Some(job) = &mut opened else {
            let Ok((sound, _)) = open_sound(&path) else {
                return Step::Done(TempoAndKey::default());
            };
            opened = Some(TrackAnalysisJob::new(sound, range));
            return Step::Continue;
        };
        job.step().map(|analysis| {
            let stored = writer
                .as_ref()
                .map(|writer| BeatGridFile::load(writer, &name_for(&path)).0);
            let beats = stored
                .and_then(|stored| stored.corrected)
                .or(analysis.beats);
            TempoAndKey::new(beats.as_ref(), analysis.key, analysis.duration_s)
        })
    })
}
