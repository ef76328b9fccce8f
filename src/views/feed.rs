//! Turns each frame's readings into texture rows and shader numbers.

use bevy::prelude::*;
use tonescope_dsp::{BeatState, Frame, Reading, math::ease, spectrum::Motion};

use super::{
    Showing, View,
    flash::FlashGuard,
    pulse::Pulse,
    scope::Scope,
    spectrogram::Spectrogram,
    surface::History,
    textures::{LIVE_WIDTH, Target, Uploads},
};
use crate::{
    capture::{Beat, Hops, Pitch, Spectrum},
    ios::Platform,
    settings::Settings,
};

/// Moves steadily through rows that arrive in bursts.
#[derive(Default)]
pub struct Playhead {
    pub position: f64,
}

impl Playhead {
    pub fn follow(&mut self, newest: f64, rows_per_s: f64, step_s: f32) {
        // It trails a little, so that a late row does not make it wait.
        let moved = self.position + rows_per_s * f64::from(step_s);
        let pulled = moved + (newest - 2.0 - moved) * f64::from(ease(step_s, 0.3));
        self.position = pulled.clamp(newest - 6.0, newest);
    }
}

#[derive(Resource, Default)]
pub struct Feed {
    heights: Vec<f32>,
    guard: FlashGuard,
    scope: Scope,
    live: Vec<[f32; 4]>,
    pub pulse: Pulse,
    pub history: History,
    pub spectrogram: Spectrogram,
}

/// One frame's worth of readings.
pub struct Moment<'a> {
    pub hops: &'a [Frame],
    pub motion: &'a Motion,
    pub beat: BeatState,
    pub pitch: Option<Reading>,
    pub step_s: f32,
    pub calm: bool,
}

impl Feed {
    pub fn bands(&self) -> usize {
        self.heights.len()
    }

    pub fn advance(
        &mut self,
        moment: &Moment,
        view: Option<View>,
        settings: &Settings,
        uploads: &mut Uploads,
    ) {
        self.heights.clone_from(&moment.motion.heights);
        self.heights.resize(settings.view.bands, 0.0);
        self.guard.limit(&mut self.heights, moment.step_s);
        self.pulse.advance(&self.heights, moment.beat, moment.pitch, moment.step_s, moment.calm);
        self.history.advance(moment.hops, settings.view.snappy, uploads);
        self.spectrogram.advance(moment.hops, settings, moment.step_s, uploads);
        moment.hops.iter().for_each(|hop| self.scope.push(&hop.wave, hop.wave_rate_hz));

        self.live.resize(LIVE_WIDTH, [0.0; 4]);
        for ((texel, &height), &peak) in self.live.iter_mut().zip(&self.heights).zip(&moment.motion.peaks) {
            (texel[0], texel[1]) = (height, peak.max(height));
        }
        if view.is_some_and(View::has_strip) {
            self.live.iter_mut().zip(self.scope.strip()).for_each(|(texel, sample)| texel[2] = sample);
        } else {
            let sweep = self.scope.sweep(moment.pitch.map(|pitch| pitch.hz as f32));
            self.live.iter_mut().zip(sweep).for_each(|(texel, sample)| texel[3] = sample);
        }
        uploads.push(Target::Live, 0, self.live.as_flattened());
    }
}

pub fn update(
    mut feed: ResMut<Feed>,
    mut uploads: ResMut<Uploads>,
    (hops, spectrum, beat, pitch): (Res<Hops>, Res<Spectrum>, Res<Beat>, Res<Pitch>),
    mut showing: ResMut<Showing>,
    settings: Res<Settings>,
    platform: Res<Platform>,
    time: Res<Time<Real>>,
) {
    if showing.frozen {
        return;
    }
    showing.bands_dbfs.clone_from(&spectrum.bands_dbfs);
    if spectrum.is_stale() {
        feed.scope.clear();
    }
    let calm = settings.view.reduce_motion || platform.reduce_motion;
    let moment = Moment {
        hops: &hops.0,
        motion: &spectrum.motion,
        beat: **beat,
        pitch: **pitch,
        step_s: time.delta_secs(),
        calm,
    };
    feed.advance(&moment, showing.view(), &settings, &mut uploads);
}
