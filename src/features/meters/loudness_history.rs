//! The graph of loudness over time: momentary as a fill, short-term as a line.

use bevy_egui::egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, lerp, pos2, vec2};

use super::{
    display_state::{POINTS_PER_S, Point, State},
    loudness_readout::TOLERANCE_LU,
};
use crate::{
    model::settings::{HistorySpan, MeterSettings},
    widgets::{
        layout::{cut_bottom, cut_left},
        paint::{self, faint_line},
        text, theme,
    },
};

const ABOVE_TARGET_LU: f32 = 12.0;
const RANGE_LU: f32 = 36.0;
const SIDE_PT: f32 = 30.0;
const BOTTOM_PT: f32 = 20.0;
const LINE_CLEARANCE_PT: f32 = 26.0;
const NARROWEST_STEP_PT: f32 = 1.5;
const SMALLEST_PT: f32 = 60.0;
const KEY_FROM_WIDTH_PT: f32 = 420.0;

struct Graph {
    area: Rect,
    top_lufs: f32,
}

impl Graph {
    fn y(&self, lufs: f32) -> f32 {
        lerp(
            self.area.y_range(),
            ((self.top_lufs - lufs) / RANGE_LU).clamp(0.0, 1.0),
        )
    }

    /// The loudest of each few points, newest first. The groups are counted from the reset, so that
    /// the graph slides without shimmering.
    fn points(
        &self,
        state: &State,
        span_s: f64,
        lufs: fn(&Point) -> Option<f32>,
    ) -> Vec<Option<Pos2>> {
        let shown = (span_s * POINTS_PER_S) as usize;
        let step_pt = self.area.width() / shown as f32;
        let group = (NARROWEST_STEP_PT / step_pt).ceil().max(1.0) as usize;
        let mut aged = state
            .history
            .iter()
            .rev()
            .take(shown + 1)
            .zip(0usize..)
            .peekable();
        let mut points = Vec::new();
        while let Some(&(_, age)) = aged.peek() {
            let size = (state.points - age - 1) % group + 1;
            let values = aged
                .by_ref()
                .take(size)
                .filter_map(|(point, _)| lufs(point));
            let x = self.area.right() - age as f32 * step_pt;
            points.push(values.reduce(f32::max).map(|lufs| pos2(x, self.y(lufs))));
        }
        points
    }

    fn paint_scale(&self, painter: &Painter, target_lufs: f32, scale: f32) {
        let style = text::AXIS.scaled(scale).digits();
        let label_x = self.area.left() - theme::HALF_GAP * scale;
        let clearance_pt = LINE_CLEARANCE_PT * scale;
        let has_room = |step_lu: &f32| step_lu / RANGE_LU * self.area.height() > 1.5 * clearance_pt;
        let step_lu = [3.0, 6.0].into_iter().find(has_room).unwrap_or(12.0);
        // Counted from the target, so that no label crowds its own.
        for step in -12..=12i8 {
            let lufs = target_lufs + f32::from(step) * step_lu;
            if (self.top_lufs - RANGE_LU..self.top_lufs - 0.5).contains(&lufs) {
                painter.hline(self.area.x_range(), self.y(lufs), faint_line());
                let colour = if step == 0 {
                    theme::IN_TUNE
                } else {
                    theme::MUTED
                };
                let label = text::trimmed(lufs.into());
                let at = pos2(label_x, self.y(lufs));
                style.colour(colour).right(painter, at, &label);
            }
        }
    }
}

pub fn show(painter: &Painter, mut area: Rect, state: &State, options: &MeterSettings, scale: f32) {
    let target_lufs = options.target_lufs as f32;
    let has_halves = target_lufs.fract() != 0.0;
    cut_left(
        &mut area,
        SIDE_PT * scale * if has_halves { 1.3 } else { 1.0 },
        0.0,
    );
    let foot = cut_bottom(&mut area, BOTTOM_PT * scale, 0.0);
    if area.size().min_elem() < SMALLEST_PT {
        return;
    }
    let (span_s, span_label) = match options.history {
        HistorySpan::HalfMinute => (30.0, "30 s ago"),
        HistorySpan::TwoMinutes => (120.0, "2 min ago"),
        HistorySpan::TenMinutes => (600.0, "10 min ago"),
    };
    let graph = Graph {
        area,
        top_lufs: target_lufs + ABOVE_TARGET_LU,
    };
    graph.paint_scale(painter, target_lufs, scale);
    let on_target = graph.y(target_lufs + TOLERANCE_LU)..=graph.y(target_lufs - TOLERANCE_LU);
    let band = Rect::from_x_y_ranges(area.x_range(), on_target);
    painter.rect_filled(band, 0.0, theme::IN_TUNE.gamma_multiply(0.09));

    let fill = |y: f32| {
        let height = (area.bottom() - y) / area.height();
        theme::ACCENT.gamma_multiply(0.02 + 0.5 * height)
    };
    for run in paint::runs(&graph.points(state, span_s, |point| point.momentary_lufs)) {
        paint::fill_to(painter, &run, area.bottom(), fill);
        painter.line(run, Stroke::new(scale, theme::ACCENT.gamma_multiply(0.6)));
    }
    let target = [area.left(), area.right()].map(|x| pos2(x, graph.y(target_lufs)));
    let dashes = Stroke::new(scale, theme::IN_TUNE.gamma_multiply(0.8));
    painter.extend(Shape::dashed_line(
        &target,
        dashes,
        5.0 * scale,
        5.0 * scale,
    ));
    // The line changes colour where it passes over the target's band.
    let over = area.with_max_y(band.top());
    let under = area.with_min_y(band.top()).with_max_y(area.bottom() - 1.0);
    for run in paint::runs(&graph.points(state, span_s, |point| point.short_term_lufs)) {
        for (part, colour) in [(under, theme::TEXT), (over, theme::NEAR)] {
            let stroke = Stroke::new(2.0 * scale, colour);
            painter.with_clip_rect(part).line(run.clone(), stroke);
        }
    }

    let style = text::AXIS.scaled(scale);
    style.paint(painter, foot.left_bottom(), Align2::LEFT_BOTTOM, span_label);
    style.paint(painter, foot.right_bottom(), Align2::RIGHT_BOTTOM, "now");
    if area.width() > KEY_FROM_WIDTH_PT * scale {
        let entries: [(&str, Color32); 2] =
            [("Momentary", theme::ACCENT), ("Short-term", theme::TEXT)];
        let at = foot.center_bottom() + vec2(84.0, -7.0) * scale;
        paint::legend(painter, at, &entries, style);
    }
}
