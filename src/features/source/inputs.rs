//! The inputs, listed in the background while someone may be looking at them.

use std::{
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use bevy::prelude::*;
use tonescope_audio::device::{DeviceInfo, Direction};

use crate::{
    engine_link::EngineLink,
    model::{OpenSheet, Screen},
    support::wake::wake,
};

const RELIST_EVERY: Duration = Duration::from_secs(2);

#[derive(Resource, Default)]
pub struct Inputs {
    found: Arc<Mutex<Vec<DeviceInfo>>>,
    asked: Option<Instant>,
}

impl Inputs {
    pub fn get(&self) -> Vec<DeviceInfo> {
        self.found
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }
}

pub fn refresh(
    mut inputs: ResMut<Inputs>,
    engine: Res<EngineLink>,
    screen: Res<State<Screen>>,
    sheet: Res<OpenSheet>,
) {
    let may_be_seen = *screen == Screen::Settings || sheet.0.is_some();
    let due = inputs
        .asked
        .is_none_or(|asked| asked.elapsed() > RELIST_EVERY);
    let listing = Arc::strong_count(&inputs.found) > 1;
    if !may_be_seen || !due || listing {
        return;
    }
    inputs.asked = Some(Instant::now());
    let found = inputs.found.clone();
    let devices = engine.devices.clone();
    std::thread::spawn(move || {
        let listed = devices.list(Direction::Input).unwrap_or_default();
        let mut found = found.lock().unwrap_or_else(PoisonError::into_inner);
        if *found != listed {
            *found = listed;
            wake();
        }
    });
}
