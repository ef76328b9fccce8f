//! The inharmonicity of the note that is sounding, from which a piano's stretch is worked out.

use super::extractor::{Extractor, Hop, Inputs, Setup};
use crate::{
    Note,
    pitch::{SustainSpectrum, measure_stiffness},
};

/// It is measured only in a window of at least 0.8 s.
const RESOLUTION_HZ: f64 = 1.25;

/// Gives a note and its inharmonicity coefficient, for the one hop in which it was measured.
pub struct InharmonicityMeter(SustainSpectrum);

impl Extractor for InharmonicityMeter {
    type Settings = ();
    type Value = (Note, f64);

    const DEFAULT: () = ();
    const INPUTS: Inputs = Inputs::PITCH;

    fn new((): (), setup: &Setup) -> Option<Self> {
        Some(Self(SustainSpectrum::new(setup.pyramid, setup.hop_s)))
    }

    fn measure(&mut self, hop: &Hop, value: &mut Option<Self::Value>) {
        let Self(sustain) = self;
        let is_fine = sustain.listen(hop.pyramid) && sustain.resolution_hz < RESOLUTION_HZ;
        *value = hop
            .pitch
            .filter(|_| is_fine)
            .and_then(|pitch| Some((pitch.note, measure_stiffness(pitch.hz, sustain)?)));
    }
}
