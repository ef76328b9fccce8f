//! A beat's position in its bar.

/// A beat's position in its bar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BarPosition {
    /// From 1, which is the downbeat.
    pub beat: u8,
    /// How many beats the bar has.
    pub beats_per_bar: u8,
}

impl BarPosition {
    /// The place so many beats after a downbeat.
    #[doc(hidden)]
    pub fn after_one(beats: i64, beats_per_bar: u8) -> Self {
        Self {
            beat: beats.rem_euclid(beats_per_bar.into()) as u8 + 1,
            beats_per_bar,
        }
    }
}
