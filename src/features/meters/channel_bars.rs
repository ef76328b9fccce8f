//! A bar for each channel: RMS, the peak over it, and a mark at the highest true peak.

use bevy_egui::egui::{Align2, Color32, Painter, Rect, Stroke, lerp, pos2};
use tonescope_dsp::readings::loudness::ChannelLevel;

use super::{display_state::State, loudness_readout::peak_colour};
use crate::widgets::{
    layout::{columns, cut_bottom, cut_left, cut_right, cut_top, narrowed},
    paint, text, theme,
};

const TOP_DBFS: f32 = 3.0;
const RANGE_DB: f32 = 63.0;
const MARKS_DBFS: [f32; 6] = [0.0, -6.0, -12.0, -24.0, -36.0, -48.0];
const SCALE_PT: f32 = 30.0;
const ROW_PT: f32 = 16.0;
/// A bar has its figures under it if it has this much width.
const PITCH_PT: f32 = 38.0;
const BAR_PT: f32 = 22.0;
const NAMED_FROM_PT: f32 = 17.0;
const WIDEST_SHARE: f32 = 0.45;
const GAP_PT: f32 = 12.0;
const SMALLEST_PT: f32 = 100.0;
/// The colour at each of these levels, and a blend between them.
const COLOURS: [(f32, Color32); 4] = [
    (TOP_DBFS - RANGE_DB, Color32::from_rgb(0x17, 0x49, 0xd6)),
    (-20.0, theme::ACCENT),
    (-9.0, theme::IN_TUNE),
    (0.0, theme::NEAR),
];

fn y_of(bar: Rect, dbfs: f32) -> f32 {
    lerp(
        bar.y_range(),
        ((TOP_DBFS - dbfs) / RANGE_DB).clamp(0.0, 1.0),
    )
}

fn paint_bar(painter: &Painter, bar: Rect, level: &ChannelLevel, scale: f32) {
    painter.rect_filled(bar, 3.0, theme::PANEL);
    for (dbfs, strength) in [(level.peak_dbfs, 0.3), (level.rms_dbfs, 1.0)] {
        let Some(dbfs) = dbfs else { continue };
        let lit = painter.with_clip_rect(bar.with_min_y(y_of(bar, dbfs)));
        for pair in COLOURS.windows(2) {
            let [foot_y, top_y] = [0, 1].map(|end| y_of(bar, pair[end].0));
            let edge = [pos2(bar.left(), top_y), pos2(bar.right(), top_y)];
            paint::fill_to(&lit, &edge, foot_y, |y| {
                pair[usize::from(y < foot_y)].1.gamma_multiply(strength)
            });
        }
        lit.rect_filled(bar.with_max_y(y_of(bar, 0.0)), 0.0, theme::OFF);
    }
    if let Some(dbtp) = level.true_peak_dbtp {
        let stroke = Stroke::new(2.0 * scale, peak_colour(dbtp));
        painter.hline(bar.x_range(), y_of(bar, dbtp), stroke);
    }
}

/// Paints them at the right of `area`, and leaves the rest in it.
pub fn show(painter: &Painter, area: &mut Rect, state: &State, scale: f32) {
    let count = state.channels.len();
    if count == 0 || area.size().min_elem() < SMALLEST_PT {
        return;
    }
    let pitch = (WIDEST_SHARE * area.width() / count as f32).min(PITCH_PT * scale);
    let width = SCALE_PT * scale + pitch * count as f32;
    let mut bars = cut_right(area, width, GAP_PT * scale);
    let mut margin = cut_left(&mut bars, SCALE_PT * scale, 0.0);
    margin.max.x -= 2.0 * scale;
    let style = text::AXIS.scaled(scale).digits();
    let figures: [(&str, fn(&ChannelLevel) -> Option<f32>); 2] = [
        ("RMS", |level| level.rms_dbfs),
        ("Peak", |level| level.peak_dbfs),
    ];
    for (name, figure) in figures.into_iter().filter(|_| pitch >= PITCH_PT * scale) {
        let row = cut_bottom(&mut bars, ROW_PT * scale, 0.0);
        style.paint(
            painter,
            pos2(margin.right(), row.bottom()),
            Align2::RIGHT_BOTTOM,
            name,
        );
        for (cell, level) in columns(row, count, 0.0).zip(&state.channels) {
            let words = text::decibels(figure(level));
            let style = style.colour(theme::TEXT);
            style.paint(painter, cell.center_bottom(), Align2::CENTER_BOTTOM, &words);
        }
    }
    bars.max.y -= theme::HALF_GAP * scale;
    let names = cut_top(&mut bars, ROW_PT * scale, 0.0);
    let mut last_y = f32::MIN;
    for dbfs in MARKS_DBFS {
        let y = y_of(bars, dbfs);
        if y - last_y > ROW_PT * scale {
            let words = format!("{dbfs}").replace('-', "−");
            style.right(painter, pos2(margin.right(), y), &words);
            last_y = y;
        }
    }
    for (index, (cell, level)) in columns(bars, count, 0.0).zip(&state.channels).enumerate() {
        paint_bar(
            painter,
            narrowed(cell, (BAR_PT * scale).min(0.75 * pitch)),
            level,
            scale,
        );
        let name = match level.position.label() {
            _ if state.is_mono => "Mono".into(),
            Some(label) => label.into(),
            None => (index + 1).to_string(),
        };
        if pitch >= NAMED_FROM_PT * scale {
            style.paint(
                painter,
                pos2(cell.center().x, names.top()),
                Align2::CENTER_TOP,
                &name,
            );
        }
    }
}
