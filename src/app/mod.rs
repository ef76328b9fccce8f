//! Puts the plugins together, for a window or for a render.

mod activity;
mod autosave;
mod bench;
mod entry_point;
mod first_frame;
pub mod gpu;
mod graphics;
mod launch;
mod link;
mod monitors;
mod pacing;
mod page_activity;
mod recovery;
pub mod render;
#[cfg(test)]
mod tests;
mod window;

pub use bench::ViewBench;
pub use graphics::NO_DISPLAY;
pub use launch::{Extensions, Launch};
pub use window::{prepare as prepare_for_window, run as run_window};
