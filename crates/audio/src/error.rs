//! What can go wrong with a file or a device.

use crate::decode::{MAX_CHANNELS, RATE_LIMITS_HZ};

/// A cause in one line, without the file's name.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("{0}")]
    Unreadable(String),
    #[error("the file is empty")]
    Empty,
    #[error("not an audio file, or in a format that is not supported")]
    NotAudio,
    #[error("the file is copy-protected")]
    Protected,
    #[error("{0} is not supported")]
    Unsupported(String),
    #[error("the file is damaged ({0})")]
    Damaged(String),
    #[error("{0} channels is past the limit of {MAX_CHANNELS}")]
    TooManyChannels(usize),
    #[error("a sample rate of {0} Hz is outside the limits of {low} to {high} Hz", low = RATE_LIMITS_HZ.start(), high = RATE_LIMITS_HZ.end())]
    BadRate(u32),
    #[error("no {0} device was found")]
    NoDevice(&'static str),
    #[error("no input matches \"{wanted}\"; the inputs are: {known}")]
    UnknownDevice { wanted: String, known: String },
    #[error("{device} has no channel {channel}; its channels are 1 to {count}")]
    UnknownChannel { device: String, channel: u16, count: u16 },
    #[error("{0}")]
    Device(String),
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
        Self::Device(error.to_string())
    }
}
