//! Why a command could not finish, and telling the terminal.

use std::{
    borrow::Cow,
    fmt::{self, Display},
    io::{self, Write},
    path::Path,
    time::Duration,
};

use tonescope_audio::device::StreamState;
use tonescope_runtime::clock::{self, Instant};

/// The log's target for what the person is also told on the terminal.
pub const REPORTED: &str = "tonescope::reported";

/// What went wrong, and what to do about it if that is known.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub cause: Cow<'static, str>,
    pub next_step: Option<&'static str>,
}

impl Problem {
    pub const fn new(cause: &'static str, next_step: &'static str) -> Self {
        Self {
            cause: Cow::Borrowed(cause),
            next_step: Some(next_step),
        }
    }

    pub fn because(cause: impl Display) -> Self {
        Self {
            cause: cause.to_string().into(),
            next_step: None,
        }
    }
}

impl Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.next_step {
            Some(next_step) => write!(formatter, "{}: {next_step}", self.cause),
            None => self.cause.fmt(formatter),
        }
    }
}

impl From<tonescope_audio::Error> for Problem {
    fn from(error: tonescope_audio::Error) -> Self {
        Self {
            cause: error.cause().into(),
            next_step: error.next_step(),
        }
    }
}

#[derive(Debug, PartialEq)]
pub enum Failure {
    /// Exit 1.
    Problem(Problem),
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
        Problem::because(cause).into()
    }

    pub fn in_file(path: &Path, cause: impl Display) -> Self {
        Self::because(format!("{}: {cause}", path.display()))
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
        Self::Problem(error.into())
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Problem(problem)
    }
}

/// Replaces control characters, so that a name or a tag cannot break a line or drive a terminal.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Tells the person at the terminal, and the log. Unlike `eprintln`, it survives a closed stderr.
pub fn report(message: impl Display) {
    let line = one_line(&message.to_string());
    tracing::warn!(target: REPORTED, "{line}");
    drop(writeln!(io::stderr(), "tonescope: {line}"));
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
                self.away_since = Some(clock::now());
            }
            Some(StreamState::Live(device)) if self.away_since.take().is_some() => {
                report(format!("now listening to {}", device.name));
            }
            _ => {}
        }
        self.away_since.map_or(Duration::ZERO, clock::since)
    }
}
