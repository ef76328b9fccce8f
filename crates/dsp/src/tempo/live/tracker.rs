//! The causal beat tracker. The HMM's forward filter chooses a tempo and phase from the network's
//! activations, Kalman filters refine them, and they steer the beat clock.

use std::sync::Arc;

use super::follower::{BeatFollower, RecentActivations};
use crate::{
    fft::WindowedFft,
    key::Chroma,
    math::{ease, wrap_turns},
    pyramid::Pyramid,
    tempo::{
        BeatMap, BeatState, Grid, TempoCommand, TempoRange,
        clock::{BeatClock, BeatPosition},
        hmm::forward::{ForwardFilter, TempoPhase},
        model::{
            activations::{Activations, DELAY_S},
            features::transform,
            frontend::{BeatFrontend, HOPS_A_FRAME},
            network::Network,
        },
    },
};

const PAST_FRAMES: usize = 256;
const DECIDE_EVERY_FRAMES: u64 = 5;
/// The beat coasts this long, or through two bars and the time to hear it again if that is longer.
const COAST_S: f64 = 6.0;
const COAST_BEATS: f64 = 11.0;
/// A corrected beat gives way to one of its own tempo only when it has not been heard for this long.
const CORRECTED_PATIENCE_S: f64 = 2.5;
const PRESENCE_S: f32 = 1.0;
const CONFIDENCE_S: f32 = 0.5;
/// How sure the network must be that there is a beat: to show one, to move to another, and to steer.
const STARTING_PRESENCE: f32 = 0.85;
const MOVING_PRESENCE: f32 = 0.6;
const TRUSTED_PRESENCE: f32 = 0.3;
/// Noise repeats itself less than this.
const STARTING_REPETITION: f32 = 0.06;
/// A beat that has less than this probability gives way to one that is likelier than not.
const LOST_CHANCE: f32 = 0.1;
/// Another octave must be heard for as long as the shown one was, or for this long.
const MAX_STANDING_S: f32 = 20.0;
const SAME_TEMPO_OCTAVES: f64 = 0.08;

/// Whether two have the same tempo, or its half or double.
fn is_octave_of(a: TempoPhase, b: TempoPhase) -> bool {
    wrap_turns((a.period / b.period).log2()).abs() < SAME_TEMPO_OCTAVES
}

/// Whether they are the same beat, counted in one octave or another.
fn shares_beats(a: TempoPhase, b: TempoPhase) -> bool {
    let apart_beats = wrap_turns((a.since_beat - b.since_beat) / a.period.min(b.period));
    is_octave_of(a, b) && apart_beats.abs() < 0.25
}

/// What drives the clock in place of the sound.
enum ExternalTempo {
    Grid(Grid),
    /// With what the analyser's clock reads at the start of the track, and the track's speed.
    Map(Arc<BeatMap>, f64, f64),
}

pub(crate) struct LiveTracker {
    hop_s: f64,
    frame_s: f64,
    hops: u64,
    range: TempoRange,
    fft: WindowedFft,
    frontend: BeatFrontend,
    network: Network,
    forward: ForwardFilter,
    past: Vec<Activations>,
    presence: f32,
    confidence: f32,
    follower: Option<BeatFollower>,
    external: Option<ExternalTempo>,
    /// Another device's beats, and how many make a bar.
    pub outside_clock: Option<(Grid, Option<u8>)>,
    /// The clock runs this far behind whatever drives it.
    pub nudge_s: f64,
    clock: BeatClock,
}

impl LiveTracker {
    pub fn new(pyramid: &Pyramid, hop_s: f64) -> Self {
        let fft = transform(pyramid);
        Self {
            hop_s,
            frame_s: HOPS_A_FRAME as f64 * hop_s,
            hops: 0,
            range: TempoRange::default(),
            frontend: BeatFrontend::new(&fft, hop_s),
            network: Network::new(),
            fft,
            forward: ForwardFilter::new(),
            past: Vec::with_capacity(2 * PAST_FRAMES),
            presence: 0.0,
            confidence: 0.0,
            follower: None,
            external: None,
            outside_clock: None,
            nudge_s: 0.0,
            clock: BeatClock::default(),
        }
    }

    pub fn set_range(&mut self, range: TempoRange) {
        if range != self.range {
            self.range = range;
            self.follower = None;
        }
    }

    pub fn follow_grid(&mut self, grid: Option<Grid>) {
        self.external = grid.map(ExternalTempo::Grid);
    }

    pub fn follow_map(&mut self, map: Arc<BeatMap>, start_s: f64, speed: f64) {
        self.external = Some(ExternalTempo::Map(map, start_s, speed));
    }

    /// The present among the frames, whose activations are about a moment ago.
    fn now_frame(&self) -> f64 {
        (self.hops as f64 * self.hop_s + DELAY_S) / self.frame_s - 1.0
    }

    pub fn correct(&mut self, command: TempoCommand) {
        let now = self.now_frame();
        if matches!(command, TempoCommand::Tap { .. } | TempoCommand::Reset) {
            self.nudge_s = 0.0;
        }
        match (command, &mut self.follower) {
            (TempoCommand::Tap { bpm }, follower) => {
                *follower = Some(BeatFollower::tapped(bpm, now, self.frame_s))
            }
            (TempoCommand::Reset, follower) => *follower = None,
            (TempoCommand::NudgeHalfBeat, Some(follower)) => follower.nudge_half_beat(),
            (TempoCommand::Scale(factor), Some(follower)) => follower.scale_by(factor, now),
            (_, None) => {}
        }
    }

    pub fn mark_downbeat(&mut self) {
        let now = self.now_frame();
        if let Some(follower) = &mut self.follower {
            follower.mark_downbeat(now);
        }
    }

    /// Takes one hop, with the chroma that ended on it, if any did.
    pub fn analyse(&mut self, pyramid: &Pyramid, chroma: Option<Chroma>, time_s: f64) -> BeatState {
        self.hops += 1;
        if let Some(chroma) = &chroma {
            self.frontend.push_chroma(chroma);
        }
        if self.hops.is_multiple_of(HOPS_A_FRAME) {
            self.push(pyramid);
        }
        if let (Some(follower), Some(chroma)) = (&mut self.follower, chroma) {
            follower.push_chroma(chroma);
        }
        let on_grid = |grid: &Grid, beats_per_bar| BeatPosition {
            bpm: grid.bpm,
            beats: grid.beats_at(time_s),
            beats_per_bar,
        };
        let external = match (&self.outside_clock, &self.external) {
            (Some((grid, beats_per_bar)), _) => Some(on_grid(grid, *beats_per_bar)),
            (_, Some(ExternalTempo::Grid(grid))) => Some(on_grid(grid, None)),
            (_, Some(ExternalTempo::Map(map, start_s, speed))) => {
                let position = map.position_at((time_s - start_s) * speed);
                Some(BeatPosition {
                    bpm: position.bpm * speed,
                    ..position
                })
            }
            (None, None) => None,
        };
        let confidence = external.map_or(self.confidence, |_| 1.0);
        let heard = self
            .follower
            .as_ref()
            .map(|follower| follower.position_at(self.now_frame()));
        let nudged = external.or(heard).map(|position| BeatPosition {
            beats: position.beats - self.nudge_s * position.bpm / 60.0,
            ..position
        });
        self.clock.tick(nudged, confidence, self.hop_s)
    }

    fn push(&mut self, pyramid: &Pyramid) {
        let frame = self.frontend.push(self.fft.power(pyramid));
        let [hidden_state] = self.network.run([&frame.heard]);
        let activations =
            Activations::new(&self.network.live_answer(&hidden_state), frame.measured);
        self.presence +=
            (activations.presence - self.presence) * ease(self.frame_s as f32, PRESENCE_S);
        self.forward.push(&activations);
        if self.past.len() == 2 * PAST_FRAMES {
            self.past.drain(..PAST_FRAMES);
        }
        self.past.push(activations);
        let frames = self.hops / HOPS_A_FRAME;
        let past = RecentActivations {
            activations: &self.past,
            first: (frames - self.past.len() as u64) as f64,
        };
        if let Some(follower) = &mut self.follower {
            // A tapped beat is steered only by music that agrees with it.
            let agrees = || {
                is_octave_of(
                    self.forward.likeliest(),
                    follower.tempo_phase_at(past.newest()),
                )
            };
            let trusted = activations.presence > TRUSTED_PRESENCE && (!follower.tapped || agrees());
            follower.push(past, trusted);
        }
        if frames.is_multiple_of(DECIDE_EVERY_FRAMES) {
            self.decide(past.first);
        }
    }

    /// The likeliest tempo and phase, if it is sure enough to be shown in place of what is.
    fn another_tempo_phase(&self, now: f64) -> Option<TempoPhase> {
        let pulse = self.forward.likeliest();
        let wanted = match &self.follower {
            None => {
                self.presence > STARTING_PRESENCE
                    && self.forward.repetition(pulse) > STARTING_REPETITION
            }
            Some(follower) if follower.tapped => false,
            Some(follower)
                if follower.corrected && is_octave_of(pulse, follower.tempo_phase_at(now)) =>
            {
                follower.unsupported_s(now) > CORRECTED_PATIENCE_S
            }
            Some(follower) => follower.standing_s <= 0.0 && self.presence > MOVING_PRESENCE,
        };
        (wanted && self.forward.probability_near(pulse) > 0.5).then_some(pulse)
    }

    /// Takes up a beat, moves to another, or lets go.
    fn decide(&mut self, first: f64) {
        let past = RecentActivations {
            activations: &self.past,
            first,
        };
        let now = past.newest();
        let chance = self.follower.as_ref().map_or(0.0, |follower| {
            self.forward.probability_near(follower.tempo_phase_at(now))
        });
        let step_s = DECIDE_EVERY_FRAMES as f32 * self.frame_s as f32;
        self.confidence +=
            (self.presence * chance + 1e-9 - self.confidence) * ease(step_s, CONFIDENCE_S);
        if let Some(follower) = &mut self.follower {
            follower.standing_s = if chance >= LOST_CHANCE {
                (follower.standing_s + step_s).min(MAX_STANDING_S)
            } else if shares_beats(self.forward.likeliest(), follower.tempo_phase_at(now)) {
                follower.standing_s - step_s
            } else {
                follower.standing_s.min(0.0)
            };
        }
        let found = (chance < LOST_CHANCE)
            .then(|| self.another_tempo_phase(now))
            .flatten();
        if let Some(follower) =
            found.and_then(|pulse| BeatFollower::onto(pulse, past, self.frame_s))
        {
            self.follower = Some(follower);
        }
        self.follower.take_if(|follower| {
            let coast_s =
                (COAST_BEATS * follower.tempo_phase_at(now).period * self.frame_s).max(COAST_S);
            !follower.tapped && follower.unsupported_s(now).max(self.frontend.quiet_s) > coast_s
        });
        if let Some(follower) = &mut self.follower {
            follower.keep_within(self.range);
        }
    }
}
