//! The resources that each frame's hops fill.

use bevy::prelude::*;
use tonescope_dsp::{
    BeatState, Frame, Key, PitchReading,
    math::{FLOOR_DBFS, ease},
    readings::Readings,
    spectrum::Ballistics,
};

use super::report::EngineReport;
use crate::model::settings::{Settings, SourceKind};

/// With no hop for this long the sound has gone, and the readings fall back to silence.
const STALE_S: f32 = 0.3;
/// The level meter sinks toward this, with this time constant.
const LEVEL_REST_DBFS: f32 = -70.0;
const LEVEL_FALL_S: f32 = 1.0;
const CLIPPING_PEAK: f32 = 0.999;

pub fn plugin(app: &mut App) {
    app.init_resource::<EngineReport>()
        .init_resource::<Hops>()
        .init_resource::<Spectrum>()
        .init_resource::<Pitch>()
        .init_resource::<Beat>()
        .init_resource::<KeyAndTempo>()
        .init_resource::<LatestReadings>()
        .init_resource::<ReadingStyle>();
}

/// How the readings follow the sound.
#[derive(Resource, Default)]
pub struct ReadingStyle {
    pub snappy: bool,
    /// They are held back this long, to match a delayed PA.
    pub delay_s: f64,
}

/// Every hop since the last frame, so that a slow frame loses none.
#[derive(Resource, Default)]
pub struct Hops(pub Vec<Frame>);

/// The sound's spectrum, in logarithmic bands from 20 Hz to 20 kHz.
#[derive(Resource)]
pub struct Spectrum {
    pub(crate) bands_dbfs: Vec<f32>,
    pub(crate) ballistics: Ballistics,
    targets: Vec<f32>,
    pub(crate) level_dbfs: f32,
    pub(crate) since_clip_s: f32,
    since_hop_s: f32,
}

impl Default for Spectrum {
    fn default() -> Self {
        Self {
            bands_dbfs: Vec::new(),
            ballistics: Ballistics::default(),
            targets: Vec::new(),
            level_dbfs: FLOOR_DBFS,
            since_clip_s: f32::INFINITY,
            since_hop_s: 0.0,
        }
    }
}

impl Spectrum {
    /// Each band's height in 0..1, bass first, eased and ready to draw. Empty until sound arrives.
    pub fn heights(&self) -> &[f32] {
        &self.ballistics.heights
    }

    /// Each band's level as last measured, bass first; a full-scale sine is 0.
    pub fn bands_dbfs(&self) -> &[f32] {
        &self.bands_dbfs
    }

    pub(crate) fn is_stale(&self) -> bool {
        self.since_hop_s > STALE_S
    }
}

/// The note being played, if any.
#[derive(Resource, Default, Deref)]
pub struct Pitch(Option<PitchReading>);

/// The beat clock, with the place in the bar. `on_beat` is true for the one frame in which a beat falls.
#[derive(Resource, Default, Deref)]
pub struct Beat(BeatState);

/// The key of the last half minute and the tempo, as they are shown: a paused track keeps both.
#[derive(Resource, Default)]
pub struct KeyAndTempo {
    pub key: Option<Key>,
    pub bpm: Option<f64>,
    /// Of the track that they are from.
    serial: Option<u64>,
}

/// The latest of every registered reading. Each is None while it is not asked for, and once the sound has gone.
#[derive(Resource, Default, Deref)]
pub struct LatestReadings(Readings);

pub fn update(
    hops: Res<Hops>,
    time: Res<Time<Real>>,
    style: Res<ReadingStyle>,
    mut spectrum: ResMut<Spectrum>,
    mut pitch: ResMut<Pitch>,
    mut beat: ResMut<Beat>,
    mut key_and_tempo: ResMut<KeyAndTempo>,
    report: Res<EngineReport>,
    settings: Option<Res<Settings>>,
    mut latest_readings: ResMut<LatestReadings>,
) {
    let step_s = time.delta_secs();
    let spectrum = &mut *spectrum;
    spectrum.since_hop_s += step_s;
    spectrum.since_clip_s += step_s;
    spectrum.level_dbfs +=
        (LEVEL_REST_DBFS - spectrum.level_dbfs).min(0.0) * ease(step_s, LEVEL_FALL_S);
    let is_music = settings.is_some_and(|settings| settings.source.kind == SourceKind::Music);
    let track = report.playback.track.as_ref().filter(|_| is_music);
    let serial = track.map(|track| track.serial);
    if let Some(latest) = hops.0.last() {
        spectrum.since_hop_s = 0.0;
        spectrum.bands_dbfs.clone_from(&latest.bands_dbfs);
        spectrum.targets.clone_from(&latest.heights);
        pitch.0 = latest.pitch;
        beat.0 = latest.beat;
        *key_and_tempo = KeyAndTempo {
            key: latest.key,
            bpm: latest.beat.bpm,
            serial,
        };
        latest_readings.0 = latest.readings.clone();
    } else if spectrum.is_stale() {
        spectrum.bands_dbfs.fill(FLOOR_DBFS);
        spectrum.targets.fill(0.0);
        pitch.0 = None;
        beat.0.bpm = None;
        beat.0.confidence = 0.0;
        beat.0.bar = None;
        if serial.is_none() || serial != key_and_tempo.serial {
            *key_and_tempo = KeyAndTempo::default();
        }
        latest_readings.0 = Readings::default();
    }
    for hop in &hops.0 {
        spectrum.level_dbfs = spectrum.level_dbfs.max(hop.level_dbfs);
        if hop.peak >= CLIPPING_PEAK {
            spectrum.since_clip_s = 0.0;
        }
    }
    // Bands that are no longer measured fall, or they would stand there when a view returns.
    if spectrum.targets.is_empty() {
        spectrum
            .targets
            .resize(spectrum.ballistics.heights.len(), 0.0);
    }
    beat.0.on_beat = hops.0.iter().any(|hop| hop.beat.on_beat);
    spectrum
        .ballistics
        .advance(&spectrum.targets, step_s, style.snappy);
}

#[cfg(test)]
mod tests {
    use tonescope_dsp::{Analyser, demo};

    use super::*;

    #[test]
    fn a_slow_frame_does_not_lose_the_beat_inside_it() {
        let mut samples = vec![0.0; 8 * 48_000];
        let mut frames = Vec::new();
        demo::fill(0, &mut samples);
        Analyser::new(48_000).process(&samples, |frame| frames.push(frame.clone()));
        let mut app = App::new();
        app.add_plugins((bevy::time::TimePlugin, plugin))
            .add_systems(Update, update);
        let beats_seen = frames.chunks(17).filter(|slow_frame| {
            app.insert_resource(Hops(slow_frame.to_vec())).update();
            app.world().resource::<Beat>().on_beat
        });
        assert_eq!(beats_seen.count() as u64, frames[799].beat.count);
        assert!(frames[799].beat.count > 3);
    }
}
