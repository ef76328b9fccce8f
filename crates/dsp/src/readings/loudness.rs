//! Loudness to EBU R 128.

use super::{
    column::Column,
    extractor::{Extractor, Hop, Setup},
};
use crate::{
    math::{FLOOR_DBFS, mean_square_and_peak},
    meters::{
        ChannelPosition, SILENT_DB, audible_db,
        gating::{LoudnessHistogram, to_lufs},
        k_weighting::KWeighting,
        true_peak::TruePeak,
    },
};

const MOMENTARY_HOPS: usize = 40;
const SHORT_TERM_HOPS: usize = 300;
/// Blocks for the gated figures start this far apart.
const BLOCK_STEP_HOPS: usize = 10;
const RMS_HOPS: usize = 30;

/// A figure is None until there is enough sound for it, and in silence.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Loudness {
    /// Of the last 0.4 s.
    pub momentary_lufs: Option<f32>,
    /// Of the last 3 s.
    pub short_term_lufs: Option<f32>,
    /// Of everything since the reset, gated.
    pub integrated_lufs: Option<f32>,
    /// The spread of the short-term loudness since the reset.
    pub range_lu: Option<f32>,
    /// The highest on any channel since the reset.
    pub true_peak_dbtp: Option<f32>,
    /// The highest momentary loudness since the reset, of one every 10 ms.
    pub max_momentary_lufs: Option<f32>,
    /// The same for the short-term loudness.
    pub max_short_term_lufs: Option<f32>,
    /// How much sound there has been since the reset.
    pub measured_s: f64,
}

/// One channel's levels, each None in silence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChannelLevel {
    /// Its place.
    pub position: ChannelPosition,
    /// The largest sample of this hop.
    pub peak_dbfs: Option<f32>,
    /// Over the last 0.3 s; a full-scale sine is 0.
    pub rms_dbfs: Option<f32>,
    /// The highest since the reset.
    pub true_peak_dbtp: Option<f32>,
}

/// The whole programme's figures, and each channel's.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LoudnessReading {
    /// Of all the channels together.
    pub programme: Loudness,
    /// In the source's order.
    pub channels: Vec<ChannelLevel>,
}

struct ChannelState {
    position: ChannelPosition,
    mean_squares: [f32; RMS_HOPS],
    true_peak: f64,
}

/// A loudness and true peak meter. It reads the sound before the input's gain.
pub struct LoudnessMeter {
    weighted: KWeighting,
    true_peak: TruePeak,
    hop_s: f64,
    /// The weighted energy of the latest hops, newest last.
    energies: [f64; SHORT_TERM_HOPS],
    hops: usize,
    momentary_blocks: LoudnessHistogram,
    short_term_blocks: LoudnessHistogram,
    channels: Vec<ChannelState>,
    reading: Loudness,
}

impl Extractor for LoudnessMeter {
    type Settings = ();
    type Value = LoudnessReading;

    const DEFAULT: () = ();
    const COLUMNS: &[Column<LoudnessReading>] = &[
        Column::<Self::Value>::new("momentary_lufs", 2, |it| it.programme.momentary_lufs)
            .or_in_osc(FLOOR_DBFS),
        Column::<Self::Value>::new("short_term_lufs", 2, |it| it.programme.short_term_lufs)
            .or_in_osc(FLOOR_DBFS),
        Column::<Self::Value>::new("integrated_lufs", 2, |it| it.programme.integrated_lufs)
            .csv_only(),
        Column::<Self::Value>::new("range_lu", 2, |it| it.programme.range_lu).csv_only(),
        Column::<Self::Value>::new("true_peak_dbtp", 2, |it| it.programme.true_peak_dbtp)
            .csv_only(),
        Column::<Self::Value>::new("max_momentary_lufs", 2, |it| {
            it.programme.max_momentary_lufs
        })
        .csv_only(),
        Column::<Self::Value>::new("max_short_term_lufs", 2, |it| {
            it.programme.max_short_term_lufs
        })
        .csv_only(),
    ];
    const PAUSES: bool = true;

    /// None for too low a rate, or for what the crate refuses.
    fn new((): (), setup: &Setup) -> Option<Self> {
        let &Setup {
            rate_hz,
            hop_frames,
            hop_s,
            layout,
            ..
        } = setup;
        let weighted = KWeighting::new(rate_hz, layout)?;
        let channel = |&position| ChannelState {
            position,
            mean_squares: [0.0; RMS_HOPS],
            true_peak: 0.0,
        };
        Some(Self {
            weighted,
            true_peak: TruePeak::new(rate_hz, layout.len(), hop_frames),
            hop_s,
            energies: [0.0; SHORT_TERM_HOPS],
            hops: 0,
            momentary_blocks: LoudnessHistogram::new(),
            short_term_blocks: LoudnessHistogram::new(),
            channels: layout.iter().map(channel).collect(),
            reading: Loudness::default(),
        })
    }

    /// The filters keep running, so that a reset in mid-wave makes no click.
    fn reset(&mut self) {
        self.hops = 0;
        self.momentary_blocks.clear();
        self.short_term_blocks.clear();
        self.reading = Loudness::default();
        for channel in &mut self.channels {
            channel.true_peak = 0.0;
        }
    }

    fn empty_value(&self) -> Option<LoudnessReading> {
        Some(LoudnessReading {
            channels: Vec::with_capacity(self.channels.len()),
            ..LoudnessReading::default()
        })
    }

    fn measure(&mut self, hop: &Hop, value: &mut Option<LoudnessReading>) {
        let value = value.get_or_insert_default();
        self.take(hop.samples, &mut value.channels);
        self.follow_loudness();
        value.programme = self.reading;
    }

    /// BS.1770 leaves an unfinished block out of the gated figures.
    fn finish(&mut self, rest: &[f32], value: &mut Option<LoudnessReading>) {
        let value = value.get_or_insert_default();
        self.take(rest, &mut value.channels);
        if self.hops >= MOMENTARY_HOPS {
            self.show_momentary(self.weighted.momentary_energy());
        }
        value.programme = self.reading;
    }
}

fn shown(energy: Option<f64>) -> Option<f32> {
    let lufs = energy.map(to_lufs).filter(|&lufs| lufs > SILENT_DB)?;
    Some(lufs as f32)
}

fn higher(a: Option<f32>, b: Option<f32>) -> Option<f32> {
    a.into_iter().chain(b).reduce(f32::max)
}

impl LoudnessMeter {
    /// Weights up to a hop of samples, and measures their peaks.
    fn take(&mut self, hop: &[f32], levels: &mut Vec<ChannelLevel>) {
        levels.clear();
        self.weighted.add(hop);
        for (channel, (samples, between)) in
            self.channels.iter_mut().zip(self.true_peak.measure(hop))
        {
            let (mean_square, peak) = mean_square_and_peak(samples);
            channel.mean_squares.rotate_left(1);
            channel.mean_squares[RMS_HOPS - 1] = mean_square;
            let mean_square = channel.mean_squares.iter().sum::<f32>() / RMS_HOPS as f32;
            channel.true_peak = channel.true_peak.max(between.max(peak).into());
            levels.push(ChannelLevel {
                position: channel.position,
                peak_dbfs: audible_db(f64::from(peak).powi(2)),
                rms_dbfs: audible_db(2.0 * f64::from(mean_square)),
                true_peak_dbtp: audible_db(channel.true_peak.powi(2)),
            });
        }
        self.reading.true_peak_dbtp = levels
            .iter()
            .filter_map(|level| level.true_peak_dbtp)
            .reduce(f32::max);
    }

    fn show_momentary(&mut self, energy: Option<f64>) {
        self.reading.momentary_lufs = shown(energy);
        self.reading.max_momentary_lufs = higher(self.reading.max_momentary_lufs, shown(energy));
    }

    fn follow_loudness(&mut self) {
        self.hops += 1;
        self.energies.rotate_left(1);
        self.energies[SHORT_TERM_HOPS - 1] = self.weighted.hop_energy();
        let [momentary, short_term] = [MOMENTARY_HOPS, SHORT_TERM_HOPS].map(|hops| {
            let latest = &self.energies[SHORT_TERM_HOPS - hops..];
            (self.hops >= hops).then(|| latest.iter().sum::<f64>() / hops as f64)
        });
        self.show_momentary(momentary);
        self.reading.short_term_lufs = shown(short_term);
        self.reading.max_short_term_lufs =
            higher(self.reading.max_short_term_lufs, shown(short_term));
        self.reading.measured_s = self.hops as f64 * self.hop_s;
        if self.hops.is_multiple_of(BLOCK_STEP_HOPS) {
            self.momentary_blocks.add(momentary.unwrap_or(0.0));
            self.short_term_blocks.add(short_term.unwrap_or(0.0));
            let integrated_lufs = self.momentary_blocks.integrated_lufs();
            self.reading.integrated_lufs = integrated_lufs.map(|lufs| lufs as f32);
            self.reading.range_lu = self.short_term_blocks.range_lu().map(|lu| lu as f32);
        }
    }
}
