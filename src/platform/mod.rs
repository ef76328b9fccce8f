//! The operating system, behind one trait: iOS, a desktop, a web page, or a previewed phone.

mod app_container;
#[cfg(target_family = "wasm")]
mod browser_support;
mod capabilities;
mod conditions;
#[cfg(not(any(target_os = "ios", target_family = "wasm")))]
mod desktop;
#[cfg(any(target_os = "ios", test))]
mod documents;
mod entry_points;
mod interface;
#[cfg(target_os = "ios")]
mod ios;
#[cfg(not(any(target_os = "ios", target_family = "wasm")))]
mod keep_awake;
#[cfg(any(target_os = "ios", test))]
mod library_items;
#[cfg_attr(
    not(target_os = "ios"),
    allow(dead_code, reason = "only iOS has calls and routes")
)]
pub mod lifecycle;
#[cfg(target_os = "macos")]
mod macos;
#[cfg(not(any(target_os = "ios", target_family = "wasm")))]
mod media_keys;
mod monitor_list;
#[cfg(not(any(target_os = "ios", target_family = "wasm")))]
mod monitor_refresh;
#[cfg(not(target_family = "wasm"))]
mod native;
mod now_playing;
mod phones;
#[cfg(any(target_os = "ios", test))]
mod picked_files;
mod preview;
pub mod process;
#[cfg(any(target_os = "ios", test))]
mod resuming_sound;
mod saver;
#[cfg(any(target_os = "ios", test))]
mod screen_reader_link;
mod session;
#[cfg(target_family = "wasm")]
pub mod web;
pub mod window_system;
#[cfg(windows)]
mod windows_console;

use std::sync::Arc;

pub use app_container::follow_container;
use bevy::{prelude::*, window::AppLifecycle};
pub use capabilities::{CHANGES_FILES, capabilities};
pub use conditions::{Conditions, InSight, MidiAccess};
#[cfg(not(any(target_os = "ios", target_family = "wasm")))]
use desktop::Desktop as Native;
#[cfg(not(any(target_os = "ios", target_family = "wasm")))]
pub use desktop::{exports_folder, pictures_folder};
pub(crate) use entry_points::entry_points;
pub use interface::{Activity, EngineControl, PageActivity, Platform};
#[cfg(target_os = "ios")]
use ios::Ios as Native;
#[cfg(target_os = "ios")]
pub use ios::{exports_folder, open_sound, pictures_folder};
pub use lifecycle::Permission;
pub use monitor_list::{MonitorInfo, list_monitors};
#[cfg(not(target_family = "wasm"))]
pub use native::{
    audio_backend, local_time_zone, midi_ports, saved_files_storage, settings_storage,
    spawn_file_job,
};
pub use phones::{Phone, Preview};
pub use saver::Saver;
#[cfg(not(target_os = "ios"))]
pub use tonescope_library::track::open as open_sound;
#[cfg(target_family = "wasm")]
use web::Web as Native;
#[cfg(target_family = "wasm")]
pub use web::{
    audio_backend, exports_folder, local_time_zone, midi_ports, pictures_folder,
    saved_files_storage, settings_storage, spawn_file_job,
};

use crate::model::{
    Advance, Notices, Phase,
    action::{Act, Handle, SystemAction},
};

/// The platform in use. Its calls belong to the main thread.
#[derive(Deref, DerefMut)]
pub struct CurrentPlatform(Box<dyn Platform>);

pub fn plugin(preview: Option<Preview>, engine: Arc<dyn EngineControl>) -> impl Plugin {
    move |app: &mut App| {
        let mut platform: Box<dyn Platform> = Box::new(Native::new(engine.clone()));
        if let Some(preview) = preview {
            platform = Box::new(preview::PreviewedPhone::new(
                preview,
                platform,
                engine.clone(),
            ));
        }
        let mut conditions = Conditions::default();
        platform.start(&mut conditions);
        #[cfg(target_os = "ios")]
        app.add_observer(ios::adopt_window)
            .add_plugins(ios::voice_over::plugin);
        app.insert_non_send(CurrentPlatform(platform))
            .insert_resource(conditions)
            .add_message::<AppLifecycle>()
            .insert_resource(Saver::new(exports_folder(), |folder| {
                Box::new(saved_files_storage(folder))
            }))
            .add_systems(Advance, (poll, saver::announce).in_set(Phase::Receive))
            .handle(
                |In(action): In<SystemAction>, mut host: NonSendMut<CurrentPlatform>| {
                    host.carry_out(action)
                },
            );
    }
}

fn poll(
    mut host: NonSendMut<CurrentPlatform>,
    mut conditions: ResMut<Conditions>,
    mut notices: ResMut<Notices>,
    mut changes: MessageReader<AppLifecycle>,
    mut commands: Commands,
) {
    if let Some(change) = changes.read().last() {
        conditions.suspended = *change == AppLifecycle::Suspended;
    }
    for action in host.poll(&mut conditions, &mut notices) {
        commands.act(action);
    }
}
