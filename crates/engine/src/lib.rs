//! Tonescope's engine: playback, a source to analyse, and a list of sinks. It needs no Bevy.
//!
//! State what you want in a [`Plan`], then [`step`](Engine::step) the [`Engine`] with the time.
//! That time may be the wall's, as it is under an [`EngineThread`], or your own, which is how files
//! are analysed faster than they play and how tests do without sleeping.
//!
//! ```
//! use std::time::{Duration, Instant};
//!
//! use tonescope_audio::device::MockBackend;
//! use tonescope_engine::{Command, Engine, Plan, Source};
//!
//! let mut engine = Engine::new(MockBackend::new());
//! let frames = engine.subscribe();
//! let start = Instant::now();
//! let plan = Plan { source: Source::Demo, audible: false, ..Plan::default() };
//! engine.apply(Command::Follow(Box::new(plan)), start);
//! for second in 0..=8 {
//!     engine.step(start + Duration::from_secs(second));
//! }
//! let bpm = frames.take().last().unwrap().beat.bpm.unwrap();
//! assert_eq!(bpm.round(), 124.0);
//! ```
#![cfg_attr(not(test), deny(clippy::disallowed_methods))]

mod analysis;
mod command;
mod engine;
mod engine_thread;
mod frame_queue;
mod lights;
mod midi_clock;
mod note_timer;
mod opening;
mod osc;
mod output_manager;
mod plan;
mod play_order;
mod playback;
mod playlist;
mod practice;
mod reconnecting_socket;
mod show_state;
mod sink;
mod sink_workers;
mod status;
mod track_analysis;
#[doc(hidden)]
pub mod track_store;
mod waveform;

pub use command::{Command, Transport};
pub use engine::Engine;
pub use engine_thread::EngineThread;
pub use frame_queue::Subscription;
#[doc(hidden)]
pub use lights::{LightOutput, lights_sink};
#[doc(hidden)]
pub use midi_clock::beat_of;
pub use opening::Opener;
pub use osc::check_osc_address;
#[doc(hidden)]
pub use osc::osc_sink;
#[doc(hidden)]
pub use plan::TrackPace;
pub use plan::{Plan, Source, TrackBeats, TrackGrid};
pub use play_order::Repeat;
#[doc(hidden)]
pub use show_state::{Feedback, Light, Show, ShowState};
#[doc(hidden)]
pub use sink::PlannedSink;
pub use sink::Sink;
pub use status::{Event, Playback, SinkFault, Status, Track};
pub use track_analysis::TrackAnalysis;
#[doc(hidden)]
pub use track_analysis::TrackAnalysisJob;
#[doc(hidden)]
pub use waveform::Waveform;

/// The earlier name of [`TrackAnalysis`].
#[deprecated = "renamed to `TrackAnalysis`"]
pub type Survey = TrackAnalysis;
