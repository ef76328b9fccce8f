//! The sound system of this computer.

use std::sync::{Arc, LazyLock};

use super::Backend;

/// The real devices: a PulseAudio or PipeWire server where there is one, and otherwise ALSA,
/// Core Audio or WASAPI. Nothing is opened until it is used.
pub fn system() -> Arc<dyn Backend> {
    #[cfg(target_os = "linux")]
    static SYSTEM: LazyLock<Arc<linux::Linux>> = LazyLock::new(Arc::default);
    #[cfg(not(target_os = "linux"))]
    static SYSTEM: LazyLock<Arc<super::cpal_backend::CpalBackend>> = LazyLock::new(Arc::default);
    SYSTEM.clone()
}

#[cfg(target_os = "linux")]
mod linux {
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    use crate::{
        Error,
        device::{
            Backend, DeviceInfo, Direction, InputCallback, OutputCallback, Stream,
            cpal_backend::CpalBackend, pulse::PulseAudioBackend,
        },
    };

    #[derive(Default)]
    pub struct Linux {
        server: PulseAudioBackend,
        has_met_server: AtomicBool,
    }

    impl Linux {
        /// A sound server that restarts is waited for: falling back to ALSA would seize its hardware.
        fn current(&self) -> &dyn Backend {
            if self.has_met_server.load(Relaxed) || self.server.is_expected() {
                self.has_met_server.store(true, Relaxed);
                return &self.server;
            }
            &CpalBackend
        }
    }

    impl Backend for Linux {
        fn describe(&self) -> Result<String, Error> {
            self.current().describe()
        }

        fn list(&self, direction: Direction) -> Result<Vec<DeviceInfo>, Error> {
            self.current().list(direction)
        }

        fn locate(&self, direction: Direction, id: Option<&str>) -> Result<DeviceInfo, Error> {
            self.current().locate(direction, id)
        }

        fn record(
            &self,
            device: &DeviceInfo,
            pinned: bool,
            new_callback: &mut dyn FnMut() -> InputCallback,
        ) -> Result<Stream, Error> {
            self.current().record(device, pinned, new_callback)
        }

        fn play(
            &self,
            device: &DeviceInfo,
            new_callback: &mut dyn FnMut(usize) -> OutputCallback,
        ) -> Result<Stream, Error> {
            self.current().play(device, new_callback)
        }

        fn can_locate_in_use(&self, device: &DeviceInfo) -> bool {
            self.current().can_locate_in_use(device)
        }
    }
}
