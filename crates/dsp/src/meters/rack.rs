//! The meters that have been asked for, side by side.

use super::{
    ChannelLevel, ChannelPosition, Loudness, Side, SoundLevel, Split, Stereo,
    loudness::LoudnessMeter, sides::SideAnalyser, sound_level::SoundLevelMeter,
    stereo::StereoMeter,
};
use crate::{Config, spectrum::Weighting};

/// Which meters run. The default is none, and one that does not run costs nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MeterConfig {
    /// Loudness, and each channel's levels. Turned off, it pauses until it is turned on again.
    pub loudness: bool,
    /// Correlation and balance.
    pub stereo: bool,
    /// The samples of left and right.
    pub trace: bool,
    /// A sound level with this weighting.
    pub sound_level: Option<Weighting>,
    /// The bands, heights and wave of the analyser's [`Config`], for two sides.
    pub split: Option<Split>,
}

/// What the meters read at the end of one hop.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Meters {
    /// The source has one channel, which stands for both left and right.
    pub is_mono: bool,
    /// Before the input's gain.
    pub loudness: Option<Loudness>,
    /// Before the input's gain.
    pub channels: Vec<ChannelLevel>,
    /// Before the input's gain, so that a calibration outlasts a change of trim.
    pub sound_level: Option<SoundLevel>,
    /// Correlation and balance.
    pub stereo: Option<Stereo>,
    /// This hop's left and right, at the source's rate.
    pub trace: Vec<[f32; 2]>,
    /// Left and right, or mid and side.
    pub sides: Option<[Side; 2]>,
}

pub(crate) struct Rack {
    rate_hz: u32,
    hop_frames: usize,
    speakers: Vec<ChannelPosition>,
    stereo_gains: Vec<[f32; 2]>,
    config: MeterConfig,
    /// What the sides were made for.
    side_config: Config,
    loudness: Option<LoudnessMeter>,
    stereo: Option<StereoMeter>,
    sound_level: Option<SoundLevelMeter>,
    sides: Option<SideAnalyser>,
    pairs: Vec<[f32; 2]>,
}

impl Rack {
    pub fn new(rate_hz: u32, hop_frames: usize, speakers: Vec<ChannelPosition>) -> Self {
        Self {
            rate_hz,
            hop_frames,
            stereo_gains: ChannelPosition::stereo_gains(&speakers),
            speakers,
            config: MeterConfig::default(),
            side_config: Config::NOTHING,
            loudness: None,
            stereo: None,
            sound_level: None,
            sides: None,
            pairs: vec![[0.0; 2]; hop_frames],
        }
    }

    pub fn config(&self) -> MeterConfig {
        self.config
    }

    /// Rebuilds only the meters whose settings changed, and fits `readings` to them.
    pub fn configure(
        &mut self,
        config: MeterConfig,
        analysis: &Config,
        readings: &mut Option<Box<Meters>>,
    ) {
        let hop_s = self.hop_frames as f64 / f64::from(self.rate_hz);
        let channels = self.speakers.len();
        if config.loudness && self.loudness.is_none() {
            self.loudness = LoudnessMeter::new(self.rate_hz, hop_s, &self.speakers);
        }
        if config.stereo != self.config.stereo {
            self.stereo = config.stereo.then(|| StereoMeter::new(self.rate_hz, hop_s));
        }
        if config.sound_level != self.config.sound_level {
            self.sound_level = config
                .sound_level
                .map(|weighting| SoundLevelMeter::new(self.rate_hz, hop_s, channels, weighting));
        }
        let side_config = Config {
            bands: analysis.bands,
            levels: analysis.levels,
            wave: analysis.wave,
            ..Config::NOTHING
        };
        let mut sides = readings.take().and_then(|readings| readings.sides);
        if config.split != self.config.split || side_config != self.side_config {
            (self.sides, sides) = config
                .split
                .map(|split| SideAnalyser::new(self.rate_hz, self.hop_frames, split, &side_config))
                .unzip();
        }
        self.side_config = side_config;
        self.config = config;
        *readings = (config != MeterConfig::default()).then(|| {
            Box::new(Meters {
                is_mono: channels == 1,
                channels: Vec::with_capacity(channels),
                trace: Vec::with_capacity(self.hop_frames),
                sides,
                ..Meters::default()
            })
        });
    }

    /// Starts the long measurements again.
    pub fn reset(&mut self) {
        self.loudness.iter_mut().for_each(LoudnessMeter::reset);
        self.sound_level.iter_mut().for_each(SoundLevelMeter::reset);
    }

    /// Takes one interleaved hop, to which `gain` has yet to be applied.
    pub fn measure(&mut self, hop: &[f32], gain: f32, readings: &mut Meters) {
        readings.channels.clear();
        readings.loudness = self
            .loudness
            .as_mut()
            .filter(|_| self.config.loudness)
            .map(|meter| meter.measure(hop, &mut readings.channels));
        readings.sound_level = self.sound_level.as_mut().map(|meter| meter.measure(hop));
        if self.config.stereo || self.config.trace || self.config.split.is_some() {
            self.fold_to_pairs(hop, gain);
        }
        readings.stereo = self.stereo.as_mut().map(|meter| meter.measure(&self.pairs));
        if self.config.trace {
            readings.trace.clone_from(&self.pairs);
        }
        if let Some((analyser, sides)) = self.sides.as_mut().zip(readings.sides.as_mut()) {
            analyser.analyse(&self.pairs, sides);
        }
    }

    fn fold_to_pairs(&mut self, hop: &[f32], gain: f32) {
        let frames = hop.chunks_exact(self.speakers.len());
        for (pair, frame) in self.pairs.iter_mut().zip(frames) {
            let mut sums = [0.0; 2];
            for (sample, [to_left, to_right]) in frame.iter().zip(&self.stereo_gains) {
                sums[0] += to_left * sample;
                sums[1] += to_right * sample;
            }
            *pair = sums.map(|sum| gain * sum);
        }
    }
}
