//! Turns each frame's readings into the row and the numbers that every shader can read.

use bevy::prelude::*;
use tonescope_dsp::math::ease;

use super::{
    canvas::Canvas,
    catalogue::{Catalogue, Showing},
    envelopes::AudioEnvelopes,
    flash_guard::FlashGuard,
    material::SoundUniform,
    music_envelopes::MusicEnvelopes,
    oscilloscope::Oscilloscope,
    textures::{DataTexture, LIVE_WIDTH, Uploads},
};
use crate::{
    engine_link::{Beat, Hops, Pitch, Spectrum},
    model::settings::Settings,
    platform::Conditions,
};

/// Reactivity scales how far a band is from its mean over this long.
const MEAN_S: f32 = 1.0;

#[derive(Resource, Default)]
pub struct ShaderInputs {
    pub heights: Vec<f32>,
    mean_heights: Vec<f32>,
    guard: FlashGuard,
    pub scope: Oscilloscope,
    pub live: Vec<[f32; 4]>,
    pub envelopes: AudioEnvelopes,
    music: MusicEnvelopes,
}

impl ShaderInputs {
    pub fn sound(&self) -> SoundUniform {
        self.music.add_to(self.envelopes.uniform())
    }
}

fn apply_reactivity(heights: &mut [f32], means: &mut Vec<f32>, reactivity: f32, step_s: f32) {
    means.resize(heights.len(), 0.0);
    let pace = ease(step_s, MEAN_S);
    for (height, mean) in heights.iter_mut().zip(means) {
        // The offset keeps a long silence out of denormals.
        *mean += (*height + 1e-15 - *mean) * pace;
        *height = (*height + (reactivity - 1.0) * (*height - *mean)).clamp(0.0, 1.0);
    }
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
    canvas: Res<Canvas>,
    settings: Res<Settings>,
    conditions: Res<Conditions>,
    time: Res<Time<Real>>,
) {
    let ShaderInputs {
        heights,
        mean_heights,
        guard,
        scope,
        live,
        envelopes,
        music,
    } = &mut *inputs;
    showing.bands_dbfs.clone_from(&spectrum.bands_dbfs);
    heights.clone_from(&spectrum.ballistics.heights);
    heights.resize(settings.view.bands, 0.0);
    let step_s = time.delta_secs();
    let calm = conditions.reduces_motion(&settings);
    apply_reactivity(heights, mean_heights, canvas.master.reactivity, step_s);
    guard.limit(heights, step_s);
    envelopes.master = canvas.master;
    envelopes.advance(heights, **beat, **pitch, step_s, calm);
    music.hear(&hops.0, spectrum.is_stale(), step_s);
    music.advance(**beat, canvas.master, step_s, calm);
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
