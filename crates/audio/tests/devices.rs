//! Devices that claim the impossible.

use std::time::Instant;

use tonescope_audio::device::{
    DeviceInfo, Direction, InputChoice, InputStream, MockBackend, StreamState,
};

#[test]
fn a_device_with_no_channels_or_an_impossible_rate_is_refused() {
    for (channels, rate_hz, cause) in [
        (0, 48_000, "no channels"),
        (2, 0, "0 Hz"),
        (2, u32::MAX, "limits"),
    ] {
        let devices = MockBackend::new();
        devices.plug(DeviceInfo::new(Direction::Input, "Card", channels, rate_hz));
        let mut input = InputStream::start(devices, InputChoice::default());
        assert!(input.read(Instant::now()).is_none());
        assert!(
            matches!(input.state(), StreamState::Waiting(error) if error.to_string().contains(cause)),
            "{cause}"
        );
    }
}
