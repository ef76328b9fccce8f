//! What the app asks of the compositor for one frame.

use std::sync::{Arc, atomic::Ordering};

use bevy::{camera::visibility::RenderLayers, prelude::*};

use super::{flash_limiter::LimitUniform, readback::PictureColours};
use crate::{
    engine_link::Offline,
    model::settings::Settings,
    renderer::{
        bitmap::{Bitmap, Logo},
        canvas::Canvas,
        catalogue::{Catalogue, Scene, Showing},
        controls::{FiredEvents, control_value},
        layers::{PictureCamera, plain_drawing},
        material::{DrawingUniform, SoundUniform},
        shader_inputs::ShaderInputs,
        thumbnails::{CELL_PX, DueThumbnail, Thumbnails},
    },
};

/// After a stall, a simulation takes no longer a step than this.
const LONGEST_STEP_S: f32 = 0.1;

#[derive(Clone)]
pub struct SceneRequest {
    pub id: String,
    pub scene: Arc<Scene>,
    /// With the size and the step that this drawing of it has.
    pub sound: SoundUniform,
    pub values: Vec<[f32; 4]>,
    pub opacity: f32,
    /// For a thumbnail, the corner of its cell.
    pub cell_px: Option<[u32; 2]>,
}

#[derive(Resource, Clone, Default)]
pub struct FrameRequest {
    /// The one that draws the picture.
    pub camera: Option<Entity>,
    /// The one that draws the thumbnails, which is another while the picture's rests.
    pub thumbnail_camera: Option<Entity>,
    pub scenes: Vec<SceneRequest>,
    /// The scene that the picture is waiting for.
    pub awaited: Option<SceneRequest>,
    /// Those to compile when nothing else is being compiled.
    pub upcoming: Vec<SceneRequest>,
    pub filter: Option<SceneRequest>,
    pub limit: Option<LimitUniform>,
    pub thumbnails: Vec<SceneRequest>,
    pub sheet: Option<Handle<Image>>,
    /// No frame may go without something that is still being compiled.
    pub waits: bool,
    pub drawing: DrawingUniform,
    pub heights: Vec<f32>,
    pub wave: Vec<f32>,
    pub logo: Option<Bitmap>,
    pub hue_turns: f32,
    /// Where the picture's colours go, if they are wanted.
    pub colours: Option<PictureColours>,
}

/// Takes the scenes out of the pictures to draw, and leaves the views.
pub fn build_request(
    In(mut wanted): In<Vec<(String, DrawingUniform)>>,
    mut request: ResMut<FrameRequest>,
    mut fired: ResMut<FiredEvents>,
    catalogue: Res<Catalogue>,
    showing: Res<Showing>,
    canvas: Res<Canvas>,
    inputs: Res<ShaderInputs>,
    settings: Res<Settings>,
    logo: Res<Logo>,
    colours: Res<PictureColours>,
    thumbnails: Res<Thumbnails>,
    time: Res<Time<Real>>,
    offline: Option<Res<Offline>>,
    cameras: Query<(Entity, Has<RenderLayers>), With<PictureCamera>>,
    all_cameras: Query<(Entity, &Camera)>,
) -> Vec<(String, DrawingUniform)> {
    let step_s = time.delta_secs().min(LONGEST_STEP_S);
    let on_screen = SoundUniform {
        resolution: canvas.resolution(),
        step: if showing.frozen { 0.0 } else { step_s },
        ..inputs.sound()
    };
    let ask = |id: &str, sound: SoundUniform, opacity: f32| {
        let scene = catalogue.get(id)?.scene.clone()?;
        let value = |control| control_value(id, control, &settings, &fired, &sound);
        Some(SceneRequest {
            id: id.into(),
            values: scene.program.controls.iter().map(value).collect(),
            scene,
            sound: SoundUniform {
                step: (sound.step * canvas.master.speed).min(LONGEST_STEP_S),
                ..sound
            },
            opacity,
            cell_px: None,
        })
    };
    let mut scenes = Vec::new();
    wanted.retain(|(id, drawing)| {
        ask(id, on_screen, drawing.opacity)
            .map(|scene| scenes.push(scene))
            .is_none()
    });
    let small = |due: DueThumbnail| {
        let sound = SoundUniform {
            resolution: UVec2::from(CELL_PX).as_vec2(),
            step: due.step_s,
            ..on_screen
        };
        Some(SceneRequest {
            cell_px: Some(due.corner_px),
            ..ask(&due.scene_id, sound, 1.0)?
        })
    };
    let due = thumbnails.take_due(step_s, offline.is_some());
    let is_scaled = canvas.render_scale < 1.0;
    let limit = canvas.placement.map(|placement| LimitUniform {
        area: canvas.in_pixels(placement.with_axes) / canvas.resolution().xyxy(),
        step_s: time.delta_secs(),
        brightness: canvas.brightness.powf(2.2),
        background: canvas.background(),
    });
    let is_filter = |request: &SceneRequest| request.scene.program.is_filter();
    let camera = cameras
        .iter()
        .find(|&(_, is_small)| is_small == is_scaled)
        .map(|(camera, _)| camera);
    let active = all_cameras.iter().filter(|(_, camera)| camera.is_active);
    let uncompiled = |id: &String| {
        let scene = catalogue.get(id)?.scene.as_ref()?;
        let is_due = offline.is_none() && !scene.is_compiled.load(Ordering::Relaxed);
        is_due.then(|| ask(id, on_screen, 1.0))?
    };
    let mut next = FrameRequest {
        camera,
        thumbnail_camera: active
            .map(|(entity, _)| entity)
            .max_by_key(|&entity| Some(entity) == camera),
        awaited: uncompiled(&showing.id),
        upcoming: canvas.upcoming.iter().filter_map(uncompiled).collect(),
        scenes,
        filter: limit
            .and(ask(&canvas.filter, on_screen, 1.0))
            .filter(is_filter),
        limit,
        thumbnails: due.into_iter().filter_map(small).collect(),
        sheet: thumbnails.sheet.as_ref().map(|(image, _)| image.clone()),
        waits: offline.is_some(),
        drawing: plain_drawing(&canvas, &inputs, &settings),
        logo: logo.0.clone(),
        hue_turns: canvas.master.hue_turns,
        colours: canvas.measures_colours.then(|| colours.clone()),
        ..default()
    };
    if !next.scenes.is_empty() || next.filter.is_some() || !next.thumbnails.is_empty() {
        next.heights.clone_from(&inputs.heights);
        next.wave = inputs.live.iter().map(|texel| texel[3]).collect();
    }
    *request = next;
    fired.0.clear();
    wanted
}
