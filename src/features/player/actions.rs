//! Carries out what the person asks of their music.

use std::path::Path;

use bevy::prelude::*;
use tonescope_dsp::tempo::TempoCommand;
use tonescope_engine::Transport;
use tonescope_library::find::names_tracks;
use tonescope_runtime::files;

use super::{
    library::{resource::Library, song::Song},
    track::{analysis_queue::AnalysisQueue, now_playing::NowPlaying, stored_entries::TrackEdit},
};
use crate::{
    engine_link::{EngineLink, EngineReport},
    model::{
        Notices, PlayAlong, Power, Screen,
        action::{Act, MusicAction, SourceAction},
        settings::{Settings, SourceKind},
    },
};

const VOLUME_STEPS: f64 = 20.0;

pub fn is_playing(report: &EngineReport, power: &Power, has_music: bool) -> bool {
    report.playback.playing && power.on && has_music
}

pub fn handle(
    In(action): In<MusicAction>,
    mut library: ResMut<Library>,
    mut now_playing: ResMut<NowPlaying>,
    mut analysis_queue: ResMut<AnalysisQueue>,
    mut settings: ResMut<Settings>,
    mut notices: ResMut<Notices>,
    engine: Res<EngineLink>,
    report: Res<EngineReport>,
    power: Res<Power>,
    play_along: Res<PlayAlong>,
    screen: Res<State<Screen>>,
    mut commands: Commands,
) {
    let has_music = play_along.has_music(&settings);
    // The transport is on these screens whatever the source is. Elsewhere a stray key must do
    // nothing, and above all must not swap a show's line input for music.
    let may_move = has_music || *screen == Screen::Music;
    let may_start = now_playing.0.is_some() && (has_music || *screen != Screen::Stage);
    let start = |commands: &mut Commands| match play_along.on {
        true => {
            engine.transport(Transport::Play);
            commands.act(SourceAction::PowerOn);
        }
        false => commands.act(SourceAction::Choose(SourceKind::Music)),
    };
    match action {
        MusicAction::Open(roots) => {
            let known = &mut settings.music.library;
            for root in roots.iter().filter_map(|root| root.to_str()) {
                // A list is no part of the folder that it lies in, since it can name files elsewhere.
                let covers = |known: &String| match names_tracks(root.as_ref()) {
                    true => known == root,
                    false => Path::new(root).starts_with(known),
                };
                if !known.iter().any(covers) {
                    known.push(root.to_owned());
                }
            }
            library.scan(roots, true);
        }
        MusicAction::Scan(root) => library.scan(vec![root], false),
        MusicAction::AddSongs { songs, left_out } => {
            library.add(
                songs
                    .iter()
                    .map(|(path, tags)| Song::new(path, tags))
                    .collect(),
            );
            library.left_out = left_out;
        }
        MusicAction::Forget(root) => {
            settings.music.library.retain(|known| *known != root);
            files::unmount(root.as_ref());
            library.forget(root.into());
        }
        MusicAction::Search(query) => library.search(query),
        MusicAction::ShowRows(rows) => analysis_queue.in_sight = rows,
        MusicAction::SetPlaying(wanted) => {
            if wanted != is_playing(&report, &power, has_music) {
                commands.act(MusicAction::TogglePlaying);
            }
        }
        MusicAction::StepLoop if report.playback.looped_s.is_some() => {
            engine.transport(Transport::Loop(None))
        }
        MusicAction::StepLoop => {
            let track = now_playing.0.as_mut().filter(|_| may_move);
            if let Some(looped_s) = track.and_then(|track| track.mark_loop(report.position_s)) {
                engine.transport(Transport::Loop(Some(looped_s)));
            }
        }
        MusicAction::Play { paths, index } => {
            engine.transport(Transport::Open { paths, index });
            start(&mut commands);
        }
        MusicAction::TogglePlaying if is_playing(&report, &power, has_music) => {
            engine.transport(Transport::Pause)
        }
        MusicAction::TogglePlaying if may_start => start(&mut commands),
        MusicAction::Next if may_move => engine.transport(Transport::Next),
        MusicAction::Previous if may_move => engine.transport(Transport::Previous),
        MusicAction::TogglePlaying | MusicAction::Next | MusicAction::Previous => {}
        MusicAction::SeekTo(time_s) => engine.transport(Transport::SeekTo(time_s)),
        MusicAction::SeekBy(step_s) => engine.transport(Transport::SeekBy(step_s)),
        MusicAction::StepVolume(steps) => {
            let volume = &mut settings.music.volume;
            *volume = (((*volume * VOLUME_STEPS).round() + f64::from(steps)) / VOLUME_STEPS)
                .clamp(0.0, 1.0);
        }
        MusicAction::SetVolume(volume) => settings.music.volume = volume.clamp(0.0, 1.0),
        MusicAction::CorrectGrid(mut correction) => {
            // Taps follow what is heard, and the grid is on the track's own clock.
            if let TempoCommand::Tap { bpm } = &mut correction {
                *bpm /= report.speed.unwrap_or(1.0);
            }
            if let Some(track) = now_playing.0.as_mut().filter(|_| has_music) {
                track.edit(
                    TrackEdit::Correct(correction, report.position_s),
                    &mut notices,
                );
            }
        }
        MusicAction::MarkDownbeat => {
            if let Some(track) = now_playing.0.as_mut().filter(|_| has_music) {
                track.edit(TrackEdit::MarkDownbeat(report.position_s), &mut notices);
            }
        }
    }
}
