//! Tonescope shows sound as it happens: spectrum, tuner and tempo.
//!
//! To drive a Bevy app of your own from live sound, add [`CapturePlugin`] and read the
//! [`Spectrum`], [`Pitch`] and [`Beat`] resources in `Update`.

mod app;
mod capture;
mod cli;
mod failure;
mod files;
mod ios;
mod player;
mod render;
mod settings;
mod stage;
mod tuner;
mod ui;
mod views;

pub use capture::{Beat, CapturePlugin, Pitch, Spectrum};
#[doc(hidden)]
pub use cli::run;
#[doc(hidden)]
pub use views::ViewBench;
