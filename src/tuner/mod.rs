//! The tuner: its state, its screen and its tunings.

mod crt;
mod faces;
mod pickers;
mod ribbon;
mod screen;
mod shown;
mod small_faces;
mod state;
mod tunings;

use bevy::prelude::*;
pub use crt::paint_chassis;
pub use faces::MainFace;
pub use pickers::{own_tuning_form, reference_rows, tuning_list};
pub use screen::{show as tuner_screen, step_mode};
pub use small_faces::SmallFace;
pub use state::{Tuner, targets_for, update};
pub use tunings::{Tunings, own_notes};

use crate::app::Step;

pub fn plugin(app: &mut App) {
    app.init_resource::<Tuner>().add_systems(Update, update.in_set(Step::Decide));
}
