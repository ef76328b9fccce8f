//! The waveforms: a long slim one, and the oscilloscope's, triggered so that a held note stands still.

use std::f32::consts::TAU;

use tonescope_dsp::math::{ease, index_of_max, sample_at};

use super::textures::LIVE_WIDTH;

const STRIP_S: f32 = 0.085;
const SWEEP_S: f32 = 0.03;
/// A sweep, and before it the longest period that the trigger looks at.
const KEPT_S: f32 = 0.12;
/// Quieter sound than this is drawn smaller than full size, so that hiss stays a flat line.
const FULL_SIZE_PEAK: f32 = 0.02;

#[derive(Default)]
pub struct Oscilloscope {
    samples: Vec<f32>,
    rate_hz: f32,
    peak: f32,
}

impl Oscilloscope {
    pub fn push(&mut self, samples: &[f32], rate_hz: f32) {
        self.rate_hz = rate_hz;
        let kept = (KEPT_S * rate_hz) as usize;
        if self.samples.len() < kept {
            self.samples.splice(..0, std::iter::repeat_n(0.0, kept));
        }
        self.samples.extend_from_slice(samples);
        self.samples.drain(..self.samples.len() - kept);
        let fallen = self.peak * (1.0 - ease(samples.len() as f32 / rate_hz, 2.0));
        self.peak = samples
            .iter()
            .fold(fallen.max(FULL_SIZE_PEAK), |peak, sample| {
                peak.max(sample.abs())
            });
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }

    pub fn strip(&self) -> impl Iterator<Item = f32> {
        self.trace(self.latest_start(STRIP_S), STRIP_S, self.peak)
    }

    pub fn sweep(&self, pitch_hz: Option<f32>) -> impl Iterator<Item = f32> {
        let (start, sweep_s) = self.trigger(pitch_hz);
        self.trace(start, sweep_s, self.peak)
    }

    /// Two sides of this sound, with its trigger and one gain, so that they can be compared.
    pub fn sweep_sides(
        &self,
        sides: [&Self; 2],
        pitch_hz: Option<f32>,
    ) -> impl Iterator<Item = [f32; 2]> {
        let (start, sweep_s) = self.trigger(pitch_hz);
        let peak = sides[0].peak.max(sides[1].peak);
        let [first, second] = sides.map(|side| side.trace(start, sweep_s, peak));
        first.zip(second).map(<[f32; 2]>::from)
    }

    /// The sample that a sweep starts at, and its length in seconds.
    fn trigger(&self, pitch_hz: Option<f32>) -> (f32, f32) {
        // High notes get a shorter sweep, in steps, so that their shape can be seen.
        let sweep_s =
            SWEEP_S / pitch_hz.map_or(1.0, |hz| (hz / 600.0).log2().ceil().exp2().max(1.0));
        let latest = self.latest_start(sweep_s);
        let start = match pitch_hz {
            Some(hz) => latest - self.since_zero_phase(latest, hz),
            None => self.steepest_rise(latest),
        };
        (start, sweep_s)
    }

    fn latest_start(&self, duration_s: f32) -> f32 {
        (self.samples.len() as f32 - 2.0 - duration_s * self.rate_hz).max(0.0)
    }

    fn trace(&self, start: f32, duration_s: f32, peak: f32) -> impl Iterator<Item = f32> {
        let stride = duration_s * self.rate_hz / LIVE_WIDTH as f32;
        let gain = 1.0 / peak.max(FULL_SIZE_PEAK);
        (0..LIVE_WIDTH)
            .map(move |index| gain * sample_at(&self.samples, start + index as f32 * stride))
    }

    /// Samples since the fundamental last crossed zero upward, from its phase over whole periods.
    /// Unlike a level trigger, this is not fooled by partials that add crossings of their own.
    fn since_zero_phase(&self, position: f32, hz: f32) -> f32 {
        const STEPS: usize = 256;
        let period = self.rate_hz / hz;
        let periods = (0.02 * hz).ceil().min(8.0);
        let mut sine = 0.0;
        let mut cosine = 0.0;
        for step in 0..STEPS {
            let back = periods * step as f32 / STEPS as f32;
            let sample = sample_at(&self.samples, position - back * period);
            let (sin, cos) = (TAU * back).sin_cos();
            sine += sample * cos;
            cosine -= sample * sin;
        }
        (sine.atan2(cosine) / TAU).rem_euclid(1.0) * period
    }

    /// With no note to lock to: where the bass rises most steeply in the sweep before `latest`.
    fn steepest_rise(&self, latest: f32) -> f32 {
        const PLACES: usize = 128;
        let stride = SWEEP_S * self.rate_hz / PLACES as f32;
        let at = |place: usize, offset: f32| {
            sample_at(&self.samples, latest - (place as f32 - offset) * stride)
        };
        let rises: [f32; PLACES] = std::array::from_fn(|place| {
            (1..8)
                .map(|step| at(place, step as f32) - at(place, -(step as f32)))
                .sum()
        });
        latest - index_of_max(&rises) as f32 * stride
    }
}

#[cfg(test)]
mod tests {
    use tonescope_dsp::signals::harmonics;

    use super::*;

    #[test]
    fn a_held_note_stands_still_whatever_its_partials() {
        for hz in [41.2, 196.0, 1318.5] {
            let mut scope = Oscilloscope::default();
            let mut sweeps = Vec::<Vec<f32>>::new();
            for block in harmonics(hz, &[0.1, 0.3, 0.2], 48_000, 0.5).chunks(800) {
                scope.push(block, 48_000.0);
                sweeps.push(scope.sweep(Some(hz as f32)).collect());
            }
            assert!(sweeps[20].iter().any(|&sample| sample > 0.9));
            for pair in sweeps[20..].windows(2) {
                assert!(
                    pair[0]
                        .iter()
                        .zip(&pair[1])
                        .all(|(a, b)| (a - b).abs() < 0.03),
                    "{hz} Hz"
                );
            }
        }
    }
}
