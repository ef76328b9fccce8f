//! What Tonescope needs of a sound system.

use super::{DeviceInfo, Direction, InputCallback, OutputCallback};
use crate::Error;

/// An open stream. Dropping it closes it.
pub type Stream = Box<dyn Send>;

/// A sound system: [`system`](super::system()) for the real one, or [`MockBackend`](super::MockBackend).
pub trait Backend: Send + Sync {
    /// Its name and version, or why it cannot be reached.
    fn describe(&self) -> Result<String, Error>;

    /// Every device that works in `direction`.
    fn list(&self, direction: Direction) -> Result<Vec<DeviceInfo>, Error>;

    /// Starts recording all of the device's channels, in its own order, into a callback.
    /// A `pinned` stream ends with its device, and is never moved to another.
    fn record(
        &self,
        device: &DeviceInfo,
        pinned: bool,
        new_callback: &mut dyn FnMut() -> InputCallback,
    ) -> Result<Stream, Error>;

    /// Starts playing from a callback, made for a number of channels of the back end's choosing.
    fn play(
        &self,
        device: &DeviceInfo,
        new_callback: &mut dyn FnMut(usize) -> OutputCallback,
    ) -> Result<Stream, Error>;

    /// The device with this id, or the system's default.
    fn locate(&self, direction: Direction, id: Option<&str>) -> Result<DeviceInfo, Error> {
        let wanted = |device: &DeviceInfo| id.map_or(device.is_default, |id| device.id == id);
        self.list(direction)?
            .into_iter()
            .find(wanted)
            .ok_or_else(|| missing(direction, id))
    }

    /// Whether `locate` works on this device while a stream is open on it.
    fn can_locate_in_use(&self, _device: &DeviceInfo) -> bool {
        true
    }

    /// Whether a call may wait on hardware or a server, and so needs a thread of its own.
    fn may_block(&self) -> bool {
        true
    }
}

pub(super) fn missing(direction: Direction, id: Option<&str>) -> Error {
    match id {
        Some(_) => Error::Device("it is not connected".into()),
        None => Error::NoDevice(direction.word()),
    }
}

/// In front of a name, this makes an id for whichever input [`find_input`] finds by it.
pub(super) const NAMED: &str = "named:";

/// As [`Backend::locate`], but it also understands an id that is [`NAMED`].
pub(super) fn resolve(
    backend: &dyn Backend,
    direction: Direction,
    id: Option<&str>,
) -> Result<DeviceInfo, Error> {
    match id.and_then(|id| id.strip_prefix(NAMED)) {
        Some(name) => find_input(backend, name),
        None => backend.locate(direction, id),
    }
}

/// The input that a person means by `default`, by its id, or by a part of its name.
pub fn find_input(backend: &dyn Backend, wanted: &str) -> Result<DeviceInfo, Error> {
    if wanted.eq_ignore_ascii_case("default") {
        return backend.locate(Direction::Input, None);
    }
    let mut inputs = backend.list(Direction::Input)?;
    // An interface's name is also in that of the monitor of its outputs.
    inputs.sort_by_key(|input| input.is_system_sound);
    let lowered = wanted.to_lowercase();
    let best = |matches: &dyn Fn(&str) -> bool| {
        let by = |text: fn(&DeviceInfo) -> &str| {
            inputs
                .iter()
                .find(|input| matches(&text(input).to_lowercase()))
        };
        by(|input| &input.name)
            .or_else(|| by(|input| input.id.split_once(':').map_or("", |(_, own)| own)))
    };
    let exact = inputs
        .iter()
        .find(|input| input.id == wanted)
        .or_else(|| best(&|text| text == lowered));
    exact
        .or_else(|| best(&|text| text.contains(&lowered)))
        .cloned()
        .ok_or_else(|| {
            let names: Vec<String> = inputs
                .iter()
                .map(|input| format!("\"{}\"", input.name))
                .collect();
            Error::UnknownDevice {
                wanted: wanted.into(),
                known: if names.is_empty() {
                    "none".into()
                } else {
                    names.join(", ")
                },
            }
        })
}
