//! The renderer. Each view is a mesh that is built once and moved by its shader from a few small
//! textures, of which a frame uploads only the newest rows. It names no view.

mod canvas;
mod catalogue;
mod colours;
mod feed;
mod flash;
mod layers;
mod material;
mod meshes;
mod pulse;
mod scope;
mod sides;
pub mod textures;
mod view;

use bevy::{prelude::*, sprite_render::Material2dPlugin};
pub use canvas::Canvas;
pub use catalogue::{AddView, Catalogue, Picture, Showing, shown_view};
pub use colours::{colour_map_row, palette_stops};
pub use feed::is_live;
pub use layers::PictureCamera;
pub use material::DrawingUniform;
pub use meshes::Shape;
pub use sides::band_row;
pub use view::View;

use crate::model::{Advance, Phase, Step};

/// What the interface and the stage steer, with no GPU involved.
pub fn plugin(app: &mut App) {
    app.init_resource::<Catalogue>()
        .init_resource::<Showing>()
        .init_resource::<Canvas>()
        .init_resource::<feed::Feed>()
        .init_resource::<textures::Uploads>()
        .add_systems(
            Advance,
            (feed::update, sides::update)
                .chain()
                .run_if(is_live)
                .in_set(Phase::Feed),
        );
}

pub fn gpu_plugin(app: &mut App) {
    let draw = (layers::fade, layers::choose.pipe(layers::update)).chain();
    app.add_plugins((
        textures::plugin,
        Material2dPlugin::<material::ViewMaterial>::default(),
    ))
    .add_systems(Update, draw.in_set(Step::Draw));
}
