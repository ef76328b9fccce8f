//! What an output of the engine implements.

use std::io;

use tonescope_dsp::{Config, Frame};
use tonescope_runtime::clock::Instant;

use crate::show_state::Show;

/// Somewhere that readings go: a network, a file, a light.
///
/// A sink runs on a thread of its own. It may block: frames wait for it, up to ten seconds' worth.
/// It may fail: the error shows in the engine's status until a later delivery works.
///
/// ```
/// use tonescope_dsp::Frame;
/// use tonescope_engine::{Engine, Sink};
///
/// struct Counter;
///
/// impl Sink for Counter {
///     fn receive(&mut self, frames: &[Frame]) -> std::io::Result<()> {
///         for frame in frames.iter().filter(|frame| frame.beat.on_beat) {
///             println!("beat {}", frame.beat.count);
///         }
///         Ok(())
///     }
/// }
///
/// let mut engine = Engine::new(tonescope_audio::device::system());
/// engine.add_sink("Counter", Box::new(Counter));
/// ```
pub trait Sink: Send {
    /// Takes the frames since the last call, oldest first.
    fn receive(&mut self, frames: &[Frame]) -> io::Result<()>;

    /// What has to be measured for it. It is asked once, when it is added. Where the plan asks for
    /// the same part, the plan's settings count.
    fn needs(&self) -> Config {
        Config::NOTHING
    }

    /// When it next wants a [`tick`](Self::tick), whether or not there is sound.
    #[doc(hidden)]
    fn next_tick(&self) -> Option<Instant> {
        None
    }

    /// That time has come.
    #[doc(hidden)]
    fn tick(&mut self, _show: &Show, _now: Instant) -> io::Result<()> {
        Ok(())
    }
}

/// A sink as a [`Plan`](crate::Plan) lists it. It is opened when it is first listed, and again when
/// its destination changes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlannedSink {
    /// Its faults go by this.
    pub name: &'static str,
    /// Where it sends or writes.
    pub destination: String,
    /// What the sink [needs](Sink::needs).
    pub needs: Config,
    /// Makes the sink for a destination. It must not block.
    pub open: fn(&str) -> Box<dyn Sink>,
}

impl PartialEq for PlannedSink {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
            && self.destination == other.destination
            && self.needs == other.needs
    }
}
