//! What is wanted of the engine. Stating it whole means that nothing is lost when a device is reopened.

use std::sync::Arc;

use tonescope_audio::{device::InputChoice, play::Pace};
use tonescope_control::Midi;
use tonescope_dsp::{
    Config,
    synth::{ClickPattern, Drill},
    tempo::{BeatMap, Grid},
};

use crate::{osc::osc_sink, show_state::ShowState, sink::PlannedSink};

/// Where the sound comes from.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Source {
    /// Nothing listens or plays.
    #[default]
    Nothing,
    /// A live input.
    Input(InputChoice),
    /// The built-in demo, for ever.
    Demo,
    /// The files given to [`Transport::Open`](crate::Transport::Open).
    Playlist,
}

/// A grid that drives the beat in place of the live tracker, while its track plays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrackGrid {
    /// The track's [`serial`](crate::Track::serial).
    pub serial: u64,
    /// On the track's own clock.
    pub grid: Grid,
}

/// Beats and bars that drive the beat in place of the live tracker, while their track plays.
#[derive(Clone, Debug, PartialEq)]
pub struct TrackBeats {
    /// The track's [`serial`](crate::Track::serial).
    pub serial: u64,
    /// On the track's own clock.
    pub map: Arc<BeatMap>,
}

/// How one track is played for practice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrackPace {
    /// The track's [`serial`](crate::Track::serial).
    pub serial: u64,
    /// Its speed and transposition.
    pub pace: Pace,
    /// A bar of clicks comes first, after a pause or a seek.
    pub counts_in: bool,
}

/// Everything that the engine should be doing. Start from the default, since later releases add fields.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// The sound that is analysed. The demo or the playlist is also played, unless `played` says otherwise.
    pub source: Source,
    /// What is played while `source` is analysed: the demo, the playlist or nothing. An input is
    /// never played. None plays `source` itself.
    pub played: Option<Source>,
    /// Every other track is played as it is.
    #[doc(hidden)]
    pub pace: Option<TrackPace>,
    /// What is measured, beside what the sinks [need](crate::Sink::needs).
    pub analysis: Config,
    /// Whether what is played goes to the speakers. If not, it goes by in silence.
    pub audible: bool,
    /// Multiplies a live input.
    pub input_gain: f32,
    /// Multiplies what is played, and not what is analysed.
    pub volume: f32,
    /// Levels the tracks that are played by their ReplayGain tags. What is analysed stays as it is.
    #[doc(hidden)]
    pub replay_gain: bool,
    /// Plays a click on each of `beats`, over their track.
    #[doc(hidden)]
    pub clicks_beats: bool,
    /// The playing track's grid.
    pub grid: Option<TrackGrid>,
    /// The playing track's beats and bars. These come before `grid`.
    pub beats: Option<TrackBeats>,
    /// The sounding reference tones, as (key, Hz).
    pub tones: Vec<(u32, f64)>,
    /// Keeps the output open, so that a key answers at once.
    pub tones_ready: bool,
    /// The metronome, while it runs.
    #[doc(hidden)]
    pub click: Option<ClickPattern>,
    /// The metronome's ramp and silent bars.
    #[doc(hidden)]
    pub drill: Drill,
    /// The delay of output and input that the devices do not report. It is taken off every note's time.
    #[doc(hidden)]
    pub click_delay_s: f64,
    /// Multiplies the metronome.
    #[doc(hidden)]
    pub click_volume: f32,
    /// Multiplies the reference tones.
    #[doc(hidden)]
    pub tone_volume: f32,
    /// Spares a phone's own speaker the lowest tones.
    pub small_speaker: bool,
    /// False fades the sound out and closes every stream.
    pub powered: bool,
    /// Where to send OSC, as `host:port`.
    pub osc_address: Option<String>,
    /// The sinks that run for as long as they are listed here.
    #[doc(hidden)]
    pub sinks: Vec<PlannedSink>,
    /// For the sinks that follow the show.
    #[doc(hidden)]
    pub show: ShowState,
    /// Where the beat goes as MIDI clock, and may come from.
    #[doc(hidden)]
    pub midi: Option<Midi>,
}

impl Plan {
    /// The source that goes to the speakers.
    pub(crate) fn audible_source(&self) -> Option<&Source> {
        self.audible.then(|| self.played_source())
    }

    pub(crate) fn played_source(&self) -> &Source {
        self.played.as_ref().unwrap_or(&self.source)
    }

    /// `osc_address` is the short way to list OSC's sink.
    pub(crate) fn all_sinks(&self) -> Vec<PlannedSink> {
        let osc = self.osc_address.as_deref().map(osc_sink);
        self.sinks.iter().cloned().chain(osc).collect()
    }
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            source: Source::Nothing,
            analysis: Config::default(),
            played: None,
            pace: None,
            audible: true,
            input_gain: 1.0,
            volume: 1.0,
            replay_gain: false,
            clicks_beats: false,
            grid: None,
            beats: None,
            tones: Vec::new(),
            tones_ready: false,
            click: None,
            drill: Drill::default(),
            click_delay_s: 0.0,
            click_volume: 1.0,
            tone_volume: 1.0,
            small_speaker: false,
            powered: true,
            osc_address: None,
            sinks: Vec::new(),
            show: ShowState::default(),
            midi: None,
        }
    }
}
