//! Asks the window system for its monitors, without opening a window.

use winit::{
    application::ApplicationHandler,
    event::WindowEvent,
    event_loop::{ActiveEventLoop, EventLoop},
    monitor::MonitorHandle,
    window::WindowId,
};

use super::check_result::CheckResult;
use crate::{app::NO_DISPLAY, features::stage::monitor_labels, platform::is_wayland};

#[derive(Default)]
struct Listing(Vec<MonitorHandle>);

impl ApplicationHandler for Listing {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.0 = event_loop.available_monitors().collect();
        event_loop.exit();
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, _: WindowEvent) {}
}

pub fn check() -> CheckResult {
    let mut listing = Listing::default();
    if EventLoop::new()
        .and_then(|event_loop| event_loop.run_app(&mut listing))
        .is_err()
    {
        return CheckResult::explaining(NO_DISPLAY, CheckResult::failed, "");
    }
    let Listing(mut monitors) = listing;
    if monitors.is_empty() {
        return CheckResult::warning("none is connected", "connect one, and switch it on");
    }
    monitors.sort_by_key(MonitorHandle::position);
    let labels = monitor_labels(monitors.iter().map(MonitorHandle::name));
    let lines = monitors
        .iter()
        .zip(labels)
        .zip(1..)
        .map(|((monitor, label), number)| {
            let size = monitor.size();
            let rate = match monitor.refresh_rate_millihertz() {
                Some(millihertz @ 1..) => format!(" at {:.0} Hz", f64::from(millihertz) / 1000.0),
                _ => String::new(),
            };
            format!("{number}  {label}, {}x{}{rate}", size.width, size.height)
        });
    let window_system = match is_wayland() {
        true => ", on Wayland",
        false if cfg!(target_os = "linux") => ", on X11",
        false => "",
    };
    CheckResult::ok(format!("{} found{window_system}", monitors.len())).listing(lines)
}
