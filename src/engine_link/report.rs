//! The engine's state, as a resource.

use bevy::prelude::*;
use tonescope_engine::{Event, Status};

/// What the engine was doing at the start of this frame.
#[derive(Resource, Default, Deref)]
pub struct EngineReport {
    #[deref]
    pub status: Status,
    pub position_s: f64,
    /// These two are since the last frame.
    pub channel_peaks: Vec<f32>,
    pub events: Vec<Event>,
}
