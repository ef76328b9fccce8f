//! The network's activations for one frame. `training/outputs.py` has the same layout.

use crate::math::fast_exp;

/// The answers are about this long ago, so that the network has heard a hit before it judges it.
/// It is taught 50 ms from the start of a note, and a note takes a moment to speak. This is calibrated on
/// sharp hits, and has to be again for new weights: the test of MIDI clock holds it to a millisecond.
pub const DELAY_S: f64 = 0.0474;
pub const PHASES: usize = 12;
/// The four beats of a bar in four, then the three of a bar in three.
pub const BAR_STATES: usize = 7;
pub const OUTPUTS: usize = 2 + PHASES + BAR_STATES;
const STEPS_A_NAT: f32 = 32.0;

pub type Outputs = [f32; OUTPUTS];

/// The logarithms of the probabilities of some classes, in bytes so that hours of them stay small.
#[derive(Clone, Copy)]
pub struct LogProbabilities<const CLASSES: usize>([u8; CLASSES]);

impl<const CLASSES: usize> LogProbabilities<CLASSES> {
    fn new(logits: &[f32]) -> Self {
        let logits = &logits[..CLASSES];
        let top = logits.iter().copied().fold(f32::MIN, f32::max);
        let sum: f32 = logits.iter().map(|logit| fast_exp(logit - top)).sum();
        let whole = top + sum.ln();
        Self(std::array::from_fn(|class| {
            ((whole - logits[class]) * STEPS_A_NAT + 0.5) as u8
        }))
    }

    pub fn get(&self) -> [f32; CLASSES] {
        self.0.map(|steps| -f32::from(steps) / STEPS_A_NAT)
    }
}

#[derive(Clone, Copy)]
pub struct Activations {
    /// The probability that a beat falls on this frame.
    pub beat: f32,
    /// The probability that the sound has a beat at all.
    pub presence: f32,
    /// How far through its beat the music is.
    pub phase: LogProbabilities<PHASES>,
    /// Which beat of its bar that is.
    pub place: LogProbabilities<BAR_STATES>,
    pub measured: LevelFeatures,
}

/// What is known of a frame without the network.
#[derive(Clone, Copy)]
pub struct LevelFeatures {
    /// How much new sound it brought.
    pub rise: f32,
    pub gate: SignalGate,
    /// The probability of a beat, while the sound is a metronome's.
    pub click: Option<f32>,
}

/// Whether there is anything to hear. The network would go on hearing beats in any silence.
#[derive(Clone, Copy, PartialEq)]
pub enum SignalGate {
    Sound,
    /// Between two hits.
    Gap,
    Break,
}

fn sigmoid(logit: f32) -> f32 {
    1.0 / (1.0 + fast_exp(-logit))
}

impl Activations {
    pub fn new(outputs: &Outputs, measured: LevelFeatures) -> Self {
        let mut activations = Self {
            beat: sigmoid(outputs[0]),
            presence: sigmoid(outputs[1]),
            phase: LogProbabilities::new(&outputs[2..]),
            place: LogProbabilities::new(&outputs[2 + PHASES..]),
            measured,
        };
        if measured.gate != SignalGate::Sound {
            activations.beat = 0.0;
            activations.phase = LogProbabilities([0; PHASES]);
        }
        if let Some(click) = measured.click {
            activations.beat = activations.beat.max(click * (1.0 - activations.presence));
            activations.presence = 1.0;
        }
        if measured.gate == SignalGate::Break {
            activations.presence = 0.0;
        }
        activations
    }
}

/// A local maximum of the beat activation.
#[derive(Clone, Copy)]
pub struct ActivationPeak {
    /// Finer than a frame.
    pub frame: f64,
    /// In 0..1.
    pub strength: f64,
}

/// The clearest beat near `expected`, which is a frame of `activations`.
pub fn peak_near(activations: &[Activations], expected: f64, reach_frames: f64) -> ActivationPeak {
    let beat_at = |frame: i64| {
        let found = usize::try_from(frame)
            .ok()
            .and_then(|at| activations.get(at));
        found.map_or(0.0, |frame| f64::from(frame.beat))
    };
    let nearness =
        |frame: f64| (1.0 - ((frame - expected) / (2.0 * reach_frames)).powi(2)).max(0.0);
    let worth = |frame: i64| beat_at(frame) * nearness(frame as f64);
    let nearby =
        (expected - reach_frames).round() as i64..=(expected + reach_frames).round() as i64;
    let peak = nearby
        .max_by(|&a, &b| worth(a).total_cmp(&worth(b)))
        .unwrap_or_default();
    // The network is taught bell curves, whose logarithms are parabolas.
    let [before, at, after] = [-1, 0, 1].map(|step| (beat_at(peak + step) + 1e-6).ln() as f32);
    let frame = peak as f64 + f64::from(crate::math::parabola_peak(before, at, after).0);
    ActivationPeak {
        frame,
        strength: beat_at(peak) * nearness(frame),
    }
}
