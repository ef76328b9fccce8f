//! Sound devices, and streams on them that come back by themselves after a fault.

mod backend;
mod cpal_backend;
mod health;
mod info;
mod input_callback;
mod input_stream;
mod mock;
mod output_callback;
#[cfg(target_os = "linux")]
mod pulse;
mod reconnecting_stream;
mod system;
mod watchdog;

pub use backend::{Backend, Stream, find_input};
pub use info::{DeviceInfo, Direction};
pub use input_callback::InputCallback;
pub use input_stream::{InputBlock, InputChoice, InputStream};
pub use mock::MockBackend;
pub(crate) use output_callback::Fill;
pub use output_callback::OutputCallback;
pub(crate) use reconnecting_stream::ReconnectingStream;
pub use reconnecting_stream::StreamState;
pub use system::system;

/// The earlier name of [`InputCallback`].
#[deprecated = "renamed to `InputCallback`"]
pub type Intake = InputCallback;
/// The earlier name of [`OutputCallback`].
#[deprecated = "renamed to `OutputCallback`"]
pub type Outlet = OutputCallback;
/// The earlier name of [`InputStream`].
#[deprecated = "renamed to `InputStream`"]
pub type Listener = InputStream;
/// The earlier name of [`InputBlock`].
#[deprecated = "renamed to `InputBlock`"]
pub type Heard<'a> = InputBlock<'a>;
/// The earlier name of [`MockBackend`].
#[deprecated = "renamed to `MockBackend`"]
pub type Scripted = MockBackend;

// An enum's variants cannot be imported through a `type`, and `use` cannot be marked as deprecated.
/// Deprecated: the earlier name of [`StreamState`].
pub use StreamState as LinkState;
