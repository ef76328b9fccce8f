//! The flat views' axes, and the read-out under the pointer.

use bevy_egui::egui::{Align2, Color32, Painter, Pos2, Rect, Stroke, Vec2, lerp, pos2, vec2};
use tonescope_dsp::{
    Note,
    notes::Scale,
    spectrum::{ColumnConfig, FrequencyAxis, LevelMode},
};

use super::{
    Parts, text, theme,
    widgets::{self, cut_bottom, cut_left},
};
use crate::views::View;

/// In order of importance: a label is left out where it would crowd an earlier one.
const LOG_MARKS_HZ: [f32; 10] = [1000.0, 200.0, 5000.0, 50.0, 15_000.0, 100.0, 500.0, 2000.0, 10_000.0, 30.0];
const LINEAR_MARKS_HZ: [f32; 7] = [10_000.0, 5000.0, 15_000.0, 1000.0, 2500.0, 7500.0, 12_500.0];
const SIDE_PT: f32 = 32.0;

/// How frequency is laid over the picture.
#[derive(Clone, Copy)]
struct Axis {
    area: Rect,
    scale: ColumnConfig,
    upright: bool,
}

impl Axis {
    fn position_at(self, point: Pos2) -> f32 {
        let unit = (point - self.area.min) / self.area.size();
        if self.upright { 1.0 - unit.y } else { unit.x }
    }
}

/// Draws what `view` has in the margins of `area`, and returns what is left for the picture.
pub fn show(painter: &Painter, mut area: Rect, view: View, pointer: Option<Pos2>, parts: &Parts) -> Rect {
    let settings = &parts.settings;
    let log = ColumnConfig { axis: FrequencyAxis::Log, ..settings.column_config() };
    let (scale, upright) = match view {
        View::Bars | View::Curve => (log, false),
        View::Spectrogram => (settings.column_config(), !settings.spectrogram.waterfall),
        View::Circular => {
            // The spectrum runs up both sides of the ring.
            let around = |point: Pos2| {
                (point.x - area.center().x).abs().atan2(point.y - area.center().y) / std::f32::consts::PI
            };
            let on_ring =
                pointer.filter(|point| point.distance(area.center()) < 0.5 * area.size().min_elem());
            on_ring
                .into_iter()
                .for_each(|point| read_out(painter, area, point, log.hz_at(around(point)), parts));
            return area;
        }
        _ => {
            graticule(painter, area);
            return area;
        }
    };
    let level_axis = settings.view.mode == LevelMode::Accurate && view != View::Spectrogram;
    if upright || level_axis {
        cut_left(&mut area, SIDE_PT, 0.0);
    }
    if level_axis {
        area.min.y += theme::GAP;
    }
    if !upright {
        cut_bottom(&mut area, 24.0, 0.0);
    }
    let axis = Axis { area, scale, upright };
    frequency_labels(painter, axis, parts);
    if level_axis {
        level_lines(painter, area, settings.view.top_dbfs as f32, settings.view.range_db as f32);
    }
    if let Some(point) = pointer.filter(|&point| area.contains(point)) {
        let line = Stroke::new(1.0, theme::TEXT.gamma_multiply(0.45));
        _ = if upright {
            painter.hline(area.x_range(), point.y, line)
        } else {
            painter.vline(point.x, area.y_range(), line)
        };
        read_out(painter, area, point, scale.hz_at(axis.position_at(point)), parts);
    }
    area
}

fn scale(parts: &Parts) -> Scale {
    Scale { a4_hz: parts.settings.tuner.a4_hz, ..Scale::default() }
}

fn note_label(note: Note, parts: &Parts) -> String {
    format!("{}{}", note.name(parts.settings.tuner.note_names), note.octave())
}

fn frequency_labels(painter: &Painter, axis: Axis, parts: &Parts) {
    let in_hz = |&hz: &f32| (hz, if hz < 1000.0 { hz.to_string() } else { format!("{}k", hz / 1000.0) });
    let as_note = |octave: i32| Note(12 * (octave + 1));
    let marks: Vec<(f32, String)> = match axis.scale.axis {
        _ if parts.settings.view.note_axis => {
            let notes = [4, 6, 2, 8, 10, 5, 3, 7, 1, 9].map(as_note);
            notes.map(|note| (scale(parts).hz(note.into()) as f32, note_label(note, parts))).into()
        }
        FrequencyAxis::Linear => LINEAR_MARKS_HZ.iter().map(in_hz).collect(),
        _ => LOG_MARKS_HZ.iter().map(in_hz).collect(),
    };
    let (area, mut placed) = (axis.area, Vec::<Pos2>::new());
    for (hz, label) in marks {
        let position = axis.scale.position_of(hz);
        let (at, anchor, clearance_pt) = match axis.upright {
            true => (
                pos2(area.left() - theme::GAP, lerp(area.bottom()..=area.top(), position)),
                Align2::RIGHT_CENTER,
                28.0,
            ),
            false => {
                (pos2(lerp(area.x_range(), position), area.bottom() + 14.0), Align2::CENTER_CENTER, 42.0)
            }
        };
        if (0.02..0.98).contains(&position) && placed.iter().all(|other| other.distance(at) > clearance_pt) {
            painter.text(at, anchor, label, theme::regular(11.0), theme::MUTED);
            placed.push(at);
        }
    }
}

/// A line that only lightens, so that it seems to lie behind the picture.
fn faint_line() -> Stroke {
    Stroke::new(1.0, Color32::from_rgb_additive(24, 28, 38))
}

fn level_lines(painter: &Painter, area: Rect, top_dbfs: f32, range_db: f32) {
    let step_db = [5.0, 10.0, 20.0]
        .into_iter()
        .find(|step_db| step_db / range_db * area.height() > 44.0)
        .unwrap_or(40.0);
    let levels_dbfs = (0..).map(|step| (top_dbfs / step_db).floor() * step_db - step as f32 * step_db);
    for level_dbfs in levels_dbfs.take_while(|&level_dbfs| level_dbfs >= top_dbfs - range_db) {
        let y = lerp(area.y_range(), (top_dbfs - level_dbfs) / range_db);
        painter.hline(area.x_range(), y, faint_line());
        text::digits(
            painter,
            pos2(area.left() - 6.0, y),
            Align2::RIGHT_CENTER,
            &format!("{level_dbfs:.0}"),
            theme::regular(11.0),
            theme::MUTED,
        );
    }
    painter.text(
        area.left_top() + vec2(4.0, 4.0),
        Align2::LEFT_TOP,
        "dBFS",
        theme::regular(11.0),
        theme::MUTED,
    );
}

fn graticule(painter: &Painter, area: Rect) {
    for step in 0..=8 {
        painter.vline(lerp(area.x_range(), step as f32 / 8.0), area.y_range(), faint_line());
        if step % 2 == 0 {
            painter.hline(area.x_range(), lerp(area.y_range(), step as f32 / 8.0), faint_line());
        }
    }
}

fn read_out(painter: &Painter, area: Rect, point: Pos2, hz: f32, parts: &Parts) {
    let (hz, bands_dbfs) = (hz.max(20.0), &parts.showing.bands_dbfs);
    let band = (tonescope_dsp::spectrum::log_axis_position(hz) * bands_dbfs.len() as f32) as usize;
    let level =
        bands_dbfs.get(band).or(bands_dbfs.last()).map_or(String::new(), |dbfs| format!("   {dbfs:.1} dBFS"));
    let frequency = if hz < 1000.0 { format!("{hz:.1} Hz") } else { format!("{:.2} kHz", hz / 1000.0) };
    let label = format!("{frequency}   {}{level}", note_label(scale(parts).note_near(hz.into()), parts));
    let galley = painter.layout_no_wrap(text::tabular(&label), theme::regular(13.0), theme::TEXT);
    // Above the point, where a finger does not cover it.
    let half = 0.5 * galley.size() + vec2(12.0, 8.0);
    let centre = (point - vec2(0.0, 52.0)).min(area.max - half).max(area.min + half * Vec2::X);
    widgets::card(painter, Rect::from_center_size(centre, 2.0 * half), 16.0, theme::PANEL);
    painter.galley(centre - 0.5 * galley.size(), galley, theme::TEXT);
}
