//! The renderer. Each view is a mesh that is built once and moved by its shader from a few small
//! textures, of which a frame uploads only the newest rows. Scenes, filters and the flash limit
//! follow in the compositor. It names no view and no scene.

mod bitmap;
mod canvas;
mod catalogue;
mod colours;
mod compositor;
mod controls;
mod cover;
mod envelopes;
mod flash_guard;
mod layers;
mod material;
mod meshes;
mod music_envelopes;
mod oscilloscope;
mod shader_inputs;
mod sides;
pub mod textures;
mod thumbnail_painting;
mod thumbnails;
mod view;

use bevy::{prelude::*, sprite_render::Material2dPlugin};
pub use bitmap::{Bitmap, Logo, own_mark, read_bitmap};
pub use canvas::{Canvas, MasterControls};
pub use catalogue::{AddView, Catalogue, Picture, Scene, Showing, shown_view};
pub use colours::{Stops, colour_map_row, typed_stops};
pub use compositor::PictureColours;
pub use controls::{FiredEvents, control_key, control_shares};
pub use cover::TrackCover;
pub use layers::PictureCamera;
pub use material::DrawingUniform;
pub use meshes::Shape;
pub use music_envelopes::MUSIC_READINGS;
pub use shader_inputs::is_live;
pub use sides::band_row;
pub use thumbnail_painting::paint_thumbnail;
pub use thumbnails::Thumbnails;
pub use view::View;

use crate::model::{Advance, Phase, Step};

/// What the interface and the stage steer, with no GPU involved.
pub fn plugin(app: &mut App) {
    app.init_resource::<Catalogue>()
        .init_resource::<Showing>()
        .init_resource::<Canvas>()
        .init_resource::<Logo>()
        .init_resource::<TrackCover>()
        .init_resource::<PictureColours>()
        .add_systems(Advance, cover::choose_palette.in_set(Phase::Feed))
        .init_resource::<FiredEvents>()
        .init_resource::<Thumbnails>()
        .init_resource::<shader_inputs::ShaderInputs>()
        .init_resource::<textures::Uploads>()
        .add_systems(
            Advance,
            (shader_inputs::update, sides::update)
                .chain()
                .run_if(is_live)
                .in_set(Phase::Feed),
        );
}

pub fn gpu_plugin(app: &mut App) {
    let draw = (
        canvas::follow_background,
        layers::fade,
        thumbnails::make_sheet,
        layers::choose
            .pipe(compositor::build_request)
            .pipe(layers::update),
    )
        .chain();
    app.add_plugins((
        textures::plugin,
        compositor::plugin,
        Material2dPlugin::<material::ViewMaterial>::default(),
    ))
    .add_systems(Update, draw.in_set(Step::Draw));
}
