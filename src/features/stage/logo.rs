//! Loads the person's picture when its setting changes.

use std::path::Path;

use bevy::prelude::*;

use crate::{
    model::{Notices, settings::Settings},
    renderer::{Logo, read_bitmap},
};

/// A picture that cannot be read leaves the one before it.
pub fn load(
    settings: Res<Settings>,
    mut logo: ResMut<Logo>,
    mut notices: ResMut<Notices>,
    mut loaded: Local<String>,
) {
    let path = &settings.stage.logo;
    if *loaded == *path {
        return;
    }
    loaded.clone_from(path);
    match (!path.is_empty())
        .then(|| read_bitmap(Path::new(path)))
        .transpose()
    {
        Ok(bitmap) => logo.0 = bitmap,
        Err(cause) => notices.warn(format!("{path} cannot be the logo: {cause}")),
    }
}
