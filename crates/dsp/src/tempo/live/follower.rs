//! One song's beat, as it is followed live: its Kalman filters, its downbeats, and a person's corrections.

use super::kalman::BeatKalman;
use crate::{
    key::Chroma,
    tempo::{
        BPM_LIMITS, TempoRange,
        clock::BeatPosition,
        hmm::{
            downbeats::{BeatFeatures, DownbeatTracker, PLACE_LEAD_BEATS},
            forward::TempoPhase,
        },
        model::activations::{Activations, peak_near},
    },
};

/// A beat is looked for this share of a period either side of where it is expected.
const REACH_BEATS: f64 = 0.22;
/// A new follower is fitted to this much of the past.
const FITTED_FRAMES: f64 = 175.0;
/// Fainter peaks are no sign that a beat has started, or that it goes on.
const STARTING_STRENGTH: f64 = 0.1;
const SUPPORTING_STRENGTH: f64 = 0.15;
/// A tempo at the edge of the range gets its octave during these beats, once it is no longer rough.
/// Before and after, it keeps the one it has unless it is outside by this share.
const SETTLING_BEATS: std::ops::Range<i64> = 10..20;
const RANGE_SLACK: f64 = 0.03;

/// The latest frames, and the number of the first of them.
#[derive(Clone, Copy)]
pub struct RecentActivations<'a> {
    pub activations: &'a [Activations],
    pub first: f64,
}

impl RecentActivations<'_> {
    pub fn newest(self) -> f64 {
        self.first + self.activations.len() as f64 - 1.0
    }
}

pub struct BeatFollower {
    frame_s: f64,
    kalman: BeatKalman,
    /// The last frame on which a beat was heard where it was expected.
    supported_at: f64,
    downbeats: DownbeatTracker,
    sound: BeatFeatures,
    /// The number of the beat that `sound` is of.
    sounding: i64,
    /// The number of some downbeat.
    one: i64,
    beats_per_bar: Option<u8>,
    /// The shown position is `(beats - one) * scale + offset`, and its bars start at zero.
    scale: f64,
    offset: f64,
    /// A person has set the scale, the offset or the one, and these stay.
    pub corrected: bool,
    /// Tapped in: it runs until the person resets it.
    pub tapped: bool,
    /// How much longer its octave has been heard than another.
    pub standing_s: f32,
}

impl BeatFollower {
    fn new(kalman: BeatKalman, frame_s: f64) -> Self {
        Self {
            frame_s,
            kalman,
            supported_at: kalman.beat,
            downbeats: DownbeatTracker::new(),
            sound: BeatFeatures::default(),
            sounding: 0,
            one: 0,
            beats_per_bar: None,
            scale: 1.0,
            offset: 0.0,
            corrected: false,
            tapped: false,
            standing_s: 0.0,
        }
    }

    pub fn tapped(bpm: f64, beat_frame: f64, frame_s: f64) -> Self {
        Self {
            tapped: true,
            ..Self::new(BeatKalman::new(beat_frame, 60.0 / (bpm * frame_s)), frame_s)
        }
    }

    /// Starts a few seconds back, on the even beats near `pulse` that were heard best, and catches up.
    /// None if they were too faint.
    pub fn onto(pulse: TempoPhase, past: RecentActivations, frame_s: f64) -> Option<Self> {
        let last_beat = past.activations.len() as f64 - 1.0 - pulse.since_beat;
        let beats = (FITTED_FRAMES.min(last_beat) / pulse.period) as i32;
        let strength = |period: f64| -> f64 {
            let frames = (0..=beats).map(|back| last_beat - f64::from(back) * period);
            let peaks = frames.map(|frame| peak_near(past.activations, frame, 1.0));
            peaks.map(|peak| peak.strength).sum()
        };
        let period = (-10..=10)
            .map(|step| pulse.period + 0.1 * f64::from(step))
            .max_by(|&a, &b| strength(a).total_cmp(&strength(b)))
            .unwrap_or(pulse.period);
        if strength(period) < STARTING_STRENGTH * f64::from(beats + 1).max(4.0) {
            return None;
        }
        let first_beat = last_beat - f64::from(beats) * period;
        let mut follower = Self::new(BeatKalman::new(past.first + first_beat, period), frame_s);
        for end in (first_beat.max(0.0) as usize + 1)..=past.activations.len() {
            let activations = &past.activations[..end];
            follower.push(
                RecentActivations {
                    activations,
                    ..past
                },
                true,
            );
        }
        follower.supported_at = past.newest();
        Some(follower)
    }

    /// Takes the newest frame of `past`. Unless it is to be `trusted`, the beat only coasts.
    pub fn push(&mut self, past: RecentActivations, trusted: bool) {
        let reach_frames = (REACH_BEATS * self.kalman.period).max(2.0);
        if past.newest() > self.kalman.beat + reach_frames + 1.0 {
            let mut peak = peak_near(
                past.activations,
                self.kalman.beat - past.first,
                reach_frames,
            );
            peak.frame += past.first;
            if trusted && peak.strength > SUPPORTING_STRENGTH {
                self.supported_at = peak.frame;
            }
            self.kalman.pass(trusted.then_some(peak));
        }
        let beat = (self.kalman.beats_at(past.newest()) + PLACE_LEAD_BEATS).floor() as i64;
        if beat > self.sounding {
            self.count_bar();
            self.sounding = beat;
        }
        if let Some(activations) = past.activations.last().filter(|_| trusted) {
            self.sound.add(activations);
        }
    }

    pub fn push_chroma(&mut self, chroma: Chroma) {
        self.sound.chroma = self.sound.chroma + chroma;
    }

    fn count_bar(&mut self) {
        let place = self.downbeats.count(&std::mem::take(&mut self.sound));
        let Some(place) = place.filter(|_| !self.corrected || self.beats_per_bar.is_none()) else {
            return;
        };
        let one = self.sounding + 1 - i64::from(place.beat);
        // At half speed it matters which downbeat, so one that still fits is kept.
        if !self.corrected && (one - self.one) % i64::from(place.beats_per_bar) != 0 {
            self.one = one;
        }
        self.beats_per_bar = Some(place.beats_per_bar);
    }

    pub fn unsupported_s(&self, frame: f64) -> f64 {
        (frame - self.supported_at) * self.frame_s
    }

    pub fn tempo_phase_at(&self, frame: f64) -> TempoPhase {
        TempoPhase {
            period: self.kalman.period,
            since_beat: frame - self.kalman.beat,
        }
    }

    fn heard_bpm(&self) -> f64 {
        60.0 / (self.kalman.shown_period * self.frame_s)
    }

    pub fn position_at(&self, frame: f64) -> BeatPosition {
        BeatPosition {
            bpm: self.heard_bpm() * self.scale,
            beats: (self.kalman.beats_at(frame) - self.one as f64) * self.scale + self.offset,
            beats_per_bar: self.beats_per_bar,
        }
    }

    /// Doubles or halves the shown tempo into `range`, unless a person has chosen it.
    pub fn keep_within(&mut self, range: TempoRange) {
        let outside = |bpm: f64| range.fold(bpm) != bpm;
        let shown_bpm = self.heard_bpm() * self.scale;
        let far_outside =
            outside(shown_bpm * (1.0 - RANGE_SLACK)) && outside(shown_bpm * (1.0 + RANGE_SLACK));
        let settling = SETTLING_BEATS.contains(&self.kalman.number);
        if !self.corrected && !self.tapped && (far_outside || settling) {
            self.scale = range.fold(self.heard_bpm()) / self.heard_bpm();
        }
    }

    /// Multiplies the tempo, keeping the beat nearest to `frame` where it is.
    pub fn scale_by(&mut self, factor: f64, frame: f64) {
        let shown = self.position_at(frame);
        if BPM_LIMITS.contains(&(shown.bpm * factor)) {
            let kept = shown.beats.round() * factor;
            self.scale *= factor;
            self.offset = self.offset * factor + kept.round() - kept;
            self.corrected = true;
        }
    }

    pub fn nudge_half_beat(&mut self) {
        self.offset -= 0.5;
        self.corrected = true;
    }

    /// Makes the beat nearest to `frame` a downbeat.
    pub fn mark_downbeat(&mut self, frame: f64) {
        self.offset -= self.position_at(frame).beats.round();
        self.beats_per_bar.get_or_insert(4);
        self.corrected = true;
    }
}
