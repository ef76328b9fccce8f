//! Sums on whole spectra: averages over time and over frequency, and a change of bands.
//! All of them work on power, since a mean of decibels reads noise too low.

use crate::{
    math::{FLOOR_DBFS, db_to_amplitude, power_to_db},
    spectrum::log_axis_hz,
};

fn power(db: f32) -> f32 {
    db_to_amplitude(2.0 * db)
}

/// The power between two places that are counted in bands, sharing a band by overlap.
fn power_between(bands_dbfs: &[f32], from: f32, to: f32) -> f32 {
    let bands = from as usize..(to.ceil() as usize).min(bands_dbfs.len());
    bands
        .map(|band| {
            let overlap = to.min(band as f32 + 1.0) - from.max(band as f32);
            overlap * power(bands_dbfs[band])
        })
        .sum()
}

/// Each band as the mean of those within a window `width_octaves` wide, so that noise keeps its level.
pub fn smoothed(bands_dbfs: &[f32], width_octaves: f32) -> Vec<f32> {
    let count = bands_dbfs.len() as f32;
    let axis_octaves = (log_axis_hz(1.0) / log_axis_hz(0.0)).log2();
    let reach = (width_octaves / axis_octaves * count / 2.0).max(0.5);
    let mean_dbfs = |band: usize| {
        let from = (band as f32 + 0.5 - reach).max(0.0);
        let to = (band as f32 + 0.5 + reach).min(count);
        power_to_db(power_between(bands_dbfs, from, to) / (to - from))
    };
    (0..bands_dbfs.len()).map(mean_dbfs).collect()
}

/// The same power, shared out among `count` bands.
pub fn rebanded(bands_dbfs: &[f32], count: usize) -> Vec<f32> {
    let edge = |band: usize| (band * bands_dbfs.len()) as f32 / count as f32;
    (0..count)
        .map(|band| power_to_db(power_between(bands_dbfs, edge(band), edge(band + 1))))
        .collect()
}

/// The mean of spectra over time.
#[derive(Clone, Debug, Default)]
pub struct Average {
    powers: Vec<f64>,
    measured_s: f64,
}

impl Average {
    /// Adds a hop's spectrum. The past fades with a time constant of `memory_s`, which may be
    /// infinite. Silence is left out, and another number of bands starts it again.
    pub fn add(&mut self, bands_dbfs: &[f32], hop_s: f32, memory_s: f32) {
        if bands_dbfs.iter().all(|&db| db <= FLOOR_DBFS) {
            return;
        }
        if self.powers.len() != bands_dbfs.len() {
            self.powers = vec![0.0; bands_dbfs.len()];
            self.measured_s = 0.0;
        }
        self.measured_s += f64::from(hop_s);
        let share = f64::from(hop_s) / self.measured_s.min(memory_s.into());
        for (mean, &db) in self.powers.iter_mut().zip(bands_dbfs) {
            *mean += share * (f64::from(power(db)) - *mean);
        }
    }

    /// Empty until there has been sound.
    pub fn bands_dbfs(&self) -> Vec<f32> {
        let to_db = |&power: &f64| power_to_db(power as f32);
        self.powers.iter().map(to_db).collect()
    }
}
