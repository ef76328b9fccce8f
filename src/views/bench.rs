//! A view's CPU work for one frame, with no window or GPU, for `benches/views.rs`.

use tonescope_dsp::{Analyser, Choice, Config, Frame, demo, spectrum::Motion};

use super::{
    View,
    feed::{Feed, Moment},
    textures::Uploads,
};
use crate::settings::Settings;

#[derive(Default)]
pub struct ViewBench {
    view: Option<View>,
    settings: Settings,
    hops: Vec<Frame>,
    frame: usize,
    motion: Motion,
    feed: Feed,
    uploads: Uploads,
}

impl ViewBench {
    pub fn new(view_name: &str) -> Self {
        let mut bench =
            Self { view: View::ALL.iter().copied().find(|view| view.id() == view_name), ..Self::default() };
        let columns = (bench.view == Some(View::Spectrogram)).then(|| bench.settings.column_config());
        let mut samples = vec![0.0; 6 * demo::RATE_HZ as usize];
        demo::fill(0, &mut samples);
        Analyser::with_config(demo::RATE_HZ, &Config { columns, wave: true, ..Config::default() })
            .process(&samples, |frame| bench.hops.push(frame.clone()));
        bench
    }

    /// One frame of two hops.
    pub fn update(&mut self) {
        self.frame = (self.frame + 2) % self.hops.len();
        let (hops, step_s) = (&self.hops[self.frame..][..2], 0.02);
        self.motion.advance(&hops[1].heights, step_s, false);
        let moment = Moment {
            hops,
            motion: &self.motion,
            beat: hops[1].beat,
            pitch: hops[1].pitch,
            step_s,
            calm: false,
        };
        self.feed.advance(&moment, self.view, &self.settings, &mut self.uploads);
        self.uploads.clear();
    }
}
