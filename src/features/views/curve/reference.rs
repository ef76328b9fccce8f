//! Making, naming and deleting reference curves.

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use tonescope_runtime::job::Task;

use super::{
    CurveMeasurement,
    form_state::FormState,
    reference_file::{self, Curve, ReadJob},
};
use crate::{
    model::{Notices, settings::Settings},
    support::{failure::one_line, jobs},
};

const MAX_NAME_CHARS: usize = 60;

/// The file that is being read.
#[derive(Resource, Default)]
pub struct ReferenceLoad(Option<(PathBuf, Task<Curve>)>);

impl ReferenceLoad {
    pub fn is_busy(&self) -> bool {
        self.0.is_some()
    }

    pub fn progress(&self) -> Option<f32> {
        self.0.as_ref()?.1.progress()
    }
}

/// Keeps the curve and makes it the one that shows. A name that is taken gets a number.
fn keep(settings: &mut Settings, wanted_name: &str, bands_dbfs: &[f32]) {
    let stem: String = one_line(wanted_name)
        .trim()
        .chars()
        .take(MAX_NAME_CHARS)
        .collect();
    let stem = if stem.is_empty() {
        "Reference".into()
    } else {
        stem
    };
    let tenths = |&db: &f32| (f64::from(db) * 10.0).round() / 10.0;
    let curve: Vec<f64> = bands_dbfs.iter().map(tenths).collect();
    let mut name = stem.clone();
    for number in 2.. {
        if settings
            .references
            .get(&name)
            .is_none_or(|kept| *kept == curve)
        {
            break;
        }
        name = format!("{stem} {number}");
    }
    settings.references.insert(name.clone(), curve);
    settings.curve.reference = name;
}

fn stem_of(path: &Path) -> String {
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into()
}

fn fault(path: &Path, cause: &str) -> String {
    format!("{} cannot be a reference: {cause}", path.display())
}

/// Reads the file here and now, as `--reference` needs.
pub fn keep_from_file(settings: &mut Settings, path: &Path) -> Result<(), String> {
    let bands_dbfs = reference_file::read(path).map_err(|cause| fault(path, &cause))?;
    keep(settings, &stem_of(path), &bands_dbfs);
    Ok(())
}

pub fn freeze(
    mut settings: ResMut<Settings>,
    mut form_state: ResMut<FormState>,
    mut notices: ResMut<Notices>,
    measurement: Res<CurveMeasurement>,
) {
    match &measurement.average_dbfs()[..] {
        [] => notices.warn("There has been no sound to freeze."),
        bands_dbfs => keep(
            &mut settings,
            &std::mem::take(&mut form_state.name),
            bands_dbfs,
        ),
    }
}

pub fn load(In(path): In<PathBuf>, mut loading: ResMut<ReferenceLoad>) {
    loading.0 = Some((path.clone(), jobs::spawn(ReadJob::Unopened(path))));
}

pub fn receive(
    mut loading: ResMut<ReferenceLoad>,
    mut settings: ResMut<Settings>,
    mut form_state: ResMut<FormState>,
    mut notices: ResMut<Notices>,
) {
    let Some((path, mut task)) = loading.0.take_if(|(_, task)| !task.is_running()) else {
        return;
    };
    match &task
        .take()
        .unwrap_or_else(|| Err("its decoder failed".into()))
    {
        Ok(bands_dbfs) => {
            let name =
                Some(std::mem::take(&mut form_state.name)).filter(|name| !name.trim().is_empty());
            keep(
                &mut settings,
                &name.unwrap_or_else(|| stem_of(&path)),
                bands_dbfs,
            );
        }
        Err(cause) => notices.warn(fault(&path, cause)),
    }
}

pub fn delete(mut settings: ResMut<Settings>) {
    let name = std::mem::take(&mut settings.curve.reference);
    settings.references.remove(&name);
}
