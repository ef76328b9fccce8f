//! The loudness report of the listed tracks. It starts when its sheet opens, fills in the background,
//! and keeps each track's figures for as long as its file stays as it is.

use std::{collections::HashMap, path::PathBuf, sync::Arc};

use bevy::prelude::{Res, ResMut, Resource};
use tonescope_library::{
    host::{Host, outcome},
    report::{Album, CSV_HEADER, Measured, Row, measure_track},
};

use super::queue::{AppHost, Queue};
use crate::{
    features::player::library::{resource::Library, song::Song},
    model::{OpenSheet, Screen, Sheet},
    platform::InSight,
};

/// A file as it was when it was listed.
type Version = (PathBuf, Option<(u64, u64)>);

fn version_of(song: &Song) -> Version {
    (song.path.clone(), song.metadata.stamp)
}

#[derive(Resource, Default)]
pub struct LoudnessReport {
    pub songs: Vec<Arc<Song>>,
    /// The listing that they were taken from.
    edition: Option<u64>,
    results: HashMap<Version, Result<Measured, String>>,
    /// It gives the songs that have no result, in order.
    pub(super) queue: Option<Queue<Option<Result<Measured, String>>>>,
    /// It holds so many songs from the start.
    album: (Album, usize),
}

impl LoudnessReport {
    /// None until it has been measured.
    pub fn row_of(&self, song: &Song) -> Option<Result<Row, &str>> {
        let result = self.results.get(&version_of(song))?;
        Some(result.as_ref().map(Row::from).map_err(String::as_str))
    }

    /// None until every track has been.
    pub fn album(&self) -> Option<Row> {
        self.album
            .0
            .row()
            .filter(|_| self.album.1 == self.songs.len())
    }

    /// As the `report` command prints it.
    pub fn csv(&self, target_lufs: f64) -> String {
        let tracks = self
            .songs
            .iter()
            .filter_map(|song| Some(self.row_of(song)?.ok()?.csv(Some(&song.path), target_lufs)));
        let album = self.album().map(|row| row.csv(None, target_lufs));
        let lines = std::iter::once(CSV_HEADER.into())
            .chain(tracks)
            .chain(album);
        lines.map(|line| line + "\n").collect()
    }

    fn follow(&mut self, library: &Library) {
        self.edition = Some(library.edition);
        let songs = Vec::from_iter(library.songs().cloned());
        let versions =
            |songs: &[Arc<Song>]| Vec::from_iter(songs.iter().map(|song| version_of(song)));
        let is_same = versions(&songs) == versions(&self.songs);
        self.songs = songs;
        if is_same && self.queue.is_some() {
            return;
        }
        // What could not be read may be back by now.
        self.results.retain(|_, result| is_same || result.is_ok());
        self.album = Default::default();
        let missing = self.songs.iter().filter(|song| self.row_of(song).is_none());
        let paths = missing.map(|song| song.path.clone()).collect();
        self.queue = Some(Queue::start(paths, |path| {
            AppHost::spawn(path, (), measure_track::<AppHost>)
        }));
    }

    fn take_results(&mut self) {
        let (album, count) = &mut self.album;
        while let Some(song) = self.songs.get(*count) {
            if let Some(result) = self.results.get(&version_of(song)) {
                album.add(result);
                *count += 1;
            } else if let Some((_, output)) = self.queue.as_mut().and_then(Queue::take) {
                self.results.insert(version_of(song), outcome(output));
            } else {
                break;
            }
        }
        self.queue.take_if(|queue| queue.is_done());
    }
}

pub fn update(
    mut report: ResMut<LoudnessReport>,
    library: Res<Library>,
    sheet: Res<OpenSheet>,
    in_sight: InSight,
) {
    if sheet.0 == Some(Sheet::Report)
        && report.edition != Some(library.edition)
        && !library.is_scanning()
    {
        report.follow(&library);
    }
    report.take_results();
    // It never takes time from a show, and goes on when its sheet is next opened.
    if in_sight.is(Screen::Stage) && report.queue.take().is_some() {
        report.edition = None;
    }
}
