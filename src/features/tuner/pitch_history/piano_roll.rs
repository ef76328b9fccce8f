//! The piano roll: a row for each note, a bar for each that was played, and the pitch as a line.

use bevy_egui::egui::{Align2, Painter, Rect, Sense, Stroke, Ui, pos2, remap, vec2};
use tonescope_dsp::{Note, math::cents_between, pitch::PlayedNote};

use super::state::PitchHistory;
use crate::{
    model::{action::HistoryAction, settings::Settings},
    registry::AppState,
    widgets::{controls::control, layout::cut_left, paint, text, theme},
};

const NAMES_PT: f32 = 40.0;
const PT_PER_S: f64 = 48.0;
/// The present lies this far from the right edge.
const AHEAD_PT: f32 = 16.0;
/// Rows are no taller than this, and under the next height only the naturals and then the Cs are named.
const TALLEST_ROW_PT: f32 = 28.0;
const ALL_NAMED_PT: f32 = 13.0;
const NATURALS_NAMED_PT: f32 = 10.0;
const SPARE_ROWS: f32 = 1.5;
const REFRAME_S: f32 = 0.3;
const BLACK_KEYS: [usize; 5] = [1, 3, 6, 8, 10];
/// A leap between two hops is not drawn as a slide.
const WIDEST_SLIDE_ROWS: f32 = 2.5;

/// Rows are MIDI note numbers.
struct Axes {
    plot: Rect,
    end_s: f64,
    lowest_row: f32,
    highest_row: f32,
}

impl Axes {
    fn x(&self, time_s: f64) -> f32 {
        self.plot.right() - AHEAD_PT + ((time_s - self.end_s) * PT_PER_S) as f32
    }

    fn y(&self, row: f32) -> f32 {
        remap(
            row,
            self.lowest_row..=self.highest_row,
            self.plot.bottom()..=self.plot.top(),
        )
    }

    fn row_pt(&self) -> f32 {
        self.plot.height() / (self.highest_row - self.lowest_row)
    }
}

fn row_of(hz: f64, settings: &Settings) -> f32 {
    Note::A4.0 as f32 + cents_between(hz, settings.tuner.a4_hz) as f32 / 100.0
}

/// It shows the time up to `end_s`.
pub fn show(ui: &mut Ui, rect: Rect, end_s: f64, notes: &[PlayedNote], app: &AppState) {
    let history = app.get::<PitchHistory>();
    let settings = app.settings();
    let response = control(ui, rect, "Piano roll", Sense::drag());
    let wheel_pt = ui.input(|input| input.smooth_scroll_delta.x) * f32::from(response.hovered());
    let moved_pt = response.drag_delta().x + wheel_pt;
    if moved_pt != 0.0 {
        app.send(HistoryAction::ScrollBackTo(
            history.time_s - end_s + f64::from(moved_pt) / PT_PER_S,
        ));
    }
    let mut plot = rect;
    cut_left(&mut plot, NAMES_PT, 0.0);
    let start_s = end_s - f64::from(plot.width()) / PT_PER_S;
    let begun = &notes[..notes.partition_point(|note| note.start_s < end_s)];
    // In a pause the last note keeps the rows where they are.
    let first = begun
        .partition_point(|note| note.end_s < start_s)
        .min(begun.len().saturating_sub(1));
    let [lowest_row, highest_row] = frame_rows(ui, &begun[first..], plot.height(), settings);
    let axes = Axes {
        plot,
        end_s,
        lowest_row,
        highest_row,
    };
    paint::card(ui.painter(), rect, theme::FIELD_RADIUS, theme::BACKGROUND);
    paint_rows(&ui.painter_at(rect.shrink(1.0)), &axes, settings);
    let painter = ui.painter_at(plot.shrink(1.0));
    paint_contour(&painter, &axes, history, start_s, settings);
    for played in &begun[first..] {
        paint_note(&painter, &axes, played, settings);
    }
}

/// The lowest and the highest row, eased toward those that hold `notes`.
fn frame_rows(ui: &Ui, notes: &[PlayedNote], height_pt: f32, settings: &Settings) -> [f32; 2] {
    let rows = || notes.iter().map(|note| row_of(note.hz, settings).round());
    let lowest = rows().reduce(f32::min).unwrap_or(Note::A4.0 as f32 - 9.0);
    let highest = rows().fold(lowest, f32::max);
    let half = ((highest - lowest) / 2.0 + SPARE_ROWS).max(height_pt / TALLEST_ROW_PT / 2.0);
    [-1i8, 1].map(|side| {
        let row = lowest.midpoint(highest) + f32::from(side) * half;
        ui.ctx()
            .animate_value_with_time(ui.id().with(("row", side)), row, REFRAME_S)
    })
}

fn paint_rows(painter: &Painter, axes: &Axes, settings: &Settings) {
    let row_pt = axes.row_pt();
    let inner = axes.plot.shrink2(vec2(0.0, theme::GAP));
    for row in axes.lowest_row.floor() as i32..=axes.highest_row.ceil() as i32 {
        let written = settings.tuner.written_for.written(Note(row));
        let is_black = BLACK_KEYS.contains(&written.class());
        let y = axes.y(row as f32);
        let band = Rect::from_x_y_ranges(
            inner.x_range(),
            y - row_pt / 2.0 + 0.5..=y + row_pt / 2.0 - 0.5,
        );
        if !is_black {
            painter.rect_filled(band.intersect(inner), 0.0, theme::PANEL);
        }
        let is_named = row_pt >= ALL_NAMED_PT
            || (row_pt >= NATURALS_NAMED_PT && !is_black)
            || written.class() == 0;
        if is_named && inner.y_range().contains(y) {
            let (name, octave) = settings.tuner.spelt(Note(row));
            let style = text::AXIS.colour(if is_black { theme::MUTED } else { theme::TEXT });
            style.left(
                painter,
                pos2(inner.left() - NAMES_PT + theme::GAP, y),
                &format!("{name}{octave}"),
            );
        }
    }
}

fn paint_contour(
    painter: &Painter,
    axes: &Axes,
    history: &PitchHistory,
    start_s: f64,
    settings: &Settings,
) {
    let [first, last] = [start_s, axes.end_s].map(|edge_s| {
        history
            .contour
            .partition_point(|(time_s, _)| *time_s <= edge_s)
    });
    let hops = history.contour.range(first..last.max(first));
    let points = Vec::from_iter(
        hops.map(|&(time_s, hz)| Some(pos2(axes.x(time_s), axes.y(row_of(hz?, settings))))),
    );
    for run in paint::runs(&points) {
        for line in run.chunk_by(|a, b| (a.y - b.y).abs() < WIDEST_SLIDE_ROWS * axes.row_pt()) {
            painter.line(line.to_vec(), Stroke::new(1.5, theme::TEXT));
        }
    }
}

/// On its own row, with its mean error over it where that fits.
fn paint_note(painter: &Painter, axes: &Axes, played: &PlayedNote, settings: &Settings) {
    let (note, cents) = played.against(settings.scale());
    let colour = theme::cents_colour(cents, settings.tuner.tolerance_cents);
    let row = note.0 as f32;
    let bar = Rect::from_x_y_ranges(
        axes.x(played.start_s)..=axes.x(played.end_s),
        axes.y(row + 0.45)..=axes.y(row - 0.45),
    );
    painter.rect_filled(bar, theme::HALF_GAP, colour.gamma_multiply(0.35));
    let label = text::signed(cents);
    let style = text::AXIS.colour(colour);
    let seen = bar.intersect(axes.plot);
    if style.width(painter, &label) <= seen.width() + theme::HALF_GAP {
        let swing_cents = played.vibrato.map_or(0.0, |vibrato| vibrato.width_cents);
        let top_y = axes
            .y(row + (cents + swing_cents) as f32 / 100.0)
            .min(bar.top());
        style.paint(
            painter,
            pos2(seen.center().x, top_y - 1.0),
            Align2::CENTER_BOTTOM,
            &label,
        );
    }
}
