//! What the network says about a frame. `training/outputs.py` has the same layout.

use super::layers::sigmoid;
use crate::math::fast_exp;

/// The answers are about this long ago, so that the network has heard a hit before it judges it.
/// It is taught 50 ms from the start of a note, and a note takes about 3 ms to speak.
pub(super) const DELAY_S: f64 = 0.047;
pub(super) const PHASES: usize = 12;
/// The four beats of a bar in four, then the three of a bar in three.
pub(super) const PLACES: usize = 7;
pub(super) const OUTPUTS: usize = 2 + PHASES + PLACES;
const STEPS_A_NAT: f32 = 32.0;

pub(super) type Outputs = [f32; OUTPUTS];

/// The logarithms of the chances of some classes, in bytes so that hours of them stay small.
#[derive(Clone, Copy)]
pub(super) struct LogChances<const CLASSES: usize>([u8; CLASSES]);

impl<const CLASSES: usize> LogChances<CLASSES> {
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
pub(super) struct Evidence {
    /// The chance that a beat falls on this frame.
    pub beat: f32,
    /// The chance that the sound has a beat at all.
    pub presence: f32,
    /// How far through its beat the music is.
    pub phase: LogChances<PHASES>,
    /// Which beat of its bar that is.
    pub place: LogChances<PLACES>,
    pub measured: Measured,
}

/// What is known of a frame without the network.
#[derive(Clone, Copy)]
pub(super) struct Measured {
    /// How much new sound it brought.
    pub rise: f32,
    pub hearing: Hearing,
    /// The chance of a beat, while the sound is a metronome's.
    pub click: Option<f32>,
}

/// Whether there is anything to hear. The network would go on hearing beats in any silence.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Hearing {
    Sound,
    /// Between two hits.
    Gap,
    Break,
}

impl Evidence {
    pub fn new(outputs: &Outputs, measured: Measured) -> Self {
        let mut evidence = Self {
            beat: sigmoid(outputs[0]),
            presence: sigmoid(outputs[1]),
            phase: LogChances::new(&outputs[2..]),
            place: LogChances::new(&outputs[2 + PHASES..]),
            measured,
        };
        if measured.hearing != Hearing::Sound {
            evidence.beat = 0.0;
            evidence.phase = LogChances([0; PHASES]);
        }
        if let Some(click) = measured.click {
            evidence.beat = evidence.beat.max(click * (1.0 - evidence.presence));
            evidence.presence = 1.0;
        }
        if measured.hearing == Hearing::Break {
            evidence.presence = 0.0;
        }
        evidence
    }
}

/// A beat as the network heard it.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    /// Finer than a frame.
    pub frame: f64,
    /// In 0..1.
    pub strength: f64,
}

/// The clearest beat near `expected`, which is a frame of `evidence`.
pub(super) fn hit_near(evidence: &[Evidence], expected: f64, reach_frames: f64) -> Hit {
    let beat_at = |frame: i64| {
        let found = usize::try_from(frame).ok().and_then(|at| evidence.get(at));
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
    Hit {
        frame,
        strength: beat_at(peak) * nearness(frame),
    }
}
