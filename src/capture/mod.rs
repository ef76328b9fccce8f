//! From sound to the `Spectrum`, `Pitch` and `Beat` resources.
//!
//! The app states its [`Wishes`]; an engine thread makes them so and sends back one frame a hop.

mod engine;
mod readings;
mod speakers;
mod wishes;

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use bevy::prelude::*;
pub use engine::{Engine, Order, Status};
pub use readings::{Beat, Hops, Pitch, Spectrum, plugin as readings_plugin, update as update_readings};
use tonescope_audio::device::InputChoice;
use tonescope_dsp::Frame;
pub use wishes::{Source, Wishes};

/// Listens to the default input and keeps [`Spectrum`], [`Pitch`] and [`Beat`] up to date before
/// every `Update`. It follows the system's default device and reconnects after a fault.
#[derive(Default)]
#[non_exhaustive]
pub struct CapturePlugin;

impl Plugin for CapturePlugin {
    fn build(&self, app: &mut App) {
        let wishes = Wishes { source: Source::Input(InputChoice::default()), ..default() };
        app.add_plugins((readings_plugin, engine_plugin)).insert_resource(wishes);
    }
}

pub fn engine_plugin(app: &mut App) {
    app.insert_resource(Engine::start())
        .add_systems(PreUpdate, receive.before(readings::update))
        .add_systems(Last, send_wishes);
}

fn send_wishes(wishes: Res<Wishes>, engine: Res<Engine>) {
    if wishes.is_changed() {
        engine.send(Order::Wish(Box::new(wishes.clone())));
    }
}

fn receive(
    engine: Res<Engine>,
    wishes: Res<Wishes>,
    mut status: ResMut<Status>,
    mut hops: ResMut<Hops>,
    mut delayed: Local<VecDeque<(Instant, Frame)>>,
) {
    engine.receive(&mut status, &mut delayed);
    let (now, delay) = (Instant::now(), Duration::from_secs_f64(wishes.picture_delay_s));
    let due = delayed.partition_point(|(made, _)| *made + delay <= now);
    hops.0.clear();
    hops.0.extend(delayed.drain(..due).map(|(_, frame)| frame));
}
