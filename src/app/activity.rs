//! Tells the platform what the app is doing.

use bevy::prelude::*;
use tonescope_audio::device::StreamState;
use tonescope_engine::Source;

use super::page_activity;
use crate::{
    engine_link::{CurrentPlan, EngineReport},
    model::{
        OpenSheet, Screen, Sheet,
        settings::{Settings, SourceKind},
    },
    platform::{Activity, Conditions, CurrentPlatform, capabilities, lifecycle::Wants},
    shell::Interface,
};

/// Time for bars and peak markers to fall after the sound stops, and for anything else to.
const PICTURE_SETTLE_S: f64 = 3.2;
const SETTLE_S: f64 = 0.5;

/// How much of the screen is moving.
#[derive(Resource, Clone, Copy, Default, PartialEq)]
pub enum Animation {
    #[default]
    Nothing,
    /// A seek bar or a meter.
    Little,
    Picture,
}

pub fn plugin(app: &mut App) {
    let describe = page_activity::update.run_if(|| capabilities().has_host_page);
    app.init_resource::<Animation>()
        .init_resource::<page_activity::Latest>()
        .add_systems(Last, (choose_animation, describe, tell_platform).chain());
}

fn is_sounding(plan: &CurrentPlan, report: &EngineReport) -> bool {
    match plan.source {
        _ if !plan.powered => false,
        _ if plan.click.is_some() || (plan.played.is_some() && report.playback.playing) => true,
        Source::Input(_) => matches!(
            report.input,
            Some(StreamState::Opening | StreamState::Live(_))
        ),
        Source::Playlist => report.playback.playing,
        Source::Demo => true,
        _ => false,
    }
}

pub fn choose_animation(
    mut animation: ResMut<Animation>,
    plan: Res<CurrentPlan>,
    report: Res<EngineReport>,
    conditions: Res<Conditions>,
    screen: Res<State<Screen>>,
    time: Res<Time<Real>>,
    sheet: Res<OpenSheet>,
    mut sounded_s: Local<f64>,
) {
    if is_sounding(&plan, &report) {
        *sounded_s = time.elapsed_secs_f64();
    }
    let quiet_s = time.elapsed_secs_f64() - *sounded_s;
    *animation = match **screen {
        _ if !conditions.is_in_sight() => Animation::Nothing,
        Screen::Stage => Animation::Picture,
        Screen::Visualise | Screen::Meters if quiet_s < PICTURE_SETTLE_S => Animation::Picture,
        _ if sheet.0.is_some_and(Sheet::has_thumbnails) && quiet_s < PICTURE_SETTLE_S => {
            Animation::Picture
        }
        _ if sheet.0.is_some_and(Sheet::moves) && quiet_s < SETTLE_S => Animation::Picture,
        Screen::Tune if quiet_s < SETTLE_S => Animation::Picture,
        _ if quiet_s < SETTLE_S => Animation::Little,
        _ => Animation::Nothing,
    };
}

pub fn tell_platform(
    mut host: NonSendMut<CurrentPlatform>,
    plan: Res<CurrentPlan>,
    report: Res<EngineReport>,
    screen: Res<State<Screen>>,
    settings: Res<Settings>,
    animation: Res<Animation>,
    conditions: Res<Conditions>,
    interface: Res<Interface>,
    page: Res<page_activity::Latest>,
) {
    host.follow(&Activity {
        on_stage: *screen == Screen::Stage,
        sounding: is_sounding(&plan, &report),
        animating: *animation == Animation::Picture && !conditions.low_power,
        browsing_music: *screen == Screen::Music,
        typing: interface.is_typing(),
        music_volume: settings.music.volume,
        wants: Wants {
            raw_microphone: settings.source.raw_microphone,
            music: settings.source.kind == SourceKind::Music && plan.powered,
        },
        page: page.0.clone(),
    });
}
