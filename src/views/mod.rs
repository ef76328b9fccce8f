//! The picture. Each view is a mesh that is built once and moved by its shader from a few small
//! textures, of which a frame uploads only the newest rows.

mod bench;
mod catalogue;
mod colours;
mod feed;
mod flash;
mod layers;
mod material;
mod meshes;
mod pulse;
mod scope;
mod spectrogram;
mod surface;
mod textures;

pub use bench::ViewBench;
use bevy::prelude::*;
pub use catalogue::{Catalogue, Picture, Showing, View};
pub use colours::{ColourMap, Palette};
pub use feed::update as update_feed;
pub use layers::{Canvas, PictureCamera};
pub use surface::Orbit;

use crate::app::Step;

/// What the interface and the stage steer, with no GPU involved.
pub fn state_plugin(app: &mut App) {
    app.init_resource::<Catalogue>()
        .init_resource::<Showing>()
        .init_resource::<Canvas>()
        .init_resource::<Orbit>();
}

pub fn plugin(app: &mut App) {
    app.add_plugins((textures::plugin, layers::plugin))
        .init_resource::<feed::Feed>()
        .add_systems(Update, (feed::update, layers::update).chain().in_set(Step::Draw));
}
