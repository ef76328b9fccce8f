//! Key estimation: the recording's tuning, and the key network's answer at that tuning.

use std::{
    array::from_fn,
    f32::consts::{PI, TAU},
};

use num_complex::Complex32;

use super::{
    Chroma, ChromaAnalyser, Key, KeyEstimate,
    chroma::{FINE_CLASSES, REGISTERS, STEPS},
    network::{CHORDS, ChordActivations, KeyLogits, KeyNetwork},
};
use crate::{math::ease, pyramid::Pyramid};

/// The tuning is known only at the end, so the network hears the music at each of these, in steps.
const TUNINGS: [i32; 5] = [-4, -2, 0, 2, 4];
const WINDOWS_A_FRAME: u32 = 4;
/// The share of the earlier frames' mean that each frame keeps, which makes it about 2 s long.
const EARLIER_KEEP: f32 = 0.8;
/// About 3 s.
const FEWEST_FRAMES: f32 = 7.0;
/// The probability of no key from which a file gets none. Faint harmony under drums reads over a half,
/// so sound with a beat is given the benefit of the doubt.
const FILE_NO_KEY: f32 = 0.5;
const FILE_WITH_BEAT_NO_KEY: f32 = 0.9;
/// Live there is a new chance to be wrong every second, so a key must be surer to appear than to stay.
const APPEARING_NO_KEY: f32 = 0.03;
const STAYING_NO_KEY: f32 = 0.5;
/// Live, another key must be this many times likelier to replace the shown one.
const REPLACING_RATIO: f32 = 1.6;
const LIVE_MEMORY_S: f32 = 20.0;
const DECIDE_EVERY_WINDOWS: u64 = 10;
/// Live, this many silent windows in a row end the song.
const SONG_GAP_WINDOWS: u32 = 30;

type FineClasses = [[f32; FINE_CLASSES]; REGISTERS];

/// Sums over the frames so far.
struct Evidence {
    /// For each tuning.
    chords: [ChordActivations; TUNINGS.len()],
    steps: [f32; STEPS],
    frames: f32,
}

fn fade_and_add(sums: &mut [f32], fade: f32, added: &[f32]) {
    for (sum, added) in sums.iter_mut().zip(added) {
        // The trace keeps what is never heard from fading into denormals.
        *sum = *sum * fade + added + 1e-12;
    }
}

impl Evidence {
    const EMPTY: Self = Self {
        chords: [[[0.0; CHORDS]; 12]; TUNINGS.len()],
        steps: [0.0; STEPS],
        frames: 0.0,
    };

    fn add(&mut self, frame: &Self, fade: f32) {
        let added = frame.chords.as_flattened().as_flattened();
        fade_and_add(
            self.chords.as_flattened_mut().as_flattened_mut(),
            fade,
            added,
        );
        fade_and_add(&mut self.steps, fade, &frame.steps);
        self.frames = self.frames * fade + frame.frames;
    }

    /// How sharp of A440 the peaks are, by their circular mean.
    fn tuning_semitones(&self) -> f32 {
        let at_step =
            |step: usize| Complex32::from_polar(self.steps[step], TAU * step as f32 / STEPS as f32);
        (0..STEPS).map(at_step).sum::<Complex32>().arg() / TAU
    }

    fn logits(&self, network: &KeyNetwork) -> Option<KeyLogits> {
        let steps = self.tuning_semitones() * STEPS as f32;
        let distance = |index: &usize| (TUNINGS[*index] as f32 - steps).abs();
        let nearest = (0..TUNINGS.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let mean = || self.chords[nearest].map(|sums| sums.map(|sum| sum / self.frames));
        (self.frames >= FEWEST_FRAMES).then(|| network.logits(&mean()))
    }
}

/// Gathers windows into a frame, and gives that to the network's first layer.
struct Framer {
    fine: FineClasses,
    steps: [f32; STEPS],
    windows: u32,
    /// For each tuning, the mean of the notes in the frames before.
    earlier: [[f32; 12]; TUNINGS.len()],
    /// How much of a note is a peak that lies so many steps from it.
    nearness: [f32; STEPS / 2],
}

impl Framer {
    fn new() -> Self {
        Self {
            fine: [[0.0; FINE_CLASSES]; REGISTERS],
            steps: [0.0; STEPS],
            windows: 0,
            earlier: Default::default(),
            nearness: from_fn(|steps| (PI * steps as f32 / STEPS as f32).cos().powi(2)),
        }
    }

    fn push(
        &mut self,
        fine: &FineClasses,
        steps: &[f32; STEPS],
        network: &KeyNetwork,
    ) -> Option<Evidence> {
        let kept = f32::from(u8::from(self.windows > 0));
        fade_and_add(self.fine.as_flattened_mut(), kept, fine.as_flattened());
        fade_and_add(&mut self.steps, kept, steps);
        self.windows = (self.windows + 1) % WINDOWS_A_FRAME;
        (self.windows == 0).then(|| Evidence {
            chords: from_fn(|tuning| self.chords_at(tuning, network)),
            steps: self.steps,
            frames: 1.0,
        })
    }

    fn chords_at(&mut self, tuning: usize, network: &KeyNetwork) -> ChordActivations {
        let notes = self
            .fine
            .each_ref()
            .map(|fine| self.folded(fine, TUNINGS[tuning]));
        let all_notes: [f32; 12] = from_fn(|class| notes.iter().map(|row| row[class]).sum());
        let all_fine = from_fn(|step| self.fine.iter().map(|row| row[step]).sum());
        let between = self.folded(&all_fine, TUNINGS[tuning] + STEPS as i32 / 2);
        let earlier = self.earlier[tuning];
        self.earlier[tuning] = from_fn(|class| {
            EARLIER_KEEP * earlier[class] + (1.0 - EARLIER_KEEP) * all_notes[class]
        });
        let [bass, tenor, alto, treble] = notes;
        network.chords([bass, tenor, alto, treble, between, earlier])
    }

    /// Twelve classes, the first of which is centred on the step `first`.
    fn folded(&self, fine: &[f32; FINE_CLASSES], first: i32) -> [f32; 12] {
        // With a class from the other end on each side, so that no step has to wrap around.
        let mut padded = [0.0; FINE_CLASSES + 2 * STEPS];
        padded[..STEPS].copy_from_slice(&fine[FINE_CLASSES - STEPS..]);
        padded[STEPS..][..FINE_CLASSES].copy_from_slice(fine);
        padded[STEPS + FINE_CLASSES..].copy_from_slice(&fine[..STEPS]);
        from_fn(|class| {
            let centre = (STEPS * (class + 1)).wrapping_add_signed(first as isize);
            let sides = (1..STEPS / 2).map(|steps| {
                self.nearness[steps] * (padded[centre - steps] + padded[centre + steps])
            });
            (padded[centre] + sides.sum::<f32>()) / WINDOWS_A_FRAME as f32
        })
    }
}

pub(crate) struct KeyFinder {
    analyser: ChromaAnalyser,
    network: &'static KeyNetwork,
    framer: Framer,
    fade: f32,
    hops: u64,
    tuning_semitones: f32,
    silent_windows: u32,
    recent: Box<Evidence>,
    whole: Box<Evidence>,
    /// Whether `current` is kept up.
    is_live: bool,
    /// The key of the last half minute or so.
    pub current: Option<Key>,
}

impl KeyFinder {
    pub fn new(pyramid: &Pyramid, hop_s: f64) -> Self {
        let frame_s = (ChromaAnalyser::EVERY_HOPS as u32 * WINDOWS_A_FRAME) as f32 * hop_s as f32;
        Self {
            analyser: ChromaAnalyser::new(pyramid),
            network: KeyNetwork::get(),
            framer: Framer::new(),
            fade: 1.0 - ease(frame_s, LIVE_MEMORY_S),
            hops: 0,
            tuning_semitones: 0.0,
            silent_windows: 0,
            recent: Box::new(Evidence::EMPTY),
            whole: Box::new(Evidence::EMPTY),
            is_live: true,
            current: None,
        }
    }

    /// One that gives only the overall key, which saves asking the network every second.
    pub fn for_file(pyramid: &Pyramid, hop_s: f64) -> Self {
        Self {
            is_live: false,
            ..Self::new(pyramid, hop_s)
        }
    }

    /// Takes a hop, and gives the chroma of a window that ends on it, if one does.
    pub fn analyse(&mut self, pyramid: &Pyramid) -> Option<Chroma> {
        self.hops += 1;
        if !self.hops.is_multiple_of(ChromaAnalyser::EVERY_HOPS) {
            return None;
        }
        let peaks = self.analyser.peaks(pyramid, self.tuning_semitones);
        if peaks.steps.iter().any(|&weight| weight > 0.0) {
            self.silent_windows = 0;
            if let Some(frame) = self.framer.push(&peaks.fine, &peaks.steps, self.network) {
                self.recent.add(&frame, self.fade);
                self.whole.add(&frame, 1.0);
            }
        } else if self.silent_windows < SONG_GAP_WINDOWS {
            self.silent_windows += 1;
        } else {
            *self.recent = Evidence::EMPTY;
        }
        if self
            .hops
            .is_multiple_of(ChromaAnalyser::EVERY_HOPS * DECIDE_EVERY_WINDOWS)
        {
            self.tuning_semitones = self.recent.tuning_semitones();
            if self.is_live {
                self.decide();
            }
        }
        Some(peaks.chroma)
    }

    fn decide(&mut self) {
        let most_no_key = if self.current.is_some() {
            STAYING_NO_KEY
        } else {
            APPEARING_NO_KEY
        };
        let logits = self
            .recent
            .logits(self.network)
            .filter(|logits| logits.probability(None) < most_no_key);
        self.current = logits.map(|logits| {
            let best = logits.best();
            let holds = |shown: &Key| {
                REPLACING_RATIO * logits.probability(Some(*shown)) > logits.probability(Some(best))
            };
            self.current.filter(holds).unwrap_or(best)
        });
    }

    /// Of all that was heard.
    pub fn overall(&self, has_beat: bool) -> Option<KeyEstimate> {
        let most_no_key = match has_beat {
            true => FILE_WITH_BEAT_NO_KEY,
            false => FILE_NO_KEY,
        };
        let logits = self.whole.logits(self.network)?;
        let key = logits.best();
        (logits.probability(None) < most_no_key).then(|| KeyEstimate {
            key,
            confidence: logits.probability(Some(key)),
            tuning_cents: 100.0 * self.whole.tuning_semitones(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The same sound as in `training/export.py`.
    fn probe(index: u64) -> f32 {
        let chords_hz = [
            [220, 262, 330],
            [175, 220, 262],
            [147, 175, 220],
            [165, 208, 247],
        ];
        let turns = chords_hz[(index / 24_000 % 4) as usize]
            .map(|hz| (hz * index % 24_000) as f32 / 24_000.0);
        let partials = turns.iter().flat_map(|turns| {
            [1.0, 2.0, 3.0].map(|number| (TAU * number * turns).sin() / (20.0 * number))
        });
        partials.sum()
    }

    #[test]
    fn it_answers_as_the_trained_network_does_from_the_samples_on() {
        let samples = Vec::from_iter((0..8 * 24_000).map(probe));
        let mut pyramid = Pyramid::new(24_000, ChromaAnalyser::TOP_HZ, 240);
        let mut finder = KeyFinder::new(&pyramid, 0.01);
        for hop in samples.chunks(240) {
            pyramid.push(hop);
            finder.analyse(&pyramid);
        }
        let logits = Vec::from_iter(finder.whole.logits(finder.network).unwrap().all());
        let trained = include_bytes!("probe-answers.bin").as_chunks().0;
        assert_eq!(logits.len(), trained.len());
        for (logit, &bytes) in logits.into_iter().zip(trained) {
            let wanted = f32::from_le_bytes(bytes);
            assert!((logit - wanted).abs() < 0.1, "{logit} for {wanted}");
        }
    }
}
