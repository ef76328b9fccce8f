//! The loudness view's numbers.

use bevy_egui::egui::{Align2, Color32, Painter, Rect, Vec2, vec2};
use tonescope_dsp::readings::loudness::Loudness;

use crate::widgets::{
    layout::{columns, cut_left, cut_top},
    text::{self, Text},
    theme,
};

pub const MAIN_SIZE_PT: Vec2 = vec2(184.0, 92.0);
pub const SMALL_HEIGHT_PT: f32 = 48.0;
const MAIN_READING: Text = Text::semibold(48.0);
const MAIN_CAPTION_PT: f32 = 16.0;
const MAIN_READING_PT: f32 = 54.0;
/// The small figures grow with their cells, between these sizes.
const SMALL_SIZES_PT: (f32, f32) = (17.0, 32.0);
const SMALL_SIZE_SHARE: f32 = 0.2;
/// A narrower cell has no room for "LUFS", which the main figure has said already.
const UNIT_FROM_PT: f32 = 100.0;
/// EBU R 128 allows this much either side of the target, and no true peak above the ceiling.
pub const TOLERANCE_LU: f32 = 1.0;
pub const CEILING_DBTP: f32 = -1.0;
/// Text and lines grow once a meter is larger than this.
const PLAIN_SIZE_PT: Vec2 = vec2(1000.0, 580.0);

pub fn scale_for(area: Rect) -> f32 {
    // In steps, so that dragging a window's edge does not fill the font atlas with sizes.
    (4.0 * (area.size() / PLAIN_SIZE_PT).min_elem())
        .floor()
        .clamp(4.0, 12.0)
        / 4.0
}

pub fn peak_colour(dbtp: f32) -> Color32 {
    match dbtp {
        ..=CEILING_DBTP => theme::TEXT,
        ..=0.0 => theme::NEAR,
        _ => theme::OFF,
    }
}

/// Integrated loudness, and how far it is from the target.
fn main(painter: &Painter, mut area: Rect, loudness: &Loudness, target_lufs: f32, scale: f32) {
    let caption = text::CAPTION.scaled(scale);
    let top = cut_top(&mut area, MAIN_CAPTION_PT * scale, 0.0);
    let title = format!("Integrated · {}", text::clock(loudness.measured_s));
    caption.digits().left(painter, top.left_center(), &title);
    let over_lu = loudness.integrated_lufs.map(|lufs| lufs - target_lufs);
    let colour = match over_lu {
        None => theme::FAINT,
        Some(lu) if lu > TOLERANCE_LU => theme::NEAR,
        Some(lu) if lu < -TOLERANCE_LU => theme::TEXT,
        Some(_) => theme::IN_TUNE,
    };
    let row = cut_top(&mut area, MAIN_READING_PT * scale, 0.0);
    let style = MAIN_READING.scaled(scale).colour(colour);
    with_unit(painter, row, style, loudness.integrated_lufs, "LUFS", scale);
    let target = text::trimmed(target_lufs.into());
    let verdict = match over_lu {
        None => format!("Target {target} LUFS"),
        Some(-0.05..0.05) => format!("On the target of {target}"),
        Some(lu @ 0.0..) => format!("{lu:.1} LU over {target}"),
        Some(lu) => format!("{:.1} LU under {target}", -lu),
    };
    let style = text::DETAIL.scaled(scale).digits();
    style.paint(painter, area.left_top(), Align2::LEFT_TOP, &verdict);
}

fn with_unit(painter: &Painter, row: Rect, style: Text, db: Option<f32>, unit: &str, scale: f32) {
    let number = style
        .digits()
        .left(painter, row.left_center(), &text::decibels(db));
    let unit_style = text::AXIS.scaled(scale);
    // This puts the two on one baseline.
    let drop_pt = 0.36 * (style.size_pt - unit_style.size_pt);
    let at = number.right_center() + vec2(theme::HALF_GAP * scale, drop_pt);
    unit_style.left(painter, at, unit);
}

fn small(painter: &Painter, cells: impl Iterator<Item = Rect>, loudness: &Loudness, scale: f32) {
    let true_peak_colour = loudness.true_peak_dbtp.map_or(theme::TEXT, peak_colour);
    let figures = [
        ("Short-term", loudness.short_term_lufs, "LUFS", theme::TEXT),
        ("Momentary", loudness.momentary_lufs, "LUFS", theme::TEXT),
        ("Range", loudness.range_lu, "LU", theme::TEXT),
        (
            "True peak",
            loudness.true_peak_dbtp,
            "dBTP",
            true_peak_colour,
        ),
    ];
    for (mut cell, (name, value, unit, colour)) in cells.zip(figures) {
        let top = cut_top(&mut cell, MAIN_CAPTION_PT * scale, 0.0);
        text::CAPTION
            .scaled(scale)
            .left(painter, top.left_center(), name);
        let width_pt = cell.width() / scale;
        let size_pt = (SMALL_SIZE_SHARE * width_pt).clamp(SMALL_SIZES_PT.0, SMALL_SIZES_PT.1);
        let style = Text::semibold(size_pt.floor() * scale);
        let style = style.colour(value.map_or(theme::FAINT, |_| colour));
        let unit = if width_pt < UNIT_FROM_PT && unit == "LUFS" {
            ""
        } else {
            unit
        };
        with_unit(painter, cell, style, value, unit, scale);
    }
}

/// Where the figures go.
#[derive(Clone, Copy)]
pub enum Arrangement {
    /// All in one row, over the graph.
    Row,
    /// The main one over a row of the others, over the graph.
    Stack,
    /// Down the left of the graph.
    Column,
}

/// Paints them at one side of `area`, and leaves the rest in it.
pub fn show(
    painter: &Painter,
    area: &mut Rect,
    arrangement: Arrangement,
    loudness: &Loudness,
    target_lufs: f32,
    scale: f32,
) {
    let main_size = MAIN_SIZE_PT * scale;
    let small_pt = SMALL_HEIGHT_PT * scale;
    let gap = theme::MARGIN * scale;
    let (main_area, small_rows) = match arrangement {
        Arrangement::Row => {
            let mut row = cut_top(area, main_size.y, gap);
            let main_area = cut_left(&mut row, main_size.x, 3.0 * gap);
            let height = (MAIN_CAPTION_PT + MAIN_READING_PT) * scale;
            (main_area, vec![cut_top(&mut row, height, 0.0)])
        }
        Arrangement::Stack => (
            cut_top(area, main_size.y, gap / 2.0),
            vec![cut_top(area, small_pt, gap)],
        ),
        Arrangement::Column => {
            let mut column = cut_left(area, main_size.x, gap / 2.0);
            let main_area = cut_top(&mut column, main_size.y, gap / 2.0);
            let row_pt = small_pt.min(column.height() / 2.0);
            let rows = [(); 2].map(|()| cut_top(&mut column, row_pt, 0.0));
            (main_area, rows.into())
        }
    };
    main(painter, main_area, loudness, target_lufs, scale);
    let per_row = 4 / small_rows.len();
    let cells = small_rows
        .into_iter()
        .flat_map(|row| columns(row, per_row, 0.0));
    small(painter, cells, loudness, scale);
}

/// A line at the top of `area`, with what the last measurement ended on.
pub fn show_previous(painter: &Painter, area: &mut Rect, ended: &Loudness, scale: f32) {
    let line = cut_top(area, MAIN_CAPTION_PT * scale, theme::GAP * scale);
    let [lufs, lu, dbtp] =
        [ended.integrated_lufs, ended.range_lu, ended.true_peak_dbtp].map(text::decibels);
    let words = format!("Previous: {lufs} LUFS · {lu} LU · {dbtp} dBTP");
    let style = text::CAPTION.scaled(scale).digits().fitted(line.width());
    style.left(painter, line.left_center(), &words);
}
