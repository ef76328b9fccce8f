//! What the plan asks for the track that has some serial: its pace, its beats, its click and its count-in.

use std::sync::Arc;

use tonescope_audio::play::{CountIn, MonitorSettings, Pace, Player};
use tonescope_dsp::tempo::BeatMap;

use crate::{Plan, TrackPace};

/// For a track with no beats, or none yet.
const USUAL_BPM: f64 = 100.0;
const USUAL_BEATS: u8 = 4;

fn track_pace(plan: &Plan, serial: Option<u64>) -> Option<TrackPace> {
    plan.pace.filter(|track| Some(track.serial) == serial)
}

pub fn pace(plan: &Plan, serial: Option<u64>) -> Pace {
    track_pace(plan, serial)
        .map(|track| track.pace)
        .unwrap_or_default()
}

pub fn beats(plan: &Plan, serial: Option<u64>) -> Option<&Arc<BeatMap>> {
    let track = plan
        .beats
        .as_ref()
        .filter(|track| Some(track.serial) == serial)?;
    Some(&track.map)
}

pub fn monitor(plan: &Plan, serial: Option<u64>) -> MonitorSettings {
    MonitorSettings {
        replay_gain: plan.replay_gain,
        clicked_beats: beats(plan, serial).filter(|_| plan.clicks_beats).cloned(),
    }
}

/// Has `player` count in, if the plan says so.
pub fn count_in(player: &mut Player, plan: &Plan, serial: Option<u64>) {
    if !track_pace(plan, serial).is_some_and(|track| track.counts_in) {
        return;
    }
    let position_s = player.position_s();
    let map = beats(plan, serial);
    let place = map.and_then(|map| map.place(map.beats_at(position_s).round() as i64));
    // Stopped, it gives the speed that it will start at.
    player.stop();
    player.count_in(CountIn {
        bpm: player.speed() * map.map_or(USUAL_BPM, |map| map.bpm_at(position_s)),
        beats: place.map_or(USUAL_BEATS, |place| place.beats_per_bar),
        phase: map.map_or(0.0, |map| map.beats_at(position_s).rem_euclid(1.0)),
    });
}
