//! Puts the showing picture, the one that is fading out and the slim waveform on screen.

use bevy::{
    camera::visibility::{NoFrustumCulling, RenderLayers},
    platform::collections::HashMap,
    prelude::*,
    sprite_render::Material2dPlugin,
};
use tonescope_dsp::{Choice, math::smoothstep};

use super::{
    Catalogue, ColourMap, Orbit, Showing, View,
    catalogue::Picture,
    feed::Feed,
    material::{DrawingUniform, Pipeline, SoundUniform, ViewMaterial},
    textures::Textures,
};
use crate::settings::Settings;

pub fn plugin(app: &mut App) {
    app.add_plugins(Material2dPlugin::<ViewMaterial>::default());
}

/// A camera that draws the picture.
#[derive(Component)]
pub struct PictureCamera;

/// Where and how the picture is drawn. The interface lays it out; the stage scales it.
#[derive(Resource)]
pub struct Canvas {
    /// In points. None when another screen covers the picture.
    pub area: Option<Rect>,
    pub strip: Option<Rect>,
    pub size_pt: Vec2,
    pub pixels_per_point: f32,
    /// Lines grow by this on a big screen.
    pub weight: f32,
    pub corner_pt: f32,
    pub glow: f32,
    /// The spectrogram stands still and is written over, where scrolling could flicker.
    pub sweep: bool,
    /// Under 1, the picture goes to a smaller image, on render layer 1.
    pub render_scale: f32,
}

impl Default for Canvas {
    fn default() -> Self {
        Self {
            area: None,
            strip: None,
            size_pt: Vec2::ONE,
            pixels_per_point: 1.0,
            weight: 1.0,
            corner_pt: 0.0,
            glow: 1.0,
            sweep: false,
            render_scale: 1.0,
        }
    }
}

impl Canvas {
    pub fn resolution(&self) -> Vec2 {
        (self.size_pt * self.pixels_per_point * self.render_scale).round().max(Vec2::ONE)
    }

    fn in_pixels(&self, rect: Rect) -> Rect {
        let scale = self.pixels_per_point * self.render_scale;
        Rect::from_corners(
            (rect.min * scale).round(),
            (rect.max * scale).round().max((rect.min * scale).round() + 1.0),
        )
    }
}

/// One picture's entity, made the first time that it shows.
pub struct Layer {
    entity: Entity,
    material: Handle<ViewMaterial>,
    revision: u32,
    /// Its render layer, while it shows.
    shown_on: Option<usize>,
}

/// The key of the slim waveform, which shares the oscilloscope's shader.
const STRIP: &str = "";

pub fn update(
    mut commands: Commands,
    (mut materials, mut meshes, mut shaders): (
        ResMut<Assets<ViewMaterial>>,
        ResMut<Assets<Mesh>>,
        ResMut<Assets<Shader>>,
    ),
    (catalogue, canvas, feed, orbit): (Res<Catalogue>, Res<Canvas>, Res<Feed>, Res<Orbit>),
    (settings, textures, time): (Res<Settings>, Res<Textures>, Res<Time<Real>>),
    mut showing: ResMut<Showing>,
    mut cameras: Query<(&mut Msaa, Option<&RenderLayers>), With<PictureCamera>>,
    mut layers: Local<HashMap<String, Layer>>,
) {
    showing.leaving.take_if(|(_, left_s, _)| {
        *left_s -= time.delta_secs();
        *left_s <= 0.0
    });
    let (wanted, render_layer) =
        (wanted_layers(&showing, &catalogue, &canvas), usize::from(canvas.render_scale < 1.0));
    for (key, layer) in layers.iter_mut() {
        if wanted.iter().all(|wanted| wanted.0 != key) && layer.shown_on.take().is_some() {
            commands.entity(layer.entity).insert(Visibility::Hidden);
        }
    }
    let sound = SoundUniform { resolution: canvas.resolution(), ..feed.pulse.uniform() };
    for &(key, picture, opacity) in &wanted {
        let mut drawing = drawing(picture.view, &canvas, &feed, *orbit, &settings);
        drawing.opacity = opacity;
        if key == STRIP {
            drawing.options.x = 1.0;
        }
        if let Some(outdated) = layers.get(key).filter(|layer| layer.revision != picture.revision) {
            commands.entity(outdated.entity).despawn();
            layers.remove(key);
        }
        let layer = layers.entry_ref(key).or_insert_with(|| {
            let shader = shaders
                .add(Shader::from_wgsl(picture.source.clone(), format!("picture-{}.wgsl", picture.id)));
            let pipeline = Pipeline { shader, solid: picture.view.is_some_and(View::is_landscape) };
            let Textures { live, history, columns, colour_maps } = textures.clone();
            let material =
                materials.add(ViewMaterial { sound, drawing, live, history, columns, colour_maps, pipeline });
            let parts = (
                Mesh2d(meshes.add(picture.shape.mesh())),
                MeshMaterial2d(material.clone()),
                NoFrustumCulling,
            );
            Layer { entity: commands.spawn(parts).id(), material, revision: picture.revision, shown_on: None }
        });
        if layer.shown_on.replace(render_layer) != Some(render_layer) {
            commands.entity(layer.entity).insert((Visibility::Visible, RenderLayers::layer(render_layer)));
        }
        if let Some(mut material) = materials.get_mut(&layer.material) {
            (material.sound, material.drawing) = (sound, drawing);
        }
    }
    // Flat views smooth their own edges; only the landscape's outline needs multisampling.
    let landscape = wanted.iter().any(|(_, picture, _)| picture.view.is_some_and(View::is_landscape));
    for (mut msaa, camera_layers) in &mut cameras {
        let draws_it = camera_layers.is_some() == (render_layer == 1);
        msaa.set_if_neq(if landscape && draws_it { Msaa::Sample4 } else { Msaa::Off });
    }
}

/// Each layer to draw now: its key, its picture and its opacity.
fn wanted_layers<'a>(
    showing: &Showing,
    catalogue: &'a Catalogue,
    canvas: &Canvas,
) -> Vec<(&'a str, &'a Picture, f32)> {
    if canvas.area.is_none() {
        return Vec::new();
    }
    let current = catalogue.get(&showing.id).unwrap_or(&catalogue.pictures[0]);
    let landscape = |picture: &Picture| picture.view.is_some_and(View::is_landscape);
    let leaving =
        showing.leaving.as_ref().and_then(|(id, left_s, all_s)| Some((catalogue.get(id)?, left_s / all_s)));
    // Two landscapes would hide one another, so between those it is a cut.
    let leaving = leaving
        .filter(|(picture, _)| picture.id != current.id && !(landscape(picture) && landscape(current)));
    let arrived = leaving.map_or(1.0, |(_, left)| smoothstep(0.0, 0.7, 1.0 - left));
    let mut wanted = vec![(current.id.as_str(), current, arrived)];
    wanted.extend(leaving.map(|(picture, left)| (picture.id.as_str(), picture, smoothstep(0.0, 0.7, left))));
    wanted.extend(canvas.strip.and(catalogue.get(View::Waveform.id())).map(|scope| (STRIP, scope, 1.0)));
    wanted
}

fn drawing(
    view: Option<View>,
    canvas: &Canvas,
    feed: &Feed,
    orbit: Orbit,
    settings: &Settings,
) -> DrawingUniform {
    let packed = |rect: Rect| Vec4::new(rect.min.x, rect.min.y, rect.width(), rect.height());
    let area = canvas.in_pixels(canvas.area.unwrap_or_default());
    let mut drawing = DrawingUniform {
        palette: settings.view.palette.stops(),
        area: packed(area),
        strip: packed(canvas.in_pixels(canvas.strip.unwrap_or_default())),
        pixels_per_point: canvas.pixels_per_point * canvas.render_scale * canvas.weight,
        bands: feed.bands().max(1) as f32,
        glow: canvas.glow,
        brightness: feed.pulse.brightness(),
        peaks: f32::from(settings.view.peaks),
        ..default()
    };
    match view {
        Some(View::Spectrogram) => {
            let map = ColourMap::ALL.iter().position(|&map| map == settings.spectrogram.colours).unwrap_or(0);
            let map_row = (map as f32 + 0.5) / ColourMap::ALL.len() as f32;
            drawing.strip = Vec4::new(
                map_row,
                f32::from(settings.spectrogram.waterfall),
                canvas.corner_pt,
                f32::from(canvas.sweep),
            );
            drawing.options = feed.spectrogram.options(settings);
        }
        Some(view) if view.is_landscape() => {
            let (camera, height_scale) = orbit.camera(area, canvas.resolution());
            drawing.camera = camera;
            drawing.options =
                feed.history.head().extend(height_scale).extend(f32::from(view == View::Ridges));
        }
        _ => {}
    }
    drawing
}
