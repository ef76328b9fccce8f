//! The flat views' axes, and the read-out under the pointer.

use bevy_egui::egui::{Align2, Painter, Pos2, Rect, Response, Stroke, Vec2, lerp, pos2, vec2};
use tonescope_dsp::{
    Note,
    math::FLOOR_DBFS,
    notes::Scale,
    spectrum::{FrequencyAxis, LevelMode, SpectrogramConfig, log_axis_position},
};

use super::{level_scale::LevelScale, level_unit::LevelUnit, sides, zoom::Zoom};
use crate::{
    model::settings::{Channels, Settings, SideLayout},
    registry::AppState,
    renderer::Showing,
    widgets::{
        layout::{cut_bottom, cut_left},
        paint, text, theme,
    },
};

/// In order of importance: a label is left out where it would crowd an earlier one.
const LOG_MARKS_HZ: [f32; 10] = [
    1000.0, 200.0, 5000.0, 50.0, 15_000.0, 100.0, 500.0, 2000.0, 10_000.0, 30.0,
];
const LINEAR_MARKS_HZ: [f32; 7] = [10_000.0, 5000.0, 15_000.0, 1000.0, 2500.0, 7500.0, 12_500.0];
const MARKED_OCTAVES: [i32; 10] = [4, 6, 2, 8, 10, 5, 3, 7, 1, 9];
/// A zoomed axis goes on with multiples of each of these shares of a decade, and then with these notes.
const FINER_STEPS: [u16; 4] = [100, 50, 10, 5];
const FINER_SEMITONES: [i32; 11] = [7, 4, 9, 2, 5, 11, 6, 3, 10, 1, 8];
pub const SIDE_PT: f32 = 32.0;
const BOTTOM_PT: f32 = 24.0;
const BOTTOM_LABEL_DROP_PT: f32 = 14.0;
const SIDE_LABEL_CLEARANCE_PT: f32 = 28.0;
const BOTTOM_LABEL_CLEARANCE_PT: f32 = 42.0;
const READ_OUT_PADDING_PT: Vec2 = vec2(12.0, 8.0);
/// Above the point, where a finger does not cover it.
const READ_OUT_OFFSET: Vec2 = vec2(0.0, -52.0);

/// How frequency is laid over the picture.
#[derive(Clone, Copy)]
pub struct Axis {
    pub scale: SpectrogramConfig,
    pub upright: bool,
    pub zoom: Zoom,
}

/// The value of the band that holds `hz`.
pub fn band_at<T: Copy>(bands: &[T], hz: f32) -> Option<T> {
    let band = (log_axis_position(hz) * bands.len() as f32) as usize;
    bands.get(band).or(bands.last()).copied()
}

pub fn level_words(dbfs: Option<f32>, unit: &LevelUnit) -> String {
    let level = dbfs
        .filter(|&db| db > FLOOR_DBFS)
        .map(|db| db + unit.offset_db);
    format!("{} {}", text::decibels(level), unit.name)
}

/// The level of the band that holds `hz`, as it is measured.
pub fn band_level_words(hz: f32, app: &AppState) -> String {
    let dbfs = band_at(&app.get::<Showing>().bands_dbfs, hz);
    level_words(dbfs, &LevelUnit::plain(app.world))
}

pub fn pointer(response: &Response) -> Option<Pos2> {
    response.interact_pointer_pos().or(response.hover_pos())
}

/// For a view that has the bands from left to right and their levels upward. Gives what is left of `area`.
pub fn around_bands(
    painter: &Painter,
    mut area: Rect,
    pointer: Option<Pos2>,
    zoom: Zoom,
    app: &AppState,
) -> Rect {
    let settings = app.settings();
    let options = &settings.view;
    let has_levels = options.mode == LevelMode::Accurate;
    if has_levels {
        cut_left(&mut area, SIDE_PT, 0.0);
    }
    area.min.y += theme::GAP;
    let axis = Axis::of_bands(zoom, settings);
    let plot = axis.label(painter, area, settings);
    if has_levels {
        let unit = LevelUnit::as_drawn(app.world);
        let scale = LevelScale {
            top_db: options.top_dbfs as f32 + unit.offset_db,
            range_db: options.range_db as f32,
            unit: &unit.name,
        };
        match options.channels != Channels::Mixed && options.sides == SideLayout::Mirrored {
            true => scale.zoomed(zoom).paint_mirrored(painter, plot),
            false => scale.zoomed(zoom).paint(painter, plot),
        }
    }
    sides::label(painter, plot, sides::STACKED, app);
    axis.follow(
        painter,
        plot,
        pointer,
        |hz, _| band_level_words(hz, app),
        app,
    );
    plot
}

impl Axis {
    pub fn of_bands(zoom: Zoom, settings: &Settings) -> Self {
        Self {
            scale: SpectrogramConfig {
                axis: FrequencyAxis::Log,
                ..settings.spectrogram_config()
            },
            upright: false,
            zoom,
        }
    }

    /// Draws the axis in a margin of `area`, and returns what is left for the picture.
    pub fn label(self, painter: &Painter, mut area: Rect, settings: &Settings) -> Rect {
        match self.upright {
            true => cut_left(&mut area, SIDE_PT, 0.0),
            false => cut_bottom(&mut area, BOTTOM_PT, 0.0),
        };
        self.paint_labels(painter, area, settings);
        area
    }

    /// Draws a line and a read-out under the pointer. `describe` says what is at its frequency and place.
    pub fn follow(
        self,
        painter: &Painter,
        plot: Rect,
        pointer: Option<Pos2>,
        describe: impl Fn(f32, Pos2) -> String,
        app: &AppState,
    ) {
        if let Some(point) = pointer.filter(|&point| plot.contains(point)) {
            let line = Stroke::new(1.0, theme::TEXT.gamma_multiply(0.45));
            let unit = (point - plot.min) / plot.size();
            match self.upright {
                true => painter.hline(plot.x_range(), point.y, line),
                false => painter.vline(point.x, plot.y_range(), line),
            };
            let shown = if self.upright { 1.0 - unit.y } else { unit.x };
            let hz = self
                .scale
                .hz_at(self.zoom.start.x + shown * self.zoom.span.x);
            read_out(painter, plot, point, hz, &describe(hz, point), app);
        }
    }

    /// In order of importance, each with its note if the axis names notes.
    fn marks(self, settings: &Settings) -> Vec<(f32, Option<Note>)> {
        let is_zoomed = self.zoom.span.x < 0.5;
        if settings.view.note_axis {
            let finer = FINER_SEMITONES.into_iter().filter(|_| is_zoomed);
            let in_octaves =
                |semitones| MARKED_OCTAVES.map(|octave| Note(12 * (octave + 1) + semitones));
            let notes = [0].into_iter().chain(finer).flat_map(in_octaves);
            return notes
                .map(|note| (equal_scale(settings).hz(note.into()) as f32, Some(note)))
                .collect();
        }
        let mut marks_hz = match self.scale.axis {
            FrequencyAxis::Linear => LINEAR_MARKS_HZ.to_vec(),
            _ => LOG_MARKS_HZ.to_vec(),
        };
        for step in FINER_STEPS.into_iter().filter(|_| is_zoomed) {
            for decade_hz in [10.0, 100.0, 1000.0, 10_000.0] {
                let hundredths = (100..1000).step_by(step.into());
                marks_hz.extend(hundredths.map(|count: u16| decade_hz * f32::from(count) / 100.0));
            }
        }
        marks_hz.into_iter().map(|hz| (hz, None)).collect()
    }

    fn paint_labels(self, painter: &Painter, area: Rect, settings: &Settings) {
        let anchor = if self.upright {
            Align2::RIGHT_CENTER
        } else {
            Align2::CENTER_CENTER
        };
        let clearance_pt = if self.upright {
            SIDE_LABEL_CLEARANCE_PT
        } else {
            BOTTOM_LABEL_CLEARANCE_PT
        };
        let mut placed = Vec::<Pos2>::new();
        for (hz, note) in self.marks(settings) {
            let position = (self.scale.position_of(hz) - self.zoom.start.x) / self.zoom.span.x;
            let at = match self.upright {
                true => pos2(
                    area.left() - theme::GAP,
                    lerp(area.bottom()..=area.top(), position),
                ),
                false => pos2(
                    lerp(area.x_range(), position),
                    area.bottom() + BOTTOM_LABEL_DROP_PT,
                ),
            };
            if (0.02..0.98).contains(&position)
                && placed.iter().all(|other| other.distance(at) > clearance_pt)
            {
                let label = match note {
                    Some(note) => note_label(note, settings),
                    None if hz < 1000.0 => hz.to_string(),
                    None => format!("{}k", hz / 1000.0),
                };
                text::AXIS.paint(painter, at, anchor, &label);
                placed.push(at);
            }
        }
    }
}

fn equal_scale(settings: &Settings) -> Scale {
    Scale {
        a4_hz: settings.tuner.a4_hz,
        ..Scale::default()
    }
}

fn note_label(note: Note, settings: &Settings) -> String {
    format!("{}{}", note.name(settings.tuner.note_names), note.octave())
}

pub fn read_out(
    painter: &Painter,
    area: Rect,
    point: Pos2,
    hz: f32,
    details: &str,
    app: &AppState,
) {
    let hz = hz.max(20.0);
    let frequency = if hz < 1000.0 {
        format!("{hz:.1} Hz")
    } else {
        format!("{:.2} kHz", hz / 1000.0)
    };
    let note = note_label(
        equal_scale(app.settings()).note_near(hz.into()),
        app.settings(),
    );
    let galley = text::DETAIL
        .colour(theme::TEXT)
        .digits()
        .galley(painter, &format!("{frequency}   {note}   {details}"));
    let half = 0.5 * galley.size() + READ_OUT_PADDING_PT;
    let centre = (point + READ_OUT_OFFSET)
        .min(area.max - half)
        .max(area.min + half * Vec2::X);
    paint::card(
        painter,
        Rect::from_center_size(centre, 2.0 * half),
        theme::CARD_RADIUS,
        theme::PANEL,
    );
    painter.galley(centre - 0.5 * galley.size(), galley, theme::TEXT);
}
