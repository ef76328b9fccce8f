//! Keeps sound at its time when some before it is lost, by saying how much silence stands for that.

use super::packets::About;

/// Times are rounded by less than this.
const ROUNDING_S: f64 = 0.001;
/// A longer step in a file of unknown length is a clock that was set anew.
const LONGEST_GAP_S: f64 = 600.0;

#[derive(Default)]
pub(super) struct Gaps {
    /// Where the next block belongs, on the container's clock.
    due_s: Option<f64>,
    clock_error_s: Option<f64>,
    /// All the gaps together are no longer than this.
    pub longest_s: f64,
    follows_loss: bool,
    count: u64,
    total_s: f64,
    first_at_s: f64,
}

impl Gaps {
    pub fn new(about: &About) -> Self {
        Self {
            due_s: about.starts_at_zero.then_some(0.0),
            clock_error_s: about.clock_error_s,
            longest_s: about
                .duration_s
                .unwrap_or(LONGEST_GAP_S)
                .min(LONGEST_GAP_S * 6.0),
            ..Self::default()
        }
    }

    /// Sound is missing, from `start_s` on if none has come yet.
    pub fn lose(&mut self, start_s: f64) {
        self.due_s.get_or_insert(start_s);
        self.follows_loss = true;
    }

    /// For a clock that starts again.
    pub fn restart(&mut self) {
        self.due_s = None;
        self.follows_loss = false;
    }

    /// How much silence goes before a block. `position_s` is how much has been played.
    pub fn before(&mut self, start_s: f64, length_s: f64, position_s: f64) -> f64 {
        let due_s = self.due_s.unwrap_or(start_s);
        self.due_s = Some(start_s.max(due_s) + length_s);
        let error_s = match std::mem::take(&mut self.follows_loss) {
            true => Some(0.0),
            false => self.clock_error_s,
        };
        let gap_s = start_s - due_s;
        let is_gap = error_s.is_some_and(|error_s| gap_s > error_s + ROUNDING_S);
        if !is_gap || self.total_s + gap_s > self.longest_s {
            return 0.0;
        }
        if self.count == 0 {
            self.first_at_s = position_s;
        }
        self.count += 1;
        self.total_s += gap_s;
        gap_s
    }

    /// None if there have been none.
    pub fn describe(&self) -> Option<String> {
        let Self {
            total_s,
            first_at_s,
            ..
        } = self;
        let place = match self.count {
            0 => return None,
            1 => format!("at {first_at_s:.2} s"),
            count => format!("in {count} places from {first_at_s:.2} s on"),
        };
        Some(format!(
            "{total_s:.2} s {place} is damaged, and taken as silence"
        ))
    }
}
