//! One tab of Shadertoy's editor.

use std::fmt;

use crate::Sampling;

/// In the order that they run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TabKind {
    Common,
    /// From `A` to `D`.
    Buffer(char),
    Image,
}

/// Reads `A`, `Buffer A` or `Buf A`, in any case.
pub fn buffer_letter(name: &str) -> Option<char> {
    let name = name.to_uppercase();
    match name
        .trim_start_matches("BUFFER")
        .trim_start_matches("BUF")
        .trim()
        .as_bytes()
    {
        &[letter @ b'A'..=b'D'] => Some(letter.into()),
        _ => None,
    }
}

impl TabKind {
    pub fn named(name: &str) -> Option<Self> {
        match &*name.to_lowercase() {
            "common" => Some(Self::Common),
            "image" => Some(Self::Image),
            other => buffer_letter(other).map(Self::Buffer),
        }
    }
}

impl fmt::Display for TabKind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Buffer(letter) => write!(formatter, "Buffer {letter}"),
            other => write!(formatter, "{other:?}"),
        }
    }
}

/// What an `iChannel` holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Channel {
    Sound,
    Noise,
    Logo,
    Black,
    Buffer(char),
}

pub struct Tab {
    pub kind: TabKind,
    pub code: String,
    pub channels: [Channel; 4],
    pub sampling: Sampling,
}
