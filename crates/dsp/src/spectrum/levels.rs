//! The level modes, which are kinds of automatic gain control: from dBFS to a height in 0..1.

use super::{Emphasis, band_centre_hz, log_axis_position};
use crate::{
    choices,
    math::{db_to_amplitude, ease, power_to_db, smoothstep},
};

const AUTO_RANGE_DB: f32 = 40.0;
const AUTO_SINK_DB_PER_S: f32 = 4.0;
/// The automatic modes stop raising their gain here.
const LOWEST_CEILING_DBFS: f32 = -50.0;
/// Sound whose whole level, before any weighting, is under this range is hiss and stays down.
const GATE_DBFS: (f32, f32) = (-64.0, -55.0);
const GATE_TIME_S: (f32, f32) = (0.02, 0.3);
const FOLLOWER_TIME_S: (f32, f32) = (0.56, 9.3);
const REFERENCE_TIME_S: f32 = 0.29;
/// Where bass ends and treble starts.
pub(crate) const ZONE_SPLITS_HZ: [f32; 2] = [300.0, 3400.0];
/// Zones blend over this many octaves on each side of a split.
const ZONE_BLEND_OCTAVES: f32 = 0.75;

choices! {
    /// Auto follows the loudest band, Accurate is a fixed window, Adaptive has one gain for all
    /// bands, and Dynamic one each for bass, mids and treble.
    LevelMode {
        Auto = ("auto", "Auto"),
        Accurate = ("accurate", "Accurate"),
        Adaptive = ("adaptive", "Adaptive"),
        Dynamic = ("dynamic", "Dynamic"),
    }
}

/// How band levels become heights in 0..1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LevelConfig {
    /// What the heights are measured against.
    pub mode: LevelMode,
    /// Added to the levels first.
    pub emphasis: Emphasis,
    /// The fixed window of [`LevelMode::Accurate`].
    pub top_dbfs: f32,
    /// How far down that window reaches.
    pub range_db: f32,
}

impl Default for LevelConfig {
    fn default() -> Self {
        Self {
            mode: LevelMode::Auto,
            emphasis: Emphasis::default(),
            top_dbfs: -10.0,
            range_db: 40.0,
        }
    }
}

/// 0 for bass, 1 for mids, 2 for treble.
fn zone_of(hz: f32) -> usize {
    ZONE_SPLITS_HZ
        .iter()
        .filter(|&&split_hz| hz >= split_hz)
        .count()
}

/// How high the bass, mids and treble stand, each in 0..1: halfway between mean and tallest.
pub fn zone_levels(heights: &[f32]) -> [f32; 3] {
    let [low, high] =
        ZONE_SPLITS_HZ.map(|hz| (log_axis_position(hz) * heights.len() as f32).round() as usize);
    [&heights[..low], &heights[low..high], &heights[high..]].map(|zone| {
        let mean = zone.iter().sum::<f32>() / zone.len().max(1) as f32;
        mean.midpoint(zone.iter().copied().fold(0.0, f32::max))
    })
}

/// The summed power of the bands between two places on the logarithmic axis. It is at least one band's.
pub(crate) fn level_between_dbfs(bands_dbfs: &[f32], span: std::ops::Range<f32>) -> f32 {
    let count = bands_dbfs.len() as f32;
    let first = (span.start * count) as usize;
    let end = ((span.end * count) as usize).max(first + 1);
    let bands = bands_dbfs.get(first..end).unwrap_or_default();
    power_to_db(bands.iter().map(|&db| db_to_amplitude(db).powi(2)).sum())
}

/// The gain control of one frequency zone.
#[derive(Clone, Copy, Default)]
struct Zone {
    follower: f32,
    reference: f32,
    plain_power: f32,
}

impl Zone {
    fn follow(&mut self, tallest: f32, plain_power: f32, hop_s: f32) {
        let toward = |value: &mut f32, target: f32, (up_s, down_s): (f32, f32)| {
            // The tiny offset keeps a long silence out of denormals.
            *value += (target + 1e-15 - *value)
                * ease(hop_s, if target > *value { up_s } else { down_s });
        };
        toward(&mut self.follower, tallest, FOLLOWER_TIME_S);
        let reference = (0.5 * self.follower).max(0.3 * tallest);
        toward(
            &mut self.reference,
            reference,
            (REFERENCE_TIME_S, REFERENCE_TIME_S),
        );
        let mut amplitude = self.plain_power.sqrt();
        toward(&mut amplitude, plain_power.sqrt(), GATE_TIME_S);
        self.plain_power = amplitude * amplitude;
    }

    fn gate(&self) -> f32 {
        smoothstep(GATE_DBFS.0, GATE_DBFS.1, power_to_db(self.plain_power))
    }
}

struct Band {
    gain_db: f32,
    /// The emphasis together with the amplitude modes' bass weights.
    gain: f32,
    zone: usize,
    zone_shares: [f32; 3],
}

pub(crate) struct LevelMapper {
    config: LevelConfig,
    hop_s: f32,
    bands: Vec<Band>,
    zones: [Zone; 3],
    ceiling_dbfs: f32,
}

impl LevelMapper {
    pub fn new(count: usize, config: LevelConfig, hop_s: f32) -> Self {
        let band = |index| {
            let hz = band_centre_hz(index, count);
            let gain_db = config.emphasis.gain_db(hz);
            let bass_weight = match hz {
                ..40.0 => 0.70,
                ..100.0 => 0.85,
                ..300.0 => 0.92,
                _ => 1.0,
            };
            let above = ZONE_SPLITS_HZ.map(|split_hz| {
                smoothstep(
                    -ZONE_BLEND_OCTAVES,
                    ZONE_BLEND_OCTAVES,
                    (hz / split_hz).log2(),
                )
            });
            let (zone, zone_shares) = match config.mode {
                LevelMode::Dynamic => {
                    (zone_of(hz), [1.0 - above[0], above[0] - above[1], above[1]])
                }
                _ => (0, [1.0, 0.0, 0.0]),
            };
            Band {
                gain_db,
                gain: bass_weight * db_to_amplitude(gain_db),
                zone,
                zone_shares,
            }
        };
        let bands = (0..count).map(band).collect();
        Self {
            config,
            hop_s,
            bands,
            zones: [Zone::default(); 3],
            ceiling_dbfs: LOWEST_CEILING_DBFS,
        }
    }

    /// Moves the automatic gain on by one hop.
    pub fn follow(&mut self, bands_dbfs: &[f32]) {
        if self.config.mode != LevelMode::Accurate {
            self.follow_zones(bands_dbfs);
        }
        if self.config.mode == LevelMode::Auto {
            let sunk_dbfs =
                (self.ceiling_dbfs - AUTO_SINK_DB_PER_S * self.hop_s).max(LOWEST_CEILING_DBFS);
            let weighted = bands_dbfs
                .iter()
                .zip(&self.bands)
                .map(|(db, band)| db + band.gain_db);
            self.ceiling_dbfs = weighted.fold(sunk_dbfs, f32::max);
        }
    }

    /// Turns levels into heights with the gain as it stands.
    pub fn scale(&self, bands_dbfs: &[f32], heights: &mut [f32]) {
        match self.config.mode {
            LevelMode::Accurate => {
                self.fill_window(
                    bands_dbfs,
                    self.config.top_dbfs,
                    self.config.range_db,
                    1.0,
                    heights,
                );
            }
            LevelMode::Auto => {
                self.fill_window(
                    bands_dbfs,
                    self.ceiling_dbfs,
                    AUTO_RANGE_DB,
                    self.zones[0].gate(),
                    heights,
                );
            }
            LevelMode::Adaptive | LevelMode::Dynamic => {
                let lowest = 0.3 * db_to_amplitude(LOWEST_CEILING_DBFS);
                let references_log = self.zones.map(|zone| zone.reference.max(lowest).log2());
                let gates = self.zones.map(|zone| zone.gate());
                for ((height, &db), band) in heights.iter_mut().zip(bands_dbfs).zip(&self.bands) {
                    let amplitude = db_to_amplitude(db) * band.gain;
                    let blend = |values: [f32; 3]| {
                        (0..3)
                            .map(|zone| values[zone] * band.zone_shares[zone])
                            .sum::<f32>()
                    };
                    *height =
                        blend(gates) * (amplitude / blend(references_log).exp2()).min(1.0).sqrt();
                }
            }
        }
    }

    fn follow_zones(&mut self, bands_dbfs: &[f32]) {
        let mut tallest = [0f32; 3];
        let mut plain_power = [0f32; 3];
        for (&db, band) in bands_dbfs.iter().zip(&self.bands) {
            let plain = db_to_amplitude(db);
            tallest[band.zone] = tallest[band.zone].max(plain * band.gain);
            plain_power[band.zone] += plain * plain;
        }
        for (index, zone) in self.zones.iter_mut().enumerate() {
            zone.follow(tallest[index], plain_power[index], self.hop_s);
        }
    }

    fn fill_window(
        &self,
        bands_dbfs: &[f32],
        top_dbfs: f32,
        range_db: f32,
        gate: f32,
        heights: &mut [f32],
    ) {
        for ((height, db), band) in heights.iter_mut().zip(bands_dbfs).zip(&self.bands) {
            *height = gate * (1.0 + (db + band.gain_db - top_dbfs) / range_db).clamp(0.0, 1.0);
        }
    }
}
