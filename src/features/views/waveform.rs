//! The oscilloscope.

use bevy_egui::egui::{Rect, Response, Ui, lerp};

use super::sides;
use crate::{
    registry::AppState,
    renderer::{Shape, View},
    widgets::{icon, paint::faint_line},
};

const DIVISIONS_ACROSS: u8 = 8;
const DIVISIONS_DOWN: u8 = 4;

pub const VIEW: View = View {
    thumbnail: include_bytes!("../../../assets/thumbnails/waveform.jpg"),
    icon: icon::WAVE_SINE,
    shape: Shape::Lines(2),
    has_strip: false,
    has_sides: true,
    overlay: graticule,
    ..View::new(
        "waveform",
        "Scope",
        concat!(
            include_str!("../../../shaders/waveform.wgsl"),
            include_str!("../../../shaders/detail.wgsl")
        ),
    )
};

fn graticule(ui: &mut Ui, area: Rect, _: &Response, app: &AppState) -> Rect {
    sides::label(ui.painter(), area, sides::STACKED, app);
    let lines = |count: u8| (0..=count).map(move |line| f32::from(line) / f32::from(count));
    for share in lines(DIVISIONS_ACROSS) {
        ui.painter()
            .vline(lerp(area.x_range(), share), area.y_range(), faint_line());
    }
    for share in lines(DIVISIONS_DOWN) {
        ui.painter()
            .hline(area.x_range(), lerp(area.y_range(), share), faint_line());
    }
    area
}
