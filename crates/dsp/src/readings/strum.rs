//! The error of every string of the latest strum.

use super::extractor::{Extractor, Hop, Inputs, Setup};
use crate::pitch::{Strum, SustainSpectrum, read_strum};

/// A strum stays this long after its strings have faded, so that it can be read.
const HOLD_S: f64 = 3.0;

/// Reads the strings of the tuning that pitch is measured against.
pub struct StrumAnalyser {
    sustain: SustainSpectrum,
    hop_s: f64,
    strum: Option<Strum>,
    since_strum_s: f64,
}

impl Extractor for StrumAnalyser {
    type Settings = ();
    type Value = Strum;

    const DEFAULT: () = ();
    const INPUTS: Inputs = Inputs::PITCH;

    fn new((): (), setup: &Setup) -> Option<Self> {
        Some(Self {
            sustain: SustainSpectrum::new(setup.pyramid, setup.hop_s),
            hop_s: setup.hop_s,
            strum: None,
            since_strum_s: 0.0,
        })
    }

    fn measure(&mut self, hop: &Hop, value: &mut Option<Strum>) {
        let has_new_peaks = self.sustain.listen(hop.pyramid);
        self.since_strum_s += self.hop_s;
        if has_new_peaks
            && let Some(strum) = hop
                .targets
                .and_then(|targets| read_strum(&self.sustain, targets))
        {
            self.strum = Some(strum);
            self.since_strum_s = 0.0;
        }
        let is_replaced = has_new_peaks && self.sustain.since_attack_s < self.since_strum_s;
        self.strum
            .take_if(|_| is_replaced || self.since_strum_s > HOLD_S);
        *value = self.strum;
    }
}
