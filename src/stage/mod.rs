//! Stage mode: the picture alone, all night, with no hand needed.

mod display;
mod osc;
mod scale;
mod scene_check;
mod scenes;
mod screen;
mod show;
mod sound_check;

use bevy::prelude::*;
pub use osc::{OscSender, check_osc_address};
pub use scenes::{BUILT_IN_SCENES, Scenes};
pub use screen::show as stage_screen;
pub use show::{Stage, direct};
pub use sound_check::{input_rows, osc_rows, show as sound_check};

use crate::app::Step;

pub fn plugin(app: &mut App) {
    app.init_resource::<Stage>().add_systems(Update, direct.in_set(Step::Decide));
}

/// The parts that need a real window.
pub fn window_plugin(app: &mut App) {
    app.add_systems(Update, (display::update, scenes::watch).in_set(Step::Decide))
        .add_systems(Update, scale::update.after(Step::Interface).before(Step::Draw));
}
