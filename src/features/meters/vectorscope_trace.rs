//! The vectorscope's ring buffer of samples, and the automatic gain that makes them fill it.

use bevy::prelude::*;
use tonescope_dsp::math::ease;

use crate::{
    engine_link::{Hops, LatestReadings},
    model::settings::{ScopeMode, Settings},
    renderer::textures::{DataTexture, FIRST_TRACE_ROW, LIVE_WIDTH, TRACE_RING, Uploads},
};

/// Quieter sound than this is drawn smaller than full size, so that hiss stays a dot.
const FULL_SIZE_PEAK: f32 = 0.02;
/// Under this the beam goes out, where it would burn a spot in the middle.
const DARK_PEAK: f32 = 1e-4;
/// A spline may swing a little past its samples.
const FILLED_SHARE: f32 = 0.96;
const GAIN_RISE_S: f32 = 2.5;
/// A drawing made of sound should keep its size.
const XY_GAIN_RISE_S: f32 = 30.0;
const BEAM_FADE_S: f32 = 0.1;
/// Half floats end at 65504.
const LARGEST_SAMPLE: f32 = 1e4;

#[derive(Resource, Default)]
pub struct Trace {
    /// The row of the ring that is being filled.
    row: Vec<[f32; 4]>,
    written: usize,
    rate_hz: f32,
    peak: f32,
    /// 1 while there is sound.
    pub brightness: f32,
    has_sound: bool,
}

impl Trace {
    pub fn gain(&self) -> f32 {
        FILLED_SHARE / self.peak.max(FULL_SIZE_PEAK)
    }

    /// The newest sample's place in the ring.
    pub fn newest(&self) -> usize {
        (self.written + TRACE_RING - 1) % TRACE_RING
    }

    /// How many samples of the last `duration_s` the ring holds.
    pub fn samples_in(&self, duration_s: f32) -> usize {
        let held = self.written.min(TRACE_RING).saturating_sub(3);
        ((duration_s * self.rate_hz) as usize).min(held)
    }

    fn push(&mut self, pairs: &[[f32; 2]], hop_s: f32, mode: ScopeMode, uploads: &mut Uploads) {
        let (size, rise_s): (fn(&[f32; 2]) -> f32, _) = match mode {
            ScopeMode::MidSide => (|[l, r]| (l * l + r * r).sqrt(), GAIN_RISE_S),
            ScopeMode::Xy => (|[l, r]| l.abs().max(r.abs()), XY_GAIN_RISE_S),
        };
        let peak = pairs.iter().map(size).fold(0.0, f32::max);
        self.peak = (self.peak * (1.0 - ease(hop_s, rise_s))).max(peak.max(FULL_SIZE_PEAK));
        self.has_sound = peak > DARK_PEAK;
        self.rate_hz = pairs.len() as f32 / hop_s;
        for pair in pairs {
            let [left, right] = pair.map(|sample| sample.clamp(-LARGEST_SAMPLE, LARGEST_SAMPLE));
            self.row.push([left, right, 0.0, 0.0]);
            self.written += 1;
            if self.row.len() == LIVE_WIDTH {
                self.upload(uploads);
                self.row.clear();
            }
        }
    }

    fn upload(&self, uploads: &mut Uploads) {
        if !self.row.is_empty() {
            let row = FIRST_TRACE_ROW + self.newest() / LIVE_WIDTH;
            uploads.push(DataTexture::Detail, row, self.row.as_flattened());
        }
    }
}

pub fn feed(
    mut trace: ResMut<Trace>,
    mut uploads: ResMut<Uploads>,
    hops: Res<Hops>,
    latest_readings: Res<LatestReadings>,
    settings: Res<Settings>,
    time: Res<Time<Real>>,
) {
    let written = trace.written;
    for hop in &hops.0 {
        if let Some(pairs) = &hop.readings.goniometer {
            trace.push(pairs, hop.hop_s, settings.meters.scope, &mut uploads);
        }
    }
    if trace.written != written {
        trace.upload(&mut uploads);
    }
    let wanted = f32::from(trace.has_sound && latest_readings.goniometer.is_some());
    trace.brightness += (wanted + 1e-9 - trace.brightness) * ease(time.delta_secs(), BEAM_FADE_S);
}
