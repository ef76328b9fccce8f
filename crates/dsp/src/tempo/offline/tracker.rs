//! Analyses a whole track. Its samples stream through; only activations, onsets and chroma are kept.

use super::{
    grid_fit::OnsetEnvelope, onsets::OnsetDetector, pulse_clarity::has_beat,
    track_features::TrackFeatures,
};
use crate::{
    fft::WindowedFft,
    framer::Framer,
    key::{ChromaAnalyser, Key, KeyFinder},
    tempo::{
        BeatMap, NoTempo, SHORTEST_CLIP_S, TempoEstimate, TempoRange,
        model::{
            activations::{Activations, LevelFeatures},
            features::transform,
            frontend::{BeatFrontend, FeatureFrame, HOPS_A_FRAME},
            network::{BATCH_FRAMES, HiddenState, Network},
        },
    },
};

/// How much of a track a fast analysis reads, after any intro that has no beat.
pub const FAST_LENGTH_S: f64 = 15.0;
/// A fast analysis looks for the end of the intro in pieces this long.
const PIECE_FRAMES: usize = 250;
/// Hindsight is run on this many frames at a time, and knows at least this many more.
const CHUNK_FRAMES: usize = 1500;
const AHEAD_FRAMES: usize = 400;
// Pieces and chunks are noticed only at the end of a batch.
const _: () = assert!(
    PIECE_FRAMES.is_multiple_of(BATCH_FRAMES)
        && PIECE_FRAMES <= AHEAD_FRAMES
        && (CHUNK_FRAMES + AHEAD_FRAMES).is_multiple_of(BATCH_FRAMES)
        && CHUNK_FRAMES.is_multiple_of(BATCH_FRAMES)
);

/// All that is known of a whole track.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FileAnalysis {
    /// Its tempo, or why it has none.
    pub tempo: Result<TempoEstimate, NoTempo>,
    /// Its beats and bars, when it has a tempo.
    pub beats: Option<BeatMap>,
    /// None for drums, speech, noise and a single note.
    pub key: Option<Key>,
    /// How likely that key is, in 0..1. None with no key.
    pub key_confidence: Option<f32>,
    /// How sharp of A440 the recording is, from -50 to 50. None with no key.
    pub tuning_cents: Option<f32>,
    /// How much sound there was.
    pub duration_s: f64,
}

/// Finds the beats, bars and key of a whole track, which is pushed through it a block at a time.
pub struct OfflineBeatTracker {
    framer: Framer,
    hops: u64,
    fft: WindowedFft,
    detector: OnsetDetector,
    frontend: BeatFrontend,
    network: Network,
    key_finder: KeyFinder,
    /// Less than a batch of frames, waiting for the network.
    waiting: Vec<FeatureFrame>,
    /// The frames that await the backward pass.
    hidden_states: Vec<HiddenState>,
    measured: Vec<LevelFeatures>,
    intro_frames: usize,
    track: TrackFeatures,
}

impl OfflineBeatTracker {
    /// For mono sound.
    pub fn new(rate_hz: u32) -> Self {
        Self::with_channels(rate_hz, 1)
    }

    /// For interleaved sound of `channels`, mixed so that they cannot cancel.
    pub fn with_channels(rate_hz: u32, channels: usize) -> Self {
        let framer = Framer::new(rate_hz, channels, ChromaAnalyser::TOP_HZ);
        let hop_s = framer.hop_s;
        let fft = transform(&framer.pyramid);
        Self {
            hops: 0,
            detector: OnsetDetector::new(&fft, hop_s),
            frontend: BeatFrontend::new(&fft, hop_s),
            network: Network::new(),
            fft,
            key_finder: KeyFinder::for_file(&framer.pyramid, hop_s),
            waiting: Vec::with_capacity(BATCH_FRAMES),
            hidden_states: Vec::with_capacity(CHUNK_FRAMES + AHEAD_FRAMES),
            measured: Vec::with_capacity(CHUNK_FRAMES + AHEAD_FRAMES),
            intro_frames: 0,
            track: TrackFeatures {
                frame_s: HOPS_A_FRAME as f64 * hop_s,
                chroma_step_s: ChromaAnalyser::EVERY_HOPS as f64 * hop_s,
                activations: Vec::new(),
                chromas: Vec::new(),
                onsets: OnsetEnvelope::new(hop_s),
                attack_detector: Default::default(),
            },
            framer,
        }
    }

    /// Takes the next samples.
    pub fn push(&mut self, mut samples: &[f32]) {
        while self.framer.advance(&mut samples) {
            self.analyse_hop();
        }
    }

    /// Takes the next samples for a fast analysis. False once it has [`FAST_LENGTH_S`] of sound
    /// after any intro with no beat; it then takes no more.
    pub fn push_until_enough(&mut self, mut samples: &[f32]) -> bool {
        while !self.has_enough() && self.framer.advance(&mut samples) {
            self.analyse_hop();
            let piece_ends = self.hops == HOPS_A_FRAME * (self.intro_frames + PIECE_FRAMES) as u64;
            if piece_ends && !has_beat(&self.latest_piece()) {
                self.intro_frames += PIECE_FRAMES;
            }
        }
        !self.has_enough()
    }

    /// As it would be heard live.
    fn latest_piece(&self) -> Vec<Activations> {
        let frames = self.hidden_states.iter().zip(&self.measured);
        let piece = frames.skip(self.measured.len() - PIECE_FRAMES);
        piece
            .map(|(state, &measured)| Activations::new(&self.network.live_answer(state), measured))
            .collect()
    }

    fn has_enough(&self) -> bool {
        self.framer.time_s() >= self.intro_frames as f64 * self.track.frame_s + FAST_LENGTH_S
    }

    fn analyse_hop(&mut self) {
        let pyramid = &self.framer.pyramid;
        self.hops += 1;
        let power = self.fft.power(pyramid);
        self.track.onsets.push(self.detector.next(power));
        self.track
            .attack_detector
            .push(pyramid, self.framer.hop_frames);
        if let Some(chroma) = self.key_finder.analyse(pyramid) {
            self.frontend.push_chroma(&chroma);
            self.track.chromas.push(chroma);
        }
        if !self.hops.is_multiple_of(HOPS_A_FRAME) {
            return;
        }
        self.waiting.push(self.frontend.push(power));
        if self.waiting.len() == BATCH_FRAMES {
            self.infer_waiting::<BATCH_FRAMES>();
        }
        if self.hidden_states.len() == CHUNK_FRAMES + AHEAD_FRAMES {
            self.run_backward(CHUNK_FRAMES);
        }
    }

    fn infer_waiting<const FRAMES: usize>(&mut self) {
        for frames in self.waiting.as_chunks::<FRAMES>().0 {
            let hidden_states = self
                .network
                .run(frames.each_ref().map(|frame| &frame.heard));
            self.measured
                .extend(frames.iter().map(|frame| frame.measured));
            self.hidden_states.extend(hidden_states);
        }
        self.waiting.clear();
    }

    /// Gives activations to the oldest `frames` hidden states.
    fn run_backward(&mut self, frames: usize) {
        let backwards = self.network.run_backward(&self.hidden_states);
        let pairs = backwards.iter().rev().zip(self.measured.drain(..frames));
        let activations = pairs.map(|(outputs, measured)| Activations::new(outputs, measured));
        self.track.activations.extend(activations);
        self.hidden_states.drain(..frames);
    }

    /// The tempo of all that was pushed, in the octave that `range` prefers.
    pub fn finish(self, range: TempoRange) -> Result<TempoEstimate, NoTempo> {
        self.analyse(range).tempo
    }

    /// The same, with every beat, the bars and the key.
    pub fn analyse(mut self, range: TempoRange) -> FileAnalysis {
        self.infer_waiting::<1>();
        self.run_backward(self.hidden_states.len());
        let found = if self.framer.time_s() < SHORTEST_CLIP_S - self.framer.hop_s {
            Err(NoTempo::TooShort)
        } else {
            self.track.beats(range)
        };
        let key = self.key_finder.overall(found.is_ok());
        FileAnalysis {
            tempo: found.as_ref().map(|(tempo, _)| *tempo).map_err(|&why| why),
            beats: found.ok().map(|(_, beats)| beats),
            key: key.map(|found| found.key),
            key_confidence: key.map(|found| found.confidence),
            tuning_cents: key.map(|found| found.tuning_cents),
            duration_s: self.framer.consumed_s(),
        }
    }
}
