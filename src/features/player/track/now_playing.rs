//! What is known of the playing track: its overview, its cover and its grid.

use std::{fmt::Display, ops::Range, path::Path, sync::Arc};

use bevy::prelude::*;
use bevy_egui::egui::ColorImage;
use tonescope_dsp::tempo::{BeatMap, TempoRange};
use tonescope_engine::{Event, TrackBeats};
use tonescope_runtime::{job::Task, storage::Writer};

use super::{
    analysis::{self, Analysis},
    cover::{self, Cover},
    looping,
    stored_grid::{GridEdit, StoredGrid},
};
use crate::{
    engine_link::{CurrentPlan, EngineReport},
    features::player::library::{resource::Library, song::Song},
    model::{
        Notices, PIPED_NAME, StorageWriter,
        settings::{Settings, SourceKind},
    },
};

const COVER_SIDE_PX: u32 = 192;

#[derive(Resource, Default)]
pub struct NowPlaying(pub Option<PlayingTrack>);

pub struct PlayingTrack {
    pub serial: u64,
    pub song: Song,
    pub duration_s: Option<f64>,
    pub overview: Vec<f32>,
    pub cover: Option<Arc<ColorImage>>,
    /// What the stored grid comes to.
    pub beats: Option<Arc<BeatMap>>,
    /// Where a loop will start, until its end is marked.
    pub loop_start_s: Option<f64>,
    /// The library has yet to hear of its tempo.
    has_news: bool,
    has_told_omission: bool,
    grid: StoredGrid,
    analysed_range: Option<TempoRange>,
    cover_reading: Option<Task<Option<Cover>>>,
    analysis: Option<Task<Option<Analysis>>>,
}

impl PlayingTrack {
    fn new(opened: &tonescope_engine::Track, writer: Option<Writer>) -> Self {
        let song = Song::new(&opened.path, &opened.tags);
        Self {
            serial: opened.serial,
            duration_s: opened.duration_s,
            overview: Vec::new(),
            cover: None,
            beats: None,
            loop_start_s: None,
            has_news: false,
            has_told_omission: false,
            grid: StoredGrid::load(writer, &song, opened.run_in_s),
            song,
            analysed_range: None,
            cover_reading: Some(cover::read_playing(&opened.path, COVER_SIDE_PX)),
            analysis: None,
        }
    }

    /// Whether its beats are still being read or worked out.
    pub fn is_analysing(&self) -> bool {
        self.cover_reading.is_some() || self.analysis.is_some() || !self.grid.is_settled()
    }

    pub fn edit_grid(&mut self, edit: GridEdit, notices: &mut Notices) {
        self.grid.edit(edit);
        self.follow_grid(notices);
    }

    /// Gives the loop once its end is marked.
    pub fn mark_loop(&mut self, position_s: f64) -> Option<Range<f64>> {
        let duration_s = self.duration_s.unwrap_or(position_s);
        let beats = self.beats.iter();
        let lines_s: Vec<f64> = beats
            .flat_map(|beats| looping::bar_lines_s(beats, duration_s))
            .collect();
        let Some(start_s) = self.loop_start_s.take() else {
            self.loop_start_s = Some(looping::start_s(&lines_s, position_s));
            return None;
        };
        Some(looping::span_s(&lines_s, start_s, position_s, duration_s))
    }

    fn follow_analysis(&mut self, range: TempoRange, notices: &mut Notices) {
        if self.analysed_range.replace(range) != Some(range) {
            self.analysis = Some(analysis::start(&self.song.path, range));
        }
        if let Some(cover) = Task::take_from(&mut self.cover_reading).flatten() {
            self.cover = Some(Arc::new(cover.into()));
        }
        if let Some(analysis) = Task::take_from(&mut self.analysis).flatten() {
            self.overview = analysis.overview;
            if let Some(cause) = analysis.omission {
                self.tell_omission(cause, notices);
            }
            if let Some(found) = analysis.found {
                self.duration_s = Some(found.duration_s);
                self.grid.edit(GridEdit::Found(found));
            }
        }
    }

    /// Once, though both the analysis and the player may find it.
    fn tell_omission(&mut self, cause: impl Display, notices: &mut Notices) {
        if !std::mem::replace(&mut self.has_told_omission, true) {
            warn_of(&self.song.path, cause, notices);
        }
    }

    fn follow_grid(&mut self, notices: &mut Notices) {
        if self.grid.update(notices) {
            self.beats = self.grid.beats().map(Arc::new);
            self.has_news = !self.overview.is_empty();
        }
    }
}

fn warn_of(path: &Path, cause: impl Display, notices: &mut Notices) {
    let name = path.file_name().unwrap_or_default();
    notices.warn(format!("{}: {cause}", name.display()));
}

pub fn update(
    mut now_playing: ResMut<NowPlaying>,
    mut settings: ResMut<Settings>,
    mut notices: ResMut<Notices>,
    report: Res<EngineReport>,
    library: Res<Library>,
    writer: Option<Res<StorageWriter>>,
) {
    for event in &report.events {
        match event {
            Event::TrackFailed(path, error) => warn_of(path, error, &mut notices),
            Event::TrackIncomplete(path, error) => {
                match now_playing
                    .0
                    .as_mut()
                    .filter(|track| track.song.path == *path)
                {
                    Some(track) => track.tell_omission(error, &mut notices),
                    None => warn_of(path, error, &mut notices),
                }
            }
            Event::SeekFailed(_) => notices.warn("This file does not allow seeking there"),
            _ => {}
        }
    }
    let opened = report.playback.track.as_deref();
    if opened.map(|opened| opened.serial) != now_playing.0.as_ref().map(|track| track.serial) {
        now_playing.0 =
            opened.map(|opened| PlayingTrack::new(opened, writer.map(|writer| writer.0.clone())));
        let lasting = opened.filter(|opened| !opened.path.ends_with(PIPED_NAME));
        if let Some(path) = lasting.and_then(|opened| opened.path.to_str()) {
            path.clone_into(&mut settings.music.last_track);
        }
    }
    if let Some(track) = &mut now_playing.0 {
        track.follow_analysis(settings.tempo.range, &mut notices);
        track.follow_grid(&mut notices);
        if std::mem::take(&mut track.has_news)
            && let Some(tempo_and_key) = track.grid.tempo_and_key()
        {
            library.learn(track.song.path.clone(), tempo_and_key);
        }
    }
}

pub fn plan(mut plan: ResMut<CurrentPlan>, now_playing: Res<NowPlaying>, settings: Res<Settings>) {
    let track = now_playing
        .0
        .as_ref()
        .filter(|_| settings.source.kind == SourceKind::Music);
    plan.beats = track.and_then(|track| {
        Some(TrackBeats {
            serial: track.serial,
            map: track.beats.clone()?,
        })
    });
}
