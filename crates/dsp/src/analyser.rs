//! The one analyser behind the window, the command line and offline rendering.

use std::sync::Arc;

use crate::{
    config::Config,
    downmix::StereoDownmix,
    framer::Framer,
    key::{Key, KeyFinder},
    math::{FLOOR_DBFS, mean_square_and_peak, power_to_db},
    meters::ChannelPosition,
    pitch::{PitchEstimator, PitchReading, ToneCanceller},
    pyramid::{LOWEST_TOP_HZ, Pyramid},
    readings::{Hop, MeterBank, Readings, Requests, Setup},
    spectrum::{BandAnalyser, LevelMapper, SpectrogramAnalyser, SpectrogramConfig},
    tempo::{BeatMap, BeatState, Grid, LiveTracker, TempoCommand},
};

/// Everything known at the end of one 10 ms hop.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// The end of the audio consumed so far.
    pub time_s: f64,
    /// The power in each band, bass first; a full-scale sine is 0.
    pub bands_dbfs: Vec<f32>,
    /// The note being played, if any.
    pub pitch: Option<PitchReading>,
    /// Where the music is in its beat.
    pub beat: BeatState,
    /// The length of the hop, which is 10 ms to the nearest sample below.
    pub hop_s: f32,
    /// The mean power of the channels over the hop; a full-scale sine is 0.
    pub level_dbfs: f32,
    /// The largest sample of the hop on any channel; full scale is 1.
    pub peak: f32,
    /// Each band's height in 0..1, by the configured level mode.
    pub heights: Vec<f32>,
    /// A spectrogram column, lowest row first.
    pub column_dbfs: Vec<f32>,
    /// This hop's mix of the channels, at no more than about 48 kHz.
    pub wave: Vec<f32>,
    /// The sample rate of `wave`.
    pub wave_rate_hz: f32,
    /// The key of the last half minute or so, if it has one.
    pub key: Option<Key>,
    /// The tuner hears the app's own tone and no other note, so there is no pitch.
    #[doc(hidden)]
    pub hears_own_tone: bool,
    /// The other readings that were asked for.
    #[doc(hidden)]
    pub readings: Readings,
}

#[doc(hidden)]
impl From<&Frame> for crate::pitch::HopPitch {
    fn from(frame: &Frame) -> Self {
        Self {
            time_s: frame.time_s,
            hz: frame.pitch.map(|pitch| pitch.hz),
            level_dbfs: frame.level_dbfs,
        }
    }
}

/// Turns samples into a [`Frame`] every 10 ms. It allocates nothing once made.
///
/// Levels are the mean of the channels' power. Pitch, tempo and the waveform come from a mono
/// downmix. A channel's polarity is inverted in it when its correlation with the rest falls below -0.2.
pub struct Analyser {
    framer: Framer,
    /// Each channel's own past, while there are several and a spectrum is wanted.
    channel_pyramids: Vec<Pyramid>,
    config: Config,
    bands: Option<BandAnalyser>,
    levels: Option<LevelMapper>,
    columns: Option<SpectrogramAnalyser>,
    tuner: Option<PitchEstimator>,
    own_tones: ToneCanceller,
    tracker: Option<LiveTracker>,
    key_finder: Option<KeyFinder>,
    layout: Vec<ChannelPosition>,
    bank: MeterBank,
    /// The hop before the input's gain, while any of the bank runs.
    unscaled_hop: Vec<f32>,
    stereo: Option<StereoDownmix>,
    input_gain: f32,
    wave_received: u64,
    /// Where it was last [finished](Self::finish).
    finished_s: f64,
    frame: Frame,
}

impl Analyser {
    /// Analyses mono sound for 128 bands, chromatic pitch at A4 = 440 Hz, and tempo.
    pub fn new(rate_hz: u32) -> Self {
        Self::with_config(rate_hz, &Config::default())
    }

    /// Analyses mono sound for what `config` asks.
    pub fn with_config(rate_hz: u32, config: &Config) -> Self {
        Self::with_channels(rate_hz, 1, config)
    }

    /// Analyses interleaved sound of `channels` for what `config` asks.
    pub fn with_channels(rate_hz: u32, channels: usize, config: &Config) -> Self {
        Self::with_layout(rate_hz, ChannelPosition::unplaced(channels.max(1)), config)
    }

    /// The same for one or more channels whose places are known.
    #[doc(hidden)]
    pub fn with_layout(rate_hz: u32, layout: Vec<ChannelPosition>, config: &Config) -> Self {
        let framer = Framer::new(rate_hz, layout.len(), LOWEST_TOP_HZ);
        let pyramid = &framer.pyramid;
        let frame = Frame {
            time_s: 0.0,
            bands_dbfs: Vec::new(),
            pitch: None,
            beat: BeatState::default(),
            hop_s: framer.hop_s as f32,
            level_dbfs: FLOOR_DBFS,
            peak: 0.0,
            heights: Vec::new(),
            column_dbfs: Vec::new(),
            wave: Vec::with_capacity(framer.hop_frames),
            wave_rate_hz: pyramid.rate_hz(pyramid.wave_level()) as f32,
            key: None,
            hears_own_tone: false,
            readings: Readings::default(),
        };
        let mut analyser = Self {
            layout,
            bank: MeterBank::EMPTY,
            unscaled_hop: Vec::new(),
            stereo: None,
            input_gain: 1.0,
            framer,
            channel_pyramids: Vec::new(),
            config: Config::NOTHING,
            bands: None,
            levels: None,
            columns: None,
            tuner: None,
            own_tones: ToneCanceller::default(),
            tracker: None,
            key_finder: None,
            wave_received: 0,
            finished_s: 0.0,
            frame,
        };
        analyser.configure(config);
        analyser
    }

    /// Rebuilds only the engines whose settings changed, so the others keep their state.
    pub fn configure(&mut self, config: &Config) {
        let inputs = config.readings.inputs();
        let config = &config.clone().or(&Config {
            bands: inputs.bands.then(Default::default),
            pitch: inputs.pitch.then(Default::default),
            ..Config::NOTHING
        });
        let pyramid = &self.framer.pyramid;
        let hop_s = self.framer.hop_s;
        let channels = self.framer.channel_count();
        let separate = channels > 1 && (config.bands.is_some() || config.columns.is_some());
        self.channel_pyramids
            .resize_with(if separate { channels } else { 0 }, || {
                Pyramid::for_analysis(pyramid.rate_hz(0) as u32, self.framer.hop_frames)
            });
        if config.bands != self.config.bands {
            self.bands = config.bands.map(|bands| BandAnalyser::new(pyramid, bands));
            self.frame.bands_dbfs = vec![FLOOR_DBFS; config.bands.map_or(0, |bands| bands.count)];
        }
        if (config.bands, config.levels) != (self.config.bands, self.config.levels) {
            let both = config.bands.zip(config.levels);
            self.levels =
                both.map(|(bands, levels)| LevelMapper::new(bands.count, levels, hop_s as f32));
            self.frame.heights = vec![0.0; both.map_or(0, |(bands, _)| bands.count)];
        }
        if config.columns != self.config.columns {
            self.columns = config
                .columns
                .map(|columns| SpectrogramAnalyser::new(pyramid, columns, hop_s));
            self.frame.column_dbfs =
                vec![FLOOR_DBFS; config.columns.map_or(0, SpectrogramConfig::rows)];
        }
        self.tuner = config.pitch.as_ref().map(|targets| {
            let mut tuner = self
                .tuner
                .take()
                .unwrap_or_else(|| PitchEstimator::new(pyramid, hop_s));
            tuner.set_targets(targets);
            tuner
        });
        self.tracker = config.tempo.map(|range| {
            let mut tracker = self
                .tracker
                .take()
                .unwrap_or_else(|| LiveTracker::new(pyramid, hop_s));
            tracker.set_range(range);
            tracker
        });
        self.key_finder = config.tempo.map(|_| {
            let kept = self.key_finder.take();
            kept.unwrap_or_else(|| KeyFinder::new(pyramid, hop_s))
        });
        self.config = config.clone();
        self.configure_readings();
    }

    fn configure_readings(&mut self) {
        let Self { config, framer, .. } = self;
        let setup = Setup {
            rate_hz: framer.pyramid.rate_hz(0) as u32,
            hop_frames: framer.hop_frames,
            hop_s: framer.hop_s,
            layout: &self.layout,
            bands: config.bands,
            levels: config.levels,
            wave: config.wave,
            pyramid: &framer.pyramid,
        };
        self.bank
            .configure(&config.readings, &setup, &mut self.frame.readings);
        self.unscaled_hop.resize(framer.hop.len(), 0.0);
        self.stereo = config
            .readings
            .inputs()
            .stereo
            .then(|| StereoDownmix::new(&self.layout, framer.hop_frames));
    }

    /// Starts integrated loudness, its range, the true peak and Leq again.
    #[doc(hidden)]
    pub fn reset_meters(&mut self) {
        self.bank.reset();
    }

    /// Multiplies the sound by `gain` for everything but loudness and the sound level.
    #[doc(hidden)]
    pub fn set_input_gain(&mut self, gain: f32) {
        self.input_gain = gain;
    }

    /// The app sounds these tones, which the tuner then takes out of what it hears.
    #[doc(hidden)]
    pub fn set_own_tones(&mut self, tones_hz: impl Iterator<Item = f64> + Clone) {
        self.own_tones.set(tones_hz, &self.framer);
    }

    /// Lets a file's grid, on this analyser's clock, drive the beat in place of the live tracker.
    pub fn follow_grid(&mut self, grid: Option<Grid>) {
        if let Some(tracker) = &mut self.tracker {
            tracker.follow_grid(grid);
        }
    }

    /// The same for a file's beats and bars, until [`follow_grid`](Self::follow_grid) is given None.
    /// `start_s` is what this analyser's clock reads at the start of the file.
    pub fn follow_beats(&mut self, beats: Arc<BeatMap>, start_s: f64) {
        self.follow_beats_at(beats, start_s, 1.0);
    }

    /// The same, for a track that goes by at `speed`.
    #[doc(hidden)]
    pub fn follow_beats_at(&mut self, beats: Arc<BeatMap>, start_s: f64, speed: f64) {
        if let Some(tracker) = &mut self.tracker {
            tracker.follow_map(beats, start_s, speed);
        }
    }

    /// Lets another device's clock drive the beat, before any file's. With the beats in a bar, the
    /// grid's first beat starts one.
    #[doc(hidden)]
    pub fn follow_clock(&mut self, clock: Option<(Grid, Option<u8>)>) {
        if let Some(tracker) = &mut self.tracker {
            tracker.outside_clock = clock;
        }
    }

    /// Tells the live tracker that the nearest beat is the first of a bar.
    pub fn mark_downbeat(&mut self) {
        if let Some(tracker) = &mut self.tracker {
            tracker.mark_downbeat();
        }
    }

    /// Applies a person's correction to the live tracker.
    pub fn correct_tempo(&mut self, command: TempoCommand) {
        if let Some(tracker) = &mut self.tracker {
            tracker.correct(command);
        }
    }

    /// Moves the beat clock later, or below zero earlier, until a tap or a reset.
    #[doc(hidden)]
    pub fn nudge_beat(&mut self, by_s: f64) {
        if let Some(tracker) = &mut self.tracker {
            tracker.nudge_s += by_s;
        }
    }

    /// The length of all the audio given so far.
    pub fn consumed_s(&self) -> f64 {
        self.framer.consumed_s()
    }

    /// Analyses interleaved `samples` and calls `on_frame` for each hop that they complete.
    /// NaN and infinite samples count as silence.
    pub fn process(&mut self, mut samples: &[f32], mut on_frame: impl FnMut(&Frame)) {
        while self.advance(&mut samples) {
            on_frame(&self.frame);
        }
    }

    /// At the end of a file: a last, shorter frame, in which the meters have taken the samples that
    /// make no whole hop. None if there are none, or no meter to take them.
    #[doc(hidden)]
    pub fn finish(&mut self) -> Option<Frame> {
        let rest = self.framer.rest();
        let is_new = std::mem::replace(&mut self.finished_s, self.framer.consumed_s())
            < self.framer.time_s() + 1e-9;
        if rest.is_empty() || !is_new || self.config.readings == Requests::NONE {
            return None;
        }
        self.bank.finish(rest, &mut self.frame.readings);
        let mut last = self.frame.clone();
        last.time_s = self.framer.consumed_s();
        last.hop_s = (last.time_s - self.framer.time_s()) as f32;
        last.peak = self.input_gain * mean_square_and_peak(rest).1;
        last.beat.on_beat = false;
        last.wave.clear();
        Some(last)
    }

    // Not generic, so that it is compiled with this crate's optimisation and not the caller's.
    fn advance(&mut self, samples: &mut &[f32]) -> bool {
        if !self.framer.fill(samples) {
            return false;
        }
        let has_readings = self.config.readings != Requests::NONE;
        if has_readings {
            self.unscaled_hop.copy_from_slice(&self.framer.hop);
        }
        self.framer.finish(self.input_gain);
        let pyramid = &self.framer.pyramid;
        let frame = &mut self.frame;
        let (mean_square, peak) = mean_square_and_peak(&self.framer.hop);
        frame.time_s = self.framer.time_s();
        frame.level_dbfs = power_to_db(2.0 * mean_square);
        frame.peak = peak;
        for (pyramid, hop) in self.channel_pyramids.iter_mut().zip(self.framer.channels()) {
            pyramid.push(hop);
        }
        let channels = match &self.channel_pyramids[..] {
            [] => std::slice::from_ref(pyramid),
            several => several,
        };
        if let Some(bands) = &mut self.bands {
            bands.analyse(channels, &mut frame.bands_dbfs);
        }
        if let Some(levels) = &mut self.levels {
            levels.follow(&frame.bands_dbfs);
            levels.scale(&frame.bands_dbfs, &mut frame.heights);
        }
        if let Some(columns) = &mut self.columns {
            columns.analyse(channels, &mut frame.column_dbfs);
        }
        self.own_tones.cancel(self.framer.mix());
        let for_tuner = self.own_tones.rest().unwrap_or(pyramid);
        let pitch = self
            .tuner
            .as_mut()
            .and_then(|tuner| tuner.analyse(for_tuner));
        frame.pitch = pitch.filter(|pitch| !self.own_tones.could_be_own(pitch.hz));
        frame.hears_own_tone = frame.pitch.is_none() && self.own_tones.is_heard();
        if has_readings {
            let hop = Hop {
                samples: &self.unscaled_hop,
                stereo: self.stereo.as_mut().map_or(&[], |stereo| {
                    stereo.mix(&self.unscaled_hop, self.input_gain)
                }),
                bands_dbfs: &frame.bands_dbfs,
                pitch: frame.pitch,
                targets: self.config.pitch.as_ref(),
                pyramid: for_tuner,
            };
            self.bank.measure(&hop, &mut frame.readings);
        }
        let chroma = self
            .key_finder
            .as_mut()
            .and_then(|finder| finder.analyse(pyramid));
        frame.key = self.key_finder.as_ref().and_then(|finder| finder.current);
        frame.beat = match &mut self.tracker {
            Some(tracker) => tracker.analyse(pyramid, chroma, frame.time_s),
            None => BeatState::default(),
        };
        let wave_level = pyramid.wave_level();
        let fresh = (pyramid.received(wave_level) - self.wave_received) as usize;
        self.wave_received += fresh as u64;
        frame.wave.clear();
        if self.config.wave {
            frame
                .wave
                .extend_from_slice(pyramid.latest(wave_level, fresh));
        }
        true
    }
}
