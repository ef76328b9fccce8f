//! Asks the window system for its monitors, without opening a window.

pub struct MonitorInfo {
    pub name: Option<String>,
    pub size_px: [u32; 2],
    pub refresh_millihertz: Option<u32>,
}

/// Left to right. None if there is no display. It must be called on the main thread, and only once.
#[cfg(not(any(target_os = "ios", target_family = "wasm")))]
pub fn list_monitors() -> Option<Vec<MonitorInfo>> {
    use winit::{
        application::ApplicationHandler,
        event::WindowEvent,
        event_loop::{ActiveEventLoop, EventLoop},
        monitor::MonitorHandle,
        window::WindowId,
    };

    #[derive(Default)]
    struct Listing(Vec<MonitorHandle>);

    impl ApplicationHandler for Listing {
        fn resumed(&mut self, event_loop: &ActiveEventLoop) {
            self.0 = event_loop.available_monitors().collect();
            event_loop.exit();
        }

        fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, _: WindowEvent) {}
    }

    let mut listing = Listing::default();
    EventLoop::new().ok()?.run_app(&mut listing).ok()?;
    let Listing(mut monitors) = listing;
    monitors.sort_by_key(MonitorHandle::position);
    let describe = |monitor: &MonitorHandle| MonitorInfo {
        name: monitor.name(),
        size_px: monitor.size().into(),
        refresh_millihertz: monitor.refresh_rate_millihertz(),
    };
    Some(monitors.iter().map(describe).collect())
}

/// An event loop never returns on iOS, or in a browser.
#[cfg(any(target_os = "ios", target_family = "wasm"))]
pub fn list_monitors() -> Option<Vec<MonitorInfo>> {
    None
}
