//! The Objective-C calls. They decide nothing: events go to [`Platform`], and its answers come back here.

mod asset;
mod media;
mod scene;
mod session;

use std::sync::{Mutex, PoisonError};

pub use asset::open_library_item;
use bevy::{ecs::system::NonSendMarker, prelude::*, window::PrimaryWindow};
use objc2::MainThreadMarker;

use super::{Platform, Request, platform::Event};
use crate::{
    app::{self, Launch, Step},
    capture::{Source, Wishes},
    failure::report,
    player::{Library, Music},
    settings::Settings,
    ui::{Notices, Screen, Shell},
};

/// Called by the `main` that cargo-mobile2 generates.
// SAFETY: nothing else in the program has this name.
#[unsafe(no_mangle)]
extern "C" fn start_app() {
    scene::register_delegate();
    if let Err(failure) = app::run_window(Launch::from_saved()) {
        report(format!("{failure:?}"));
    }
}

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, |_main_thread: NonSendMarker| session::observe())
        .add_systems(Update, react.before(Step::Decide))
        .add_systems(Update, (follow_window, serve_requests).after(Step::Interface));
}

/// Notifications arrive on any thread, and wait here for the next frame.
static EVENTS: Mutex<Vec<Event>> = Mutex::new(Vec::new());

fn post(event: Event) {
    EVENTS.lock().unwrap_or_else(PoisonError::into_inner).push(event);
    app::wake();
}

fn react(
    mut platform: ResMut<Platform>,
    mut music: ResMut<Music>,
    mut notices: ResMut<Notices>,
    settings: Res<Settings>,
    mut raw_microphone: Local<Option<bool>>,
) {
    let raw = settings.source.raw_microphone;
    let mut configure = raw_microphone.replace(raw) != Some(raw);
    let mut rebuild = configure;
    let events = std::mem::take(&mut *EVENTS.lock().unwrap_or_else(PoisonError::into_inner));
    for reaction in events.into_iter().map(|event| platform.apply(event)) {
        configure |= reaction.configure_session;
        rebuild |= reaction.rebuild_streams;
        music.playing &= !reaction.pause_music;
    }
    if let Some(Err(cause)) = configure.then(|| session::configure(raw)) {
        notices.warn(format!("Sound could not start: {cause}"));
    }
    if rebuild {
        session::use_every_input_channel();
        platform.small_speaker = session::uses_small_speaker();
        tonescope_audio::device::rebuild_streams();
    }
}

fn follow_window(
    window: Single<Entity, With<PrimaryWindow>>,
    mut platform: ResMut<Platform>,
    wishes: Res<Wishes>,
    _main_thread: NonSendMarker,
) {
    let Some(main_thread) = MainThreadMarker::new() else { return };
    // Insets settle a moment after a rotation, so a change needs a frame of its own.
    if let Some(insets_pt) =
        scene::attach(*window, main_thread).filter(|insets_pt| *insets_pt != platform.insets_pt)
    {
        platform.insets_pt = insets_pt;
        app::wake();
    }
    platform.reduce_motion = objc2_ui_kit::UIAccessibilityIsReduceMotionEnabled();
    scene::keep_awake(wishes.powered && wishes.source != Source::Nothing, main_thread);
}

fn serve_requests(
    mut platform: ResMut<Platform>,
    mut library: ResMut<Library>,
    shell: Res<Shell>,
    mut looked: Local<bool>,
    _main_thread: NonSendMarker,
) {
    let Some(main_thread) = MainThreadMarker::new() else { return };
    // The library's prompt waits until someone opens Music.
    if shell.screen == Screen::Music && !std::mem::replace(&mut *looked, true) {
        platform.request(Request::PickMusic { folder: true });
    }
    for request in platform.requests.drain(..) {
        match request {
            Request::Haptic => scene::tap(main_thread),
            Request::OpenSettings => scene::open_settings(main_thread),
            Request::Resume => post(Event::InterruptionEnded),
            Request::PickMusic { .. } => {
                media::ask_for_songs();
                // The Files app shows this folder as Tonescope's.
                library.scan(
                    std::env::home_dir().map(|home| home.join("Documents")).into_iter().collect(),
                    false,
                );
            }
        }
    }
    if let Some((tracks, left_out)) = media::take_songs() {
        library.add(tracks);
        library.left_out = left_out;
    }
}
