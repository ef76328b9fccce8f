//! Note tracking with hysteresis: decides when a note starts, changes and ends.

use super::{candidate::Candidate, note_search::Contenders, peaks::TREBLE_NOTE_HZ};
use crate::{math::ease, notes::Targets};

// Agreeing hops needed for each kind of change.
const NEW_NOTE_HOPS: u32 = 3;
const OCTAVE_HOPS: u32 = 8;
const UP_OUT_OF_TUNING_HOPS: u32 = 12;
const RELEASE_S: f32 = 0.2;
/// Pitches closer than this are one note moving; further apart, the reading snaps.
const SAME_NOTE_RATIO: f32 = 1.06;
/// A new note must stay this near its first pitch, which speech does not, while its clarity adds
/// up to the evidence needed. A plain note takes three hops and a faint one a dozen.
const STEADY_SHARE: f32 = 0.015;
const NEW_NOTE_EVIDENCE_DB: f32 = 220.0;
const PLAIN_CLARITY_DB: f32 = 40.0;
const FAINT_CLARITY_DB: f32 = 10.0;
/// The held note stays while it has this share of the winner's score; less while it dies away.
const STANDING: f32 = 0.92;
const DYING_STANDING: f32 = 0.2;
/// It is dying when its rival has under this share of its greatest power. A higher rival may be a
/// new note over its tail, so that has to be fainter.
const DYING_UNDER_LOWER: f32 = 0.4;
const DYING_UNDER_HIGHER: f32 = 0.15;
/// A pitch with under this share of the last note's power may be talk, and needs more evidence.
const BACKGROUND_SHARE: f32 = 0.12;
const BACKGROUND_EVIDENCE_DB: f32 = 5.0 * NEW_NOTE_EVIDENCE_DB;
const NOTE_POWER_MEMORY_S: f32 = 1.0;
/// No note has this share of its power in one harmonic that is so high.
const BORROWED_SHARE: f32 = 0.6;
const VOICE_UNDER_RATIO: f32 = 4.5;
const ATTACK_S: f32 = 0.1;
/// After this long a note has proved itself, and its decay may not rename it.
const PROVEN_S: f32 = 0.3;

fn same_note(a_hz: f32, b_hz: f32) -> bool {
    a_hz.max(b_hz) < a_hz.min(b_hz) * SAME_NOTE_RATIO
}

/// Whether one pitch is a low harmonic of the other.
fn related(a_hz: f32, b_hz: f32) -> bool {
    let ratio = a_hz.max(b_hz) / a_hz.min(b_hz);
    ratio < 6.5 && (ratio / ratio.round() - 1.0).abs() < 0.03
}

/// Whether `rival` is a faint voice that counts a treble note among its own high harmonics.
fn is_voice_under(rival: &Candidate, note: &Candidate) -> bool {
    note.hz > TREBLE_NOTE_HZ
        && note.hz > VOICE_UNDER_RATIO * rival.hz
        && note.power > BORROWED_SHARE * rival.power
}

#[derive(Clone, Copy)]
struct HeldNote {
    hz: f32,
    age_s: f32,
    unheard_s: f32,
    loudest_power: f32,
    best_clarity_db: f32,
}

/// A pitch that wants to take over, and the case that it has made.
#[derive(Clone, Copy)]
struct PendingNote {
    first_hz: f32,
    hops: u32,
    evidence_db: f32,
}

pub(super) struct NoteTracker {
    hop_s: f32,
    held: Option<HeldNote>,
    rival: Option<PendingNote>,
    recent_power: f32,
    /// A fading peak hold of the notes that were heard.
    note_power: f32,
    since_attack_s: f32,
}

#[derive(Clone, Copy)]
pub(super) enum NoteDecision {
    Silent,
    Started(Candidate),
    Continues(Candidate),
    /// Not heard in this hop, but not yet given up.
    Waiting,
}

impl NoteTracker {
    pub fn new(hop_s: f32) -> Self {
        Self {
            hop_s,
            held: None,
            rival: None,
            recent_power: 0.0,
            note_power: 0.0,
            since_attack_s: 0.0,
        }
    }

    pub fn held_hz(&self) -> Option<f32> {
        self.held.map(|held| held.hz)
    }

    /// Whether another pitch is making its case.
    pub fn has_rival(&self) -> bool {
        self.rival.is_some()
    }

    /// Takes one hop.
    pub fn decide(&mut self, contenders: Contenders, targets: &Targets) -> NoteDecision {
        let Contenders {
            winner,
            incumbent,
            standing,
        } = contenders;
        self.watch_attacks(
            winner
                .or(incumbent)
                .map_or(0.0, |candidate| candidate.power),
        );
        // The trace keeps a long silence out of denormals.
        self.note_power += (1e-20 - self.note_power) * ease(self.hop_s, NOTE_POWER_MEMORY_S);
        let rival = winner.filter(|winner| match self.held {
            None => true,
            Some(held) if same_note(held.hz, winner.hz) => false,
            Some(_) if incumbent.is_some_and(|note| is_voice_under(winner, &note)) => false,
            Some(held) => {
                let dying_share = if winner.hz > held.hz {
                    DYING_UNDER_HIGHER
                } else {
                    DYING_UNDER_LOWER
                };
                let dying = held.age_s.min(self.since_attack_s) > PROVEN_S
                    && winner.power < dying_share * held.loudest_power;
                let needed = if dying && related(held.hz, winner.hz) {
                    DYING_STANDING
                } else {
                    STANDING
                };
                incumbent.is_none() || standing < needed
            }
        });
        self.rival = rival.map(|rival| match self.rival {
            Some(so_far) if (so_far.first_hz / rival.hz - 1.0).abs() < STEADY_SHARE => {
                PendingNote {
                    hops: so_far.hops + 1,
                    evidence_db: so_far.evidence_db + rival.clarity_db(),
                    ..so_far
                }
            }
            _ => PendingNote {
                first_hz: rival.hz,
                hops: 1,
                evidence_db: rival.clarity_db(),
            },
        });
        if let (Some(rival), Some(case)) = (rival, self.rival)
            && case.hops >= self.hops_needed(rival.hz, targets)
            && case.evidence_db >= self.evidence_needed_db(rival.power)
        {
            self.held = Some(HeldNote {
                hz: rival.hz,
                age_s: 0.0,
                unheard_s: 0.0,
                loudest_power: rival.power,
                best_clarity_db: 0.0,
            });
            self.rival = None;
            return NoteDecision::Started(rival);
        }
        let Some(held) = &mut self.held else {
            return NoteDecision::Silent;
        };
        held.age_s += self.hop_s;
        // Only a note that was once plain is followed down into the noise.
        let incumbent = incumbent.filter(|note| {
            held.best_clarity_db > PLAIN_CLARITY_DB || note.clarity_db() > FAINT_CLARITY_DB
        });
        if let Some(heard) = winner
            .filter(|winner| same_note(held.hz, winner.hz))
            .or(incumbent)
        {
            held.hz = heard.hz;
            held.unheard_s = 0.0;
            self.note_power = self.note_power.max(heard.power);
            held.loudest_power = held.loudest_power.max(heard.power);
            held.best_clarity_db = held.best_clarity_db.max(heard.clarity_db());
            return NoteDecision::Continues(heard);
        }
        held.unheard_s += self.hop_s;
        if held.unheard_s < RELEASE_S {
            return NoteDecision::Waiting;
        }
        self.held = None;
        NoteDecision::Silent
    }

    fn watch_attacks(&mut self, power: f32) {
        self.since_attack_s = if power > 2.5 * self.recent_power {
            0.0
        } else {
            self.since_attack_s + self.hop_s
        };
        self.recent_power += (power + 1e-20 - self.recent_power) * ease(self.hop_s, 0.1);
    }

    fn evidence_needed_db(&self, power: f32) -> f32 {
        match power < BACKGROUND_SHARE * self.note_power {
            true => BACKGROUND_EVIDENCE_DB,
            false => NEW_NOTE_EVIDENCE_DB,
        }
    }

    fn hops_needed(&self, hz: f32, targets: &Targets) -> u32 {
        let Some(held) = self.held.filter(|held| related(held.hz, hz)) else {
            return NEW_NOTE_HOPS;
        };
        let in_tuning = |hz: f32| targets.has_string_near(f64::from(hz));
        match (hz > held.hz, in_tuning(held.hz), in_tuning(hz)) {
            (true, true, false) => UP_OUT_OF_TUNING_HOPS,
            (false, false, true) => NEW_NOTE_HOPS,
            // A first guess made during the attack gives way quickly.
            _ if held.age_s < ATTACK_S => NEW_NOTE_HOPS,
            _ => OCTAVE_HOPS,
        }
    }
}
