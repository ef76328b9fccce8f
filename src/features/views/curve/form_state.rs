//! What has been entered in the Measure sheet and not yet used.

use bevy::prelude::Resource;

/// What most calibrators give: 1 pascal.
const CALIBRATOR_DB_SPL: f64 = 94.0;

#[derive(Resource)]
pub struct FormState {
    pub name: String,
    pub known_db_spl: f64,
}

impl Default for FormState {
    fn default() -> Self {
        Self {
            name: String::new(),
            known_db_spl: CALIBRATOR_DB_SPL,
        }
    }
}
