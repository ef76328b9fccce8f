//! The beat tracker's front end: the network's input, and a silence gate.

use super::{
    activations::{LevelFeatures, SignalGate},
    click_detector::ClickDetector,
    features::BandFeatures,
    harmonic_change::HarmonicChange,
    network::{HEARD, joined},
};
use crate::{fft::WindowedFft, key::Chroma, math::ease};

/// The network takes every second hop.
pub const HOPS_A_FRAME: u64 = 2;
/// Frames under this share of the song's level are quiet, and this long of them is a break.
const QUIET_SHARE: f32 = 0.08;
const BREAK_S: f64 = 1.1;
/// The network answers late, so a hit is still audible to it for this long.
const ECHO_S: f64 = 0.09;
/// The song's level rises and falls with these time constants.
const LEVEL_RISE_S: f32 = 1.0;
const LEVEL_FALL_S: f32 = 8.0;
/// When nothing reaches this share of the recent mean for as long as a break, that mean is stale.
const FAINT_SHARE: f32 = 0.4;
/// In a break, a frame this many times the recent mean is a hit of a quieter song. Hiss has none.
const HIT_RATIO: f32 = 3.0;

/// A frame that the network has yet to process.
#[derive(Clone, Copy)]
pub struct FeatureFrame {
    pub heard: [f32; HEARD],
    pub measured: LevelFeatures,
}

pub struct BeatFrontend {
    frame_s: f64,
    features: BandFeatures,
    harmony: HarmonicChange,
    click_detector: ClickDetector,
    song_level: f32,
    faint_s: f64,
    pub quiet_s: f64,
}

impl BeatFrontend {
    pub fn new(fft: &WindowedFft, hop_s: f64) -> Self {
        Self {
            frame_s: HOPS_A_FRAME as f64 * hop_s,
            features: BandFeatures::new(fft),
            harmony: HarmonicChange::default(),
            click_detector: ClickDetector::default(),
            song_level: 0.0,
            faint_s: 0.0,
            quiet_s: 0.0,
        }
    }

    /// Before the frame that ends with it.
    pub fn push_chroma(&mut self, chroma: &Chroma) {
        self.harmony.push(chroma);
    }

    pub fn push(&mut self, power: &[f32]) -> FeatureFrame {
        let heard = joined(&self.features.next(power), self.harmony.features());
        self.follow_level();
        let gate = match self.quiet_s {
            ..ECHO_S => SignalGate::Sound,
            ..BREAK_S => SignalGate::Gap,
            _ => SignalGate::Break,
        };
        let measured = LevelFeatures {
            rise: self.features.rise,
            gate,
            click: self
                .click_detector
                .push(self.features.level, gate == SignalGate::Sound),
        };
        FeatureFrame { heard, measured }
    }

    fn follow_level(&mut self) {
        let BandFeatures {
            level, mean_level, ..
        } = self.features;
        self.faint_s += self.frame_s;
        if level >= FAINT_SHARE * mean_level {
            self.faint_s = 0.0;
        } else if self.faint_s > BREAK_S {
            self.features.forget_level();
        }
        if self.quiet_s > BREAK_S && level > HIT_RATIO * mean_level {
            self.song_level = self.song_level.min(level);
        }
        let time_constant_s = if level > self.song_level {
            LEVEL_RISE_S
        } else {
            LEVEL_FALL_S
        };
        // The trace keeps the level from fading into denormals.
        self.song_level +=
            (level + 1e-12 - self.song_level) * ease(self.frame_s as f32, time_constant_s);
        self.quiet_s += self.frame_s;
        if level > QUIET_SHARE * self.song_level {
            self.quiet_s = 0.0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{
        super::{features::transform, network::Network},
        *,
    };
    use crate::{key::ChromaAnalyser, pyramid::Pyramid};

    /// The same sound as in `training/export.py`.
    fn probe(index: u64) -> f32 {
        let hiss = (index * index * 7919 % 65_521) as f64 / 65_521.0 - 0.5;
        let period = [115, 82, 73][(index / 22_000 % 3) as usize];
        let buzz = (index % period) as f64 / period as f64 - 0.5;
        let fade = (-((index % 11_000) as f64) / 2000.0).exp();
        ((0.5 * buzz + 0.3 * hiss) * fade + 0.01 * hiss) as f32
    }

    #[test]
    fn the_network_answers_as_the_trained_one_does_from_the_samples_on() {
        let samples: Vec<f32> = (0..4 * 24_000).map(probe).collect();
        let mut pyramid = Pyramid::new(24_000, 7700.0, 480);
        let mut fft = transform(&pyramid);
        let mut analyser = ChromaAnalyser::new(&pyramid);
        let mut frontend = BeatFrontend::new(&fft, 0.01);
        let mut network = Network::new();
        let push = |(number, frame): (usize, &[f32])| {
            pyramid.push(frame);
            if number % 5 == 0 {
                frontend.push_chroma(&analyser.peaks(&pyramid, 0.0).chroma);
            }
            network.run([&frontend.push(fft.power(&pyramid)).heard])[0]
        };
        let hidden_states: Vec<_> = (1..).zip(samples.chunks(480)).map(push).collect();
        let mut file = network.run_backward(&hidden_states);
        file.reverse();
        let answers: Vec<f32> = (0..hidden_states.len())
            .step_by(10)
            .flat_map(|frame| [network.live_answer(&hidden_states[frame]), file[frame]])
            .flatten()
            .collect();
        let trained = include_bytes!("probe-answers.bin").as_chunks().0;
        assert_eq!(answers.len(), trained.len());
        for (index, (answer, &bytes)) in answers.iter().zip(trained).enumerate() {
            let wanted = f32::from_le_bytes(bytes);
            // Training does not round each layer's inputs to fixed point.
            assert!(
                (answer - wanted).abs() < 0.03,
                "{index}: {answer} for {wanted}"
            );
        }
    }
}
