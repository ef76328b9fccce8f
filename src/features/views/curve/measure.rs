//! The measured curves: the spectrum in a fixed window, its long average, its peak hold, and the
//! reference.

use bevy::prelude::*;
use tonescope_dsp::{
    Frame,
    math::FLOOR_DBFS,
    meters::{Average, rebanded, smoothed},
    readings::sound_level::SoundLevel,
    spectrum::{Ballistics, Emphasis, LevelMode, Weighting, band_centre_hz},
};

use super::{ID, VIEW, is_measuring};
use crate::{
    engine_link::{CurrentPlan, Hops, LatestReadings, Spectrum},
    model::{
        Screen,
        settings::{AverageSpan, Settings, Smoothing},
    },
    platform::Conditions,
    renderer::{
        Catalogue, Showing, band_row,
        textures::{DataTexture, MEASURED_BANDS_ROW, Uploads},
    },
};

const TOP_DBFS: f32 = 0.0;
const RANGE_DB: f32 = 90.0;
/// With no long average, a reference is compared with, and frozen from, about this much sound.
const STEADYING_S: f32 = 3.0;
/// A band under this holds nothing to compare.
const EMPTY_DBFS: f32 = -110.0;

/// Levels in dBFS, smoothed but not weighted. A curve that is turned off, or has no sound yet, is empty.
#[derive(Clone, Default)]
pub struct Curves {
    pub live: Vec<f32>,
    pub average: Vec<f32>,
    pub hold: Vec<f32>,
    /// Moved to the level of the sound, if that is wanted.
    pub reference: Vec<Option<f32>>,
    /// The sound less the reference.
    pub difference_db: Vec<Option<f32>>,
    /// The weighting and tilt that each band is drawn with.
    pub gains_db: Vec<f32>,
    pub sound_level: SoundLevel,
}

#[derive(Resource, Default)]
pub struct CurveMeasurement {
    average: Average,
    /// The span that the average was made with.
    span: AverageSpan,
    hold_dbfs: Vec<f32>,
    time_s: f64,
    ballistics_by_side: [Ballistics; 2],
    sound_level: SoundLevel,
    /// None while the curve is a plain one.
    pub shown: Option<Curves>,
}

/// The top of the picture in dBFS, and its height in dB.
pub fn window(settings: &Settings) -> (f32, f32) {
    match settings.view.mode {
        LevelMode::Accurate => (settings.view.top_dbfs as f32, settings.view.range_db as f32),
        _ => (TOP_DBFS, RANGE_DB),
    }
}

fn smooth(bands_dbfs: &[f32], settings: &Settings) -> Vec<f32> {
    let parts_of_octave = match settings.curve.smoothing {
        Smoothing::Off => return bands_dbfs.to_vec(),
        Smoothing::Third => 3.0,
        Smoothing::Sixth => 6.0,
        Smoothing::Twelfth => 12.0,
    };
    smoothed(bands_dbfs, 1.0 / parts_of_octave)
}

fn gains_db(settings: &Settings) -> Vec<f32> {
    let emphasis = Emphasis {
        weighting: settings.view.weighting,
        tilt: settings.view.tilt,
        music_lift: false,
    };
    let count = settings.view.bands;
    (0..count)
        .map(|band| emphasis.gain_db(band_centre_hz(band, count)))
        .collect()
}

/// The middle one of the differences, so that a few bands that are far out do not move the rest.
fn typical_db(differences_db: &[Option<f32>]) -> f32 {
    let mut sorted: Vec<f32> = differences_db.iter().flatten().copied().collect();
    sorted.sort_by(f32::total_cmp);
    sorted.get(sorted.len() / 2).copied().unwrap_or(0.0)
}

impl CurveMeasurement {
    /// Unsmoothed, and empty until there has been sound.
    pub fn average_dbfs(&self) -> Vec<f32> {
        self.average.bands_dbfs()
    }

    /// Whether it has begun to gather something over time, which must go on behind any other screen.
    fn is_running(&self, settings: &Settings) -> bool {
        let options = &settings.curve;
        let gathers = options.average != AverageSpan::Off
            || options.hold
            || options.sound_level != Weighting::None;
        gathers && self.time_s > 0.0
    }

    fn add(&mut self, hop: &Frame, settings: &Settings) {
        let span = settings.curve.average;
        // Time runs backward when a new track or input starts.
        if hop.time_s < self.time_s || span != self.span {
            self.average = Average::default();
        }
        if hop.time_s < self.time_s
            || !settings.curve.hold
            || self.hold_dbfs.len() != hop.bands_dbfs.len()
        {
            self.hold_dbfs.clone_from(&hop.bands_dbfs);
        }
        self.time_s = hop.time_s;
        self.span = span;
        let memory_s = match span {
            AverageSpan::Off => STEADYING_S,
            AverageSpan::Short => 5.0,
            AverageSpan::Long => 30.0,
            AverageSpan::Whole => f32::INFINITY,
        };
        self.average.add(&hop.bands_dbfs, hop.hop_s, memory_s);
        for (held, &db) in self.hold_dbfs.iter_mut().zip(&hop.bands_dbfs) {
            *held = held.max(db);
        }
    }

    fn curves(&self, live_dbfs: &[f32], settings: &Settings) -> Curves {
        let options = &settings.curve;
        let count = settings.view.bands;
        let fitting = |bands_dbfs: &[f32], wanted: bool| match wanted && bands_dbfs.len() == count {
            true => smooth(bands_dbfs, settings),
            false => Vec::new(),
        };
        let average = fitting(&self.average_dbfs(), true);
        let mut curves = Curves {
            live: fitting(live_dbfs, true),
            hold: fitting(&self.hold_dbfs, options.hold),
            gains_db: gains_db(settings),
            sound_level: self.sound_level,
            ..Curves::default()
        };
        if let Some(stored) = settings.references.get(&options.reference) {
            let stored: Vec<f32> = stored.iter().map(|&db| db as f32).collect();
            let reference = smooth(&rebanded(&stored, count), settings);
            let held = |db: &f32| Some(*db).filter(|&db| db > EMPTY_DBFS);
            let difference_db = |(sound, wanted)| Some(held(sound)? - held(wanted)?);
            let differences_db: Vec<_> =
                average.iter().zip(&reference).map(difference_db).collect();
            let shift_db = f32::from(options.match_level) * typical_db(&differences_db);
            curves.reference = reference
                .iter()
                .map(|db| Some(held(db)? + shift_db))
                .collect();
            curves.difference_db = differences_db
                .iter()
                .map(|&db| Some(db? - shift_db))
                .collect();
        }
        if options.average != AverageSpan::Off {
            curves.average = average;
        }
        curves
    }
}

pub fn plan(
    mut plan: ResMut<CurrentPlan>,
    measurement: Res<CurveMeasurement>,
    settings: Res<Settings>,
    conditions: Res<Conditions>,
) {
    if measurement.is_running(&settings) && conditions.is_in_sight() {
        plan.analysis.bands = Some(settings.band_config());
        (VIEW.readings)(&settings, &mut plan.analysis.readings);
    }
}

pub fn feed(
    mut measurement: ResMut<CurveMeasurement>,
    mut uploads: ResMut<Uploads>,
    hops: Res<Hops>,
    spectrum: Res<Spectrum>,
    latest_readings: Res<LatestReadings>,
    catalogue: Res<Catalogue>,
    showing: Res<Showing>,
    screen: Res<State<Screen>>,
    settings: Res<Settings>,
    time: Res<Time<Real>>,
) {
    let is_shown = catalogue
        .in_sight(&showing, &settings)
        .iter()
        .any(|view| view.id == ID);
    if !is_shown && !measurement.is_running(&settings) {
        return measurement.shown = None;
    }
    for hop in hops.0.iter().filter(|hop| !hop.bands_dbfs.is_empty()) {
        measurement.add(hop, &settings);
    }
    // Leq stays, to be read after the sound has stopped.
    measurement.sound_level = latest_readings.sound_level.unwrap_or(SoundLevel {
        slow_dbfs: None,
        ..measurement.sound_level
    });
    if !is_shown || !is_measuring(**screen, &showing, &settings) {
        return measurement.shown = None;
    }
    // Measuring goes on behind a frozen picture.
    if showing.frozen && measurement.shown.is_some() {
        return;
    }
    let curves = measurement.curves(spectrum.bands_dbfs(), &settings);
    let (top_dbfs, range_db) = window(&settings);
    for (index, ballistics) in measurement.ballistics_by_side.iter_mut().enumerate() {
        let mut heights = match &latest_readings.sides {
            Some(sides) => smooth(&sides[index].bands_dbfs, &settings),
            None => curves.live.clone(),
        };
        heights.resize(curves.gains_db.len(), FLOOR_DBFS);
        for (height, gain_db) in heights.iter_mut().zip(&curves.gains_db) {
            *height = (1.0 + (*height + gain_db - top_dbfs) / range_db).clamp(0.0, 1.0);
        }
        ballistics.advance(&heights, time.delta_secs(), settings.view.snappy);
    }
    let ballistics_by_side = measurement.ballistics_by_side.each_ref();
    let row = band_row(
        ballistics_by_side.map(|ballistics| &ballistics.heights[..]),
        ballistics_by_side.map(|ballistics| &ballistics.peaks[..]),
    );
    uploads.push(DataTexture::Detail, MEASURED_BANDS_ROW, &row);
    measurement.shown = Some(curves);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_difference_shows_a_bump_and_leaves_out_the_level_only_if_asked() {
        let mut settings = Settings::default();
        settings.view.bands = 16;
        // Twice the bands, each with half the power, is the same level.
        settings
            .references
            .insert("Flat".into(), vec![-43.0103; 32]);
        settings.curve.reference = "Flat".into();
        let mut sound = [-30.0; 16];
        sound[3] = -24.0;
        sound[15] = FLOOR_DBFS;
        let mut measurement = CurveMeasurement::default();
        measurement.average.add(&sound, 0.01, f32::INFINITY);
        for (match_level, expected_db) in [(true, [0.0, 6.0]), (false, [10.0, 16.0])] {
            settings.curve.match_level = match_level;
            let differences_db = measurement.curves(&sound, &settings).difference_db;
            for (band, expected_db) in [2, 3].into_iter().zip(expected_db) {
                assert!((differences_db[band].unwrap() - expected_db).abs() < 0.01);
            }
            assert_eq!(differences_db[15], None);
        }
    }
}
