//! The curves as CSV, a row a band.

use std::fmt::Write;

use bevy::prelude::World;
use tonescope_dsp::{math::FLOOR_DBFS, spectrum::band_centre_hz};

use super::{CurveMeasurement, measure::Curves};
use crate::{features::views::level_unit, renderer::Showing};

/// None before there has been a spectrum.
pub fn table(world: &World) -> Option<String> {
    let plain = Curves {
        live: world.resource::<Showing>().bands_dbfs.clone(),
        ..Curves::default()
    };
    let curves = world
        .resource::<CurveMeasurement>()
        .shown
        .as_ref()
        .unwrap_or(&plain);
    let audible = |bands_dbfs: &[f32]| -> Vec<Option<f32>> {
        bands_dbfs
            .iter()
            .map(|&db| (db > FLOOR_DBFS).then_some(db))
            .collect()
    };
    let steadiest = audible(if curves.average.is_empty() {
        &curves.live
    } else {
        &curves.average
    });
    let in_spl = |offset_db: f32| steadiest.iter().map(|&db| Some(db? + offset_db)).collect();
    let mut columns = vec![
        ("level_dbfs", audible(&curves.live)),
        ("average_dbfs", audible(&curves.average)),
        ("peak_dbfs", audible(&curves.hold)),
        ("reference_dbfs", curves.reference.clone()),
        ("difference_db", curves.difference_db.clone()),
        (
            "db_spl",
            level_unit::band_offset_db(world).map_or(Vec::new(), in_spl),
        ),
    ];
    let count = curves.live.len();
    columns.retain(|(_, values)| values.len() == count);
    let mut text = "frequency_hz".to_owned();
    for (heading, _) in &columns {
        _ = write!(text, ",{heading}");
    }
    for band in 0..count {
        _ = write!(text, "\n{:.2}", band_centre_hz(band, count));
        for (_, values) in &columns {
            text.push(',');
            if let Some(db) = values[band] {
                _ = write!(text, "{db:.2}");
            }
        }
    }
    (count > 0).then_some(text + "\n")
}
