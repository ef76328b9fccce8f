//! What the tuner measures beside the note, while it is asked to.

use super::{
    PitchReading,
    inharmonicity::measure_stiffness,
    strum::{self, Strum},
    sustain_spectrum::SustainSpectrum,
};
use crate::{Note, notes::Targets, pyramid::Pyramid};

/// A strum stays this long after its strings have faded, so that it can be read.
const STRUM_HOLD_S: f64 = 3.0;
/// A stiffness is measured only in a window of at least 0.8 s.
const STIFFNESS_RESOLUTION_HZ: f64 = 1.25;

/// Which aid runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aid {
    /// Every string at once.
    Strum,
    /// The inharmonicity of the note.
    Stiffness,
}

/// What an aid has found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Finding {
    /// The latest strum.
    Strum(Strum),
    /// A note's inharmonicity. It is given for one hop.
    Stiffness(Note, f64),
}

pub(crate) struct Aids {
    pub aid: Aid,
    sustain: SustainSpectrum,
    hop_s: f64,
    strum: Option<Strum>,
    since_strum_s: f64,
}

impl Aids {
    pub fn new(aid: Aid, pyramid: &Pyramid, hop_s: f64) -> Self {
        Self {
            aid,
            sustain: SustainSpectrum::new(pyramid, hop_s),
            hop_s,
            strum: None,
            since_strum_s: 0.0,
        }
    }

    pub fn analyse(
        &mut self,
        pyramid: &Pyramid,
        targets: &Targets,
        reading: Option<PitchReading>,
    ) -> Option<Finding> {
        let has_new_peaks = self.sustain.listen(pyramid);
        if self.aid == Aid::Stiffness {
            let is_fine = has_new_peaks && self.sustain.resolution_hz < STIFFNESS_RESOLUTION_HZ;
            let reading = reading.filter(|_| is_fine)?;
            let stiffness = measure_stiffness(reading.hz, &self.sustain)?;
            return Some(Finding::Stiffness(reading.note, stiffness));
        }
        self.since_strum_s += self.hop_s;
        if has_new_peaks && let Some(strum) = strum::read(&self.sustain, targets) {
            self.strum = Some(strum);
            self.since_strum_s = 0.0;
        }
        let is_replaced = has_new_peaks && self.sustain.since_attack_s < self.since_strum_s;
        self.strum
            .take_if(|_| is_replaced || self.since_strum_s > STRUM_HOLD_S);
        self.strum.map(Finding::Strum)
    }
}
