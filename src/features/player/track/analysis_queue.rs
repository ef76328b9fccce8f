//! Finds the tempo and key of one song after another, those in sight first. It runs only while the
//! Music screen shows, so it never takes time from a show or a battery in a pocket.

use std::{
    collections::HashSet,
    ops::Range,
    path::PathBuf,
    sync::{Arc, Mutex, PoisonError},
};

use bevy::prelude::*;
use tonescope_dsp::tempo::TempoRange;
use tonescope_engine::TrackAnalysis;

use super::{
    beat_grid_file::{BeatGridFile, file_for},
    now_playing::TrackFolder,
};
use crate::{
    features::player::library::{index::Row, resource::Library, song::TempoAndKey},
    model::{Screen, settings::Settings},
    platform::{InSight, open_sound},
    support::wake::wake,
};

/// The thread stops when nobody else holds this.
type Answer = Arc<Mutex<Option<TempoAndKey>>>;

#[derive(Resource, Default)]
pub struct AnalysisQueue {
    /// The rows of the list that are on screen.
    pub in_sight: Range<usize>,
    current: Option<(PathBuf, Answer)>,
    /// In this run. A listing can be older than the answer.
    measured: HashSet<PathBuf>,
    /// The listing in which nothing was left to measure.
    finished_edition: Option<u64>,
}

pub fn update(
    mut analysis_queue: ResMut<AnalysisQueue>,
    library: Res<Library>,
    settings: Res<Settings>,
    folder: Option<Res<TrackFolder>>,
    in_sight: InSight,
) {
    if !in_sight.is(Screen::Music) {
        return analysis_queue.current = None;
    }
    if let Some((path, answer)) = &analysis_queue.current {
        let Some(tempo_and_key) = answer.lock().unwrap_or_else(PoisonError::into_inner).take()
        else {
            return;
        };
        let path = path.clone();
        library.learn(path.clone(), tempo_and_key);
        analysis_queue.measured.insert(path);
        analysis_queue.current = None;
    }
    if library.is_scanning() || analysis_queue.finished_edition == Some(library.edition) {
        return;
    }
    let rows = &library.listing.rows;
    let first = rows
        .get(analysis_queue.in_sight.clone())
        .unwrap_or_default();
    let mut songs = first.iter().chain(rows).filter_map(Row::song);
    let next = songs.find(|song| {
        song.metadata.tempo_and_key.is_none()
            && !song.is_missing
            && !analysis_queue.measured.contains(&song.path)
    });
    match next.map(|song| song.path.clone()) {
        Some(path) => {
            let folder = folder.map(|folder| folder.0.clone());
            let answer = start(path.clone(), settings.tempo.range, folder);
            analysis_queue.current = Some((path, answer));
        }
        None => analysis_queue.finished_edition = Some(library.edition),
    }
}

fn start(path: PathBuf, range: TempoRange, folder: Option<PathBuf>) -> Answer {
    let answer = Answer::default();
    let shared = answer.clone();
    std::thread::spawn(move || {
        let is_wanted = || Arc::strong_count(&shared) > 1;
        let sound = open_sound(&path).ok();
        let survey = sound.and_then(|(sound, _)| TrackAnalysis::of(sound, range, is_wanted));
        let tempo_and_key = survey.map(|survey| {
            let corrected =
                folder.and_then(|folder| BeatGridFile::load(&file_for(&folder, &path)).corrected);
            TempoAndKey::new(
                corrected.or(survey.beats).as_ref(),
                survey.key,
                survey.duration_s,
            )
        });
        *shared.lock().unwrap_or_else(PoisonError::into_inner) =
            Some(tempo_and_key.unwrap_or_default());
        wake();
    });
    answer
}
