//! Tonescope shows sound as it happens: spectrum, tuner and tempo.
//!
//! To drive a Bevy app of your own from live sound, add [`CapturePlugin`] and read the
//! [`Spectrum`], [`Pitch`] and [`Beat`] resources in `Update`. To run Tonescope itself with a
//! [`View`] or a [`Sink`] of your own, start from [`Tonescope`].
#![cfg_attr(not(test), deny(clippy::disallowed_methods))]

mod app;
mod cli;
mod engine_link;
mod features;
mod model;
mod platform;
mod registry;
mod renderer;
mod shell;
mod support;
mod widgets;

pub use cli::{Tonescope, run};
pub use engine_link::{Beat, CapturePlugin, Pitch, Spectrum};
pub use renderer::View;
pub use tonescope_audio::device::InputChoice;
pub use tonescope_dsp::{BeatState, Config, Frame, Key, PitchReading, tempo::BarPosition};
pub use tonescope_engine::Sink;

// Only for this package's own benchmark, which has to reach it from outside.
#[doc(hidden)]
pub use app::ViewBench;

/// The earlier name of [`PitchReading`].
#[deprecated = "renamed to `PitchReading`"]
pub type Reading = PitchReading;
/// The earlier name of [`BarPosition`].
#[deprecated = "renamed to `BarPosition`"]
pub type BarPlace = BarPosition;
