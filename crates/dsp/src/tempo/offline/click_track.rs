//! Times the clicks of a click track to the sample, and finds its accents. The network has learnt
//! neither: it places the beat by the rise of a drum, and the bar by the pattern and the harmony.

use crate::{
    math::{dot, mean_square_and_peak},
    pyramid::Pyramid,
    tempo::BarPosition,
};

/// An attack is a hop this many times higher than the quiet before it.
const ATTACK_RATIO: f32 = 8.0;
const QUIET_HOPS: usize = 4;
/// It is measured this many hops later, from two before it.
const SETTLING_HOPS: usize = 3;
/// It starts where it first reaches this share of its peak.
const ONSET_SHARE: f32 = 0.25;
const FAINTEST_PEAK: f32 = 1e-4;
/// A click is this near to its beat.
const REACH_S: f64 = 0.035;
/// Unlike a kick drum or a bass, it has less than this share of its power in means over this long.
const MOST_BASS_SHARE: f32 = 0.06;
const BASS_MEAN_S: f64 = 0.004;
/// In a click track nearly every beat has a click, with no other sound to speak of.
const CLICKED_SHARE: f64 = 0.9;
/// Two clicks are the same sound within these.
const SAME_LEVEL_DB: f32 = 0.8;
const SAME_PITCH_OCTAVES: f32 = 0.05;
/// What an octave higher counts for beside a higher level, in telling the accent.
const OCTAVE_DB: f32 = 6.0;
const MOST_SOUNDS: usize = 4;
const BAR_BEATS: std::ops::RangeInclusive<usize> = 2..=16;

/// A sound with no bass that rises out of near silence.
#[derive(Clone, Copy)]
pub struct Attack {
    time_s: f64,
    level_db: f32,
    /// The RMS frequency, in octaves over 1 Hz.
    pitch_octaves: f32,
}

impl Attack {
    fn sounds_like(&self, other: &Self) -> bool {
        (self.level_db - other.level_db).abs() < SAME_LEVEL_DB
            && (self.pitch_octaves - other.pitch_octaves).abs() < SAME_PITCH_OCTAVES
    }

    fn prominence_db(&self) -> f32 {
        self.level_db + OCTAVE_DB * self.pitch_octaves
    }
}

#[derive(Default)]
pub struct AttackDetector {
    /// Of the latest hops, newest first.
    peaks: [f32; QUIET_HOPS + 2],
    hops_to_wait: usize,
    pub attacks: Vec<Attack>,
}

impl AttackDetector {
    pub fn push(&mut self, pyramid: &Pyramid, hop_frames: usize) {
        self.peaks.rotate_right(1);
        self.peaks[0] = mean_square_and_peak(pyramid.latest(0, hop_frames)).1;
        // The hop before may hold its first few samples.
        let quiet = self.peaks[2..]
            .iter()
            .copied()
            .fold(FAINTEST_PEAK, f32::max);
        match self.hops_to_wait {
            0 if self.peaks[0] > ATTACK_RATIO * quiet => self.hops_to_wait = SETTLING_HOPS,
            0 => {}
            1 => {
                self.hops_to_wait = 0;
                self.measure(pyramid, hop_frames);
            }
            _ => self.hops_to_wait -= 1,
        }
    }

    fn measure(&mut self, pyramid: &Pyramid, hop_frames: usize) {
        let rate_hz = pyramid.rate_hz(0);
        let recent = pyramid.latest(0, (SETTLING_HOPS + 2) * hop_frames);
        let threshold = ONSET_SHARE * mean_square_and_peak(recent).1;
        let onset = recent
            .iter()
            .position(|sample| sample.abs() >= threshold)
            .unwrap_or(0);
        // From a little before, so that a sample more or less at the threshold changes nothing.
        let from = onset.saturating_sub(hop_frames / 4);
        let sound = &recent[from..recent.len().min(from + SETTLING_HOPS * hop_frames)];
        let power = dot(sound, sound) + 1e-20;
        let bass_power = |piece: &[f32]| piece.iter().sum::<f32>().powi(2) / piece.len() as f32;
        let pieces = sound.chunks((BASS_MEAN_S * rate_hz).ceil() as usize);
        if pieces.map(bass_power).sum::<f32>() > MOST_BASS_SHARE * power {
            return;
        }
        let step_power: f32 = sound
            .windows(2)
            .map(|pair| (pair[1] - pair[0]).powi(2))
            .sum();
        let turns = (0.5 * (step_power / power).sqrt()).min(1.0).asin() / std::f32::consts::PI;
        self.attacks.push(Attack {
            time_s: (pyramid.received(0) as f64 - (recent.len() - onset) as f64) / rate_hz,
            level_db: 10.0 * power.log10(),
            pitch_octaves: (turns * rate_hz as f32 + 1.0).log2(),
        });
    }
}

/// The click on each of some beats, where it has one.
pub struct ClickTrack(Vec<Option<Attack>>);

impl ClickTrack {
    /// None unless these are the beats of a click track.
    pub fn on(beats_s: &[f64], attacks: &[Attack]) -> Option<Self> {
        let click = |&time_s: &f64| {
            let next = attacks.partition_point(|attack| attack.time_s < time_s - REACH_S);
            attacks
                .get(next)
                .filter(|attack| attack.time_s < time_s + REACH_S)
                .copied()
        };
        let clicks: Vec<Option<Attack>> = beats_s.iter().map(click).collect();
        let first = clicks.iter().position(Option::is_some)?;
        let last = clicks.iter().rposition(Option::is_some)?;
        let count = clicks.iter().flatten().count();
        let is_clicked = count as f64 >= CLICKED_SHARE * (last + 1 - first) as f64;
        (is_clicked && 2 * count > clicks.len()).then_some(Self(clicks))
    }

    /// The beats that it was made on, each moved to its click.
    pub fn timed(&self, beats_s: &[f64]) -> Vec<f64> {
        let timed =
            |(click, &beat_s): (&Option<Attack>, &f64)| click.map_or(beat_s, |click| click.time_s);
        self.0.iter().zip(beats_s).map(timed).collect()
    }

    /// The most prominent of the sounds that are on no more than every second beat.
    fn accent(&self) -> Option<Attack> {
        let mut sounds: Vec<(Attack, usize)> = Vec::new();
        for click in self.0.iter().flatten() {
            match sounds
                .iter_mut()
                .find(|(sound, _)| sound.sounds_like(click))
            {
                Some((_, count)) => *count += 1,
                None => sounds.push((*click, 1)),
            }
        }
        let clicks = self.0.iter().flatten().count();
        // The first and the last may be cut.
        let kinds = sounds.len();
        sounds.retain(|(_, count)| *count > 1);
        if kinds > sounds.len() + 2 {
            return None;
        }
        let (usual, _) = *sounds.iter().max_by_key(|(_, count)| *count)?;
        let rare = sounds.iter().filter(|(_, count)| 2 * count <= clicks + 1);
        let (accent, _) =
            *rare.max_by(|a, b| a.0.prominence_db().total_cmp(&b.0.prominence_db()))?;
        // Some metronomes mark the bar with a lower note, but none with only a softer one.
        let is_softer = accent.level_db < usual.level_db - SAME_LEVEL_DB
            && accent.prominence_db() < usual.prominence_db();
        ((2..=MOST_SOUNDS).contains(&sounds.len()) && !is_softer).then_some(accent)
    }

    /// Each beat's place in a bar that runs from one accent to the next. None if there are no accents.
    pub fn bar_positions(&self) -> Option<Vec<BarPosition>> {
        let accent = self.accent()?;
        let is_accent =
            |&beat: &usize| self.0[beat].is_some_and(|click| click.sounds_like(&accent));
        let downbeats: Vec<usize> = (0..self.0.len()).filter(is_accent).collect();
        let bars: Vec<(usize, usize)> = downbeats
            .windows(2)
            .map(|pair| (pair[0], pair[1] - pair[0]))
            .collect();
        let place = |beat: usize| {
            let bar = bars
                .partition_point(|(start, _)| *start <= beat)
                .saturating_sub(1);
            let &(start, beats) = bars
                .get(bar)
                .filter(|(_, beats)| BAR_BEATS.contains(beats))?;
            Some(BarPosition::after_one(
                beat as i64 - start as i64,
                beats as u8,
            ))
        };
        (0..self.0.len()).map(place).collect()
    }
}
