//! One pass over a whole track, for its waveform overview, its beats, its key and its loudness.

use tonescope_audio::{AudioFile, Error, Sound};
use tonescope_dsp::{
    Analyser, Config, Key,
    math::clean_sample,
    tempo::{BeatMap, Grid, OfflineBeatTracker, TempoRange},
};
use tonescope_runtime::job::{Job, Step};

use crate::waveform::{Waveform, WaveformBuilder};

/// The overview has between this many points and twice as many, however long the track.
const OVERVIEW_POINTS: usize = 1024;
/// Loudness is gathered in pieces of this many frames, and a point starts as two of them.
const PIECE_FRAMES: usize = 128;
/// A step reads this much, which takes a millisecond or two.
const STEP_S: f64 = 1.0;

/// What is known of a track once it has been read to its end.
#[non_exhaustive]
pub struct TrackAnalysis {
    /// Loudness from start to end, in 0..1.
    pub overview: Vec<f32>,
    /// Its peaks, fine enough to place a loop by.
    #[doc(hidden)]
    pub waveform: Waveform,
    /// As decoded, whatever the header claims.
    pub duration_s: f64,
    /// None for music that no constant grid fits.
    pub grid: Option<Grid>,
    /// Every beat and bar, however the tempo drifts. None with no steady beat.
    pub beats: Option<BeatMap>,
    /// None for drums, speech and noise.
    pub key: Option<Key>,
    /// How sharp of A440 the recording is. None with no key.
    #[doc(hidden)]
    pub tuning_cents: Option<f32>,
    /// None for silence.
    #[doc(hidden)]
    pub integrated_lufs: Option<f32>,
    /// False if reading failed before the end, as when a drive drops out.
    #[doc(hidden)]
    pub is_complete: bool,
    /// Why some of the sound was left out, or taken as silence.
    #[doc(hidden)]
    pub omission: Option<Error>,
}

impl TrackAnalysis {
    /// Reads `sound` to its end. None if `wanted` turns false on the way.
    pub fn of(sound: Box<dyn Sound>, range: TempoRange, wanted: impl Fn() -> bool) -> Option<Self> {
        TrackAnalysisJob::new(sound, range).run_while(wanted)
    }
}

/// The same as a background job.
pub struct TrackAnalysisJob {
    file: AudioFile,
    stated_s: Option<f64>,
    range: TempoRange,
    /// None once it has given its result.
    tracker: Option<OfflineBeatTracker>,
    overview: Overview,
    waveform: WaveformBuilder,
    loudness: Analyser,
    integrated_lufs: Option<f32>,
}

impl TrackAnalysisJob {
    /// It has read nothing yet.
    pub fn new(sound: Box<dyn Sound>, range: TempoRange) -> Self {
        let mut config = Config::NOTHING;
        config.readings.loudness = Some(());
        Self {
            loudness: Analyser::with_layout(sound.rate_hz(), sound.channel_layout(), &config),
            integrated_lufs: None,
            stated_s: sound.duration_s(),
            range,
            tracker: Some(OfflineBeatTracker::with_channels(
                sound.rate_hz(),
                sound.channels(),
            )),
            overview: Overview::new(sound.channels()),
            waveform: WaveformBuilder::new(sound.rate_hz(), sound.channels()),
            file: sound.into(),
        }
    }

    fn read_s(&self) -> f64 {
        self.overview.frames as f64 / f64::from(self.file.rate_hz())
    }
}

impl Job for TrackAnalysisJob {
    type Output = TrackAnalysis;

    fn step(&mut self) -> Step<TrackAnalysis> {
        let Some(mut tracker) = self.tracker.take() else {
            return Step::Idle;
        };
        let until_s = self.read_s() + STEP_S;
        let is_complete = loop {
            let block = match self.file.read_interleaved() {
                Ok(Some(block)) => block,
                end => break end.is_ok(),
            };
            tracker.push(block);
            self.loudness.process(block, |frame| {
                let reading = frame.readings.loudness.as_ref();
                self.integrated_lufs =
                    reading.and_then(|reading| reading.programme.integrated_lufs);
            });
            self.overview.push(block);
            self.waveform.push(block);
            if self.read_s() >= until_s {
                self.tracker = Some(tracker);
                return Step::Continue;
            }
        };
        let analysis = tracker.analyse(self.range);
        Step::Done(TrackAnalysis {
            overview: self.overview.levels(),
            waveform: self.waveform.finish(),
            duration_s: self.read_s(),
            grid: analysis.beats.as_ref().and_then(BeatMap::constant),
            beats: analysis.beats,
            key: analysis.key,
            tuning_cents: analysis.tuning_cents,
            integrated_lufs: self.integrated_lufs,
            is_complete,
            omission: self.file.omission(),
        })
    }

    fn progress(&self) -> Option<f32> {
        let stated_s = self.stated_s.filter(|&stated_s| stated_s > 0.0)?;
        Some((self.read_s() / stated_s).min(1.0) as f32)
    }
}

/// The energy along a track, in points that double in length as it goes on.
struct Overview {
    channels: usize,
    energies: Vec<f32>,
    point_frames: usize,
    frames: usize,
}

impl Overview {
    fn new(channels: usize) -> Self {
        Self {
            channels,
            energies: Vec::new(),
            point_frames: 2 * PIECE_FRAMES,
            frames: 0,
        }
    }

    fn push(&mut self, block: &[f32]) {
        for piece in block.chunks(PIECE_FRAMES * self.channels) {
            if self.frames / self.point_frames == 2 * OVERVIEW_POINTS {
                self.energies = self
                    .energies
                    .chunks(2)
                    .map(|pair| pair.iter().sum())
                    .collect();
                self.point_frames *= 2;
            }
            let point = self.frames / self.point_frames;
            self.energies.resize(point + 1, 0.0);
            self.energies[point] += piece
                .iter()
                .map(|&sample| clean_sample(sample).powi(2))
                .sum::<f32>();
            self.frames += piece.len() / self.channels;
        }
    }

    fn levels(&self) -> Vec<f32> {
        let loudest = self.energies.iter().copied().fold(1e-20, f32::max);
        self.energies
            .iter()
            .map(|energy| (energy / loudest).sqrt())
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use tonescope_audio::DemoSound;

    use super::*;

    #[test]
    fn an_analysis_has_a_bounded_overview_and_the_grid() {
        let analysis = TrackAnalysis::of(
            Box::new(DemoSound::new(Some(25.0))),
            TempoRange::default(),
            || true,
        )
        .unwrap();
        assert!((OVERVIEW_POINTS..=2 * OVERVIEW_POINTS).contains(&analysis.overview.len()));
        assert_eq!(
            (analysis.duration_s, analysis.grid.unwrap().bpm),
            (25.0, 124.0)
        );
    }

    #[test]
    fn the_job_reads_a_second_a_step_and_says_how_far_it_is() {
        let mut job =
            TrackAnalysisJob::new(Box::new(DemoSound::new(Some(10.0))), TempoRange::default());
        (0..5).for_each(|_| assert!(matches!(job.step(), Step::Continue)));
        assert!((job.progress().unwrap() - 0.5).abs() < 0.02);
    }

    #[test]
    fn memory_grows_slowly_enough_for_two_hours_to_fit_in_100_mb() {
        let folder = tempfile::tempdir().unwrap();
        let peak_bytes = |minutes: u64| {
            let path = folder.path().join("long.wav");
            let spec = hound::WavSpec {
                channels: 1,
                sample_rate: 8000,
                bits_per_sample: 16,
                sample_format: hound::SampleFormat::Int,
            };
            // Whatever is appended to an empty file is its sound.
            hound::WavWriter::create(&path, spec)
                .unwrap()
                .finalize()
                .unwrap();
            std::fs::File::options()
                .write(true)
                .open(&path)
                .unwrap()
                .set_len(44 + minutes * 60 * 16_000)
                .unwrap();
            let analysis = || {
                TrackAnalysis::of(
                    tonescope_audio::decode::open(&path).unwrap().0,
                    TempoRange::default(),
                    || true,
                )
            };
            allocation_counter::measure(|| {
                assert_eq!(analysis().unwrap().duration_s, 60.0 * minutes as f64)
            })
            .bytes_max
        };
        let bytes = peak_bytes(15);
        assert!(8 * bytes < 100_000_000, "{bytes}");
    }
}
