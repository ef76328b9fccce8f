//! What is known of the playing track: its waveform, its cover, its grid and how it is practised.

use std::{fmt::Display, ops::Range, path::Path, sync::Arc};

use bevy::prelude::*;
use bevy_egui::egui::ColorImage;
use tonescope_dsp::{
    Key,
    tempo::{BeatMap, TempoRange},
};
use tonescope_engine::{Event, TrackBeats, Waveform, track_store::Practice};
use tonescope_runtime::{job::Task, storage::Writer};

use super::{
    analysis::{self, Analysis},
    cover::{self, Cover},
    looping,
    stored_entries::{StoredEntries, TrackEdit},
};
use crate::{
    engine_link::{CurrentPlan, EngineReport},
    features::player::library::{resource::Library, song::Song},
    model::{
        Notices, PIPED_NAME, PlayAlong, StorageWriter,
        settings::{Palette, Settings, SourceKind},
    },
    renderer::TrackCover,
};

const COVER_SIDE_PX: u32 = 192;
/// For the stage.
const LARGE_COVER_SIDE_PX: u32 = 640;
const NOTICEABLE_CENTS: f32 = 5.0;

#[derive(Resource, Default)]
pub struct NowPlaying(pub Option<PlayingTrack>);

pub struct PlayingTrack {
    pub serial: u64,
    pub song: Song,
    pub duration_s: Option<f64>,
    pub overview: Vec<f32>,
    pub waveform: Waveform,
    pub cover: Option<Arc<ColorImage>>,
    /// What the stored grid comes to.
    pub beats: Option<Arc<BeatMap>>,
    /// Where a loop will start, until its end is marked.
    pub loop_start_s: Option<f64>,
    /// These two last only as long as the track is open.
    pub counts_in: bool,
    pub speed_step: f64,
    /// The library has yet to hear of its tempo.
    has_news: bool,
    has_told_omission: bool,
    stored: StoredEntries,
    analysed_range: Option<TempoRange>,
    cover_reading: Option<Task<Option<Cover>>>,
    large_cover: Option<Arc<ColorImage>>,
    large_cover_reading: Option<Task<Option<Cover>>>,
    has_asked_for_large_cover: bool,
    analysis: Option<Task<Option<Analysis>>>,
}

impl PlayingTrack {
    fn new(opened: &tonescope_engine::Track, writer: Option<Writer>) -> Self {
        let song = Song::new(&opened.path, &opened.tags);
        Self {
            serial: opened.serial,
            duration_s: opened.duration_s,
            overview: Vec::new(),
            waveform: Waveform::default(),
            cover: None,
            beats: None,
            loop_start_s: None,
            counts_in: false,
            speed_step: 0.0,
            has_news: false,
            has_told_omission: false,
            stored: StoredEntries::load(writer, &song, opened.run_in_s),
            song,
            analysed_range: None,
            cover_reading: Some(cover::read_playing(&opened.path, COVER_SIDE_PX)),
            large_cover: None,
            large_cover_reading: None,
            has_asked_for_large_cover: false,
            analysis: None,
        }
    }

    /// Whether its beats are still being read or worked out.
    pub fn is_analysing(&self) -> bool {
        self.cover_reading.is_some()
            || self.large_cover_reading.is_some()
            || self.analysis.is_some()
            || !self.stored.is_settled()
    }

    pub fn edit(&mut self, edit: TrackEdit, notices: &mut Notices) {
        self.stored.edit(edit);
        self.follow_store(notices);
    }

    pub fn practice(&self) -> &Practice {
        self.stored.practice()
    }

    /// Of the whole track as it was recorded. One that was set by hand comes first.
    pub fn key(&self) -> Option<Key> {
        self.stored.key()
    }

    /// The one that the analysis gave.
    pub fn found_key(&self) -> Option<Key> {
        self.stored.analysis()?.key
    }

    /// Like `Recorded 12 ¢ sharp, at A4 = 443.1 Hz.` None for a track that is near enough to 440.
    pub fn tuning_in_words(&self) -> Option<String> {
        let cents = self.stored.analysis()?.tuning_cents?;
        let side = if cents > 0.0 { "sharp" } else { "flat" };
        let a4_hz = 440.0 * (cents / 1200.0).exp2();
        (cents.abs() >= NOTICEABLE_CENTS).then(|| {
            format!(
                "Recorded {:.0} ¢ {side}, at A4 = {a4_hz:.1} Hz.",
                cents.abs()
            )
        })
    }

    pub fn can_undo(&self) -> bool {
        self.stored.can_undo()
    }

    pub fn bar_lines_s(&self) -> Vec<f64> {
        let grid = self.beats.iter().zip(self.duration_s);
        grid.flat_map(|(beats, duration_s)| looping::bar_lines_s(beats, duration_s))
            .collect()
    }

    /// Gives the loop once its end is marked.
    pub fn mark_loop(&mut self, position_s: f64) -> Option<Range<f64>> {
        let duration_s = self.duration_s.unwrap_or(position_s);
        let lines_s = self.bar_lines_s();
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
            self.waveform = analysis.waveform;
            if let Some(cause) = analysis.omission {
                self.tell_omission(cause, notices);
            }
            if let Some(found) = analysis.found {
                self.duration_s = Some(found.duration_s);
                self.stored.edit(TrackEdit::Found(found));
            }
        }
    }

    /// Once, though both the analysis and the player may find it.
    fn tell_omission(&mut self, cause: impl Display, notices: &mut Notices) {
        if !std::mem::replace(&mut self.has_told_omission, true) {
            warn_of(&self.song.path, cause, notices);
        }
    }

    fn follow_store(&mut self, notices: &mut Notices) {
        if self.stored.update(notices) {
            self.beats = self.stored.beats().map(Arc::new);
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
        track.follow_store(&mut notices);
        if std::mem::take(&mut track.has_news)
            && let Some(tempo_and_key) = track.stored.tempo_and_key()
        {
            library.learn(track.song.path.clone(), tempo_and_key);
        }
    }
}

/// Gives the renderer the cover, which is read at full size only once the layer or the palette wants it.
pub fn share_cover(
    mut now_playing: ResMut<NowPlaying>,
    mut shared: ResMut<TrackCover>,
    settings: Res<Settings>,
) {
    let Some(track) = now_playing
        .0
        .as_mut()
        .filter(|_| settings.source.kind == SourceKind::Music)
    else {
        return shared.set(None);
    };
    let is_wanted = settings.layer.cover || settings.view.palette == Palette::Cover;
    if is_wanted && !std::mem::replace(&mut track.has_asked_for_large_cover, true) {
        track.large_cover_reading =
            Some(cover::read_playing(&track.song.path, LARGE_COVER_SIDE_PX));
    }
    if let Some(cover) = Task::take_from(&mut track.large_cover_reading).flatten() {
        track.large_cover = Some(Arc::new(cover.into()));
    }
    // The last track's stays until this one's is known, so that the palette changes once.
    if track.large_cover_reading.is_none() {
        shared.set(track.large_cover.as_ref());
    }
}

pub fn plan(
    mut plan: ResMut<CurrentPlan>,
    now_playing: Res<NowPlaying>,
    settings: Res<Settings>,
    play_along: Res<PlayAlong>,
) {
    let track = now_playing
        .0
        .as_ref()
        .filter(|_| play_along.has_music(&settings));
    plan.replay_gain = settings.music.replay_gain;
    plan.beats = track.and_then(|track| {
        Some(TrackBeats {
            serial: track.serial,
            map: track.beats.clone()?,
        })
    });
}
