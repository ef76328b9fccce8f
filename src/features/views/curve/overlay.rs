//! Draws the measured curves over the live one, with their scale, legend and read-outs.

use bevy::math::Vec2;
use bevy_egui::egui::{Align2, Color32, Painter, Pos2, Rect, Stroke, lerp, pos2, vec2};
use tonescope_dsp::{Choice, math::FLOOR_DBFS, spectrum::Weighting};

use super::measure::{Curves, window};
use crate::{
    features::views::{
        axes::{self, Axis},
        level_scale::{LevelScale, level_label},
        level_unit::{LevelUnit, full_scale_db_spl},
        sides,
        zoom::Zoom,
    },
    registry::AppState,
    widgets::{
        layout::{cut_bottom, cut_left, cut_top},
        paint::{self, faint_line},
        text::{self, Text},
        theme,
    },
};

const AVERAGE: Color32 = theme::TEXT;
const HOLD: Color32 = theme::MUTED;
const REFERENCE: Color32 = theme::NEAR;
const LEGEND_PT: f32 = 20.0;
const LONGEST_NAME_CHARS: usize = 14;
const LANE_SHARE: f32 = 0.24;
const LANE_GAP_PT: f32 = 22.0;
const LANE_REACH_DB: f32 = 18.0;
const LANE_STEPS_DB: [usize; 3] = [3, 6, 12];
const LANE_MARK_CLEARANCE_PT: f32 = 13.0;
const SOUND_LEVEL_PT: f32 = 36.0;
/// A row this wide holds the sound level and the legend.
const SHARED_ROW_FROM_PT: f32 = 620.0;
const SOUND_LEVEL: Text = Text::semibold(26.0);
/// Points on a line are at most this far apart, where bands are further.
const STEP_PT: f32 = 4.0;

/// A smooth line through a height for each band, in runs between the bands that have none.
fn runs(plot: Rect, zoom: Zoom, heights: &[Option<f32>]) -> Vec<Vec<Pos2>> {
    let count = heights.len() as f32;
    let steps = (plot.width() / zoom.span.x / count / STEP_PT)
        .ceil()
        .clamp(1.0, 16.0);
    let point = |step: usize| {
        let position = step as f32 / steps;
        let band = position as usize;
        let here = heights[band]?;
        let near = |offset| {
            *heights
                .get(band.saturating_add_signed(offset))
                .unwrap_or(&None)
        };
        let next = near(1).unwrap_or(here);
        let before = near(-1).unwrap_or(here);
        let after = near(2).unwrap_or(next);
        // The spline of the shaders, so that these lines and the live one bend alike.
        let t = position.fract();
        let bend = 2.0 * before - 5.0 * here + 4.0 * next - after
            + t * (3.0 * (here - next) + after - before);
        let height = here + 0.5 * t * (next - before + t * bend);
        let shown = zoom.shown(Vec2::new((position + 0.5) / count, height));
        let y = lerp(plot.bottom()..=plot.top(), shown.y);
        Some(pos2(lerp(plot.x_range(), shown.x), y)).filter(|_| (-0.05..1.05).contains(&shown.x))
    };
    let last_step = heights.len().saturating_sub(1) * steps as usize;
    let points: Vec<_> = (0..=last_step)
        .take_while(|_| count > 0.0)
        .map(point)
        .collect();
    paint::runs(&points).collect()
}

fn difference_lane(painter: &Painter, lane: Rect, differences_db: &[Option<f32>], zoom: Zoom) {
    let y_of = |db: f32| lane.center().y - db / LANE_REACH_DB * lane.height() / 2.0;
    let has_room = |&step_db: &usize| y_of(0.0) - y_of(step_db as f32) >= LANE_MARK_CLEARANCE_PT;
    let step_db = LANE_STEPS_DB
        .into_iter()
        .find(has_room)
        .unwrap_or(usize::MAX);
    let above_db = (0..LANE_REACH_DB as usize)
        .step_by(step_db)
        .map(|db| db as f32);
    for db in above_db.clone().chain(above_db.skip(1).map(|db| -db)) {
        painter.hline(lane.x_range(), y_of(db), faint_line());
        let label = if db == 0.0 {
            "0".into()
        } else {
            format!("{db:+}")
        };
        level_label(painter, lane, y_of(db), &label);
    }
    let height = |db: &Option<f32>| Some((0.5 + 0.5 * (*db)? / LANE_REACH_DB).clamp(0.0, 1.0));
    let heights: Vec<_> = differences_db.iter().map(height).collect();
    let across = Zoom {
        start: zoom.start.with_y(0.0),
        span: zoom.span.with_y(1.0),
    };
    for run in runs(lane, across, &heights) {
        for (half, colour) in [
            (lane.with_max_y(y_of(0.0)), theme::SIDES[1]),
            (lane.with_min_y(y_of(0.0)), theme::ACCENT),
        ] {
            let painter = painter.with_clip_rect(half.expand2(vec2(0.0, 0.5)));
            paint::fill_to(&painter, &run, y_of(0.0), |_| colour.gamma_multiply(0.22));
            painter.line(run.clone(), Stroke::new(1.5, colour));
        }
    }
    let corner = lane.left_top() + vec2(theme::HALF_GAP, -2.0);
    text::AXIS.paint(painter, corner, Align2::LEFT_BOTTOM, "Difference, dB");
}

fn sound_level(painter: &Painter, row: Rect, curves: &Curves, app: &AppState) {
    let weighting = app.settings().curve.sound_level.label();
    let full_scale_db = full_scale_db_spl(app.world);
    let unit = full_scale_db.map_or("dBFS", |_| "dB SPL");
    let shown =
        |dbfs: Option<f32>| text::decibels(dbfs.map(|db| db + full_scale_db.unwrap_or(0.0)));
    let level = curves.sound_level;
    let mut at = row.left_center();
    for (style, words, gap_pt) in [
        (SOUND_LEVEL, shown(level.slow_dbfs), theme::GAP),
        (
            text::CAPTION,
            format!("{unit} ({weighting})"),
            theme::MARGIN,
        ),
        (SOUND_LEVEL, shown(level.leq_dbfs), theme::GAP),
        (
            text::CAPTION,
            format!("Leq {}", text::clock(level.measured_s)),
            0.0,
        ),
    ] {
        let drop = vec2(0.0, 0.36 * (SOUND_LEVEL.size_pt - style.size_pt));
        at.x = style.digits().left(painter, at + drop, &words).right() + gap_pt;
    }
}

/// In `free_row` if there is one, and otherwise in a row that it takes from `area`.
fn legend(
    painter: &Painter,
    area: &mut Rect,
    free_row: Option<Rect>,
    curves: &Curves,
    app: &AppState,
) {
    let full_name = &app.settings().curve.reference;
    let mut name: String = full_name.chars().take(LONGEST_NAME_CHARS).collect();
    if name.len() < full_name.len() {
        name.push('…');
    }
    let [first, second] = sides::names(app).unwrap_or_default();
    let named = |name, is_drawn: bool| if is_drawn { name } else { "" };
    let entries = [
        (first, theme::SIDES[0]),
        (second, theme::SIDES[1]),
        (named("Average", !curves.average.is_empty()), AVERAGE),
        (named("Peak", !curves.hold.is_empty()), HOLD),
        (named(&name, !curves.reference.is_empty()), REFERENCE),
    ];
    if entries.iter().any(|(name, _)| !name.is_empty()) {
        let row = free_row.unwrap_or_else(|| cut_top(area, LEGEND_PT, 0.0));
        paint::legend(
            &painter.with_clip_rect(row),
            row.right_center(),
            &entries,
            text::AXIS,
        );
    }
}

/// Gives what is left of `area` for the live curve.
pub fn show(
    painter: &Painter,
    mut area: Rect,
    pointer: Option<Pos2>,
    curves: &Curves,
    zoom: Zoom,
    app: &AppState,
) -> Rect {
    let settings = app.settings();
    let mut free_row = None;
    if settings.curve.sound_level != Weighting::None {
        let row = cut_top(&mut area, SOUND_LEVEL_PT, 0.0);
        sound_level(painter, row, curves, app);
        free_row = (row.width() > SHARED_ROW_FROM_PT).then_some(row);
    }
    legend(painter, &mut area, free_row, curves, app);
    area.min.y += theme::GAP;
    cut_left(&mut area, axes::SIDE_PT, 0.0);
    let axis = Axis::of_bands(zoom, settings);
    let both = axis.label(painter, area, settings);
    let mut plot = both;
    if !curves.reference.is_empty() {
        let lane = cut_bottom(&mut plot, LANE_SHARE * both.height(), LANE_GAP_PT);
        difference_lane(painter, lane, &curves.difference_db, zoom);
    }
    let (top_dbfs, range_db) = window(settings);
    let unit = LevelUnit::as_drawn(app.world);
    let scale = LevelScale {
        top_db: top_dbfs + unit.offset_db,
        range_db,
        unit: &unit.name,
    };
    scale.zoomed(zoom).paint(painter, plot);
    let audible = |bands: &[f32]| {
        bands
            .iter()
            .map(|&db| (db > FLOOR_DBFS).then_some(db))
            .collect()
    };
    for (levels_dbfs, stroke) in [
        (audible(&curves.hold), Stroke::new(1.0, HOLD)),
        (curves.reference.clone(), Stroke::new(2.0, REFERENCE)),
        (audible(&curves.average), Stroke::new(2.0, AVERAGE)),
    ] {
        let height = |(db, gain_db): (&Option<f32>, &f32)| {
            Some(1.0 + ((*db)? + gain_db - top_dbfs) / range_db)
        };
        let heights: Vec<_> = levels_dbfs
            .iter()
            .zip(&curves.gains_db)
            .map(height)
            .collect();
        for run in runs(plot, zoom, &heights) {
            painter.with_clip_rect(plot).line(run, stroke);
        }
    }
    // The read-out gives the steadiest curve, as the scale beside it would be read.
    let read = if curves.average.is_empty() {
        &curves.live
    } else {
        &curves.average
    };
    let describe = |hz: f32, point: Pos2| {
        if point.y > plot.bottom() {
            let difference_db = axes::band_at(&curves.difference_db, hz).flatten();
            let figure = difference_db.map_or(text::DASHES.into(), |db| format!("{db:+.1}"));
            return format!("Difference {} dB", figure.replace('-', "−"));
        }
        let dbfs = axes::band_at(read, hz).filter(|&db| db > FLOOR_DBFS);
        let gain_db = axes::band_at(&curves.gains_db, hz).unwrap_or(0.0);
        axes::level_words(dbfs.map(|db| db + gain_db), &unit)
    };
    axis.follow(painter, both, pointer, describe, app);
    plot
}
