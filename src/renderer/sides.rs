//! Turns the readings of left and right, or of mid and side, into their rows.

use bevy::prelude::*;
use tonescope_dsp::spectrum::Ballistics;

use super::{
    flash_guard::FlashGuard,
    oscilloscope::Oscilloscope,
    shader_inputs::ShaderInputs,
    textures::{DataTexture, SIDE_BANDS_ROW, SIDE_WAVES_ROW, Uploads},
};
use crate::{
    engine_link::{Hops, LatestReadings, Pitch},
    model::settings::{Channels, Settings},
};

#[derive(Default)]
pub struct SideRows {
    ballistics: Ballistics,
    guard: FlashGuard,
    scope: Oscilloscope,
    heights: Vec<f32>,
}

/// Each band's height and peak for the first side, then for the second.
pub fn band_row(heights: [&[f32]; 2], peaks: [&[f32]; 2]) -> Vec<f32> {
    let side = |side: usize, band: usize| {
        let height = heights[side][band];
        [height, peaks[side][band].max(height)]
    };
    (0..heights[0].len())
        .flat_map(|band| [side(0, band), side(1, band)])
        .flatten()
        .collect()
}

pub fn update(
    mut sides: Local<[SideRows; 2]>,
    mut uploads: ResMut<Uploads>,
    inputs: Res<ShaderInputs>,
    hops: Res<Hops>,
    latest_readings: Res<LatestReadings>,
    pitch: Res<Pitch>,
    settings: Res<Settings>,
    time: Res<Time<Real>>,
) {
    if settings.view.channels == Channels::Mixed {
        return;
    }
    let step_s = time.delta_secs();
    for (index, side) in sides.iter_mut().enumerate() {
        side.heights.clear();
        match &latest_readings.sides {
            Some(latest) => side.heights.extend(&latest[index].heights),
            None => side.scope.clear(),
        }
        side.heights.resize(settings.view.bands, 0.0);
        side.ballistics
            .advance(&side.heights, step_s, settings.view.snappy);
        side.heights.clone_from(&side.ballistics.heights);
        side.guard.limit(&mut side.heights, step_s);
        for hop in &hops.0 {
            if let Some(readings) = &hop.readings.sides {
                side.scope.push(&readings[index].wave, hop.wave_rate_hz);
            }
        }
    }
    let [first, second] = &*sides;
    let bands = band_row(
        [&first.heights, &second.heights],
        [&first.ballistics.peaks, &second.ballistics.peaks],
    );
    uploads.push(DataTexture::Detail, SIDE_BANDS_ROW, &bands);
    let pitch_hz = pitch.map(|pitch| pitch.hz as f32);
    let waves: Vec<f32> = inputs
        .scope
        .sweep_sides([&first.scope, &second.scope], pitch_hz)
        .flat_map(|[first, second]| [first, second, 0.0, 0.0])
        .collect();
    uploads.push(DataTexture::Detail, SIDE_WAVES_ROW, &waves);
}
