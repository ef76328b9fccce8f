//! What a metronome does from bar to bar, beyond keeping time.

/// The tempo moves by a step every so many bars, up or down, until it gets there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TempoRamp {
    /// Where it stays.
    pub to_bpm: f64,
    /// Above zero.
    pub step_bpm: f64,
    /// At least 1.
    pub every_bars: u32,
}

/// Bars with clicks and bars without take turns, so that the player keeps the time alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SilentBars {
    /// These come first.
    pub heard: u32,
    /// And then these.
    pub silent: u32,
}

/// The default only keeps time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Drill {
    /// None keeps the tempo.
    pub ramp: Option<TempoRamp>,
    /// None sounds every bar.
    pub silent_bars: Option<SilentBars>,
    /// A short tone takes the click's place. It does count as a note, so its way back can be timed.
    pub pips: bool,
}

impl Drill {
    /// The tempo of a bar, counted from 0.
    pub(super) fn bpm(&self, first_bpm: f64, bar: u32) -> f64 {
        self.ramp.map_or(first_bpm, |ramp| {
            let reach_bpm = ramp.step_bpm.abs() * f64::from(bar / ramp.every_bars.max(1));
            ramp.to_bpm
                .clamp(first_bpm - reach_bpm, first_bpm + reach_bpm)
        })
    }

    pub(super) fn is_silent(&self, bar: u32) -> bool {
        self.silent_bars
            .is_some_and(|bars| bar % (bars.heard + bars.silent).max(1) >= bars.heard)
    }
}

/// How far a moment lies after the nearest of clicks that are `interval_s` apart. Before it is negative.
pub fn offset_from_click_s(since_click_s: f64, interval_s: f64) -> f64 {
    since_click_s - (since_click_s / interval_s).round() * interval_s
}
