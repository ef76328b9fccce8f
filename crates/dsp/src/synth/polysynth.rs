//! The voices together, through the output chain. Nothing here allocates after `new`.

use super::{
    CHIME_LENGTH_S, chime_sample,
    limiter::Limiter,
    svf::Svf,
    voice::{OVERSAMPLING, Voice},
};
use crate::math::{dot, ease};

/// How many tones can sound at once, tails included.
pub const SLOTS: usize = 8;
const GAIN_DOWN_S: f32 = 0.02;
const GAIN_UP_S: f32 = 0.2;
/// A phone's speaker only rattles below this.
const SPEAKER_CUTOFF_HZ: f32 = 140.0;
const SPEAKER_FADE_S: f32 = 0.03;
const DECIMATOR_TAPS: usize = 32 * OVERSAMPLING;

/// What a [`Synth`] can be told.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SynthCommand {
    /// Starts a key, or retunes it if it already sounds.
    Press {
        /// Any number that tells this tone from the others.
        key: u32,
        /// Its pitch.
        hz: f64,
    },
    /// Lets a key die away.
    Release {
        /// The number that it was pressed with.
        key: u32,
    },
    /// Whether the sound goes to a phone's own speaker.
    SmallSpeaker(bool),
    /// Plays the launch chime.
    Chime,
}

/// Makes the reference tones.
pub struct Synth {
    rate_hz: f32,
    voices: [Voice; SLOTS],
    oversampled: [f32; DECIMATOR_TAPS],
    decimator: [f32; DECIMATOR_TAPS],
    gain: f32,
    /// Two Butterworth sections make the Linkwitz-Riley high-pass.
    speaker_filters: [Svf; 2],
    small_speaker: bool,
    speaker_mix: f32,
    chime_s: f32,
    limiter: Limiter,
}

impl Synth {
    /// A silent synth.
    pub fn new(rate_hz: u32) -> Self {
        let rate_hz = rate_hz as f32;
        let mut speaker_filter = Svf::default();
        speaker_filter.tune(SPEAKER_CUTOFF_HZ, rate_hz);
        Self {
            rate_hz,
            voices: [Voice::default(); SLOTS],
            oversampled: [0.0; DECIMATOR_TAPS],
            decimator: decimator_taps(),
            gain: 1.0,
            speaker_filters: [speaker_filter; 2],
            small_speaker: false,
            speaker_mix: 0.0,
            chime_s: CHIME_LENGTH_S,
            limiter: Limiter::new(rate_hz),
        }
    }

    /// Takes effect from the next sample.
    pub fn apply(&mut self, command: SynthCommand) {
        match command {
            SynthCommand::Press { key, hz } => {
                // Its own tail first, then a free slot, then the quietest tail.
                let rank = |voice: &Voice| match voice {
                    _ if voice.key == key && !voice.is_silent() => -1.0,
                    _ if voice.held => 2.0 + voice.envelope,
                    _ => voice.envelope,
                };
                if let Some(voice) = self
                    .voices
                    .iter_mut()
                    .min_by(|a, b| rank(a).total_cmp(&rank(b)))
                {
                    voice.key = key;
                    voice.held = true;
                    voice.tune(hz, self.rate_hz);
                }
            }
            SynthCommand::Release { key } => {
                self.voices
                    .iter_mut()
                    .filter(|voice| voice.key == key)
                    .for_each(|voice| voice.held = false);
            }
            SynthCommand::SmallSpeaker(on) => self.small_speaker = on,
            SynthCommand::Chime => self.chime_s = 0.0,
        }
    }

    /// Writes the next mono samples.
    pub fn fill(&mut self, output: &mut [f32]) {
        let sample_s = 1.0 / self.rate_hz;
        let gain_down = ease(sample_s, GAIN_DOWN_S);
        let gain_up = ease(sample_s, GAIN_UP_S);
        for out in output {
            let mut block = [0.0; OVERSAMPLING];
            let sounding = self.voices.iter_mut().filter(|voice| !voice.is_silent());
            let wanted_gain = 1.0
                / sounding
                    .map(|voice| voice.add_to(&mut block, sample_s))
                    .sum::<f32>()
                    .max(1.0);
            self.gain += (wanted_gain - self.gain)
                * if wanted_gain < self.gain {
                    gain_down
                } else {
                    gain_up
                };
            self.oversampled.copy_within(OVERSAMPLING.., 0);
            self.oversampled[DECIMATOR_TAPS - OVERSAMPLING..].copy_from_slice(&block);
            let mut sample = self.gain * dot(&self.oversampled, &self.decimator);
            if self.chime_s < CHIME_LENGTH_S {
                sample += chime_sample(self.chime_s);
                self.chime_s += sample_s;
            }
            let filtered = self
                .speaker_filters
                .iter_mut()
                .fold(sample, |sample, filter| filter.process(sample).1);
            let direction = if self.small_speaker { 1.0 } else { -1.0 };
            self.speaker_mix =
                (self.speaker_mix + direction * sample_s / SPEAKER_FADE_S).clamp(0.0, 1.0);
            *out = self
                .limiter
                .process(sample + (filtered - sample) * self.speaker_mix);
        }
    }
}

/// A Blackman-windowed sinc that is 74 dB down by the output's Nyquist frequency.
fn decimator_taps() -> [f32; DECIMATOR_TAPS] {
    use std::f32::consts::TAU;
    let taps: [f32; DECIMATOR_TAPS] = std::array::from_fn(|index| {
        let offset = index as f32 - (DECIMATOR_TAPS - 1) as f32 / 2.0;
        let angle = TAU * offset / DECIMATOR_TAPS as f32;
        (0.42 + 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos())
            * (TAU * 0.41 / OVERSAMPLING as f32 * offset).sin()
            / offset
    });
    let sum: f32 = taps.iter().sum();
    taps.map(|tap| tap / sum)
}
