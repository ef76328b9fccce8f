//! Left and right as they are, for a goniometer (vectorscope) to draw.

use super::extractor::{Extractor, Hop, Inputs, Setup};

/// Passes on each hop's pairs of samples, at the source's rate.
pub struct Goniometer {
    hop_frames: usize,
}

impl Extractor for Goniometer {
    type Settings = ();
    type Value = Vec<[f32; 2]>;

    const DEFAULT: () = ();
    const INPUTS: Inputs = Inputs::STEREO;

    fn new((): (), setup: &Setup) -> Option<Self> {
        Some(Self {
            hop_frames: setup.hop_frames,
        })
    }

    fn measure(&mut self, hop: &Hop, value: &mut Option<Self::Value>) {
        hop.stereo.clone_into(value.get_or_insert_default());
    }

    fn empty_value(&self) -> Option<Self::Value> {
        Some(Vec::with_capacity(self.hop_frames))
    }
}
