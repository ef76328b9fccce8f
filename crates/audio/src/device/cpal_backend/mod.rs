//! ALSA, Core Audio and WASAPI, through cpal.

mod find;
mod streams;

use super::{Backend, DeviceInfo, Direction, InputCallback, OutputCallback, Stream};
use crate::Error;

#[derive(Default)]
pub(super) struct CpalBackend;

impl Backend for CpalBackend {
    fn describe(&self) -> Result<String, Error> {
        Ok(find::host().id().name().into())
    }

    fn list(&self, direction: Direction) -> Result<Vec<DeviceInfo>, Error> {
        find::all(direction)
    }

    fn locate(&self, direction: Direction, id: Option<&str>) -> Result<DeviceInfo, Error> {
        Ok(find::one(direction, id)?.info)
    }

    fn record(
        &self,
        device: &DeviceInfo,
        pinned: bool,
        new_callback: &mut dyn FnMut() -> InputCallback,
    ) -> Result<Stream, Error> {
        streams::record(&find::again(device, pinned)?, new_callback)
    }

    fn play(
        &self,
        device: &DeviceInfo,
        new_callback: &mut dyn FnMut(usize) -> OutputCallback,
    ) -> Result<Stream, Error> {
        streams::play(&find::again(device, false)?, new_callback)
    }

    /// ALSA cannot describe a device that is in use, and iOS announces its changes of route.
    fn can_locate_in_use(&self, _: &DeviceInfo) -> bool {
        !cfg!(any(target_os = "linux", target_os = "ios"))
    }
}
