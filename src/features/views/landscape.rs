//! The surface and ridges views: the last three seconds as a landscape.

use bevy::prelude::*;
use bevy_egui::egui::{self, Response, Ui};
use tonescope_dsp::{Frame, math::sample_at, spectrum::Ballistics};

use super::orbit::Orbit;
use crate::{
    engine_link::Hops,
    model::{
        Advance, Phase,
        action::{Handle, OrbitAction},
        settings::Settings,
    },
    registry::AppState,
    renderer::{
        Canvas, DrawingUniform, Shape, View, is_live,
        textures::{DataTexture, HISTORY_RING, HISTORY_SHOWN, HISTORY_WIDTH, Uploads},
    },
    widgets::{icon, theme},
};

const WHEEL_PT_PER_DOUBLING: f32 = 400.0;
const ROWS_PER_S: f64 = HISTORY_SHOWN as f64 / 3.0;
/// Hills read better than spikes, so rows are blurred over this many columns either side.
const BLUR_COLUMNS: usize = 2;

pub const SURFACE: View = View {
    thumbnail: include_bytes!("../../../assets/thumbnails/surface.jpg"),
    icon: icon::MOUNTAINS,
    shape: Shape::Ground,
    has_strip: false,
    narrow_top: true,
    plugin,
    overlay,
    prepare,
    ..View::new(
        "surface",
        "Surface",
        include_str!("../../../shaders/surface.wgsl"),
    )
};

/// The same ground with a line along each row. It shares the surface's history and camera.
pub const RIDGES: View = View {
    thumbnail: include_bytes!("../../../assets/thumbnails/ridges.jpg"),
    id: "ridges",
    label: "Ridges",
    icon: icon::WAVES,
    plugin: |_| {},
    prepare: |world, drawing| {
        prepare(world, drawing);
        drawing.options.w = 1.0;
    },
    ..SURFACE
};

fn plugin(app: &mut App) {
    app.init_resource::<History>()
        .init_resource::<Orbit>()
        .add_systems(Advance, feed.run_if(is_live).in_set(Phase::Feed))
        .handle(|In(action): In<OrbitAction>, mut orbit: ResMut<Orbit>| orbit.apply(action));
}

fn overlay(ui: &mut Ui, area: egui::Rect, response: &Response, app: &AppState) -> egui::Rect {
    let pinching = ui.input(|input| input.multi_touch().is_some());
    let zoom = ui.input(|input| {
        input.zoom_delta() * (input.smooth_scroll_delta.y / WHEEL_PT_PER_DOUBLING).exp2()
    });
    let drag = response.drag_delta();
    if !pinching && drag != egui::Vec2::ZERO {
        app.send(OrbitAction::Turn(Vec2::new(drag.x, drag.y)));
    }
    if (pinching || response.hovered()) && zoom != 1.0 {
        app.send(OrbitAction::Zoom(zoom));
    }
    if response.double_clicked() {
        app.send(OrbitAction::Reset);
    }
    area.shrink(theme::GAP)
}

fn prepare(world: &World, drawing: &mut DrawingUniform) {
    let area = Rect::from_corners(drawing.area.xy(), drawing.area.xy() + drawing.area.zw());
    let (camera, height_scale) = world
        .resource::<Orbit>()
        .camera(area, world.resource::<Canvas>().resolution());
    drawing.camera = camera;
    drawing.options = world
        .resource::<History>()
        .head()
        .extend(height_scale)
        .extend(0.0);
}

fn feed(
    mut history: ResMut<History>,
    mut uploads: ResMut<Uploads>,
    hops: Res<Hops>,
    settings: Res<Settings>,
) {
    history.advance(&hops.0, settings.view.snappy, &mut uploads);
}

#[derive(Resource, Default)]
struct History {
    motion: Ballistics,
    /// Rows since the start; the fraction is how far the newest has slid back.
    rows: f64,
}

impl History {
    fn advance(&mut self, hops: &[Frame], snappy: bool, uploads: &mut Uploads) {
        for (index, hop) in hops.iter().enumerate() {
            self.motion.advance(&hop.heights, hop.hop_s, snappy);
            let finished =
                (self.rows + f64::from(hop.hop_s) * ROWS_PER_S).floor() > self.rows.floor();
            if finished {
                self.write_front(uploads);
            }
            self.rows += f64::from(hop.hop_s) * ROWS_PER_S;
            if index + 1 == hops.len() {
                self.write_front(uploads);
            }
        }
    }

    fn write_front(&self, uploads: &mut Uploads) {
        let heights = &self.motion.heights;
        let stride = (heights.len() as f32 - 1.001) / (HISTORY_WIDTH - 1) as f32;
        let mut row: [f32; HISTORY_WIDTH] =
            std::array::from_fn(|column| sample_at(heights, column as f32 * stride));
        for _ in 0..2 {
            let sharp = row;
            for (column, height) in row.iter_mut().enumerate() {
                let around = &sharp[column.saturating_sub(BLUR_COLUMNS)
                    ..HISTORY_WIDTH.min(column + BLUR_COLUMNS + 1)];
                *height = around.iter().sum::<f32>() / around.len() as f32;
            }
        }
        // Flattening the lowlands makes the peaks stand out.
        uploads.push(
            DataTexture::History,
            (self.rows as usize + 1) % HISTORY_RING,
            &row.map(|height| height * (0.25 + 0.75 * height)),
        );
    }

    /// The newest finished row's place in the ring, and how far it has slid.
    fn head(&self) -> Vec2 {
        Vec2::new(
            (self.rows as usize % HISTORY_RING) as f32,
            self.rows.fract() as f32,
        )
    }
}
