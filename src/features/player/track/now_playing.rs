//! What is known of the playing track: its overview, its cover and its grid.

use std::{
    ops::Range,
    path::PathBuf,
    sync::{Arc, Mutex, PoisonError},
};

use bevy::prelude::*;
use bevy_egui::egui::ColorImage;
use tonescope_dsp::{
    Key,
    tempo::{BeatMap, Grid, TempoCommand, TempoRange},
};
use tonescope_engine::{Event, TrackAnalysis, TrackBeats};

use super::{
    beat_grid_file::{BeatGridFile, file_for},
    cover::find_cover,
    looping,
};
use crate::{
    engine_link::{CurrentPlan, EngineReport},
    features::player::library::{
        resource::Library,
        song::{Song, TempoAndKey},
    },
    model::{
        Notices, PIPED_NAME,
        settings::{Settings, SourceKind},
    },
    platform::open_sound,
    support::wake::wake,
};

const COVER_SIDE_PX: u32 = 192;

/// Where tracks' grids are remembered. Without it they are not.
#[derive(Resource)]
pub struct TrackFolder(pub PathBuf);

#[derive(Resource, Default)]
pub struct NowPlaying(pub Option<Track>);

/// What the survey thread has found. It stops when nobody else holds this.
#[derive(Default)]
struct Findings {
    cover: Option<Arc<ColorImage>>,
    survey: Option<TrackAnalysis>,
}

pub struct Track {
    pub serial: u64,
    pub song: Song,
    pub duration_s: Option<f64>,
    pub overview: Vec<f32>,
    pub cover: Option<Arc<ColorImage>>,
    /// What the memory comes to.
    pub beats: Option<Arc<BeatMap>>,
    /// Where a loop will start, until its end is marked.
    pub loop_start_s: Option<f64>,
    key: Option<Key>,
    /// The library has yet to hear of its tempo.
    has_news: bool,
    memory: BeatGridFile,
    memory_file: Option<PathBuf>,
    surveyed_range: Option<TempoRange>,
    findings: Arc<Mutex<Findings>>,
}

impl Track {
    fn new(opened: &tonescope_engine::Track, folder: Option<&TrackFolder>) -> Self {
        let memory_file = folder.map(|folder| file_for(&folder.0, &opened.path));
        let memory = memory_file
            .as_deref()
            .map(BeatGridFile::load)
            .unwrap_or_default()
            .after_run_in(opened.run_in_s);
        Self {
            serial: opened.serial,
            song: Song::new(&opened.path, &opened.tags),
            duration_s: opened.duration_s,
            overview: Vec::new(),
            cover: None,
            beats: memory.beats().map(Arc::new),
            loop_start_s: None,
            key: None,
            has_news: false,
            memory,
            memory_file,
            surveyed_range: None,
            findings: Arc::default(),
        }
    }

    /// Whether the survey is still running, or its findings have yet to be taken in.
    pub fn is_surveying(&self) -> bool {
        Arc::strong_count(&self.findings) > 1
            || self
                .findings
                .lock()
                .is_ok_and(|found| found.survey.is_some())
    }

    pub fn correct_grid(
        &mut self,
        correction: TempoCommand,
        position_s: f64,
        notices: &mut Notices,
    ) {
        self.memory.corrected = match (correction, &self.beats) {
            (TempoCommand::Reset, _) => None,
            (_, Some(beats)) => Some(beats.corrected(correction, position_s)),
            (TempoCommand::Tap { bpm }, None) => Some(Grid::through(position_s, bpm).into()),
            (_, None) => None,
        };
        self.remember(notices);
    }

    pub fn mark_downbeat(&mut self, position_s: f64, notices: &mut Notices) {
        if let Some(beats) = self.memory.beats() {
            self.memory.corrected = Some(beats.with_downbeat_at(position_s));
            self.remember(notices);
        }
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

    fn start_survey(&mut self, range: TempoRange) {
        self.surveyed_range = Some(range);
        self.findings = Arc::default();
        let path = self.song.path.clone();
        let findings = self.findings.clone();
        std::thread::spawn(move || {
            let Ok((sound, tags)) = open_sound(&path) else {
                return;
            };
            let post = || findings.lock().unwrap_or_else(PoisonError::into_inner);
            let cover = find_cover(&path, &tags, COVER_SIDE_PX).map(Arc::new);
            post().cover = cover;
            let survey = TrackAnalysis::of(sound, range, || Arc::strong_count(&findings) > 1);
            post().survey = survey;
            wake();
        });
    }

    fn follow_survey(&mut self, range: TempoRange, notices: &mut Notices) {
        if self.surveyed_range != Some(range) {
            self.start_survey(range);
        }
        let found =
            std::mem::take(&mut *self.findings.lock().unwrap_or_else(PoisonError::into_inner));
        self.cover = self.cover.take().or(found.cover);
        let Some(survey) = found.survey else { return };
        self.overview = survey.overview;
        self.key = survey.key;
        self.has_news = true;
        self.duration_s = Some(survey.duration_s);
        if self.memory.found != survey.beats {
            self.memory.found = survey.beats;
            self.remember(notices);
        }
    }

    fn remember(&mut self, notices: &mut Notices) {
        self.beats = self.memory.beats().map(Arc::new);
        self.has_news = !self.overview.is_empty();
        self.memory.title.clone_from(&self.song.metadata.title);
        if let Some(Err(error)) = self.memory_file.as_ref().map(|file| self.memory.save(file)) {
            notices.warn(format!("The beat grid was not saved: {error}"));
        }
    }
}

pub fn update(
    mut now_playing: ResMut<NowPlaying>,
    mut settings: ResMut<Settings>,
    mut notices: ResMut<Notices>,
    report: Res<EngineReport>,
    library: Res<Library>,
    folder: Option<Res<TrackFolder>>,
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
        now_playing.0 = opened.map(|opened| Track::new(opened, folder.as_deref()));
        let lasting = opened.filter(|opened| !opened.path.ends_with(PIPED_NAME));
        if let Some(path) = lasting.and_then(|opened| opened.path.to_str()) {
            path.clone_into(&mut settings.music.last_track);
        }
    }
    if let Some(track) = &mut now_playing.0 {
        track.follow_survey(settings.tempo.range, &mut notices);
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
