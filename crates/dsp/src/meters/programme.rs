//! The loudness of a whole track, and of an album as one programme. It gives what the live meter
//! ends on, but gates only once.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::{
    ChannelPosition, SILENT_DB, audible_db,
    gating::{LoudnessHistogram, to_lufs},
    k_weighting::KWeighting,
    true_peak::TruePeak,
};
use crate::math::{clean_sample, mean_square_and_peak};

/// Gating blocks start a step apart, and a step is 100 ms.
const STEP_HOPS: usize = 10;
const MOMENTARY_STEPS: usize = 4;
const SHORT_TERM_STEPS: usize = 30;

/// A figure is None for silence, or for too little sound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ProgrammeLoudness {
    /// Gated.
    pub integrated_lufs: Option<f32>,
    /// The spread of the short-term loudness.
    pub range_lu: Option<f32>,
    /// The highest on any channel.
    pub true_peak_dbtp: Option<f32>,
    /// When that is first reached, to 10 ms.
    pub true_peak_s: Option<f64>,
    /// The loudest 3 s.
    pub max_short_term_lufs: Option<f32>,
    /// The largest sample, where full scale is 1.
    pub sample_peak: f32,
    /// As decoded.
    pub duration_s: f64,
}

/// A track that has been measured.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Programme {
    /// Its own figures.
    pub loudness: ProgrammeLoudness,
    /// The weighted energy of each step, from which an album's are made.
    energies: Vec<f32>,
}

fn audible_lufs(energy: f64) -> Option<f32> {
    Some(to_lufs(energy))
        .filter(|&lufs| lufs > SILENT_DB)
        .map(|lufs| lufs as f32)
}

fn higher(a: Option<f32>, b: Option<f32>) -> Option<f32> {
    a.into_iter().chain(b).reduce(f32::max)
}

/// Measures one track.
pub struct ProgrammeMeter {
    weighting: KWeighting,
    true_peak: TruePeak,
    rate_hz: f64,
    channels: usize,
    hop: Vec<f32>,
    hop_samples: usize,
    frames: u64,
    /// Of the last 3 s, and their sum.
    hop_energies: VecDeque<f64>,
    short_term_sum: f64,
    loudest_short_term_sum: f64,
    hops: usize,
    energies: Vec<f32>,
    highest_point: f32,
    highest_frame: u64,
    sample_peak: f32,
}

impl ProgrammeMeter {
    /// None under [`LOWEST_RATE_HZ`](super::LOWEST_RATE_HZ).
    pub fn new(rate_hz: u32, layout: &[ChannelPosition]) -> Option<Self> {
        let hop_frames = rate_hz as usize / 100;
        Some(Self {
            weighting: KWeighting::new(rate_hz, layout)?,
            true_peak: TruePeak::new(rate_hz, layout.len(), hop_frames),
            rate_hz: rate_hz.into(),
            channels: layout.len(),
            hop: Vec::new(),
            hop_samples: hop_frames * layout.len(),
            frames: 0,
            hop_energies: VecDeque::new(),
            short_term_sum: 0.0,
            loudest_short_term_sum: 0.0,
            hops: 0,
            energies: Vec::new(),
            highest_point: 0.0,
            highest_frame: 0,
            sample_peak: 0.0,
        })
    }

    /// Takes interleaved frames.
    pub fn push(&mut self, mut block: &[f32]) {
        while !block.is_empty() {
            let piece;
            (piece, block) = block.split_at(block.len().min(self.hop_samples - self.hop.len()));
            self.hop
                .extend(piece.iter().map(|&sample| clean_sample(sample)));
            if self.hop.len() == self.hop_samples {
                self.follow_loudness();
                self.follow_peaks();
            }
        }
    }

    /// How much it has been given.
    pub fn measured_s(&self) -> f64 {
        self.frames as f64 / self.rate_hz
    }

    /// The last samples count for the peaks. BS.1770 leaves an unfinished block out of the rest.
    pub fn finish(mut self) -> Programme {
        const SHORT_TERM_HOPS: f64 = (SHORT_TERM_STEPS * STEP_HOPS) as f64;
        self.follow_peaks();
        let true_peak_dbtp = audible_db(f64::from(self.highest_point).powi(2));
        let mut track = Programme {
            loudness: ProgrammeLoudness {
                true_peak_dbtp,
                true_peak_s: true_peak_dbtp.map(|_| self.highest_frame as f64 / self.rate_hz),
                max_short_term_lufs: audible_lufs(self.loudest_short_term_sum / SHORT_TERM_HOPS),
                sample_peak: self.sample_peak,
                duration_s: self.measured_s(),
                ..ProgrammeLoudness::default()
            },
            energies: self.energies,
        };
        let mut alone = AlbumMeter::default();
        alone.add(&track);
        track.loudness = alone.loudness();
        track
    }

    fn follow_loudness(&mut self) {
        self.weighting.add(&self.hop);
        let energy = self.weighting.hop_energy();
        self.hop_energies.push_back(energy);
        self.short_term_sum += energy;
        self.hops += 1;
        if self.hops.is_multiple_of(STEP_HOPS) {
            let step: f64 = self.hop_energies.iter().rev().take(STEP_HOPS).sum();
            self.energies.push((step / STEP_HOPS as f64) as f32);
        }
        if self.hop_energies.len() == SHORT_TERM_STEPS * STEP_HOPS {
            self.loudest_short_term_sum = self.loudest_short_term_sum.max(self.short_term_sum);
            self.short_term_sum -= self.hop_energies.pop_front().unwrap_or(0.0);
        }
    }

    fn follow_peaks(&mut self) {
        for (samples, between) in self.true_peak.measure(&self.hop) {
            let (_, peak) = mean_square_and_peak(samples);
            self.sample_peak = self.sample_peak.max(peak);
            if between.max(peak) > self.highest_point {
                self.highest_point = between.max(peak);
                let largest = samples.iter().position(|sample| sample.abs() == peak);
                self.highest_frame = self.frames + largest.unwrap_or(0) as u64;
            }
        }
        self.frames += (self.hop.len() / self.channels) as u64;
        self.hop.clear();
    }
}

/// Measures tracks as if they were played one after another, with blocks that run across the joins.
pub struct AlbumMeter {
    /// Of the latest steps.
    energies: VecDeque<f64>,
    momentary_blocks: LoudnessHistogram,
    short_term_blocks: LoudnessHistogram,
    ungated: ProgrammeLoudness,
}

impl Default for AlbumMeter {
    fn default() -> Self {
        Self {
            energies: VecDeque::new(),
            momentary_blocks: LoudnessHistogram::new(),
            short_term_blocks: LoudnessHistogram::new(),
            ungated: ProgrammeLoudness::default(),
        }
    }
}

impl AlbumMeter {
    /// The next track.
    pub fn add(&mut self, track: &Programme) {
        let mut loudest_energy: f64 = 0.0;
        for &energy in &track.energies {
            self.energies.push_front(energy.into());
            self.energies.truncate(SHORT_TERM_STEPS);
            let mean = |steps: usize| match self.energies.len() >= steps {
                true => self.energies.iter().take(steps).sum::<f64>() / steps as f64,
                false => 0.0,
            };
            let short_term = mean(SHORT_TERM_STEPS);
            self.momentary_blocks.add(mean(MOMENTARY_STEPS));
            self.short_term_blocks.add(short_term);
            loudest_energy = loudest_energy.max(short_term);
        }
        let album = &mut self.ungated;
        let own = &track.loudness;
        let loudest_lufs = higher(own.max_short_term_lufs, audible_lufs(loudest_energy));
        album.max_short_term_lufs = higher(album.max_short_term_lufs, loudest_lufs);
        if own.true_peak_dbtp > album.true_peak_dbtp {
            album.true_peak_dbtp = own.true_peak_dbtp;
            album.true_peak_s = own.true_peak_s.map(|time_s| album.duration_s + time_s);
        }
        album.sample_peak = album.sample_peak.max(own.sample_peak);
        album.duration_s += own.duration_s;
    }

    /// Of the tracks so far.
    pub fn loudness(&self) -> ProgrammeLoudness {
        ProgrammeLoudness {
            integrated_lufs: self
                .momentary_blocks
                .integrated_lufs()
                .map(|lufs| lufs as f32),
            range_lu: self.short_term_blocks.range_lu().map(|lu| lu as f32),
            ..self.ungated
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signals::sine;

    fn measure(sound: &[f32]) -> Programme {
        let mut meter = ProgrammeMeter::new(48_000, &ChannelPosition::usual(1)).unwrap();
        sound.chunks(1001).for_each(|block| meter.push(block));
        meter.finish()
    }

    #[test]
    fn an_album_is_its_tracks_joined_and_not_their_mean() {
        // The last is under the album's gate.
        let tracks = [(0.5, 4.0), (0.2, 12.0), (0.005, 6.0)]
            .map(|(amplitude, length_s)| sine(997.0, amplitude, 48_000, length_s));
        let mut album = AlbumMeter::default();
        tracks.iter().for_each(|track| album.add(&measure(track)));
        let album = album.loudness();
        let joined = measure(&tracks.concat()).loudness;
        for (own, wanted) in [
            (album.integrated_lufs, joined.integrated_lufs),
            (album.range_lu, joined.range_lu),
            (album.max_short_term_lufs, Some(-9.03)),
        ] {
            assert!((own.unwrap() - wanted.unwrap()).abs() < 0.02, "{album:?}");
        }
        // 4 s at -9.03 LUFS and 12 s at -16.99.
        assert!(
            (album.integrated_lufs.unwrap() + 13.4).abs() < 0.1,
            "{album:?}"
        );
    }

    #[test]
    fn a_peak_has_its_time_even_in_the_last_samples() {
        let mut sound = vec![0.0; 48_100];
        sound[48_090] = -0.5;
        sound[100] = f32::NAN;
        let mut album = AlbumMeter::default();
        album.add(&measure(&[0.0; 96_000]));
        assert_eq!(
            album.loudness(),
            ProgrammeLoudness {
                duration_s: 2.0,
                ..Default::default()
            }
        );
        album.add(&measure(&sound));
        let loudness = album.loudness();
        assert!((loudness.true_peak_s.unwrap() - 3.002).abs() < 0.001);
        assert_eq!(loudness.sample_peak, 0.5);
    }
}
