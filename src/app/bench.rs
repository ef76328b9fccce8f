//! A view's CPU work for one frame, with no window or GPU, for `benches/views.rs`.

use std::time::Duration;

use bevy::{prelude::*, state::app::StatesPlugin, time::TimePlugin};
use tonescope_audio::device::MockBackend;
use tonescope_dsp::{Analyser, Frame, demo};

use super::Launch;
use crate::{
    engine_link::{CurrentPlan, EngineLink, Hops, make_plan},
    model::Advance,
    renderer::textures::Uploads,
};

const HOPS_PER_FRAME: usize = 2;

/// The app with no engine, replaying hops that were analysed beforehand.
pub struct ViewBench {
    app: App,
    hops: Vec<Frame>,
    next_hop: usize,
}

impl ViewBench {
    /// For the view with this id.
    pub fn new(view_id: &str) -> Self {
        let mut app = App::new();
        let mut launch = Launch::default();
        launch.picture = Some(view_id.into());
        app.add_plugins((TimePlugin, StatesPlugin));
        launch
            .install(&mut app, MockBackend::new(), EngineLink::by_hand)
            .expect("there is no scene to fail");
        let world = app.world_mut();
        make_plan(world);
        world.remove_resource::<EngineLink>();
        let mut samples = vec![0.0; 6 * demo::RATE_HZ as usize];
        demo::fill(0, &mut samples);
        let mut hops = Vec::new();
        Analyser::with_config(demo::RATE_HZ, &world.resource::<CurrentPlan>().analysis)
            .process(&samples, |frame| hops.push(frame.clone()));
        Self {
            app,
            hops,
            next_hop: 0,
        }
    }

    /// One frame.
    pub fn update(&mut self) {
        self.next_hop = (self.next_hop + HOPS_PER_FRAME) % self.hops.len();
        let world = self.app.world_mut();
        world.resource_mut::<Hops>().0 = self.hops[self.next_hop..][..HOPS_PER_FRAME].to_vec();
        world
            .resource_mut::<Time<Real>>()
            .update_with_duration(Duration::from_millis(20));
        world.run_schedule(Advance);
        world.resource_mut::<Uploads>().clear();
    }
}
