//! Wayland's idle-inhibit protocol, and X11's screen saver extension.

use std::{any::Any, ffi::c_void, ptr::NonNull};

use bevy::window::RawHandleWrapper;
use wayland_client::{
    Connection, Dispatch, Proxy, QueueHandle,
    backend::{Backend, ObjectId},
    delegate_noop,
    globals::{GlobalListContents, registry_queue_init},
    protocol::{wl_registry::WlRegistry, wl_surface::WlSurface},
};
use wayland_protocols::wp::idle_inhibit::zv1::client::{
    zwp_idle_inhibit_manager_v1::ZwpIdleInhibitManagerV1, zwp_idle_inhibitor_v1::ZwpIdleInhibitorV1,
};
use wgpu::rwh::{RawDisplayHandle, RawWindowHandle};
use x11rb::protocol::screensaver::ConnectionExt;

/// Holds the screen saver off until the result is dropped. None if the window system cannot.
pub fn inhibit(window: RawHandleWrapper) -> Option<Box<dyn Any>> {
    match (window.get_display_handle(), window.get_window_handle()) {
        (RawDisplayHandle::Wayland(display), RawWindowHandle::Wayland(surface)) => {
            let inhibitor = Inhibitor::new(window, display.display, surface.surface)?;
            Some(Box::new(inhibitor))
        }
        _ => {
            // The server takes the request back when this connection closes.
            let (connection, _) = x11rb::connect(None).ok()?;
            connection.screensaver_suspend(1).ok()?.check().ok()?;
            Some(Box::new(connection))
        }
    }
}

struct Inhibitor {
    inhibitor: ZwpIdleInhibitorV1,
    manager: ZwpIdleInhibitManagerV1,
    connection: Connection,
    /// Keeps winit's connection open, and so is dropped last.
    _window: RawHandleWrapper,
}

impl Inhibitor {
    /// `display` and `surface` are those of `window`.
    fn new(
        window: RawHandleWrapper,
        display: NonNull<c_void>,
        surface: NonNull<c_void>,
    ) -> Option<Self> {
        // SAFETY: both belong to the window, which outlives all that is made of them here.
        let (backend, surface) = unsafe {
            let backend = Backend::from_foreign_display(display.as_ptr().cast());
            let surface = ObjectId::from_ptr(WlSurface::interface(), surface.as_ptr().cast());
            (backend, surface)
        };
        let connection = Connection::from_backend(backend);
        let surface = WlSurface::from_id(&connection, surface.ok()?).ok()?;
        let (globals, queue) = registry_queue_init::<NoEvents>(&connection).ok()?;
        let manager: ZwpIdleInhibitManagerV1 = globals.bind(&queue.handle(), 1..=1, ()).ok()?;
        let inhibitor = manager.create_inhibitor(&surface, &queue.handle(), ());
        _ = connection.flush();
        Some(Self {
            inhibitor,
            manager,
            connection,
            _window: window,
        })
    }
}

impl Drop for Inhibitor {
    fn drop(&mut self) {
        self.inhibitor.destroy();
        self.manager.destroy();
        _ = self.connection.flush();
    }
}

struct NoEvents;

delegate_noop!(NoEvents: ZwpIdleInhibitManagerV1);
delegate_noop!(NoEvents: ZwpIdleInhibitorV1);

impl Dispatch<WlRegistry, GlobalListContents> for NoEvents {
    fn event(
        _: &mut Self,
        _: &WlRegistry,
        _: <WlRegistry as Proxy>::Event,
        _: &GlobalListContents,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
    }
}
