//! The spectrum up both sides of a ring.

use bevy_egui::egui::{Align2, Rect, Response, Ui, Vec2};
use tonescope_dsp::spectrum::log_axis_hz;

use super::{axes, sides};
use crate::{registry::AppState, renderer::View, widgets::icon};

pub const VIEW: View = View {
    thumbnail: include_bytes!("../../../assets/thumbnails/circular.jpg"),
    icon: icon::SUN,
    narrow_top: true,
    has_sides: true,
    overlay,
    ..View::new(
        "circular",
        "Circular",
        concat!(
            include_str!("../../../shaders/circular.wgsl"),
            include_str!("../../../shaders/detail.wgsl")
        ),
    )
};

fn overlay(ui: &mut Ui, area: Rect, response: &Response, app: &AppState) -> Rect {
    let radius = 0.5 * area.size().min_elem();
    // The corners of the ring's square are free.
    let square = Rect::from_center_size(area.center(), Vec2::splat(2.0 * radius));
    sides::label(
        ui.painter(),
        square,
        [Align2::LEFT_BOTTOM, Align2::RIGHT_BOTTOM],
        app,
    );
    if let Some(point) =
        axes::pointer(response).filter(|point| point.distance(area.center()) < radius)
    {
        let offset = point - area.center();
        let around = offset.x.abs().atan2(offset.y) / std::f32::consts::PI;
        axes::read_out(
            ui.painter(),
            area,
            point,
            log_axis_hz(around),
            &axes::band_level_words(log_axis_hz(around), app),
            app,
        );
    }
    area
}
