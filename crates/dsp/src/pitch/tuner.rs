//! Joins the stages into the reading that the player sees.

use super::{
    PARTIALS,
    candidate::Candidate,
    double_stop::is_double_stop,
    low_pitch::LowPitchAutocorrelator,
    note_search::{Contenders, GATE_SHARE, NoteSearch},
    note_tracker::{NoteDecision, NoteTracker},
    partial_selector::{FrequencyEstimate, PartialSelector},
    phase::PhaseTracker,
    smoother::PitchSmoother,
};
use crate::{
    math::{cents_between, ease, smoothstep},
    notes::{Note, RANGE_HZ, TargetPitch, Targets},
    pyramid::Pyramid,
};

/// A reading that changes by more than this from hop to hop is on the move.
const MOVING_CENTS: f64 = 4.0;
/// A bare deep tone gives way to any note above this, as rumble should.
const ABOVE_LOW_PITCH_HZ: f32 = 35.0;
/// A tuning with more notes is a keyboard or a harp.
const MOST_STRINGS: usize = 12;
/// Outlasts the noise of a change of bow, and the release of the note.
const DOUBLE_STOP_HOLD_S: f64 = 0.4;
/// The scatter of a reading taken from the peaks, when no phase can be followed.
const PEAK_SCATTER_CENTS: f32 = 4.0;
/// How much of the strongest partial leaks into the others' windows.
const LEAKAGE: f32 = 0.005;

/// One partial against its target, as the strobe draws it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StrobeBand {
    /// Its amplitude over the strongest partial's.
    pub strength: f32,
    /// Its measured phase against the target's oscillator, in 0..1. It rises when sharp.
    pub turns: f32,
    /// How sharp it is of the target's partial.
    pub drift_hz: f32,
}

/// The note being played.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PitchReading {
    /// The fundamental.
    pub hz: f64,
    /// The target that the pitch is nearest to.
    pub note: Note,
    /// How sharp the pitch is of the target; negative when flat.
    pub cents: f64,
    /// In 0..1.
    pub confidence: f32,
    /// The target's place in the tuning.
    pub string: Option<usize>,
    /// The lowest partials, fundamental first.
    pub strobe: [StrobeBand; PARTIALS],
}

pub(crate) struct PitchEstimator {
    hop_s: f64,
    /// The shortest window is four hops long, so while nothing changes, every second search is left out.
    skips_search: bool,
    hops_since_search: u8,
    contenders: Contenders,
    targets: Targets,
    /// Empty for a keyboard, on which any note may be meant.
    strings_hz: Vec<f32>,
    /// How long ago two strings were last heard together.
    since_double_stop_s: f64,
    notes: NoteSearch,
    low_pitch: LowPitchAutocorrelator,
    note_tracker: NoteTracker,
    phase: PhaseTracker,
    smoother: PitchSmoother,
    selector: PartialSelector,
    oscillator_hz: f64,
    target: Option<TargetPitch>,
    reading: Option<PitchReading>,
}

impl PitchEstimator {
    pub fn new(pyramid: &Pyramid, hop_s: f64) -> Self {
        Self {
            hop_s,
            skips_search: false,
            hops_since_search: 0,
            contenders: Contenders::default(),
            targets: Targets::default(),
            strings_hz: Vec::new(),
            since_double_stop_s: DOUBLE_STOP_HOLD_S,
            notes: NoteSearch::new(pyramid),
            low_pitch: LowPitchAutocorrelator::new(pyramid),
            note_tracker: NoteTracker::new(hop_s as f32),
            phase: PhaseTracker::default(),
            smoother: PitchSmoother::default(),
            selector: PartialSelector::default(),
            oscillator_hz: 0.0,
            target: None,
            reading: None,
        }
    }

    pub fn set_targets(&mut self, targets: &Targets) {
        if *targets != self.targets {
            self.targets = targets.clone();
            let strings = targets
                .strings
                .iter()
                .filter(|_| targets.strings.len() <= MOST_STRINGS);
            self.strings_hz = strings
                .map(|&string| targets.scale.hz(string) as f32)
                .collect();
            self.target = None;
        }
    }

    pub fn analyse(&mut self, pyramid: &Pyramid) -> Option<PitchReading> {
        let before = self.reading;
        self.reading = match self.find_note(pyramid) {
            NoteDecision::Silent => None,
            NoteDecision::Waiting => {
                self.phase.advance(pyramid, self.oscillator_hz, self.hop_s);
                self.reading.map(|reading| PitchReading {
                    confidence: 0.9 * reading.confidence,
                    ..reading
                })
            }
            NoteDecision::Started(note) => {
                self.oscillator_hz = f64::from(note.hz);
                self.phase.start(pyramid, self.oscillator_hz);
                (self.smoother, self.selector, self.target, self.reading) = Default::default();
                self.since_double_stop_s = DOUBLE_STOP_HOLD_S;
                Some(self.report(self.oscillator_hz, note))
            }
            NoteDecision::Continues(note) => {
                let hz = self.measure(pyramid, note);
                Some(self.report(hz, note))
            }
        };
        self.skips_search = self.hops_since_search == 0 && self.is_settled(before);
        let reading = self
            .reading
            .filter(|reading| RANGE_HZ.contains(&reading.hz))?;
        self.since_double_stop_s += self.hop_s;
        if is_double_stop(
            reading.hz as f32,
            &self.strings_hz,
            &self.notes.finder.peaks,
        ) {
            self.since_double_stop_s = 0.0;
        }
        (self.since_double_stop_s >= DOUBLE_STOP_HOLD_S).then_some(reading)
    }

    /// Whether no note is starting, and none has moved since the reading `before`.
    fn is_settled(&self, before: Option<PitchReading>) -> bool {
        let has_moved = self.reading.is_some_and(|now| {
            before.is_none_or(|before| cents_between(now.hz, before.hz).abs() > MOVING_CENTS)
        });
        !has_moved && !self.note_tracker.has_rival()
    }

    fn find_note(&mut self, pyramid: &Pyramid) -> NoteDecision {
        self.hops_since_search += 1;
        if !self.skips_search {
            let step_s = f32::from(std::mem::take(&mut self.hops_since_search)) * self.hop_s as f32;
            self.contenders = self
                .notes
                .search(pyramid, self.note_tracker.held_hz(), step_s);
        }
        let Contenders {
            winner, incumbent, ..
        } = self.contenders;
        let is_higher =
            |note: Option<Candidate>| note.is_some_and(|note| note.hz > ABOVE_LOW_PITCH_HZ);
        if let Some(low_pitch) = self.low_pitch.listen(pyramid)
            && low_pitch.candidate.power > GATE_SHARE * self.notes.finder.total_power
            && (low_pitch.is_rich || !(is_higher(winner) || is_higher(incumbent)))
        {
            // The peaks would name one of its harmonics.
            let sure = low_pitch.is_sure().then_some(low_pitch.candidate);
            let readable = sure.filter(|note| f64::from(note.hz) > 0.95 * RANGE_HZ.start());
            let alone = Contenders {
                winner: readable,
                ..Contenders::default()
            };
            return self.note_tracker.decide(alone, &self.targets);
        }
        self.note_tracker.decide(self.contenders, &self.targets)
    }

    /// The fine frequency, from the lowest partial that can be heard clearly.
    fn measure(&mut self, pyramid: &Pyramid, note: Candidate) -> f64 {
        let rough_hz = f64::from(note.hz);
        let hop_s = self.hop_s as f32;
        // Phase only tells frequencies apart within half a turn a hop, so the peaks keep it near.
        let reach_hz = (0.03 * rough_hz).min(0.3 / self.hop_s);
        if (self.oscillator_hz - rough_hz).abs() > reach_hz {
            self.oscillator_hz = rough_hz;
        }
        self.phase.advance(pyramid, self.oscillator_hz, self.hop_s);
        let measured = self.selector.measure(
            &self.phase.partials,
            self.noise(),
            rough_hz,
            self.phase.window_s as f32,
            hop_s,
        );
        let FrequencyEstimate { hz, noise_cents } = measured.unwrap_or(FrequencyEstimate {
            hz: rough_hz,
            noise_cents: PEAK_SCATTER_CENTS,
        });
        self.oscillator_hz += (hz - self.oscillator_hz) * f64::from(ease(hop_s, 0.02));
        if self.phase.outgrown(self.oscillator_hz) {
            self.phase.start(pyramid, self.oscillator_hz);
        }
        (self
            .smoother
            .smooth(cents_between(hz, 1.0), noise_cents, hop_s)
            / 1200.0)
            .exp2()
    }

    /// The power that competes with each partial inside the phase tracker's window.
    fn noise(&self) -> [f32; PARTIALS] {
        let width_hz = 1.5 / self.phase.window_s as f32;
        let leakage = (LEAKAGE * self.strongest_amplitude()).powi(2) + 1e-20;
        std::array::from_fn(|index| {
            let hz = self.oscillator_hz as f32 * (index + 1) as f32;
            self.notes.finder.noise_density(hz) * width_hz
                + self.notes.hum.amplitude_near(hz, width_hz).powi(2)
                + leakage
        })
    }

    fn strongest_amplitude(&self) -> f32 {
        self.phase
            .partials
            .iter()
            .map(|partial| partial.amplitude)
            .fold(1e-12, f32::max)
    }

    fn report(&mut self, hz: f64, note: Candidate) -> PitchReading {
        let target = self.targets.choose(hz, self.target);
        self.target = Some(target);
        let strongest = self.strongest_amplitude();
        let before = self
            .reading
            .map(|reading| reading.strobe)
            .unwrap_or_default();
        let strobe = std::array::from_fn(|index| {
            let partial = self.phase.partials[index];
            let drift_hz = (partial.hz - target.hz * (index + 1) as f64) as f32;
            let share = if self.reading.is_some() {
                ease(self.hop_s as f32, 0.06)
            } else {
                1.0
            };
            let eased = |from: f32, to: f32| from + (to - from) * share;
            StrobeBand {
                strength: eased(before[index].strength, partial.amplitude / strongest),
                turns: (before[index].turns + drift_hz * self.hop_s as f32).rem_euclid(1.0),
                drift_hz: eased(before[index].drift_hz, drift_hz),
            }
        });
        PitchReading {
            hz,
            note: target.note,
            cents: cents_between(hz, target.hz),
            confidence: note.share.sqrt() * smoothstep(0.0, 30.0, note.evidence_db),
            string: target.string,
            strobe,
        }
    }
}
