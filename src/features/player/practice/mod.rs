//! Practising with the playing track: its speed and pitch, its loops, and playing along.

mod loop_editor;
mod sheet;

use bevy::prelude::*;
use bevy_egui::egui::Key;
use tonescope_audio::play::Pace;
use tonescope_dsp::stretch::{SEMITONES, SPEEDS};
use tonescope_engine::{TrackPace, Transport, track_store::NamedLoop};

use super::track::{looping, now_playing::NowPlaying, stored_entries::TrackEdit};
use crate::{
    engine_link::{CurrentPlan, EngineLink, EngineReport},
    model::{
        MakePlan, Notices, PlayAlong, Screen, Sheet,
        action::{Handle, PracticeAction, ShellAction},
        settings::{Settings, SourceKind},
    },
    registry::{Binding, Register, Scope, SheetStyle},
    widgets::text,
};

const NEW_LOOP_BARS: i32 = 2;

pub fn plugin(app: &mut App) {
    app.add_systems(MakePlan, plan)
        .handle(handle)
        .add_sheet(Sheet::Practice, SheetStyle::Wide, sheet::rows)
        .add_keys([
            Binding::new(Key::W, Scope::OffStage, ShellAction::Open(Sheet::Practice)),
            Binding::new(Key::Z, Scope::OffStage, PracticeAction::BackOneBar),
        ])
        .explain_keys(
            "Music",
            &[(36, "W  Z", "Practise this track, and back one bar")],
        );
}

fn plan(mut plan: ResMut<CurrentPlan>, now_playing: Res<NowPlaying>, screen: Res<State<Screen>>) {
    plan.pace = now_playing.0.as_ref().map(|track| TrackPace {
        serial: track.serial,
        pace: Pace {
            stretch: track.practice().stretch(),
            speed_step: track.speed_step,
        },
        counts_in: track.counts_in && *screen != Screen::Stage,
    });
}

fn handle(
    In(action): In<PracticeAction>,
    mut now_playing: ResMut<NowPlaying>,
    mut settings: ResMut<Settings>,
    mut play_along: ResMut<PlayAlong>,
    mut notices: ResMut<Notices>,
    engine: Res<EngineLink>,
    report: Res<EngineReport>,
) {
    let Some(track) = &mut now_playing.0 else {
        return;
    };
    let position_s = report.position_s;
    let looped_s = report.playback.looped_s.clone();
    let set_loop = |looped_s| engine.transport(Transport::Loop(looped_s));
    match action {
        PracticeAction::SetSpeed(speed) => {
            let speed = speed.clamp(*SPEEDS.start(), *SPEEDS.end());
            track.edit(TrackEdit::SetSpeed(speed), &mut notices);
        }
        PracticeAction::SetSemitones(semitones) => {
            let semitones = semitones.clamp(*SEMITONES.start(), *SEMITONES.end());
            track.edit(TrackEdit::SetSemitones(semitones), &mut notices);
        }
        PracticeAction::SetSpeedStep(step) => track.speed_step = step,
        PracticeAction::ToggleCountIn => track.counts_in ^= true,
        PracticeAction::TogglePlayAlong => {
            play_along.on ^= true;
            settings.source.kind = match play_along.on {
                true => SourceKind::Input,
                false => SourceKind::Music,
            };
        }
        PracticeAction::BackOneBar => {
            let earliest_s = looped_s.map_or(0.0, |looped_s| looped_s.start.min(position_s));
            let bar_s = looping::bar_line_s(&track.bar_lines_s(), position_s, -1);
            engine.transport(Transport::SeekTo(bar_s.max(earliest_s)));
        }
        PracticeAction::ToggleLoop if looped_s.is_some() => set_loop(None),
        PracticeAction::ToggleLoop => {
            let lines_s = track.bar_lines_s();
            let [start_s, end_s] =
                [0, NEW_LOOP_BARS].map(|bars| looping::bar_line_s(&lines_s, position_s, bars));
            track.loop_start_s = None;
            set_loop(Some(start_s..end_s.min(track.duration_s.unwrap_or(end_s))));
        }
        PracticeAction::SetLoop(span_s) => {
            track.loop_start_s = None;
            set_loop(Some(span_s.clone()));
            if !span_s.contains(&position_s) {
                engine.transport(Transport::SeekTo(span_s.start));
            }
        }
        PracticeAction::SaveLoop(name) => {
            if let Some(looped_s) = looped_s {
                let name = match name.trim() {
                    "" => format!("From {}", text::clock(looped_s.start)),
                    name => name.to_owned(),
                };
                let named = NamedLoop {
                    name,
                    start_s: looped_s.start,
                    end_s: looped_s.end,
                };
                track.edit(TrackEdit::SaveLoop(named), &mut notices);
            }
        }
        PracticeAction::DeleteLoop(index) => track.edit(TrackEdit::DeleteLoop(index), &mut notices),
    }
}
