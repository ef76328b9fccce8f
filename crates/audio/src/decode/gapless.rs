//! Which of a lossy file's samples are the recording, and which only the encoder's delay and padding.

/// No encoder pads its end by more. A tag that says so was copied from another file.
const MAX_PADDING_FRAMES: u64 = 8192;
/// What an MP3 decoder adds to the encoder's delay, and `iTunSMPB` does not count.
pub(super) const MP3_DECODER_DELAY_FRAMES: u64 = 529;
pub(super) const ITUNES_KEY: &str = "iTunSMPB";

/// The part of the decoded sound that is played.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Edit {
    pub start_s: f64,
    /// None runs to the end.
    pub length_s: Option<f64>,
}

/// What Apple's `iTunSMPB` tag says: in hexadecimal, a zero, the delay, the padding and the length.
/// Some writers leave the length at zero. It counts at `rate_hz`, in a track that stores `stored_s`.
pub(super) fn itunes_edit(text: &str, rate_hz: f64, stored_s: Option<f64>) -> Option<Edit> {
    let number = |index| u64::from_str_radix(text.split_whitespace().nth(index)?, 16).ok();
    let is_padding = |frames: &u64| *frames <= MAX_PADDING_FRAMES;
    let start = number(1).filter(is_padding)?;
    let stored = stored_s.map(|stored_s| (stored_s * rate_hz).round() as u64);
    let length = match number(3)? {
        0 => (stored.zip(number(2).filter(is_padding)))
            .and_then(|(stored, padding)| stored.checked_sub(start + padding)),
        length => Some(length),
    };
    let fits =
        |(stored, length): (u64, u64)| is_padding(&stored.abs_diff(start.saturating_add(length)));
    stored.zip(length).is_none_or(fits).then(|| Edit {
        start_s: start as f64 / rate_hz,
        length_s: length.map(|length| length as f64 / rate_hz),
    })
}
