//! Searches the spectral peaks for the best note, and for the one that is held.

use super::{
    candidate::{Candidate, examine},
    hum::HumDetector,
    peak_columns::PeakColumns,
    peaks::{PeakFinder, TREBLE_NOTE_HZ},
    salience::Salience,
};
use crate::pyramid::Pyramid;

/// What a new note must reach, and the less that keeps a held one. All are relative to the noise.
const GATE_CLARITY_DB: f32 = 18.0;
pub(super) const GATE_SHARE: f32 = 0.3;
const HOLD_EVIDENCE_DB: f32 = 6.0;
const HOLD_SHARE: f32 = 0.1;
const HOLD_STANDING: f32 = 0.2;
/// A treble note dies fast, but stays clear of the talk under it, so it is kept on much less.
const TREBLE_HOLD_SHARE: f32 = 0.015;
const TREBLE_HOLD_STANDING: f32 = 0.01;
/// A candidate's salience is weighted by this power of its share of the sound.
const SHARE_EXPONENT: f32 = 0.4;

#[derive(Clone, Copy, Default)]
pub(super) struct Contenders {
    /// The best note, if it passed the gate for new notes.
    pub winner: Option<Candidate>,
    /// The held note, if it can still be heard.
    pub incumbent: Option<Candidate>,
    /// The held note's score over the best one's.
    pub standing: f32,
}

pub(super) struct NoteSearch {
    pub finder: PeakFinder,
    pub hum: HumDetector,
    salience: Salience,
}

impl NoteSearch {
    pub fn new(pyramid: &Pyramid) -> Self {
        Self {
            finder: PeakFinder::new(pyramid),
            hum: HumDetector::new(),
            salience: Salience::new(),
        }
    }

    /// Among the peaks of the newest sound, `step_s` after the last search. `held_hz` is the note that is shown.
    pub fn search(&mut self, pyramid: &Pyramid, held_hz: Option<f32>, step_s: f32) -> Contenders {
        self.finder.find(pyramid, step_s);
        self.hum.strip(&mut self.finder.peaks, step_s);
        let peaks = &PeakColumns::of(&self.finder.peaks);
        self.salience.vote(peaks, step_s);
        let favourites = self.salience.favourites();
        let judged = |hz: f32| {
            examine(hz, peaks, self.finder.rival_power(hz)).map(|note| {
                (
                    note,
                    self.salience.score_near(hz) * note.share.powf(SHARE_EXPONENT),
                )
            })
        };
        let best = favourites
            .filter_map(judged)
            .max_by(|a, b| a.1.total_cmp(&b.1));
        // The many peaks of a knock outvote one high partial, without making a note.
        let is_clear = |(note, _): &(Candidate, f32)| {
            note.clarity_db() > GATE_CLARITY_DB && note.share > GATE_SHARE
        };
        let lone = || judged(self.finder.loudest_high_peak()?.hz).filter(is_clear);
        let best = best.filter(is_clear).or_else(lone).or(best);
        let held = held_hz.and_then(judged);
        let standing = held.zip(best).map_or(0.0, |(held, best)| held.1 / best.1);
        let incumbent = held.map(|held| held.0).filter(|held| {
            let (least_share, least_standing) = match held.hz > TREBLE_NOTE_HZ {
                true => (TREBLE_HOLD_SHARE, TREBLE_HOLD_STANDING),
                false => (HOLD_SHARE, HOLD_STANDING),
            };
            held.evidence_db > HOLD_EVIDENCE_DB
                && held.share > least_share
                && standing > least_standing
        });
        let best = best.map(|best| best.0);
        // A rival to a faint held note only has to be about as clear as that note.
        let needed = incumbent
            .map_or(f32::INFINITY, |held| 0.9 * held.clarity_db())
            .min(GATE_CLARITY_DB);
        let winner = best.filter(|best| {
            !self.hum.forbids(best.hz)
                && best.clarity_db() > needed
                && (incumbent.is_some() || best.share > GATE_SHARE)
        });
        Contenders {
            winner,
            incumbent,
            standing,
        }
    }
}
