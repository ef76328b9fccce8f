//! The shape of a dance track: a breakdown while the bass is away, a build while the treble then
//! climbs, and a drop when the bass comes back at once.

use super::{
    column::Column,
    extractor::{Extractor, Hop, Inputs, Setup},
};
use crate::{
    math::{FLOOR_DBFS, ease, smoothstep},
    spectrum::{level_between_dbfs, log_axis_position},
};

const BASS_TOP_HZ: f32 = 120.0;
const TREBLE_FROM_HZ: f32 = 1500.0;
const SILENCE_DBFS: f32 = -60.0;
/// After a longer silence, what comes is another song.
const NEW_SONG_AFTER_S: f32 = 3.0;
/// The bass is away while its peaks are this far under its usual ones, or under the whole sound.
const AWAY_DB: f32 = 10.0;
/// Longer than the gap between two kicks of a slow bar.
const AWAY_AFTER_S: f32 = 2.0;
/// The usual level sinks, so that a quieter song is not one long breakdown.
const USUAL_SINK_DB_PER_S: f32 = 0.12;
/// A drop ends a time of at least this without bass, and brings it back to within this of its usual peaks.
const DROP_AFTER_S: f32 = 3.0;
const DROP_WITHIN_DB: f32 = 6.0;
/// The bass has this long to get there. If it takes longer, it has faded in.
const DROP_RISE_S: f32 = 0.25;
/// Bass that came back from a gap under this, and stayed for less than that, is only sparse. The next
/// gap then counts from the length of the last.
const SPARSE_GAP_S: f32 = 8.0;
const SPARSE_STAY_S: f32 = 4.0;
const DROP_FALL_S: f32 = 2.0;
const BREAKDOWN_RISE_S: f32 = 0.7;
const BREAKDOWN_FALL_S: f32 = 0.1;
/// The treble's level is smoothed over this, and a build is its climb from its lowest.
const TREBLE_S: f32 = 0.8;
const LOWEST_TREBLE_RISE_DB_PER_S: f32 = 0.15;
const BUILD_DB: (f32, f32) = (1.5, 8.0);

/// Each is from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SongShape {
    /// Near 1 while the bass is away.
    pub breakdown: f32,
    /// It climbs with the treble, during a breakdown.
    pub build: f32,
    /// 1 on the hop of a drop, and then falling.
    pub drop: f32,
}

/// Follows the bass and the treble.
pub struct SongShapeTracker {
    hop_s: f32,
    silent_s: f32,
    usual_bass_dbfs: f32,
    /// Of the whole sound, smoothed as the treble is.
    whole_dbfs: f32,
    treble_dbfs: f32,
    lowest_treble_dbfs: f32,
    /// Sound, but not silence, since the bass was last there.
    without_bass_s: f32,
    /// The last gap that was long enough for a drop, and how long the bass has stayed since.
    last_gap_s: f32,
    stayed_s: f32,
    /// How much longer bass that has just come back can still make a drop.
    drop_chance_s: f32,
    shape: SongShape,
}

impl SongShapeTracker {
    fn at_start(hop_s: f32) -> Self {
        Self {
            hop_s,
            silent_s: 0.0,
            usual_bass_dbfs: FLOOR_DBFS,
            whole_dbfs: SILENCE_DBFS,
            treble_dbfs: SILENCE_DBFS,
            lowest_treble_dbfs: SILENCE_DBFS,
            without_bass_s: 0.0,
            last_gap_s: 0.0,
            stayed_s: 0.0,
            drop_chance_s: 0.0,
            shape: SongShape::default(),
        }
    }

    /// How long the bass has been away for, beyond its habit.
    fn away_s(&self) -> f32 {
        match self.last_gap_s < SPARSE_GAP_S && self.stayed_s < SPARSE_STAY_S {
            true => self.without_bass_s - self.last_gap_s,
            false => self.without_bass_s,
        }
    }

    fn follow_bass(&mut self, bass_dbfs: f32) {
        let usual_dbfs = self.usual_bass_dbfs.max(self.whole_dbfs);
        self.usual_bass_dbfs =
            bass_dbfs.max(self.usual_bass_dbfs - USUAL_SINK_DB_PER_S * self.hop_s);
        self.drop_chance_s -= self.hop_s;
        if bass_dbfs < usual_dbfs - AWAY_DB {
            return self.without_bass_s += self.hop_s;
        }
        if self.away_s() >= DROP_AFTER_S {
            self.drop_chance_s = DROP_RISE_S;
        }
        let gap_s = std::mem::take(&mut self.without_bass_s);
        self.stayed_s += gap_s + self.hop_s;
        if gap_s >= DROP_AFTER_S {
            self.last_gap_s = gap_s;
            self.stayed_s = 0.0;
        }
        if self.drop_chance_s > 0.0 && bass_dbfs > usual_dbfs - DROP_WITHIN_DB {
            self.drop_chance_s = 0.0;
            self.shape.drop = 1.0;
        }
    }

    fn follow_breakdown(&mut self, treble_dbfs: f32) {
        let is_away = self.away_s() > AWAY_AFTER_S;
        self.treble_dbfs += (treble_dbfs - self.treble_dbfs) * ease(self.hop_s, TREBLE_S);
        let risen_dbfs = self.lowest_treble_dbfs + LOWEST_TREBLE_RISE_DB_PER_S * self.hop_s;
        self.lowest_treble_dbfs = match is_away {
            true => risen_dbfs.min(self.treble_dbfs),
            false => self.treble_dbfs,
        };
        let climb = smoothstep(
            BUILD_DB.0,
            BUILD_DB.1,
            self.treble_dbfs - self.lowest_treble_dbfs,
        );
        let pace = ease(
            self.hop_s,
            if is_away {
                BREAKDOWN_RISE_S
            } else {
                BREAKDOWN_FALL_S
            },
        );
        // The offsets keep these out of denormals.
        self.shape.breakdown += (f32::from(is_away) + 1e-15 - self.shape.breakdown) * pace;
        self.shape.build += (climb + 1e-15 - self.shape.build) * pace;
    }
}

impl Extractor for SongShapeTracker {
    type Settings = ();
    type Value = SongShape;

    const DEFAULT: () = ();
    const INPUTS: Inputs = Inputs::BANDS;
    const COLUMNS: &[Column<SongShape>] = &[
        Column::new("breakdown", 3, |shape| Some(shape.breakdown)),
        Column::new("build", 3, |shape| Some(shape.build)),
        Column::new("drop", 3, |shape| Some(shape.drop)),
    ];

    fn new((): (), setup: &Setup) -> Option<Self> {
        Some(Self::at_start(setup.hop_s as f32))
    }

    fn measure(&mut self, hop: &Hop, value: &mut Option<SongShape>) {
        let level_dbfs = |span| level_between_dbfs(hop.bands_dbfs, span);
        let whole_dbfs = level_dbfs(0.0..1.0);
        self.shape.drop = (self.shape.drop * (1.0 - ease(self.hop_s, DROP_FALL_S)) - 1e-6).max(0.0);
        // The silent beat before a drop changes nothing.
        if whole_dbfs < SILENCE_DBFS {
            self.silent_s += self.hop_s;
        } else {
            self.silent_s = 0.0;
            self.whole_dbfs += (whole_dbfs - self.whole_dbfs) * ease(self.hop_s, TREBLE_S);
            self.follow_bass(level_dbfs(0.0..log_axis_position(BASS_TOP_HZ)));
            self.follow_breakdown(
                level_dbfs(log_axis_position(TREBLE_FROM_HZ)..1.0).max(SILENCE_DBFS),
            );
        }
        if self.silent_s > NEW_SONG_AFTER_S {
            *self = Self::at_start(self.hop_s);
        }
        *value = Some(self.shape);
    }
}
