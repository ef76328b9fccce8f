//! Why a command could not finish, and telling the terminal.

use std::{
    fmt::Display,
    io,
    path::Path,
    time::{Duration, Instant},
};

use tonescope_audio::device::StreamState;

#[derive(Debug, PartialEq)]
pub enum Failure {
    /// Exit 1, with this cause.
    Cause(String),
    /// Exit 2: the command line is wrong.
    Usage(String),
    /// Exit 1; the causes have been printed already.
    Reported,
    /// Whoever read the output has stopped, which is no fault.
    PipeClosed,
}

pub type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    pub fn because(cause: impl Display) -> Self {
        Self::Cause(cause.to_string())
    }

    pub fn in_file(path: &Path, cause: impl Display) -> Self {
        Self::Cause(format!("{}: {cause}", path.display()))
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::PipeClosed
        } else {
            Self::because(error)
        }
    }
}

impl From<tonescope_audio::Error> for Failure {
    fn from(error: tonescope_audio::Error) -> Self {
        Self::because(error)
    }
}

/// Replaces control characters, so that a name or a tag cannot break a line or drive a terminal.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Tells the person at the terminal. Unlike `eprintln`, it survives a closed stderr.
pub fn report(message: impl Display) {
    use io::Write;
    drop(writeln!(
        io::stderr(),
        "tonescope: {}",
        one_line(&message.to_string())
    ));
}

pub fn report_in(path: &Path, cause: impl Display) {
    report(format!("{}: {cause}", path.display()));
}

/// Tells the terminal when the input goes and returns.
#[derive(Default)]
pub struct InputLog {
    away_since: Option<Instant>,
}

impl InputLog {
    /// Gives how long the input has been away.
    pub fn follow(&mut self, state: Option<&StreamState>) -> Duration {
        match state {
            Some(StreamState::Waiting(cause)) if self.away_since.is_none() => {
                report(format!("waiting for the input: {cause}"));
                self.away_since = Some(Instant::now());
            }
            Some(StreamState::Live(device)) if self.away_since.take().is_some() => {
                report(format!("now listening to {}", device.name));
            }
            _ => {}
        }
        self.away_since
            .map_or(Duration::ZERO, |since| since.elapsed())
    }
}
