//! What the meters show: the latest readings, the peaks' fall, and the loudness of the last minutes.

use std::collections::VecDeque;

use bevy::prelude::*;
use tonescope_dsp::readings::{
    loudness::{ChannelLevel, Loudness},
    stereo::Stereo,
};

use crate::{
    engine_link::{Hops, LatestReadings},
    model::{Advance, Phase},
    renderer::Showing,
};

pub const POINTS_PER_S: f64 = 10.0;
/// Ten minutes.
const MAX_POINTS: usize = 6000;
/// IEC 60268-18 has a peak meter fall 20 dB in 1.7 s.
const PEAK_FALL_DB_PER_S: f32 = 20.0 / 1.7;
const LOWEST_PEAK_DBFS: f32 = -90.0;

pub fn plugin(app: &mut App) {
    app.init_resource::<MeterDisplay>()
        .add_systems(Advance, update.in_set(Phase::Feed));
}

/// One moment of the history.
#[derive(Clone, Copy)]
pub struct Point {
    pub momentary_lufs: Option<f32>,
    pub short_term_lufs: Option<f32>,
}

#[derive(Clone, Default)]
pub struct State {
    pub loudness: Loudness,
    /// What the last track, or the measurement before a reset, ended on.
    pub previous: Option<Loudness>,
    /// With peaks that fall slowly enough to be read.
    pub channels: Vec<ChannelLevel>,
    pub stereo: Stereo,
    pub is_mono: bool,
    /// Newest last.
    pub history: VecDeque<Point>,
    /// How many points there have been since the reset.
    pub points: usize,
}

#[derive(Resource, Default)]
pub struct MeterDisplay {
    live: State,
    /// Measuring goes on behind a frozen picture.
    frozen: Option<State>,
}

impl MeterDisplay {
    pub fn shown(&self) -> &State {
        self.frozen.as_ref().unwrap_or(&self.live)
    }
}

impl State {
    fn add(&mut self, loudness: Loudness, channels: &[ChannelLevel]) {
        // Time runs backward after a reset, and with a new track or input.
        if loudness.measured_s < self.loudness.measured_s || channels.len() != self.channels.len() {
            self.previous = Some(self.loudness)
                .filter(|ended| ended.range_lu.is_some())
                .or(self.previous);
            self.history.clear();
            self.points = 0;
            self.channels = channels.to_vec();
        }
        self.loudness = loudness;
        let points = (loudness.measured_s * POINTS_PER_S) as usize;
        let point = Point {
            momentary_lufs: loudness.momentary_lufs,
            short_term_lufs: loudness.short_term_lufs,
        };
        if points > self.points {
            // What was measured with no frame to receive it leaves a gap.
            let missed = (points - self.points - 1).min(MAX_POINTS);
            let gap = Point {
                momentary_lufs: None,
                short_term_lufs: None,
            };
            self.history.extend(std::iter::repeat_n(gap, missed));
            self.history.push_back(point);
            self.history
                .drain(..self.history.len().saturating_sub(MAX_POINTS));
            self.points = points;
        }
        for (shown, level) in self.channels.iter_mut().zip(channels) {
            let peaks_dbfs = shown.peak_dbfs.into_iter().chain(level.peak_dbfs);
            *shown = ChannelLevel {
                peak_dbfs: peaks_dbfs.reduce(f32::max),
                ..*level
            };
        }
    }

    fn let_peaks_fall(&mut self, step_s: f32) {
        for channel in &mut self.channels {
            let fallen_dbfs = channel.peak_dbfs.map(|db| db - PEAK_FALL_DB_PER_S * step_s);
            channel.peak_dbfs = fallen_dbfs.filter(|&db| db > LOWEST_PEAK_DBFS);
        }
    }

    /// The long figures stay, to be read after the music has stopped.
    fn fall_silent(&mut self) {
        self.loudness.momentary_lufs = None;
        self.loudness.short_term_lufs = None;
        for channel in &mut self.channels {
            channel.rms_dbfs = None;
        }
    }
}

fn update(
    mut readings: ResMut<MeterDisplay>,
    hops: Res<Hops>,
    latest_readings: Res<LatestReadings>,
    showing: Res<Showing>,
    time: Res<Time<Real>>,
) {
    let MeterDisplay { live, frozen } = &mut *readings;
    live.let_peaks_fall(time.delta_secs());
    for hop in &hops.0 {
        live.is_mono = hop.readings.is_mono;
        if let Some(loudness) = &hop.readings.loudness {
            live.add(loudness.programme, &loudness.channels);
        }
    }
    live.stereo = latest_readings.stereo.unwrap_or_default();
    if latest_readings.loudness.is_none() {
        live.fall_silent();
    }
    if showing.frozen != frozen.is_some() {
        *frozen = showing.frozen.then(|| live.clone());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_day_keeps_ten_minutes_of_history_and_a_reset_none() {
        let mut state = State::default();
        let at = |measured_s: f64| Loudness {
            momentary_lufs: Some(-20.0),
            measured_s,
            ..Loudness::default()
        };
        for step in 0..24 * 3600 * 20 {
            state.add(at(f64::from(step) / 20.0), &[]);
        }
        assert_eq!(state.history.len(), MAX_POINTS);
        assert!(state.history.capacity() <= 2 * MAX_POINTS);
        state.add(at(0.01), &[]);
        assert!(state.history.is_empty());
    }

    #[test]
    fn a_tracks_figures_stay_through_the_next_and_through_one_that_is_skipped() {
        let mut state = State::default();
        let ended = Loudness {
            integrated_lufs: Some(-9.0),
            range_lu: Some(4.0),
            measured_s: 200.0,
            ..Loudness::default()
        };
        state.add(ended, &[]);
        for measured_s in [0.01, 1.0, 0.01] {
            state.add(
                Loudness {
                    measured_s,
                    ..Loudness::default()
                },
                &[],
            );
        }
        assert_eq!(state.previous, Some(ended));
    }
}
