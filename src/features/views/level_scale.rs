//! The scale of levels at the left of a spectrum.

use bevy::math::Vec2;
use bevy_egui::egui::{Align2, Painter, Rect, lerp, pos2, vec2};

use super::zoom::Zoom;
use crate::widgets::{paint::faint_line, text, theme};

const LINE_CLEARANCE_PT: f32 = 36.0;
const LABEL_GAP_PT: f32 = 6.0;
const STEPS_DB: [f32; 5] = [1.0, 2.0, 5.0, 10.0, 20.0];

#[derive(Clone, Copy)]
pub struct LevelScale<'a> {
    pub top_db: f32,
    pub range_db: f32,
    pub unit: &'a str,
}

/// Writes `label` in the margin at the left of `plot`.
pub fn level_label(painter: &Painter, plot: Rect, y: f32, label: &str) {
    let at = pos2(plot.left() - LABEL_GAP_PT, y);
    text::AXIS
        .digits()
        .right(painter, at, &label.replace('-', "−"));
}

impl LevelScale<'_> {
    /// The part that is in sight.
    pub fn zoomed(self, zoom: Zoom) -> Self {
        Self {
            top_db: self.top_db - self.range_db * (1.0 - zoom.whole(Vec2::ONE).y),
            range_db: self.range_db * zoom.span.y,
            ..self
        }
    }

    pub fn paint(self, painter: &Painter, plot: Rect) {
        self.paint_between(painter, plot, plot.top(), plot.bottom());
        self.paint_unit(painter, plot);
    }

    /// For two sides that grow away from the middle.
    pub fn paint_mirrored(self, painter: &Painter, plot: Rect) {
        for top_y in [plot.top(), plot.bottom()] {
            self.paint_between(painter, plot, top_y, plot.center().y);
        }
        self.paint_unit(painter, plot);
    }

    fn paint_unit(self, painter: &Painter, plot: Rect) {
        let corner = plot.left_top() + vec2(theme::HALF_GAP, theme::HALF_GAP);
        text::AXIS.paint(painter, corner, Align2::LEFT_TOP, self.unit);
    }

    fn paint_between(self, painter: &Painter, plot: Rect, top_y: f32, foot_y: f32) {
        let height_pt = (foot_y - top_y).abs();
        let has_room = |step_db: &f32| step_db / self.range_db * height_pt > LINE_CLEARANCE_PT;
        let step_db = STEPS_DB.into_iter().find(has_room).unwrap_or(40.0);
        let highest_db = (self.top_db / step_db).floor() * step_db;
        for level_db in (0u8..).map(|step| highest_db - f32::from(step) * step_db) {
            let depth = (self.top_db - level_db) / self.range_db;
            // A label at the very foot would meet whatever is under it.
            if (1.0 - depth) * height_pt < theme::GAP {
                break;
            }
            let y = lerp(top_y..=foot_y, depth);
            painter.hline(plot.x_range(), y, faint_line());
            level_label(painter, plot, y, &format!("{:.0}", level_db + 0.0));
        }
    }
}
