//! The queue and the playing track.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
};

use bevy::prelude::*;
use bevy_egui::egui::{ColorImage, TextureHandle};
use tonescope_audio::{DemoSound, decode::Tags};
use tonescope_dsp::tempo::{Grid, TempoCommand, TempoRange};

use super::{
    Survey, Track,
    memory::{TrackMemory, file_for},
    open_sound,
    survey::decode_cover,
};
use crate::{
    app::wake,
    capture::{Engine, Order, Status},
    settings::{Settings, SourceKind, Store},
    ui::Notices,
};

/// "Previous" restarts a track that has played for longer than this.
const RESTART_AFTER_S: f64 = 3.0;

/// What the survey thread has found. It stops when nobody else holds this.
#[derive(Default)]
struct Findings {
    cover: Option<ColorImage>,
    survey: Option<Survey>,
}

pub struct Loaded {
    pub track: Track,
    pub duration_s: Option<f64>,
    pub overview: Vec<f32>,
    /// The cover, until the interface has made a texture of it.
    pub cover: Option<ColorImage>,
    pub cover_texture: Option<TextureHandle>,
    memory: TrackMemory,
    memory_file: Option<PathBuf>,
    surveyed_range: Option<TempoRange>,
    findings: Arc<Mutex<Findings>>,
}

impl Loaded {
    pub fn new(path: &Path, tags: &Tags, duration_s: Option<f64>) -> Self {
        Self {
            track: Track::new(path, tags),
            duration_s,
            overview: Vec::new(),
            cover: None,
            cover_texture: None,
            memory: TrackMemory::default(),
            memory_file: None,
            surveyed_range: None,
            findings: Arc::default(),
        }
    }

    /// A track surveyed here and now, for rendering.
    pub fn surveyed(path: &Path, tags: &Tags, survey: Survey) -> Self {
        let mut loaded =
            Self { cover: tags.cover.as_deref().and_then(decode_cover), ..Self::new(path, tags, None) };
        loaded.adopt(survey);
        loaded
    }

    pub fn grid(&self) -> Option<Grid> {
        self.memory.grid()
    }

    fn adopt(&mut self, survey: Survey) {
        (self.overview, self.duration_s, self.memory.found) =
            (survey.overview, Some(survey.duration_s), survey.grid);
    }

    fn start_survey(&mut self, range: TempoRange) {
        (self.surveyed_range, self.findings) = (Some(range), Arc::default());
        let (path, findings) = (self.track.path.clone(), self.findings.clone());
        std::thread::spawn(move || {
            let Ok((sound, tags)) = open_sound(&path) else { return };
            let post = || findings.lock().unwrap_or_else(PoisonError::into_inner);
            let cover = tags.cover.as_deref().and_then(decode_cover);
            post().cover = cover;
            let survey = Survey::of(sound, range, || Arc::strong_count(&findings) > 1);
            post().survey = survey;
            wake();
        });
    }

    fn remember(&mut self, notices: &mut Notices) {
        self.memory.title.clone_from(&self.track.title);
        if let Some(Err(error)) = self.memory_file.as_ref().map(|file| self.memory.save(file)) {
            notices.warn(format!("The beat grid was not saved: {error}"));
        }
    }
}

#[derive(Resource, Default)]
pub struct Music {
    queue: Vec<PathBuf>,
    index: usize,
    /// The queue has moved and its track is not open yet; bad files are skipped in this direction.
    step_pending: Option<isize>,
    pub playing: bool,
    pub loaded: Option<Loaded>,
    pub position_s: f64,
    seek_s: Option<f64>,
    corrections: Vec<TempoCommand>,
    /// Counts the sounds and seeks given to the engine.
    serial: u64,
    demo_loaded: bool,
}

impl Music {
    pub fn play_queue(&mut self, queue: Vec<PathBuf>, index: usize) {
        (self.queue, self.index, self.step_pending, self.playing) = (queue, index, Some(1), true);
    }

    pub fn is_ready_to_play(&self) -> bool {
        self.playing && self.loaded.is_some() && !self.demo_loaded
    }

    pub fn has_next(&self) -> bool {
        self.index + 1 < self.queue.len()
    }

    pub fn next(&mut self) {
        if self.has_next() {
            (self.index, self.step_pending) = (self.index + 1, Some(1));
        }
    }

    pub fn previous(&mut self) {
        if self.index > 0 && self.position_s < RESTART_AFTER_S {
            (self.index, self.step_pending) = (self.index - 1, Some(-1));
        } else {
            self.seek(0.0);
        }
    }

    pub fn seek(&mut self, time_s: f64) {
        let end_s = self.loaded.as_ref().and_then(|loaded| loaded.duration_s).unwrap_or(f64::MAX);
        self.position_s = time_s.min(end_s - 0.05).max(0.0);
        self.seek_s = Some(self.position_s);
    }

    /// Corrects the playing track's grid if it has one, and the live tracker otherwise.
    pub fn correct_tempo(&mut self, command: TempoCommand) {
        self.corrections.push(command);
    }

    fn load(&mut self, engine: &Engine, sound: Box<dyn tonescope_audio::Sound>) {
        self.serial += 1;
        engine.send(Order::Load { sound, serial: self.serial });
    }

    /// Opens the track at the queue's place, or names its fault and moves on.
    fn open_current(&mut self, step: isize, engine: &Engine, remembers: bool, notices: &mut Notices) {
        let Some(path) = self.queue.get(self.index).cloned() else { return };
        match open_sound(&path) {
            Ok((sound, tags)) => {
                let mut loaded = Loaded::new(&path, &tags, sound.duration_s());
                loaded.memory_file =
                    crate::settings::folder().filter(|_| remembers).map(|folder| file_for(&folder, &path));
                loaded.memory = loaded.memory_file.as_deref().map(TrackMemory::load).unwrap_or_default();
                (self.loaded, self.position_s) = (Some(loaded), 0.0);
                self.load(engine, sound);
            }
            Err(error) => {
                notices.warn(format!("{}: {error}", path.file_name().unwrap_or_default().display()));
                match self.index.checked_add_signed(step).filter(|&index| index < self.queue.len()) {
                    Some(index) => (self.index, self.step_pending) = (index, Some(step)),
                    None => (self.playing, self.loaded) = (false, None),
                }
                wake();
            }
        }
    }

    fn follow_engine(&mut self, status: &Status, notices: &mut Notices) {
        if status.serial != self.serial || self.step_pending.is_some() || self.seek_s.is_some() {
            return;
        }
        self.position_s = status.position_s;
        let Some((ending, loaded)) = status.ending.as_ref().zip(self.loaded.as_ref()) else { return };
        if let Err(error) = ending {
            notices.warn(format!("{}: {error}", loaded.track.title));
        }
        if self.has_next() {
            self.next();
        } else {
            (self.playing, self.step_pending) = (false, Some(1));
        }
    }
}

pub fn update(
    mut music: ResMut<Music>,
    mut settings: ResMut<Settings>,
    mut notices: ResMut<Notices>,
    engine: Option<Res<Engine>>,
    store: Option<Res<Store>>,
    status: Res<Status>,
    mut seek_fault: Local<Option<tonescope_audio::Error>>,
) {
    let (Some(engine), music) = (engine, &mut *music) else { return };
    let kind = settings.source.kind;
    if kind == SourceKind::Demo && !std::mem::replace(&mut music.demo_loaded, true) {
        music.load(&engine, Box::new(DemoSound::new(None)));
    }
    if kind == SourceKind::Music {
        if std::mem::take(&mut music.demo_loaded) && music.step_pending.is_none() {
            (music.step_pending, music.seek_s) = (Some(1), Some(music.position_s));
        }
        music.follow_engine(&status, &mut notices);
        if let Some(step) = music.step_pending.take() {
            music.open_current(step, &engine, store.is_some(), &mut notices);
            if let Some(path) = music.loaded.as_ref().and_then(|loaded| loaded.track.path.to_str()) {
                path.clone_into(&mut settings.music.last_track);
            }
        }
        if let Some(time_s) = music.seek_s.take() {
            music.serial += 1;
            engine.send(Order::Seek { time_s, serial: music.serial });
        }
        if std::mem::replace(&mut *seek_fault, status.seek_fault.clone()).is_none() && seek_fault.is_some() {
            notices.warn("This file does not allow seeking there");
        }
    }
    if let Some(loaded) = &mut music.loaded {
        follow_survey(loaded, settings.tempo.range, &mut notices);
    }
    for command in music.corrections.drain(..) {
        engine.send(Order::CorrectTempo(command));
        let Some(loaded) = music.loaded.as_mut().filter(|_| kind == SourceKind::Music) else { continue };
        loaded.memory.corrected = match command {
            TempoCommand::Reset => None,
            TempoCommand::Tap { bpm } => Some(Grid::through(music.position_s, bpm)),
            _ => loaded.grid().map(|grid| grid.corrected(command, music.position_s)),
        };
        loaded.remember(&mut notices);
    }
}

fn follow_survey(loaded: &mut Loaded, range: TempoRange, notices: &mut Notices) {
    if loaded.surveyed_range != Some(range) {
        loaded.start_survey(range);
    }
    let found = std::mem::take(&mut *loaded.findings.lock().unwrap_or_else(PoisonError::into_inner));
    loaded.cover = loaded.cover.take().or(found.cover);
    if let Some(survey) = found.survey {
        let changed = survey.grid != loaded.memory.found;
        loaded.adopt(survey);
        if changed {
            loaded.remember(notices);
        }
    }
}
