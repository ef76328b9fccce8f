//! Turns each frame's readings into the row and the numbers that every shader can read.

use bevy::prelude::*;

use super::{
    catalogue::{Catalogue, Showing},
    envelopes::AudioEnvelopes,
    flash_guard::FlashGuard,
    oscilloscope::Oscilloscope,
    textures::{DataTexture, LIVE_WIDTH, Uploads},
};
use crate::{
    engine_link::{Beat, Hops, Pitch, Spectrum},
    model::settings::Settings,
    platform::Conditions,
};

#[derive(Resource, Default)]
pub struct ShaderInputs {
    pub heights: Vec<f32>,
    guard: FlashGuard,
    pub scope: Oscilloscope,
    pub live: Vec<[f32; 4]>,
    pub envelopes: AudioEnvelopes,
}

/// The condition for everything that feeds the picture.
pub fn is_live(showing: Res<Showing>) -> bool {
    !showing.frozen
}

pub fn update(
    mut inputs: ResMut<ShaderInputs>,
    mut uploads: ResMut<Uploads>,
    mut showing: ResMut<Showing>,
    hops: Res<Hops>,
    spectrum: Res<Spectrum>,
    beat: Res<Beat>,
    pitch: Res<Pitch>,
    catalogue: Res<Catalogue>,
    settings: Res<Settings>,
    conditions: Res<Conditions>,
    time: Res<Time<Real>>,
) {
    let ShaderInputs {
        heights,
        guard,
        scope,
        live,
        envelopes,
    } = &mut *inputs;
    showing.bands_dbfs.clone_from(&spectrum.bands_dbfs);
    heights.clone_from(&spectrum.ballistics.heights);
    heights.resize(settings.view.bands, 0.0);
    guard.limit(heights, time.delta_secs());
    envelopes.advance(
        heights,
        **beat,
        **pitch,
        time.delta_secs(),
        conditions.reduces_motion(&settings),
    );
    if spectrum.is_stale() {
        scope.clear();
    }
    hops.0
        .iter()
        .for_each(|hop| scope.push(&hop.wave, hop.wave_rate_hz));

    live.resize(LIVE_WIDTH, [0.0; 4]);
    for ((texel, &height), &peak) in live
        .iter_mut()
        .zip(&*heights)
        .zip(&spectrum.ballistics.peaks)
    {
        texel[0] = height;
        texel[1] = peak.max(height);
    }
    if catalogue
        .view(&showing.id)
        .is_some_and(|view| view.has_strip)
    {
        live.iter_mut()
            .zip(scope.strip())
            .for_each(|(texel, sample)| texel[2] = sample);
    }
    let sweep = scope.sweep(pitch.map(|pitch| pitch.hz as f32));
    live.iter_mut()
        .zip(sweep)
        .for_each(|(texel, sample)| texel[3] = sample);
    uploads.push(DataTexture::Live, 0, live.as_flattened());
}
