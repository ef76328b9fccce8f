//! What a lock screen or a desktop's media panel shows, and when it has to be told again.

use std::sync::Arc;

use tonescope_engine::Track;

/// A panel moves its own clock on, and is corrected when it is this far out, as after a seek or a loop.
const MAX_DRIFT_S: f64 = 1.0;

#[derive(Clone, Debug)]
pub struct NowPlayingInfo {
    pub track: Arc<Track>,
    pub playing: bool,
    pub position_s: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    /// Of the position, within one track.
    Jump,
    Other,
}

/// What a panel was last told, and when.
#[derive(Default)]
pub struct Shown(Option<(NowPlayingInfo, f64)>);

impl Shown {
    /// Takes `current` for told, if it is news. `now_s` is on any steady clock.
    pub fn update(&mut self, current: Option<&NowPlayingInfo>, now_s: f64) -> Option<Change> {
        let change = match (&self.0, current) {
            (None, None) => None,
            (Some((shown, since_s)), Some(current))
                if shown.track.serial == current.track.serial =>
            {
                let moved_s = if shown.playing { now_s - since_s } else { 0.0 };
                let is_other = shown.playing != current.playing
                    || shown.track.duration_s != current.track.duration_s;
                if (shown.position_s + moved_s - current.position_s).abs() >= MAX_DRIFT_S {
                    Some(Change::Jump)
                } else {
                    is_other.then_some(Change::Other)
                }
            }
            _ => Some(Change::Other),
        }?;
        self.0 = current.map(|current| (current.clone(), now_s));
        Some(change)
    }
}
