//! Puts the showing picture, the one that is fading out and the slim waveform on screen.

use std::sync::atomic::Ordering;

use bevy::{
    camera::visibility::{NoFrustumCulling, RenderLayers},
    platform::collections::HashMap,
    prelude::*,
};
use tonescope_dsp::math::smoothstep;

use super::{
    canvas::Canvas,
    catalogue::{Catalogue, Picture, Showing},
    material::{DrawingUniform, Pipeline, SoundUniform, ViewMaterial},
    meshes::Shape,
    shader_inputs::ShaderInputs,
    textures::Textures,
};
use crate::{
    engine_link::Offline,
    model::settings::{Channels, Settings, SideLayout},
};

/// Each of two pictures is whole for this share of a fade, so that the middle is not dim.
const FADE_SHARE: f32 = 0.7;

/// A camera that draws the picture.
#[derive(Component)]
pub struct PictureCamera;

/// One picture's entity, made the first time that it shows.
pub struct Layer {
    entity: Entity,
    material: Handle<ViewMaterial>,
    /// Its render layer, while it shows.
    shown_on: Option<usize>,
}

/// The picture before stays up, and a fade waits, until a new scene has been compiled.
pub fn fade(
    mut showing: ResMut<Showing>,
    catalogue: Res<Catalogue>,
    time: Res<Time<Real>>,
    offline: Option<Res<Offline>>,
) {
    if showing.drawn_id != showing.id {
        let scene = catalogue
            .get(&showing.id)
            .and_then(|picture| picture.scene.as_ref());
        let is_ready = scene.is_none_or(|scene| scene.is_compiled.load(Ordering::Relaxed));
        if !is_ready && offline.is_none() && !showing.drawn_id.is_empty() {
            return;
        }
        let showing = &mut *showing;
        let before = std::mem::replace(&mut showing.drawn_id, showing.id.clone());
        // The picture that the fade was asked from may itself never have come up.
        if let Some(fade) = showing.fade.as_mut().filter(|_| !before.is_empty()) {
            fade.from_id = before;
        }
    }
    showing.fade.take_if(|fade| {
        fade.left_s -= time.delta_secs();
        fade.left_s <= 0.0
    });
}

/// What is the same for every picture.
pub(super) fn plain_drawing(
    canvas: &Canvas,
    inputs: &ShaderInputs,
    settings: &Settings,
) -> DrawingUniform {
    let weight = canvas.placement.map_or(1.0, |placement| placement.weight);
    DrawingUniform {
        palette: canvas.palette,
        background: canvas.background(),
        pixels_per_point: canvas.pixels_per_point * canvas.render_scale * weight,
        bands: inputs.heights.len().max(1) as f32,
        glow: canvas.glow,
        opacity: 1.0,
        brightness: inputs.envelopes.brightness(),
        sides: match (settings.view.channels, settings.view.sides) {
            (Channels::Mixed, _) => DrawingUniform::MIXED,
            (_, SideLayout::Mirrored) => DrawingUniform::MIRRORED,
            (_, SideLayout::Overlaid) => DrawingUniform::OVERLAID,
        },
        zoom: Vec4::new(0.0, 1.0, 0.0, 1.0),
        peaks: f32::from(settings.view.peaks),
        ..default()
    }
}

/// The id of each picture to draw now, with its shader's numbers.
pub fn choose(world: &World) -> Vec<(String, DrawingUniform)> {
    let catalogue = world.resource::<Catalogue>();
    let showing = world.resource::<Showing>();
    let canvas = world.resource::<Canvas>();
    let inputs = world.resource::<ShaderInputs>();
    let settings = world.resource::<Settings>();
    let Some(placement) = canvas.placement else {
        return Vec::new();
    };
    let layer = |picture: &Picture, area, opacity| {
        let mut drawing = DrawingUniform {
            area: canvas.in_pixels(area),
            opacity,
            ..plain_drawing(canvas, inputs, settings)
        };
        picture
            .view
            .iter()
            .for_each(|view| (view.prepare)(world, &mut drawing));
        (picture.id.clone(), drawing)
    };
    let current = catalogue
        .get(&showing.drawn_id)
        .filter(|picture| !picture.is_filter())
        .unwrap_or(&catalogue.pictures[0]);
    let leaving = showing
        .fade
        .as_ref()
        .filter(|_| showing.drawn_id == showing.id)
        .and_then(|fade| Some((catalogue.get(&fade.from_id)?, fade.left_s / fade.length_s)));
    // Two solid pictures would hide one another, and a meter's overlay cannot fade. Those are cuts.
    let leaving = leaving.filter(|(old, _)| {
        let both_solid = old.is_solid() && current.is_solid();
        old.id != current.id && !both_solid && !old.is_meter() && !current.is_meter()
    });
    let arrived = leaving.map_or(1.0, |(_, left)| smoothstep(0.0, FADE_SHARE, 1.0 - left));
    let mut wanted = vec![(current, placement.area, arrived)];
    wanted.extend(
        leaving.map(|(old, left)| (old, placement.area, smoothstep(0.0, FADE_SHARE, left))),
    );
    wanted.extend(placement.strip.map(|area| (&catalogue.strip, area, 1.0)));
    for &(id, area) in &canvas.panes {
        wanted.extend(catalogue.get(id).map(|picture| (picture, area, 1.0)));
    }
    wanted
        .into_iter()
        .filter(|(picture, ..)| picture.has_shader())
        .map(|(picture, area, opacity)| layer(picture, area, opacity))
        .collect()
}

pub fn update(
    In(wanted): In<Vec<(String, DrawingUniform)>>,
    mut commands: Commands,
    mut materials: ResMut<Assets<ViewMaterial>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut shaders: ResMut<Assets<Shader>>,
    catalogue: Res<Catalogue>,
    canvas: Res<Canvas>,
    inputs: Res<ShaderInputs>,
    textures: Res<Textures>,
    mut cameras: Query<(&mut Msaa, Option<&RenderLayers>), With<PictureCamera>>,
    mut layers: Local<HashMap<String, Layer>>,
) {
    for (id, layer) in layers.iter_mut() {
        if wanted.iter().all(|(wanted, _)| wanted != id) && layer.shown_on.take().is_some() {
            commands.entity(layer.entity).insert(Visibility::Hidden);
        }
    }
    let render_layer = usize::from(canvas.render_scale < 1.0);
    let sound = SoundUniform {
        resolution: canvas.resolution(),
        ..inputs.sound()
    };
    let mut any_solid = false;
    for (id, drawing) in wanted {
        let picture = catalogue.get(&id).unwrap_or(&catalogue.strip);
        any_solid |= picture.is_solid();
        let layer = layers.entry(id).or_insert_with(|| {
            let shader = Shader::from_wgsl(
                picture.view_source().unwrap_or_default(),
                format!("picture-{}.wgsl", picture.id),
            );
            let pipeline = Pipeline {
                shader: shaders.add(shader),
                solid: picture.is_solid(),
                adds_up: picture.shape() == Shape::Beam,
            };
            let Textures {
                live,
                history,
                columns,
                colour_maps,
                detail,
            } = textures.clone();
            let material = materials.add(ViewMaterial {
                sound,
                drawing,
                live,
                history,
                columns,
                colour_maps,
                detail,
                pipeline,
            });
            let mesh = Mesh2d(meshes.add(picture.shape().mesh()));
            let entity = commands
                .spawn((mesh, MeshMaterial2d(material.clone()), NoFrustumCulling))
                .id();
            Layer {
                entity,
                material,
                shown_on: None,
            }
        });
        if layer.shown_on.replace(render_layer) != Some(render_layer) {
            commands
                .entity(layer.entity)
                .insert((Visibility::Visible, RenderLayers::layer(render_layer)));
        }
        if let Some(mut material) = materials.get_mut(&layer.material) {
            material.sound = sound;
            material.drawing = drawing;
        }
    }
    // Flat views smooth their own edges; only a solid one's outline needs multisampling.
    for (mut msaa, camera_layers) in &mut cameras {
        let draws_it = camera_layers.is_some() == (render_layer == 1);
        msaa.set_if_neq(if any_solid && draws_it {
            Msaa::Sample4
        } else {
            Msaa::Off
        });
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use bevy::time::{TimePlugin, TimeUpdateStrategy};

    use super::*;

    #[test]
    fn the_old_picture_stays_and_the_fade_waits_until_the_new_scene_is_compiled() {
        let mut app = App::new();
        let mut catalogue = Catalogue::default();
        for id in ["old", "new"] {
            let program = tonescope_scenes::trusted("").unwrap();
            catalogue.put(Picture::scene(id, program.into()));
        }
        let new = catalogue.get("new").unwrap().scene.clone().unwrap();
        let step = TimeUpdateStrategy::ManualDuration(Duration::from_millis(100));
        app.add_plugins(TimePlugin)
            .insert_resource(step)
            .insert_resource(catalogue)
            .init_resource::<Showing>()
            .add_systems(Update, fade);
        app.world_mut().resource_mut::<Showing>().cut_to("old");
        app.update();
        app.world_mut()
            .resource_mut::<Showing>()
            .fade_to("new", 0.25);
        for (is_compiled, frames, drawn_id, is_fading) in [
            (false, 9, "old", true),
            (true, 1, "new", true),
            (true, 2, "new", false),
        ] {
            new.is_compiled.store(is_compiled, Ordering::Relaxed);
            (0..frames).for_each(|_| app.update());
            let showing = app.world().resource::<Showing>();
            assert_eq!(
                (showing.drawn_id.as_str(), showing.fade.is_some()),
                (drawn_id, is_fading)
            );
        }
    }
}
