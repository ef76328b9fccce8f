//! Takes the app's own reference tones out of what the tuner hears.
//!
//! Their frequencies are known, and the room only changes each harmonic's level and phase. So each
//! has an adaptive notch (LMS with a quadrature reference, after Widrow), about a cent wide once it
//! has settled. A note that is played beside the tone passes, however near.

use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};

use crate::{
    framer::Framer,
    math::{cents_between, dot, ease},
    pyramid::Pyramid,
};

const MOST_HARMONICS: usize = 24;
const HIGHEST_HZ: f64 = 8700.0;
/// The notches are wide for as long as a tone takes to come through a wireless speaker and fill a room.
const SETTLING_S: f32 = 0.7;
const SETTLING_STEP: f32 = 0.25;
/// With more, the notches of high harmonics that lie close would together be unstable.
const MOST_SETTLED_STEP: f32 = 0.1;
/// A tone is cancelled for this long after it is let go: its release, and the room.
const RINGING_S: f32 = 0.8;
/// It can be read for this long, since the tuner has a window and holds a note.
const TAIL_S: f32 = 1.6;
/// A settled notch's natural frequency over its own. The clocks of two devices differ by a fifth of this.
const NOTCH_SHARE: f64 = 6e-4;
/// A reading this near to a harmonic may be what is left of it: when settled, and before.
const OWN_CENTS: [f64; 2] = [2.5, 60.0];
/// When all that is left is under this share of what was taken out, it is the tone's remains.
const REMAINS_SHARE: f32 = 0.02;
const POWER_MEMORY_S: f32 = 0.05;
/// A tone is not heard, as on headphones, if it is under this share of the noise beside it, or -80 dBFS.
const UNHEARD_SHARE: f32 = 0.2;
const FAINTEST_POWER: f32 = 1e-8;
/// It is heard after all once a sound keeps its level and phase this well for this long, as no player does.
const STEADY_SHARE: f32 = 0.2;
const STEADY_S: f32 = 0.4;

#[derive(Clone, Copy, Default)]
struct Harmonic {
    amplitude: Complex32,
    /// How that changes in a hop.
    drift: Complex32,
    noise_power: f32,
}

struct Tone {
    hz: f64,
    turns: f64,
    harmonics: Vec<Harmonic>,
    /// A hop of each harmonic's cosine and sine, from phase zero.
    waves: Vec<[Vec<f32>; 2]>,
    since_release_s: Option<f32>,
    is_heard: bool,
    /// The strongest harmonic as it has stayed, and for how long.
    steady: (Complex32, f32),
}

impl Tone {
    fn new(hz: f64, rate_hz: f64, hop_frames: usize) -> Self {
        let count = ((HIGHEST_HZ.min(0.45 * rate_hz) / hz) as usize).min(MOST_HARMONICS);
        let wave = |harmonic: usize, part: fn(f64) -> f64| {
            let angle = |index: usize| TAU * hz * (harmonic * index) as f64 / rate_hz;
            (0..hop_frames)
                .map(|index| part(angle(index)) as f32)
                .collect()
        };
        Self {
            hz,
            turns: 0.0,
            harmonics: vec![Harmonic::default(); count],
            waves: (1..=count)
                .map(|harmonic| [wave(harmonic, f64::cos), wave(harmonic, f64::sin)])
                .collect(),
            since_release_s: None,
            is_heard: true,
            steady: Default::default(),
        }
    }

    fn rotation(&self, index: usize) -> Complex32 {
        let rotation = Complex64::cis(TAU * self.turns * (index + 1) as f64);
        Complex32::new(rotation.re as f32, rotation.im as f32)
    }

    fn add_to(&self, samples: &mut [f32], gain: f32) {
        for (index, (harmonic, [cosines, sines])) in
            self.harmonics.iter().zip(&self.waves).enumerate()
        {
            let now = gain * harmonic.amplitude * self.rotation(index);
            for (sample, (cosine, sine)) in samples.iter_mut().zip(cosines.iter().zip(sines)) {
                *sample += now.re * cosine - now.im * sine;
            }
        }
    }

    /// Each notch adapts by at least this `share` of `step`.
    fn adapt(&mut self, error: &[f32], step: f32, hop_s: f32, share: f32) {
        // Harmonics that a hop cannot tell apart would all answer the same error.
        let crowding = share * (self.hz as f32 * hop_s).min(1.0);
        for index in 0..self.harmonics.len() {
            let [cosines, sines] = &self.waves[index];
            let found = Complex32::new(dot(error, cosines), -dot(error, sines));
            let found = found * self.rotation(index).conj() * (2.0 / error.len() as f32);
            let natural = (TAU * NOTCH_SHARE * self.hz * (index + 1) as f64) as f32 * hop_s;
            let harmonic = &mut self.harmonics[index];
            let own_step = (1.4 * natural).min(MOST_SETTLED_STEP * crowding);
            harmonic.drift = match step < SETTLING_STEP {
                true => harmonic.drift + found * (own_step * own_step / 2.0),
                false => Complex32::ZERO,
            };
            // The trace keeps a long silence out of denormals.
            harmonic.amplitude += found * own_step.max(step * crowding) + harmonic.drift + 1e-15;
            harmonic.noise_power +=
                (found.norm_sqr() + 1e-20 - harmonic.noise_power) * ease(hop_s, 0.1);
        }
    }

    fn strongest(&self) -> Harmonic {
        let by_power =
            |a: &Harmonic, b: &Harmonic| a.amplitude.norm_sqr().total_cmp(&b.amplitude.norm_sqr());
        self.harmonics
            .iter()
            .copied()
            .max_by(by_power)
            .unwrap_or_default()
    }

    fn stands_out(&self) -> bool {
        let stands_out = |harmonic: &Harmonic| {
            harmonic.amplitude.norm_sqr() > UNHEARD_SHARE * harmonic.noise_power + FAINTEST_POWER
        };
        self.harmonics.iter().any(stands_out)
    }

    /// For one that is not heard, until the volume is turned up or the headphones are pulled out.
    fn has_come_through(&mut self, hop_s: f32) -> bool {
        let amplitude = self.strongest().amplitude;
        let (kept, kept_s) = self.steady;
        let is_kept = self.stands_out() && (amplitude - kept).norm() < STEADY_SHARE * kept.norm();
        self.steady = if is_kept {
            (kept, kept_s + hop_s)
        } else {
            (amplitude, 0.0)
        };
        self.steady.1 > STEADY_S
    }
}

#[derive(Default)]
pub(crate) struct ToneCanceller {
    tones: Vec<Tone>,
    /// The sound without them, while there are any.
    rest: Option<Pyramid>,
    hop: Vec<f32>,
    hop_s: f32,
    rate_hz: f64,
    /// The synth shares its level among the tones, so any change is one for all of them.
    since_change_s: f32,
    input_power: f32,
    rest_power: f32,
}

impl ToneCanceller {
    /// It allocates for a tone that is new.
    pub fn set(&mut self, tones_hz: impl Iterator<Item = f64> + Clone, framer: &Framer) {
        for tone in &mut self.tones {
            let sounds = tones_hz.clone().any(|hz| hz == tone.hz);
            if sounds == tone.since_release_s.is_some() {
                tone.since_release_s = (!sounds).then_some(0.0);
                self.since_change_s = 0.0;
            }
        }
        self.rate_hz = framer.pyramid.rate_hz(0);
        self.hop_s = framer.hop_s as f32;
        for hz in tones_hz.filter(|hz| *hz >= 1.0) {
            if self.tones.iter().all(|tone| tone.hz != hz) {
                self.tones
                    .push(Tone::new(hz, self.rate_hz, framer.hop_frames));
                self.since_change_s = 0.0;
            }
        }
        self.tones
            .retain(|tone| tone.since_release_s.is_none_or(|since_s| since_s < TAIL_S));
        if self.tones.is_empty() {
            self.rest = None;
        } else if self.rest.is_none() {
            self.rest = Some(framer.pyramid.duplicate());
            self.hop.resize(framer.hop_frames, 0.0);
        }
    }

    /// Takes a hop of the mono downmix.
    pub fn cancel(&mut self, mix: &[f32]) {
        let Some(rest) = &mut self.rest else { return };
        let hop_s = self.hop_s;
        self.hop.copy_from_slice(mix);
        self.tones
            .iter()
            .for_each(|tone| tone.add_to(&mut self.hop, -1.0));
        // After settling, each hop counts as one more in a running mean.
        let settled_hops = (self.since_change_s - SETTLING_S).max(0.0) / hop_s;
        let step = (SETTLING_STEP.recip() + settled_hops).recip();
        let is_time_to_judge =
            (SETTLING_S + 0.2..SETTLING_S + 0.2 + hop_s).contains(&self.since_change_s);
        self.since_change_s += hop_s;
        // Tones that share a harmonic would otherwise overshoot together.
        let share = (2.0 / self.tones.len() as f32).min(1.0);
        for tone in &mut self.tones {
            let is_quick = !tone.is_heard || tone.since_release_s.is_some();
            tone.adapt(
                &self.hop,
                if is_quick { SETTLING_STEP } else { step },
                hop_s,
                share,
            );
        }
        self.hop.copy_from_slice(mix);
        for tone in &mut self.tones {
            if tone.is_heard
                && tone
                    .since_release_s
                    .is_none_or(|since_s| since_s < RINGING_S)
            {
                tone.add_to(&mut self.hop, -1.0);
            }
            tone.turns = (tone.turns + tone.hz * mix.len() as f64 / self.rate_hz).fract();
            tone.since_release_s = tone.since_release_s.map(|since_s| since_s + hop_s);
            tone.is_heard = match tone.is_heard {
                true => !is_time_to_judge || tone.since_release_s.is_some() || tone.stands_out(),
                false => tone.has_come_through(hop_s),
            };
        }
        let follow = |power: &mut f32, hop: &[f32]| {
            *power += (dot(hop, hop) + 1e-20 - *power) * ease(hop_s, POWER_MEMORY_S)
        };
        follow(&mut self.input_power, mix);
        follow(&mut self.rest_power, &self.hop);
        rest.push(&self.hop);
    }

    /// None while no tone sounds.
    pub fn rest(&self) -> Option<&Pyramid> {
        self.rest.as_ref()
    }

    /// Whether a tone makes up much of the sound.
    pub fn is_heard(&self) -> bool {
        self.rest.is_some() && self.rest_power < 0.5 * self.input_power
    }

    /// Whether a reading of `hz` may only be what is left of the tones.
    pub fn could_be_own(&self, hz: f64) -> bool {
        let is_settling = self.since_change_s < SETTLING_S + 0.3;
        let is_own = |tone: &Tone| {
            let is_changing = is_settling || tone.since_release_s.is_some();
            // A chord, or a tone with a note, is read at a fundamental that they share.
            let ratio = hz.max(tone.hz) / hz.min(tone.hz);
            cents_between(ratio, ratio.round()).abs() < OWN_CENTS[usize::from(is_changing)]
        };
        let mut heard = self.tones.iter().filter(|tone| tone.is_heard).peekable();
        heard.peek().is_some()
            && (self.rest_power < REMAINS_SHARE * self.input_power || heard.any(is_own))
    }
}
