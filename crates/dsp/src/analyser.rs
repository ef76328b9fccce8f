//! The one analyser behind the window, the command line and offline rendering.

use multiversion::multiversion;

use crate::{
    hopper::Hopper,
    math::{FLOOR_DBFS, dot, power_to_db},
    notes::Targets,
    pitch::{Reading, Tuner},
    spectrum::{BandAnalyser, BandConfig, ColumnAnalyser, ColumnConfig, LevelConfig, LevelMapper},
    tempo::{BeatState, Grid, LiveTracker, TempoCommand, TempoRange},
};

/// The narrowest range that an engine asks of the pyramid.
const LOWEST_TOP_HZ: f64 = 330.0;
/// The waveform keeps at least this much treble.
const WAVE_TOP_HZ: f64 = 15_000.0;

/// What to analyse. The default is 128 bands, chromatic pitch at A4 = 440 Hz, and tempo.
#[derive(Clone, Debug, PartialEq)]
#[doc(hidden)]
pub struct Config {
    pub bands: Option<BandConfig>,
    /// Turns band levels into heights; needs `bands`.
    pub levels: Option<LevelConfig>,
    pub columns: Option<ColumnConfig>,
    pub pitch: Option<Targets>,
    pub tempo: Option<TempoRange>,
    pub wave: bool,
}

impl Config {
    pub const NOTHING: Self =
        Self { bands: None, levels: None, columns: None, pitch: None, tempo: None, wave: false };
}

impl Default for Config {
    fn default() -> Self {
        Self {
            bands: Some(BandConfig::default()),
            levels: Some(LevelConfig::default()),
            pitch: Some(Targets::default()),
            tempo: Some(TempoRange::default()),
            ..Self::NOTHING
        }
    }
}

/// Everything known at the end of one 10 ms hop.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// The end of the audio consumed so far.
    pub time_s: f64,
    /// The power in each band, bass first; a full-scale sine is 0.
    pub bands_dbfs: Vec<f32>,
    /// The note being played, if any.
    pub pitch: Option<Reading>,
    pub beat: BeatState,
    #[doc(hidden)]
    pub hop_s: f32,
    #[doc(hidden)]
    pub level_dbfs: f32,
    #[doc(hidden)]
    pub peak: f32,
    #[doc(hidden)]
    pub heights: Vec<f32>,
    /// A spectrogram column, lowest row first.
    #[doc(hidden)]
    pub column_dbfs: Vec<f32>,
    /// This hop's samples, at no more than about 48 kHz.
    #[doc(hidden)]
    pub wave: Vec<f32>,
    #[doc(hidden)]
    pub wave_rate_hz: f32,
}

/// The mean square and the peak.
#[multiversion(targets("x86_64+avx2"))]
fn measure(samples: &[f32]) -> (f32, f32) {
    // Non-negative floats order like their bits, and an integer maximum vectorises.
    let peak_bits = samples.iter().map(|sample| sample.abs().to_bits()).max().unwrap_or(0);
    (dot(samples, samples) / samples.len() as f32, f32::from_bits(peak_bits))
}

/// Turns mono samples into a [`Frame`] every 10 ms. It allocates nothing once made.
pub struct Analyser {
    hopper: Hopper,
    config: Config,
    bands: Option<BandAnalyser>,
    levels: Option<LevelMapper>,
    columns: Option<ColumnAnalyser>,
    tuner: Option<Tuner>,
    tracker: Option<LiveTracker>,
    wave_received: u64,
    frame: Frame,
}

impl Analyser {
    /// Analyses 128 bands, chromatic pitch at A4 = 440 Hz, and tempo.
    pub fn new(rate_hz: u32) -> Self {
        Self::with_config(rate_hz, &Config::default())
    }

    #[doc(hidden)]
    pub fn with_config(rate_hz: u32, config: &Config) -> Self {
        let hopper = Hopper::new(rate_hz, LOWEST_TOP_HZ);
        let pyramid = &hopper.pyramid;
        let frame = Frame {
            time_s: 0.0,
            bands_dbfs: Vec::new(),
            pitch: None,
            beat: BeatState::default(),
            hop_s: hopper.hop_s as f32,
            level_dbfs: FLOOR_DBFS,
            peak: 0.0,
            heights: Vec::new(),
            column_dbfs: Vec::new(),
            wave: Vec::with_capacity(hopper.hop.len()),
            wave_rate_hz: pyramid.rate_hz(pyramid.level_for(WAVE_TOP_HZ)) as f32,
        };
        let mut analyser = Self {
            hopper,
            config: Config::NOTHING,
            bands: None,
            levels: None,
            columns: None,
            tuner: None,
            tracker: None,
            wave_received: 0,
            frame,
        };
        analyser.configure(config);
        analyser
    }

    /// Rebuilds only the engines whose settings changed, so the others keep their state.
    #[doc(hidden)]
    pub fn configure(&mut self, config: &Config) {
        let (pyramid, hop_s) = (&self.hopper.pyramid, self.hopper.hop_s);
        if config.bands != self.config.bands {
            self.bands = config.bands.map(|bands| BandAnalyser::new(pyramid, bands));
            self.frame.bands_dbfs = vec![FLOOR_DBFS; config.bands.map_or(0, |bands| bands.count)];
        }
        if (config.bands, config.levels) != (self.config.bands, self.config.levels) {
            let both = config.bands.zip(config.levels);
            self.levels = both.map(|(bands, levels)| LevelMapper::new(bands.count, levels, hop_s as f32));
            self.frame.heights = vec![0.0; both.map_or(0, |(bands, _)| bands.count)];
        }
        if config.columns != self.config.columns {
            self.columns = config.columns.map(|columns| ColumnAnalyser::new(pyramid, columns, hop_s));
            self.frame.column_dbfs = vec![FLOOR_DBFS; config.columns.map_or(0, ColumnConfig::rows)];
        }
        self.tuner = config.pitch.as_ref().map(|targets| {
            let mut tuner = self.tuner.take().unwrap_or_else(|| Tuner::new(pyramid, hop_s));
            tuner.set_targets(targets);
            tuner
        });
        self.tracker = config.tempo.map(|range| {
            let mut tracker = self.tracker.take().unwrap_or_else(|| LiveTracker::new(pyramid, hop_s));
            tracker.set_range(range);
            tracker
        });
        self.config = config.clone();
    }

    /// Lets a file's grid, on this analyser's clock, drive the beat in place of the live tracker.
    #[doc(hidden)]
    pub fn follow_grid(&mut self, grid: Option<Grid>) {
        if let Some(tracker) = &mut self.tracker {
            tracker.follow_grid(grid);
        }
    }

    #[doc(hidden)]
    pub fn correct_tempo(&mut self, command: TempoCommand) {
        if let Some(tracker) = &mut self.tracker {
            tracker.correct(command);
        }
    }

    /// The length of all the audio given so far.
    #[doc(hidden)]
    pub fn consumed_s(&self) -> f64 {
        self.hopper.consumed_s()
    }

    /// Analyses `samples` and calls `on_frame` for each hop that they complete.
    /// NaN and infinite samples count as silence.
    pub fn process(&mut self, mut samples: &[f32], mut on_frame: impl FnMut(&Frame)) {
        while self.advance(&mut samples) {
            on_frame(&self.frame);
        }
    }

    // Not generic, so that it is compiled with this crate's optimisation and not the caller's.
    fn advance(&mut self, samples: &mut &[f32]) -> bool {
        if !self.hopper.advance(samples) {
            return false;
        }
        let (pyramid, frame) = (&self.hopper.pyramid, &mut self.frame);
        let (mean_square, peak) = measure(&self.hopper.hop);
        frame.time_s = self.hopper.time_s();
        frame.level_dbfs = power_to_db(2.0 * mean_square);
        frame.peak = peak;
        if let Some(bands) = &mut self.bands {
            bands.analyse(pyramid, &mut frame.bands_dbfs);
        }
        if let Some(levels) = &mut self.levels {
            levels.map(&frame.bands_dbfs, &mut frame.heights);
        }
        if let Some(columns) = &mut self.columns {
            columns.analyse(pyramid, &mut frame.column_dbfs);
        }
        frame.pitch = self.tuner.as_mut().and_then(|tuner| tuner.analyse(pyramid));
        frame.beat = match &mut self.tracker {
            Some(tracker) => tracker.analyse(pyramid, frame.time_s),
            None => BeatState::default(),
        };
        let wave_level = pyramid.level_for(WAVE_TOP_HZ);
        let fresh = (pyramid.received(wave_level) - self.wave_received) as usize;
        self.wave_received += fresh as u64;
        frame.wave.clear();
        if self.config.wave {
            frame.wave.extend_from_slice(pyramid.latest(wave_level, fresh));
        }
        true
    }
}
