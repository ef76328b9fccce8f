//! The spectrum and the waveform of left and right, or of mid and side.

use super::extractor::{Extractor, Hop, Inputs, Setup};
use crate::{
    math::FLOOR_DBFS,
    pyramid::Pyramid,
    spectrum::{BandAnalyser, BandConfig, LevelConfig, LevelMapper},
};

/// The two signals that a stereo sound is taken apart into.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Split {
    /// As they are.
    LeftRight,
    /// Half their sum and half their difference, so that mono's mid is as loud as either side.
    MidSide,
}

/// What a [`Frame`](crate::Frame) has under the same names, for one of the two.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Side {
    /// The power in each band.
    pub bands_dbfs: Vec<f32>,
    /// Both sides share one gain, so that the quieter looks quieter.
    pub heights: Vec<f32>,
    /// This hop's samples.
    pub wave: Vec<f32>,
}

/// Analyses each side for the bands, heights and wave that the whole is analysed for.
pub struct SideAnalyser {
    split: Split,
    hop_frames: usize,
    pyramids: [Pyramid; 2],
    band_config: Option<BandConfig>,
    level_config: Option<LevelConfig>,
    bands: Option<BandAnalyser>,
    levels: Option<LevelMapper>,
    has_wave: bool,
    samples: Vec<f32>,
    louder_dbfs: Vec<f32>,
}

impl Extractor for SideAnalyser {
    type Settings = Split;
    type Value = [Side; 2];

    const DEFAULT: Split = Split::LeftRight;
    const INPUTS: Inputs = Inputs::STEREO;

    fn new(split: Split, setup: &Setup) -> Option<Self> {
        let &Setup {
            rate_hz,
            hop_frames,
            ..
        } = setup;
        let pyramids = [(); 2].map(|()| Pyramid::for_analysis(rate_hz, hop_frames));
        let count = setup.bands.map_or(0, |bands| bands.count);
        let hop_s = hop_frames as f32 / rate_hz as f32;
        Some(Self {
            split,
            hop_frames,
            band_config: setup.bands,
            level_config: setup.levels,
            bands: setup
                .bands
                .map(|bands| BandAnalyser::new(&pyramids[0], bands)),
            levels: setup
                .levels
                .map(|levels| LevelMapper::new(count, levels, hop_s)),
            has_wave: setup.wave,
            pyramids,
            samples: vec![0.0; hop_frames],
            louder_dbfs: vec![FLOOR_DBFS; count],
        })
    }

    fn fits(&self, setup: &Setup) -> bool {
        setup.bands == self.band_config
            && setup.levels == self.level_config
            && setup.wave == self.has_wave
    }

    fn empty_value(&self) -> Option<[Side; 2]> {
        let count = self.louder_dbfs.len();
        Some([(); 2].map(|()| Side {
            bands_dbfs: vec![FLOOR_DBFS; count],
            heights: vec![0.0; self.levels.as_ref().map_or(0, |_| count)],
            wave: Vec::with_capacity(self.hop_frames),
        }))
    }

    fn measure(&mut self, hop: &Hop, value: &mut Option<[Side; 2]>) {
        let Some(sides) = value else { return };
        let gains = match self.split {
            Split::LeftRight => [[1.0, 0.0], [0.0, 1.0]],
            Split::MidSide => [[0.5, 0.5], [0.5, -0.5]],
        };
        for ((pyramid, side), gains) in self.pyramids.iter_mut().zip(&mut *sides).zip(gains) {
            for (sample, [left, right]) in self.samples.iter_mut().zip(hop.stereo) {
                *sample = gains[0] * left + gains[1] * right;
            }
            let wave_level = pyramid.wave_level();
            let received = pyramid.received(wave_level);
            pyramid.push(&self.samples);
            if let Some(bands) = &mut self.bands {
                bands.analyse(std::slice::from_ref(pyramid), &mut side.bands_dbfs);
            }
            if self.has_wave {
                let fresh = (pyramid.received(wave_level) - received) as usize;
                side.wave.clear();
                side.wave.extend(pyramid.latest(wave_level, fresh));
            }
        }
        if let Some(levels) = &mut self.levels {
            for (band, louder_dbfs) in self.louder_dbfs.iter_mut().enumerate() {
                *louder_dbfs = sides[0].bands_dbfs[band].max(sides[1].bands_dbfs[band]);
            }
            levels.follow(&self.louder_dbfs);
            for side in sides {
                levels.scale(&side.bands_dbfs, &mut side.heights);
            }
        }
    }
}
