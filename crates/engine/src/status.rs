//! What the engine reports.

use std::{io, ops::Range, path::PathBuf, sync::Arc};

use tonescope_audio::{Error, decode::Tags, device::StreamState};
use tonescope_dsp::synth::Strike;

/// An open track of the playlist.
#[derive(Debug, PartialEq)]
#[non_exhaustive]
pub struct Track {
    /// Differs for every file that is opened, even the same one again.
    pub serial: u64,
    /// As it was given.
    pub path: PathBuf,
    /// Without the cover.
    pub tags: Tags,
    /// What its header claims.
    pub duration_s: Option<f64>,
    /// What its sound leaves out of the file's start.
    #[doc(hidden)]
    pub run_in_s: f64,
}

/// Where the playlist is.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Playback {
    /// None before the first, and when no file could be opened.
    pub track: Option<Arc<Track>>,
    /// False when paused, and after the last track.
    pub playing: bool,
    /// Whether a track follows this one.
    pub has_next: bool,
    /// The part of the track that is played again and again.
    pub looped_s: Option<Range<f64>>,
}

/// Why a sink's latest delivery failed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SinkFault {
    /// The name that the sink was added under.
    pub name: String,
    /// The kind of its error.
    pub kind: io::ErrorKind,
    /// The error, in words.
    pub cause: String,
}

/// What the engine is doing. It changes only when something happens.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// None while no input is wanted.
    pub input: Option<StreamState>,
    /// None while no output is wanted.
    pub output: Option<StreamState>,
    /// The input has been giving exact zeros.
    pub input_seems_muted: bool,
    /// Where the playlist is.
    pub playback: Playback,
    /// The sinks that are failing. The plan's OSC is called `"OSC"`.
    pub sink_faults: Vec<SinkFault>,
    /// The metronome's latest click.
    #[doc(hidden)]
    pub click: Option<Strike>,
    /// The speed at which the playlist's track is being heard, unless that is its own.
    #[doc(hidden)]
    pub speed: Option<f64>,
}

/// Something that happened once, and that a person should be told.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A file could not be opened, or not be played to its end, and the playlist moved on.
    TrackFailed(PathBuf, Error),
    /// A track was played to its end, but some of it could not be read.
    TrackIncomplete(PathBuf, Error),
    /// The track does not allow seeking there.
    SeekFailed(Error),
    /// A note began this many seconds after the metronome's nearest click. Early is negative.
    #[doc(hidden)]
    NoteTimed(f64),
}
