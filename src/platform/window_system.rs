//! What each desktop needs beyond what Bevy does.

use bevy::{app::PluginGroupBuilder, prelude::*};

use super::capabilities::{is_wayland, is_x11};

#[cfg_attr(
    any(target_os = "ios", target_family = "wasm"),
    expect(unused_variables, reason = "neither is a desktop")
)]
pub fn plugin(app: &mut App) {
    #[cfg(target_os = "linux")]
    app.add_observer(hear_x11_changes);
    #[cfg(windows)]
    app.add_systems(Update, show_icon);
    #[cfg(target_os = "macos")]
    app.add_plugins(super::macos::plugin);
    #[cfg(not(any(target_os = "ios", target_family = "wasm")))]
    app.add_plugins((super::keep_awake::plugin, super::monitor_refresh::plugin));
}

/// Leaves out the thread that would draw each frame while the next is made. A browser has none.
pub fn without_render_thread(plugins: PluginGroupBuilder) -> PluginGroupBuilder {
    #[cfg(not(target_family = "wasm"))]
    let plugins = plugins.disable::<bevy::render::pipelined_rendering::PipelinedRenderingPlugin>();
    plugins
}

/// Its name, on a system that has more than one.
pub fn name() -> Option<&'static str> {
    is_wayland()
        .then_some("Wayland")
        .or(is_x11().then_some("X11"))
}

/// winit asks X11 for news of monitors, but reads events through Xlib, which drops those of an
/// extension that it has not been told about. Any call into libXrandr tells it.
#[cfg(target_os = "linux")]
fn hear_x11_changes(
    added: On<Add, bevy::window::RawHandleWrapper>,
    handles: Query<&bevy::window::RawHandleWrapper>,
) {
    let handle = handles
        .get(added.entity)
        .map(|handle| handle.get_display_handle());
    if let Ok(wgpu::rwh::RawDisplayHandle::Xlib(handle)) = handle
        && let Some(display) = handle.display
        && let Ok(randr) = x11_dl::xrandr::Xrandr::open()
    {
        // SAFETY: the display is winit's and open, and x11-dl never unloads a library.
        unsafe { (randr.XRRQueryExtension)(display.as_ptr().cast(), &mut 0, &mut 0) };
    }
}

/// winit leaves the title bar without the icon that `build.rs` puts in the program.
#[cfg(windows)]
fn show_icon(
    mut created: MessageReader<bevy::window::WindowCreated>,
    _: bevy::ecs::system::NonSendMarker,
) {
    use winit::{platform::windows::IconExtWindows, window::Icon};
    const FIRST_ICON: u16 = 1;
    for created in created.read() {
        bevy::winit::WINIT_WINDOWS.with_borrow(|windows| {
            if let Some(window) = windows.get_window(created.window) {
                window.set_window_icon(Icon::from_resource(FIRST_ICON, None).ok());
            }
        });
    }
}
