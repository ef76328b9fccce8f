//! The tunings that the player brings: Scala scales, and the measurements of a piano.

use std::path::{Path, PathBuf};

use bevy::prelude::*;

use super::state::Tuner;
use crate::{
    engine_link::Hops,
    model::{
        Notices,
        scales::{is_key_map, is_scala_file, keep_key_map, keep_scale},
        settings::{STIFFNESS, Settings},
        tunings::Tunings,
    },
};

/// A new measurement of a note replaces the old one only if it differs by this share.
const CHANGE: f64 = 0.05;

/// Gives the id of the scale to choose.
pub fn load_scale(path: &Path, settings: &mut Settings) -> Result<String, String> {
    if path.is_dir() {
        let entries = path.read_dir().into_iter().flatten().flatten();
        let mut scales: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
        scales.retain(|path| is_scala_file(path) && !is_key_map(path));
        scales.sort_by_key(|path| {
            path.metadata()
                .and_then(|metadata| metadata.modified())
                .ok()
        });
        let mut newest = Err("Put a .scl file in Tonescope's folder in the Files app".into());
        for scale in scales {
            newest = load_scale(&scale, settings);
        }
        return newest;
    }
    if !is_key_map(path) {
        return keep_scale(settings, path, None).map(|name| Tunings::scale_id(&name));
    }
    let id = settings.tuner.tuning.clone();
    let chosen = settings
        .scales
        .keys()
        .find(|name| Tunings::scale_id(name) == id)
        .cloned();
    let name = chosen.ok_or("A keyboard map is for a scale: open or choose a .scl file first")?;
    keep_key_map(settings, &name, path).map(|()| id)
}

pub fn forget(id: &str, settings: &mut Settings) {
    if id == Tunings::PIANO {
        settings.piano.clear();
    }
    settings
        .scales
        .retain(|name, _| Tunings::scale_id(name) != id);
    settings
        .key_maps
        .retain(|name, _| Tunings::scale_id(name) != id);
}

pub fn measure_piano(
    tuner: Res<Tuner>,
    hops: Res<Hops>,
    mut settings: ResMut<Settings>,
    mut notices: ResMut<Notices>,
) {
    for hop in hops.0.iter().filter(|_| tuner.is_measuring) {
        let Some((note, stiffness)) = hop.readings.inharmonicity else {
            continue;
        };
        let known = settings.piano.get(&note.to_string()).copied();
        if !STIFFNESS.contains(&stiffness)
            || known.is_some_and(|known| (stiffness / known - 1.0).abs() < CHANGE)
        {
            continue;
        }
        settings
            .piano
            .insert(note.to_string(), (stiffness * 1e6).round() / 1e6);
        if known.is_none() {
            let (name, octave) = settings.tuner.spelt(note);
            notices.tell(format!("{name}{octave} is measured"));
        }
    }
}
