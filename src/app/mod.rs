//! Puts the plugins together, for a window or for a render.

mod activity;
mod bench;
mod first_frame;
pub mod gpu;
mod graphics;
#[cfg(target_os = "ios")]
mod ios_entry;
mod launch;
mod monitors;
mod pacing;
mod recovery;
pub mod render;
mod saving;
#[cfg(test)]
mod tests;
mod window;

pub use bench::ViewBench;
#[cfg(not(target_os = "ios"))]
pub use graphics::NO_DISPLAY;
pub use launch::{Extensions, Launch};
pub use window::run as run_window;
