//! What the engine can be told.

use std::{ops::Range, path::PathBuf};

use tonescope_dsp::tempo::TempoCommand;

use crate::{Light, Plan, Repeat};

/// Moves through the playlist.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Transport {
    /// Replaces the playlist, and leaves it playing or paused as it was.
    Open {
        /// The files, in order.
        paths: Vec<PathBuf>,
        /// The one to start with.
        index: usize,
    },
    /// Plays whenever the plan plays or analyses the playlist.
    Play,
    /// Keeps the place.
    Pause,
    /// Does nothing on the last track of a list that does not repeat.
    Next,
    /// Restarts a track that is under way, and otherwise goes back one.
    Previous,
    /// To this many seconds into the track.
    SeekTo(f64),
    /// On by this many seconds, or back.
    SeekBy(f64),
    /// Plays this list and later ones in a random order, or as they stand. The current track stays.
    Shuffle(bool),
    /// Sets what happens at the end of a track.
    Repeat(Repeat),
    /// Plays these seconds of the current track again and again, until None or a seek out of them.
    Loop(Option<Range<f64>>),
}

/// An instruction for [`Engine::apply`](crate::Engine::apply).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Command {
    /// Replaces the plan.
    Follow(Box<Plan>),
    /// Moves through the playlist.
    Transport(Transport),
    /// Corrects the live tracker.
    CorrectTempo(TempoCommand),
    /// Tells the live tracker that the nearest beat is the first of a bar.
    MarkDownbeat,
    /// Moves the beat clock this many seconds later.
    #[doc(hidden)]
    NudgeBeat(f64),
    /// The picture's latest colours, from left to right.
    #[doc(hidden)]
    PictureColours(Vec<Light>),
    /// Stops the plan's sinks, and waits a moment for their last packets.
    #[doc(hidden)]
    FinishSinks,
    /// Starts the meters' long measurements again.
    #[doc(hidden)]
    ResetMeters,
    /// Plays the launch chime, as soon as output is allowed.
    Chime,
    /// Closes every stream and opens it again, for a change that only the platform can see.
    ReopenStreams,
    /// While false no input is open, whatever the plan says.
    AllowInput(bool),
    /// While false no output is open and nothing plays, whatever the plan says.
    AllowOutput(bool),
}
