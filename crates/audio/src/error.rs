//! What can go wrong with a file or a device.

use crate::{
    limits::{MAX_CHANNELS, RATE_LIMITS_HZ},
    platform::ALLOW_MICROPHONE,
};

const CONNECT_ONE: &str = "connect one, or choose one in the system's sound settings";
const START_SERVER: &str = "start PipeWire or PulseAudio";
const CLOSE_OTHER: &str = "close the other program that is using it";

/// What went wrong, without the file's name. It displays as one line: its [`cause`](Self::cause),
/// and any [`next_step`](Self::next_step).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system could not read the file.
    #[error("{0}")]
    Unreadable(String),
    /// The file has no bytes.
    #[error("the file is empty")]
    Empty,
    /// No known format matches the content.
    #[error("not an audio file, or in a format that is not supported")]
    NotAudio,
    /// The sound is encrypted.
    #[error("the file is copy-protected")]
    Protected,
    /// A known format or codec that cannot be played.
    #[error("{0} is not supported")]
    Unsupported(String),
    /// A known format, with a fault.
    #[error("the file is damaged ({0})")]
    Damaged(String),
    /// Some of the sound cannot be read, and the rest can.
    #[error("some of its sound cannot be read: {0}")]
    Incomplete(String),
    /// More than 64 channels.
    #[error("{0} channels is past the limit of {MAX_CHANNELS}")]
    TooManyChannels(usize),
    /// A rate outside 1 to 768 kHz.
    #[error("a sample rate of {0} Hz is outside the limits of {low} to {high} Hz", low = RATE_LIMITS_HZ.start(), high = RATE_LIMITS_HZ.end())]
    BadRate(u32),
    /// There is no default "input" or "output".
    #[error("{}: {CONNECT_ONE}", self.cause())]
    NoDevice(&'static str),
    /// No input has that name.
    #[error("no input matches \"{wanted}\"; the inputs are: {known}")]
    UnknownDevice {
        /// What was asked for.
        wanted: String,
        /// The names of those that there are.
        known: String,
    },
    /// The input lacks a chosen channel.
    #[error("{device} has no channel {channel}; its channels are 1 to {count}")]
    UnknownChannel {
        /// The device's name.
        device: String,
        /// What was asked for, counted from 1.
        channel: u16,
        /// How many it has.
        count: u16,
    },
    /// The sound server is absent.
    #[error("{}: {START_SERVER}", self.cause())]
    NoServer,
    /// The system forbids this program to use the device.
    #[error("{}: {ALLOW_MICROPHONE}", self.cause())]
    Denied,
    /// Another program has the device to itself.
    #[error("{}: {CLOSE_OTHER}", self.cause())]
    Busy,
    /// Any other fault of a device.
    #[error("{0}")]
    Device(String),
}

impl Error {
    /// What went wrong, without what to do about it.
    pub fn cause(&self) -> String {
        match self {
            Self::NoDevice(direction) => format!("no {direction} device was found"),
            Self::NoServer => "the sound server is not running".into(),
            Self::Denied => "access to it is denied".into(),
            Self::Busy => "it is busy".into(),
            other => other.to_string(),
        }
    }

    /// What a person can do about it, where that is known.
    pub fn next_step(&self) -> Option<&'static str> {
        match self {
            Self::NoDevice(_) => Some(CONNECT_ONE),
            Self::NoServer => Some(START_SERVER),
            Self::Denied => Some(ALLOW_MICROPHONE),
            Self::Busy => Some(CLOSE_OTHER),
            _ => None,
        }
    }

    pub(crate) fn shorter_than(stated_s: f64, found_s: f64) -> Self {
        Self::Incomplete(format!(
            "it has {found_s:.2} s of the {stated_s:.2} s that it states"
        ))
    }

    pub(crate) fn not_seekable() -> Self {
        Self::Unreadable("a pipe can only be read forwards".into())
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        use std::io::ErrorKind;
        match error.kind() {
            ErrorKind::NotFound => Self::Unreadable("no such file".into()),
            ErrorKind::PermissionDenied => Self::Unreadable("permission denied".into()),
            ErrorKind::IsADirectory => Self::Unreadable("it is a folder, not a file".into()),
            ErrorKind::UnexpectedEof => Self::Damaged("it ends too early".into()),
            _ => Self::Unreadable(error.to_string()),
        }
    }
}

impl From<cpal::Error> for Error {
    fn from(error: cpal::Error) -> Self {
        /// Windows' E_ACCESSDENIED, 0x80070005. cpal passes it on only as an `io::Error`'s text.
        const WINDOWS_DENIAL: &str = "(os error -2147024891)";
        match error.kind() {
            cpal::ErrorKind::DeviceBusy => Self::Busy,
            cpal::ErrorKind::PermissionDenied => Self::Denied,
            _ if error.to_string().contains(WINDOWS_DENIAL) => Self::Denied,
            _ => Self::Device(error.to_string()),
        }
    }
}
