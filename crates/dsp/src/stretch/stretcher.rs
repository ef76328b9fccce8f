//! Joins the stages, and keeps count of where the output is in the input.

use std::{collections::VecDeque, ops::RangeInclusive};

use super::{
    resampler::{REACH_FRAMES, SincTable},
    transients::Transients,
    vocoder::{Input, OVERLAP, Vocoder},
};

/// As shares of the sound's own.
pub const SPEEDS: RangeInclusive<f64> = 0.25..=1.5;
/// How far it transposes.
pub const SEMITONES: RangeInclusive<f64> = -12.0..=12.0;

/// How a sound is to be changed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretch {
    /// Within [`SPEEDS`].
    pub speed: f64,
    /// Within [`SEMITONES`].
    pub semitones: f64,
}

impl Stretch {
    /// The sound as it is.
    pub const NONE: Self = Self {
        speed: 1.0,
        semitones: 0.0,
    };

    /// Within the limits. What is no number changes nothing.
    pub fn clamped(self) -> Self {
        let within = |value: f64, limits: RangeInclusive<f64>, neutral| match value.is_nan() {
            true => neutral,
            false => value.clamp(*limits.start(), *limits.end()),
        };
        Self {
            speed: within(self.speed, SPEEDS, 1.0),
            semitones: within(self.semitones, SEMITONES, 0.0),
        }
    }

    fn pitch_ratio(self) -> f64 {
        (self.semitones / 12.0).exp2()
    }

    /// Frames of input for each that the vocoder gives.
    fn vocoder_rate(self) -> f64 {
        self.speed / self.pitch_ratio()
    }
}

/// A window's nominal centre in the input, and the stretch that led to it from the one before.
#[derive(Clone, Copy)]
struct Node {
    place: f64,
    stretch: Stretch,
}

/// Takes stereo frames, and gives them stretched. Output frame 0 is input frame 0, with no delay.
pub struct Stretcher {
    input: Input,
    transients: Transients,
    vocoder: Vocoder,
    sinc: SincTable,
    /// The vocoder's output: a hop that has been resampled, the one that is next, and what follows.
    stretched: Vec<[f32; 2]>,
    /// From the start of the hop that is resampled next.
    nodes: VecDeque<Node>,
    /// Where the next output frame lies in that hop.
    within_hop: f64,
    has_started: bool,
}

impl Stretcher {
    /// `history` is the sound just before the input, if that was played as it is. The output then
    /// follows on from it without a seam. A fifth of a second is enough.
    pub fn new(rate_hz: u32, history: &[[f32; 2]]) -> Self {
        Self {
            input: Input {
                frames: history.into(),
                first: -(history.len() as i64),
            },
            transients: Transients::new(rate_hz),
            vocoder: Vocoder::new(rate_hz),
            sinc: SincTable::new(),
            stretched: Vec::new(),
            nodes: [Node {
                place: 0.0,
                stretch: Stretch::NONE,
            }]
            .into(),
            within_hop: 0.0,
            has_started: false,
        }
    }

    fn hop(&self) -> usize {
        self.vocoder.window_frames() / OVERLAP
    }

    /// Takes more input. After the end of a sound, give it silence.
    pub fn push(&mut self, frames: &[[f32; 2]]) {
        self.input.frames.extend_from_slice(frames);
        self.transients.push(frames);
    }

    /// How many frames it has been given.
    pub fn pushed_frames(&self) -> usize {
        (self.input.first + self.input.frames.len() as i64) as usize
    }

    /// How many it must have been given before the next [`pull`](Self::pull) with this stretch.
    pub fn needed_frames(&self, stretch: Stretch) -> usize {
        let rate = stretch.clamped().vocoder_rate();
        let window = self.vocoder.window_frames() as f64;
        (self.next_place() + window * (1.0 + rate) + Transients::reach(window / 2.0, rate)) as usize
    }

    /// The place in the input from which a change of stretch takes effect.
    pub fn next_place(&self) -> f64 {
        self.nodes.back().map_or(0.0, |node| node.place)
    }

    /// Appends about 20 ms of output. Gives the place in the input of its first frame, and its speed,
    /// which is the one that was asked for a few calls ago.
    pub fn pull(&mut self, stretch: Stretch, output: &mut Vec<[f32; 2]>) -> (f64, f64) {
        let stretch = stretch.clamped();
        let hop = self.hop();
        if !std::mem::replace(&mut self.has_started, true) {
            // These windows overlap the history, and reproduce it.
            for window in -2..=0 {
                self.vocoder
                    .step(&self.input, window * hop as i64, None, &mut self.stretched);
            }
            self.stretched.clear();
        }
        while self.stretched.len() < 3 * hop {
            self.add_window(stretch);
        }
        let [from, to] = [self.nodes[0], self.nodes[1]];
        let ratio = to.stretch.pitch_ratio();
        let first_place = from.place + self.within_hop * to.stretch.vocoder_rate();
        debug_assert!(hop > REACH_FRAMES);
        while self.within_hop < hop as f64 {
            output.push(
                self.sinc
                    .read(&self.stretched, hop as f64 + self.within_hop, ratio),
            );
            self.within_hop += ratio;
        }
        self.within_hop -= hop as f64;
        self.stretched.drain(..hop);
        self.nodes.pop_front();
        self.forget_input_before(from.place);
        (first_place, to.stretch.speed)
    }

    fn add_window(&mut self, stretch: Stretch) {
        let rate = stretch.vocoder_rate();
        let place = self.next_place() + self.hop() as f64 * rate;
        self.nodes.push_back(Node { place, stretch });
        let half_window = self.vocoder.window_frames() as f64 / 2.0;
        let placement = self.transients.place(place, half_window, rate);
        let attack = placement.attack.map(|attack| attack.round() as i64);
        // Rounded about the attack, so that its windows lie whole hops apart.
        let origin = placement.attack.unwrap_or(0.0);
        let centre = attack.unwrap_or(0) + (placement.centre - origin + 1e-3).floor() as i64;
        self.vocoder
            .step(&self.input, centre, attack, &mut self.stretched);
    }

    fn forget_input_before(&mut self, place: f64) {
        let kept = 3 * self.vocoder.window_frames() as i64;
        let spent = (place as i64 - kept - self.input.first).min(self.input.frames.len() as i64);
        if spent > 4 * kept {
            self.input.frames.drain(..spent as usize);
            self.input.first += spent;
        }
    }
}
