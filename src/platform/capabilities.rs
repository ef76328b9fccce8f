//! What this system can do. Code outside `platform` asks these, and never which system it is.

use std::sync::LazyLock;

#[derive(Debug)]
pub struct Capabilities {
    pub is_phone: bool,
    /// Without one, music comes from the device's library and the app's own folder.
    pub has_file_picker: bool,
    /// Files can be dropped on the window.
    pub takes_drops: bool,
    /// The system's own processing of the microphone can be turned off.
    pub has_raw_microphone: bool,
    /// The window fills the screen, and cannot do otherwise.
    pub is_always_full_screen: bool,
    /// A window can go to another monitor while it is full screen.
    pub moves_full_screen_windows: bool,
    /// The app can say where a window goes. If not, it also has no primary monitor.
    pub places_windows: bool,
    /// The system asks for each frame, and stops asking in place of saying that a window is hidden.
    pub requests_frames: bool,
    /// Where there are fonts that `fontdb` does not look for.
    pub extra_font_folders: &'static [&'static str],
}

pub fn capabilities() -> &'static Capabilities {
    static CAPABILITIES: LazyLock<Capabilities> = LazyLock::new(|| {
        let is_ios = cfg!(target_os = "ios");
        let is_wayland = is_wayland();
        Capabilities {
            is_phone: is_ios,
            has_file_picker: !is_ios,
            takes_drops: !is_wayland,
            has_raw_microphone: is_ios,
            is_always_full_screen: is_ios,
            moves_full_screen_windows: !is_x11(),
            places_windows: !is_wayland,
            requests_frames: is_wayland,
            extra_font_folders: if is_ios {
                &["/System/Library/Fonts"]
            } else {
                &[]
            },
        }
    });
    &CAPABILITIES
}

/// Whether a window opens on Wayland, by the rule that winit chooses with.
pub(super) fn is_wayland() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    cfg!(target_os = "linux") && (is_set("WAYLAND_DISPLAY") || is_set("WAYLAND_SOCKET"))
}

pub(super) fn is_x11() -> bool {
    cfg!(target_os = "linux") && !is_wayland()
}
