//! The spectrogram. Its past is stored as levels, so a new colour map or range recolours all of it.

use std::collections::VecDeque;

use bevy::prelude::{
    App, IntoScheduleConfigs, Real, Res, ResMut, Resource, State, Time, Vec4, World,
};
use bevy_egui::egui::{Align2, Rect, Response, Ui, Vec2};
use tonescope_dsp::{
    Frame,
    math::{FLOOR_DBFS, ease},
    spectrum::{Emphasis, FrequencyAxis, LevelMode, MEL_COUNTS, SpectrogramConfig},
};

use super::{
    axes::{self, Axis},
    level_scale::LevelScale,
    level_unit::LevelUnit,
    options::decibels,
    zoom::{self, Zooms},
};
use crate::{
    engine_link::Hops,
    model::{
        Advance, Phase, Screen,
        settings::{RANGE_DB, Settings},
    },
    platform::Conditions,
    registry::AppState,
    renderer::{
        Canvas, DrawingUniform, View, colour_map_row, is_live,
        textures::{COLUMNS_RING, DataTexture, Uploads},
    },
    widgets::{form, icon, paint, theme},
};

const COLUMNS_PER_S: f64 = 100.0;
/// As in the shader.
const SHOWN_COLUMNS: f64 = 800.0;
/// The automatic top of the range goes no lower, so that hiss stays dark.
const LOWEST_TOP_DBFS: f32 = -40.0;
const TOP_SINK_DB_PER_S: f32 = 1.0;

pub const VIEW: View = View {
    thumbnail: include_bytes!("../../../assets/thumbnails/spectrogram.jpg"),
    icon: icon::GRADIENT,
    uses_columns: true,
    zooms: true,
    plugin,
    overlay,
    options,
    prepare,
    ..View::new(
        "spectrogram",
        "Spectrogram",
        include_str!("../../../shaders/spectrogram.wgsl"),
    )
};

fn plugin(app: &mut App) {
    app.init_resource::<Spectrogram>()
        .add_systems(Advance, feed.run_if(is_live).in_set(Phase::Feed));
}

fn overlay(ui: &mut Ui, area: Rect, response: &Response, app: &AppState) -> Rect {
    let settings = app.settings();
    let zoom = app.get::<Zooms>().of(VIEW.id);
    let axis = Axis {
        scale: settings.spectrogram_config(),
        upright: !settings.spectrogram.waterfall,
        zoom,
    };
    let painter = ui.painter();
    let plot = axis.label(painter, area, settings);
    // Level is colour here, so a zoom in it is told in words.
    if zoom.span.y < 1.0 {
        let scale = app.get::<Spectrogram>().scale(settings).zoomed(zoom);
        let words = format!(
            "{:.0} to {:.0} {}",
            scale.top_db - scale.range_db,
            scale.top_db,
            scale.unit
        );
        paint::tag(
            painter,
            plot.shrink(theme::GAP),
            Align2::RIGHT_TOP,
            &words.replace('-', "−"),
        );
    }
    axis.follow(
        painter,
        plot,
        axes::pointer(response),
        |hz, point| {
            let unit = (point - plot.min) / plot.size();
            let spectrogram = app.get::<Spectrogram>();
            let age = spectrogram.age_at(unit, !axis.upright, sweeps(app.world));
            let dbfs = spectrogram.level_dbfs(axis.scale.position_of(hz), age);
            let level = axes::level_words(dbfs, &LevelUnit::plain(app.world));
            format!("{level}   {:.2} s ago", age / COLUMNS_PER_S)
        },
        app,
    );
    zoom::steer(ui, plot, response, VIEW.id, axis.upright, app);
    plot
}

fn options(ui: &mut Ui, settings: &mut Settings, _: &AppState) {
    let options = &mut settings.spectrogram;
    form::heading(ui, "Spectrogram");
    form::choice(ui, "Frequency axis", &mut options.axis);
    if options.axis == FrequencyAxis::Mel {
        form::count_slider(ui, "Mel bands", &mut options.mel_bands, MEL_COUNTS);
    }
    form::choice(ui, "Colours", &mut options.colours);
    form::slider(
        ui,
        "Colour range",
        &mut options.range_db,
        RANGE_DB,
        5.0,
        decibels,
    );
    form::toggle(ui, "Sharp", &mut options.sharp);
    form::toggle(ui, "Waterfall", &mut options.waterfall);
}

/// It stands still and is written over, where scrolling could flicker.
fn sweeps(world: &World) -> bool {
    *world.resource::<State<Screen>>() == Screen::Stage
        || world
            .resource::<Conditions>()
            .reduces_motion(world.resource())
}

fn prepare(world: &World, drawing: &mut DrawingUniform) {
    let settings = world.resource::<Settings>();
    let corner_pt = world
        .resource::<Canvas>()
        .placement
        .map_or(0.0, |placement| placement.corner_pt);
    let options = &settings.spectrogram;
    let spectrogram = world.resource::<Spectrogram>();
    let zoom = world.resource::<Zooms>().of(VIEW.id);
    drawing.zoom = zoom.uniform();
    drawing.options = spectrogram.options(spectrogram.scale(settings).zoomed(zoom));
    drawing.more_options = Vec4::new(
        colour_map_row(options.colours),
        options.waterfall.into(),
        corner_pt,
        sweeps(world).into(),
    );
}

fn feed(
    mut spectrogram: ResMut<Spectrogram>,
    mut uploads: ResMut<Uploads>,
    hops: Res<Hops>,
    settings: Res<Settings>,
    time: Res<Time<Real>>,
) {
    spectrogram.advance(&hops.0, &settings, &mut uploads);
    spectrogram.move_playhead(time.delta_secs());
}

#[derive(Resource, Default)]
struct Spectrogram {
    layout: Option<(SpectrogramConfig, Emphasis)>,
    gains_db: Vec<f32>,
    column: Vec<f32>,
    /// The columns of the ring buffer as they were measured, oldest first, for the pointer.
    history_dbfs: VecDeque<Vec<f32>>,
    written: u64,
    /// The column at the front. It moves steadily, though columns arrive in bursts.
    playhead: f64,
    /// In dB over the lowest top.
    peak_db: f32,
    top_db: f32,
}

impl Spectrogram {
    fn advance(&mut self, hops: &[Frame], settings: &Settings, uploads: &mut Uploads) {
        let config = settings.spectrogram_config();
        let emphasis = settings.level_config().emphasis;
        if let Some((old, _)) = self
            .layout
            .filter(|(old, _)| (old.axis, old.rows()) != (config.axis, config.rows()))
        {
            // The past was drawn on another axis.
            self.history_dbfs.clear();
            (0..COLUMNS_RING).for_each(|row| {
                uploads.push(
                    DataTexture::Columns,
                    row,
                    &[0.0; COLUMNS_RING][..old.rows()],
                )
            });
        }
        if self.layout.replace((config, emphasis)) != Some((config, emphasis)) {
            let gain_db =
                |row| emphasis.gain_db(config.hz_at((row as f32 + 0.5) / config.rows() as f32));
            self.gains_db = (0..config.rows()).map(gain_db).collect();
        }
        for hop in hops
            .iter()
            .filter(|hop| hop.column_dbfs.len() == config.rows())
        {
            self.column.clear();
            let stored = |(&db, gain_db): (&f32, &f32)| {
                if db > FLOOR_DBFS {
                    db + gain_db - FLOOR_DBFS
                } else {
                    0.0
                }
            };
            self.column
                .extend(hop.column_dbfs.iter().zip(&self.gains_db).map(stored));
            let loudest_db =
                self.column.iter().copied().fold(0.0, f32::max) + FLOOR_DBFS - LOWEST_TOP_DBFS;
            self.peak_db = (self.peak_db - TOP_SINK_DB_PER_S * hop.hop_s)
                .max(loudest_db)
                .max(0.0);
            self.top_db += (self.peak_db - self.top_db) * ease(hop.hop_s, 0.6);
            uploads.push(
                DataTexture::Columns,
                self.written as usize % COLUMNS_RING,
                &self.column,
            );
            self.written += 1;
            let is_full = self.history_dbfs.len() == COLUMNS_RING;
            let mut kept = self
                .history_dbfs
                .pop_front_if(|_| is_full)
                .unwrap_or_default();
            kept.clone_from(&hop.column_dbfs);
            self.history_dbfs.push_back(kept);
        }
    }

    /// How many columns behind the playhead the shader draws at this share of the picture.
    fn age_at(&self, unit: Vec2, is_waterfall: bool, sweeps: bool) -> f64 {
        let along = f64::from(if is_waterfall { unit.y } else { unit.x });
        let ring = COLUMNS_RING as f64;
        match (sweeps, is_waterfall) {
            (true, _) => (self.playhead - along * ring).rem_euclid(ring),
            (false, true) => along * SHOWN_COLUMNS,
            (false, false) => (1.0 - along) * SHOWN_COLUMNS,
        }
    }

    /// `position` is a share of the frequency axis. None from before the first column.
    fn level_dbfs(&self, position: f32, age: f64) -> Option<f32> {
        let behind_newest = (self.written as f64 - 1.0 - self.playhead + age).round() as usize;
        let column = self.history_dbfs.iter().nth_back(behind_newest)?;
        let row = (position * column.len() as f32) as usize;
        column.get(row).or(column.last()).copied()
    }

    fn move_playhead(&mut self, step_s: f32) {
        let newest = self.written as f64 - 1.0;
        // It trails a little, so that a late column does not make it wait.
        let moved = self.playhead + COLUMNS_PER_S * f64::from(step_s);
        let pulled = moved + (newest - 2.0 - moved) * f64::from(ease(step_s, 0.3));
        self.playhead = pulled.clamp(newest - 6.0, newest);
    }

    /// The levels that the colours span.
    fn scale(&self, settings: &Settings) -> LevelScale<'static> {
        let fixed = settings.view.mode == LevelMode::Accurate;
        let top_dbfs = if fixed {
            settings.view.top_dbfs as f32
        } else {
            LOWEST_TOP_DBFS + self.top_db
        };
        LevelScale {
            top_db: top_dbfs,
            range_db: settings.spectrogram.range_db as f32,
            unit: "dBFS",
        }
    }

    fn options(&self, scale: LevelScale) -> Vec4 {
        let newest = self.playhead.rem_euclid(COLUMNS_RING as f64) as f32;
        Vec4::new(
            newest,
            scale.top_db,
            scale.range_db,
            self.gains_db.len().max(1) as f32,
        )
    }
}
