//! One pass over a whole track, for its waveform overview, its beats and its key.

use tonescope_audio::{AudioFile, Sound};
use tonescope_dsp::{
    Key,
    math::clean_sample,
    tempo::{BeatMap, Grid, OfflineBeatTracker, TempoRange},
};

/// The overview has between this many points and twice as many, however long the track.
const OVERVIEW_POINTS: usize = 1024;
/// Loudness is gathered in pieces of this many frames, and a point starts as two of them.
const PIECE_FRAMES: usize = 128;

/// What is known of a track once it has been read to its end.
#[non_exhaustive]
pub struct TrackAnalysis {
    /// Loudness from start to end, in 0..1.
    pub overview: Vec<f32>,
    /// As decoded, whatever the header claims.
    pub duration_s: f64,
    /// None for music that no constant grid fits.
    pub grid: Option<Grid>,
    /// Every beat and bar, however the tempo drifts. None with no steady beat.
    pub beats: Option<BeatMap>,
    /// None for drums, speech and noise.
    pub key: Option<Key>,
}

impl TrackAnalysis {
    /// Reads `sound` to its end. None if `wanted` turns false on the way.
    pub fn of(sound: Box<dyn Sound>, range: TempoRange, wanted: impl Fn() -> bool) -> Option<Self> {
        let mut file = AudioFile::from(sound);
        let channels = file.channels();
        let mut tempo = OfflineBeatTracker::with_channels(file.rate_hz(), channels);
        let mut energies = Vec::<f32>::new();
        let mut point_frames = 2 * PIECE_FRAMES;
        let mut frames = 0;
        while let Ok(Some(block)) = file.read_interleaved() {
            if !wanted() {
                return None;
            }
            tempo.push(block);
            for piece in block.chunks(PIECE_FRAMES * channels) {
                if frames / point_frames == 2 * OVERVIEW_POINTS {
                    energies = energies.chunks(2).map(|pair| pair.iter().sum()).collect();
                    point_frames *= 2;
                }
                energies.resize(frames / point_frames + 1, 0.0);
                energies[frames / point_frames] += piece
                    .iter()
                    .map(|&sample| clean_sample(sample).powi(2))
                    .sum::<f32>();
                frames += piece.len() / channels;
            }
        }
        let loudest = energies.iter().copied().fold(1e-20, f32::max);
        let analysis = tempo.analyse(range);
        Some(Self {
            overview: energies
                .iter()
                .map(|energy| (energy / loudest).sqrt())
                .collect(),
            duration_s: frames as f64 / f64::from(file.rate_hz()),
            grid: analysis.beats.as_ref().and_then(BeatMap::constant),
            beats: analysis.beats,
            key: analysis.key,
        })
    }
}

#[cfg(test)]
mod tests {
    use tonescope_audio::DemoSound;

    use super::*;

    #[test]
    fn a_survey_has_a_bounded_overview_and_the_grid() {
        let survey = TrackAnalysis::of(
            Box::new(DemoSound::new(Some(25.0))),
            TempoRange::default(),
            || true,
        )
        .unwrap();
        assert!((OVERVIEW_POINTS..=2 * OVERVIEW_POINTS).contains(&survey.overview.len()));
        assert_eq!((survey.duration_s, survey.grid.unwrap().bpm), (25.0, 124.0));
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
            let survey = || {
                TrackAnalysis::of(
                    tonescope_audio::decode::open(&path).unwrap().0,
                    TempoRange::default(),
                    || true,
                )
            };
            allocation_counter::measure(|| {
                assert_eq!(survey().unwrap().duration_s, 60.0 * minutes as f64)
            })
            .bytes_max
        };
        let bytes = peak_bytes(15);
        assert!(8 * bytes < 100_000_000, "{bytes}");
    }
}
