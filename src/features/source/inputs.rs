//! The inputs, listed in the background while someone may be looking at them.

use std::time::Duration;

use bevy::prelude::*;
use tonescope_audio::device::{DeviceInfo, Direction};
use tonescope_runtime::{
    clock::{self, Instant},
    job::{self, Task},
};

use crate::{
    engine_link::EngineLink,
    model::{OpenSheet, Screen},
    support::jobs,
};

const RELIST_EVERY: Duration = Duration::from_secs(2);

#[derive(Resource, Default)]
pub struct Inputs {
    pub found: Vec<DeviceInfo>,
    listing: Option<Task<Vec<DeviceInfo>>>,
    asked: Option<Instant>,
}

pub fn refresh(
    mut inputs: ResMut<Inputs>,
    engine: Res<EngineLink>,
    screen: Res<State<Screen>>,
    sheet: Res<OpenSheet>,
) {
    if let Some(found) = Task::take_from(&mut inputs.listing) {
        inputs.found = found;
    }
    let may_be_seen = *screen == Screen::Settings || sheet.0.is_some();
    let due = inputs
        .asked
        .is_none_or(|asked| clock::since(asked) > RELIST_EVERY);
    if may_be_seen && due && inputs.listing.is_none() {
        inputs.asked = Some(clock::now());
        let devices = engine.devices.clone();
        let list = move || devices.list(Direction::Input).unwrap_or_default();
        inputs.listing = Some(jobs::spawn(job::once(list)));
    }
}
