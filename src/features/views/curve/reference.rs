//! Making, naming and deleting reference curves.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
};

use bevy::prelude::*;

use super::{Measurement, form_state::FormState, reference_file};
use crate::{
    model::{Notices, settings::Settings},
    support::{failure::one_line, wake::wake},
};

const MAX_NAME_CHARS: usize = 60;

/// The file that is being read, and where its thread leaves the curve.
#[derive(Resource, Default)]
pub struct ReferenceLoad(Option<(PathBuf, Arc<OnceLock<Result<Vec<f32>, String>>>)>);

impl ReferenceLoad {
    pub fn is_busy(&self) -> bool {
        self.0.is_some()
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
    measurement: Res<Measurement>,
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
    let outcome = Arc::new(OnceLock::new());
    loading.0 = Some((path.clone(), outcome.clone()));
    std::thread::spawn(move || {
        outcome.get_or_init(|| reference_file::read(&path));
        wake();
    });
}

pub fn receive(
    mut loading: ResMut<ReferenceLoad>,
    mut settings: ResMut<Settings>,
    mut form_state: ResMut<FormState>,
    mut notices: ResMut<Notices>,
) {
    let Some((path, outcome)) = loading.0.take_if(|(_, outcome)| outcome.get().is_some()) else {
        return;
    };
    match outcome.wait() {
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
