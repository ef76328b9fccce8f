//! The tunings that the player brings: Scala scales, and the measurements of a piano.

use std::path::Path;

use bevy::prelude::*;

use super::state::Tuner;
use crate::{
    engine_link::Hops,
    model::{
        Notices,
        scales::{is_key_map, keep_key_map, keep_scale},
        settings::{STIFFNESS, Settings},
        tunings::Tunings,
    },
};

/// A new measurement of a note replaces the old one only if it differs by this share.
const CHANGE: f64 = 0.05;

/// Gives the id of the scale to choose.
pub fn load_scale(path: &Path, settings: &mut Settings) -> Result<String, String> {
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
