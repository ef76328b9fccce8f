//! What a reading's analyser implements, and what it is given.

use std::fmt::Debug;

use super::column::Column;
use crate::{
    meters::ChannelPosition,
    notes::Targets,
    pitch::PitchReading,
    pyramid::Pyramid,
    spectrum::{BandConfig, LevelConfig},
};

/// A feature extractor: it turns each 10 ms hop into one reading.
pub trait Extractor: Sized + Send {
    /// How it is asked for. With other settings it is made anew.
    type Settings: Copy + Debug + PartialEq;
    /// What it reads.
    type Value: Clone + Debug + PartialEq + 'static;

    /// What the `measure` command and OSC ask for.
    const DEFAULT: Self::Settings;
    /// Its numbers, as CSV columns and as the arguments of one OSC message.
    const COLUMNS: &[Column<Self::Value>] = &[];
    /// The parts of a [`Hop`] that it needs and that cost something to make.
    const INPUTS: Inputs = Inputs::NONE;
    /// While nobody asks for it, it keeps what it has measured and goes on from there.
    const PAUSES: bool = false;

    /// This is where it allocates. None if it cannot measure such sound.
    fn new(settings: Self::Settings, setup: &Setup) -> Option<Self>;

    /// Takes one hop, and must not allocate. `value` holds what it left there last time.
    fn measure(&mut self, hop: &Hop, value: &mut Option<Self::Value>);

    /// Takes the interleaved samples that are left at the end of a file, which are less than a hop.
    fn finish(&mut self, _rest: &[f32], _value: &mut Option<Self::Value>) {}

    /// The first `value`, for one whose vectors need their room beforehand.
    fn empty_value(&self) -> Option<Self::Value> {
        None
    }

    /// False if a change in `setup` means that it has to be made anew.
    fn fits(&self, _setup: &Setup) -> bool {
        true
    }

    /// Starts its long measurements again.
    fn reset(&mut self) {}
}

/// What the analyser works out only when it is needed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Inputs {
    /// [`Hop::stereo`].
    pub stereo: bool,
    /// [`Hop::bands_dbfs`].
    pub bands: bool,
    /// [`Hop::pitch`] and [`Hop::targets`].
    pub pitch: bool,
}

impl Inputs {
    /// Only the samples.
    pub const NONE: Self = Self {
        stereo: false,
        bands: false,
        pitch: false,
    };
    /// Left and right.
    pub const STEREO: Self = Self {
        stereo: true,
        ..Self::NONE
    };
    /// The band levels.
    pub const BANDS: Self = Self {
        bands: true,
        ..Self::NONE
    };
    /// The tuner's reading.
    pub const PITCH: Self = Self {
        pitch: true,
        ..Self::NONE
    };

    /// What either needs.
    pub const fn and(self, other: Self) -> Self {
        Self {
            stereo: self.stereo | other.stereo,
            bands: self.bands | other.bands,
            pitch: self.pitch | other.pitch,
        }
    }
}

/// The sound's format, and how the analyser is set.
#[non_exhaustive]
pub struct Setup<'a> {
    /// Frames a second.
    pub rate_hz: u32,
    /// Frames in a hop.
    pub hop_frames: usize,
    /// The length of a hop.
    pub hop_s: f64,
    /// A position for each channel.
    pub layout: &'a [ChannelPosition],
    /// See [`Config::bands`](crate::Config::bands).
    pub bands: Option<BandConfig>,
    /// See [`Config::levels`](crate::Config::levels).
    pub levels: Option<LevelConfig>,
    /// See [`Config::wave`](crate::Config::wave).
    pub wave: bool,
    pub(crate) pyramid: &'a Pyramid,
}

/// One hop of sound, and what the analyser has made of it.
#[non_exhaustive]
pub struct Hop<'a> {
    /// Interleaved, before the input's gain, so that a calibration outlasts a change of trim.
    pub samples: &'a [f32],
    /// Left and right, after the input's gain. Surround is downmixed, and mono is on both.
    pub stereo: &'a [[f32; 2]],
    /// The power in each band, bass first.
    pub bands_dbfs: &'a [f32],
    /// The note being played, if any.
    pub pitch: Option<PitchReading>,
    /// The notes that pitch is measured against.
    pub targets: Option<&'a Targets>,
    /// The mono downmix's recent past, without the app's own tones.
    pub(crate) pyramid: &'a Pyramid,
}
