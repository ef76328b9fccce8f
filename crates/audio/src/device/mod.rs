//! Sound devices, and streams on them that come back by themselves after a fault.

mod capture;
mod host;
mod link;
mod listener;
#[cfg(target_os = "linux")]
mod pulse_pinned;

pub(crate) use host::Found;
pub use host::{DeviceInfo, Direction, find_input, list};
pub(crate) use link::{Health, Link, Opened, stream_config};
pub use link::{LinkState, rebuild_streams};
pub use listener::{Heard, InputChoice, Listener};
