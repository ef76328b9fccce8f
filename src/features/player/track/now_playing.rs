//! What is known of the playing track: its overview, its cover and its grid.

use std::{ops::Range, sync::Arc};

use bevy::prelude::*;
use bevy_egui::egui::ColorImage;
use tonescope_dsp::{
    Key,
    tempo::{BeatMap, TempoRange},
};
use tonescope_engine::{Event, TrackAnalysis, TrackAnalysisJob, TrackBeats};
use tonescope_runtime::{
    job::{self, Task},
    storage::Writer,
};

use super::{
    cover::find_cover,
    looping,
    stored_grid::{GridEdit, StoredGrid},
};
use crate::{
    engine_link::{CurrentPlan, EngineReport},
    features::player::library::{
        resource::Library,
        song::{Song, TempoAndKey},
    },
    model::{
        Notices, PIPED_NAME, StorageWriter,
        settings::{Settings, SourceKind},
    },
    platform::open_sound,
    support::jobs,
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
    key: Option<Key>,
    /// The library has yet to hear of its tempo.
    has_news: bool,
    grid: StoredGrid,
    analysed_range: Option<TempoRange>,
    /// It gives the cover early, and the job that analyses the sound.
    opening: Option<Task<Option<(Option<ColorImage>, TrackAnalysisJob)>>>,
    analysis: Option<Task<TrackAnalysis>>,
}

impl PlayingTrack {
    fn new(opened: &tonescope_engine::Track, writer: Option<Writer>) -> Self {
        Self {
            serial: opened.serial,
            song: Song::new(&opened.path, &opened.tags),
            duration_s: opened.duration_s,
            overview: Vec::new(),
            cover: None,
            beats: None,
            loop_start_s: None,
            key: None,
            has_news: false,
            grid: StoredGrid::load(writer, &opened.path, opened.run_in_s),
            analysed_range: None,
            opening: None,
            analysis: None,
        }
    }

    /// Whether its beats are still being read or worked out.
    pub fn is_analysing(&self) -> bool {
        self.opening.is_some() || self.analysis.is_some() || !self.grid.is_settled()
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

    fn start_analysis(&mut self, range: TempoRange) {
        self.analysed_range = Some(range);
        self.analysis = None;
        let path = self.song.path.clone();
        self.opening = Some(jobs::spawn(job::once(move || {
            let (sound, tags) = open_sound(&path).ok()?;
            Some((
                find_cover(&path, &tags, COVER_SIDE_PX),
                TrackAnalysisJob::new(sound, range),
            ))
        })));
    }

    fn follow_analysis(&mut self, range: TempoRange) {
        if self.analysed_range != Some(range) {
            self.start_analysis(range);
        }
        if let Some((cover, job)) = Task::take_from(&mut self.opening).flatten() {
            self.cover = self.cover.take().or(cover.map(Arc::new));
            self.analysis = Some(jobs::spawn(job));
        }
        if let Some(analysis) = Task::take_from(&mut self.analysis) {
            self.overview = analysis.overview;
            self.key = analysis.key;
            self.has_news = true;
            self.duration_s = Some(analysis.duration_s);
            self.grid.edit(GridEdit::Found(analysis.beats));
        }
    }

    fn follow_grid(&mut self, notices: &mut Notices) {
        if self.grid.update(&self.song.metadata.title, notices) {
            self.beats = self.grid.beats().map(Arc::new);
            self.has_news = !self.overview.is_empty();
        }
    }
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
            Event::TrackFailed(path, error) | Event::TrackIncomplete(path, error) => {
                notices.warn(format!(
                    "{}: {error}",
                    path.file_name().unwrap_or_default().display()
                ))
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
        track.follow_analysis(settings.tempo.range);
        track.follow_grid(&mut notices);
        if let Some(duration_s) = track
            .duration_s
            .filter(|_| std::mem::take(&mut track.has_news))
        {
            let tempo_and_key = TempoAndKey::new(track.beats.as_deref(), track.key, duration_s);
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
