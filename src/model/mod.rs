//! What the person has chosen, and what they can do.

pub mod action;
mod notices;
pub mod scales;
pub mod scene_files;
mod schedule;
mod screen;
pub mod settings;
pub mod show_file;
pub mod tunings;

use action::{Handle, SettingAction};
use bevy::prelude::*;
use settings::{Settings, SourceKind};
use tonescope_runtime::storage::Writer;

pub use notices::{FaultCard, Notices, SourceFault};
pub use schedule::{Advance, MakePlan, Phase, Step};
pub use screen::{OpenSheet, Screen, Sheet};
pub use tonescope_library::track::title_of;

/// The name of the file that standard input is kept in, which is gone by the next launch.
pub const PIPED_NAME: &str = "Standard input";

/// Writes to the settings' folder. Without it nothing is read or kept.
#[derive(Resource, Clone, Deref)]
pub struct StorageWriter(pub Writer);

/// While it is off, nothing listens or plays.
#[derive(Resource)]
pub struct Power {
    pub on: bool,
}

/// While it is on, the music plays though the source is an input.
#[derive(Resource, Default)]
pub struct PlayAlong {
    pub on: bool,
}

impl PlayAlong {
    /// Whether the music is heard, as the source or beside it.
    pub fn has_music(&self, settings: &Settings) -> bool {
        self.on || settings.source.kind == SourceKind::Music
    }
}

pub fn plugin(app: &mut App) {
    app.add_plugins((schedule::plugin, screen::plugin))
        .insert_resource(Power { on: true })
        .init_resource::<PlayAlong>()
        .init_resource::<show_file::OpenShow>()
        .init_resource::<Notices>()
        .init_resource::<SourceFault>()
        .add_systems(Advance, clear_source_fault.in_set(Phase::Receive))
        .handle(change_setting);
}

fn clear_source_fault(mut source_fault: ResMut<SourceFault>) {
    source_fault.0 = None;
}

fn change_setting(
    In(action): In<SettingAction>,
    mut settings: ResMut<Settings>,
    mut notices: ResMut<Notices>,
) {
    if let Err(cause) = settings::set(&mut settings, &action.section, &action.key, action.value) {
        notices.warn(cause);
    }
}
