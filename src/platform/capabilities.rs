//! What this system can do. Code outside `platform` asks these, and never which system it is.

use std::sync::LazyLock;

/// Where whoever ships the iPhone app has published `docs/privacy.md`.
pub const PRIVACY_POLICY_URL: Option<&str> = option_env!("TONESCOPE_PRIVACY_URL");

/// A person's own files can be written, which a browser does not allow. It is a constant so that the
/// web build leaves that code out.
pub const CHANGES_FILES: bool = !cfg!(target_family = "wasm");

#[derive(Debug)]
pub struct Capabilities {
    pub is_phone: bool,
    /// In place of folders of their choice, music comes from the device's library and the app's own folder.
    pub has_music_library: bool,
    /// People cannot reach the scenes' folder, so scenes come by the file picker.
    pub picks_scenes: bool,
    /// The privacy policy has an address, and the system can open it.
    pub links_privacy_policy: bool,
    /// Folders can be added, and a file that was opened is found again at the next launch.
    pub has_folders: bool,
    /// Files can be dropped on the window.
    pub takes_drops: bool,
    /// The system's own processing of the microphone can be turned off.
    pub has_raw_microphone: bool,
    /// The window fills the screen, and cannot do otherwise.
    pub is_always_full_screen: bool,
    /// Where a window cannot change monitor in full screen, how long it is an ordinary one in between.
    pub windowed_between_monitors_s: Option<f64>,
    /// A full-screen window stays where it is when its monitor is moved.
    pub pins_full_screen_windows: bool,
    /// The system's sound needs a permission, and without it is silence. An output that also has
    /// inputs gives none.
    pub taps_system_sound: bool,
    /// The app can say where a window goes. If not, it also has no primary monitor.
    pub places_windows: bool,
    /// The system asks for each frame, and stops asking in place of saying that a window is hidden.
    pub requests_frames: bool,
    /// A web page stands around the app. It sizes the window, greets the person, installs and updates
    /// the app, and speaks to screen readers.
    pub has_host_page: bool,
    /// The app is told before it is stopped, and has a frame in which to save.
    pub warns_before_stopping: bool,
    pub has_second_window: bool,
    /// The id of an input that ends with the app, and so cannot be opened again at a launch.
    pub shared_input_id: Option<&'static str>,
    /// OSC needs it.
    pub has_udp: bool,
    pub has_midi: bool,
    /// The GPU draws into half floats, as scenes and the flash limiter need.
    pub draws_scenes: bool,
    /// Where there are fonts that `fontdb` does not look for.
    pub extra_font_folders: &'static [&'static str],
}

pub fn capabilities() -> &'static Capabilities {
    static CAPABILITIES: LazyLock<Capabilities> = LazyLock::new(|| {
        let is_ios = cfg!(target_os = "ios");
        let is_wayland = is_wayland();
        let native = Capabilities {
            is_phone: is_ios,
            has_folders: true,
            has_host_page: false,
            warns_before_stopping: true,
            has_second_window: !is_ios,
            shared_input_id: None,
            has_udp: true,
            has_midi: true,
            draws_scenes: true,
            has_music_library: is_ios,
            picks_scenes: is_ios,
            links_privacy_policy: is_ios && PRIVACY_POLICY_URL.is_some_and(|url| !url.is_empty()),
            takes_drops: !is_wayland,
            has_raw_microphone: is_ios,
            is_always_full_screen: is_ios,
            windowed_between_monitors_s: if cfg!(target_os = "macos") {
                // The window has to leave its Space, which is animated.
                Some(1.5)
            } else {
                is_x11().then_some(0.3)
            },
            pins_full_screen_windows: is_x11(),
            taps_system_sound: cfg!(target_os = "macos"),
            places_windows: !is_wayland,
            requests_frames: is_wayland,
            extra_font_folders: if is_ios {
                &["/System/Library/Fonts"]
            } else {
                &[]
            },
        };
        narrowed_to_browser(native)
    });
    &CAPABILITIES
}

#[cfg(not(target_family = "wasm"))]
fn narrowed_to_browser(native: Capabilities) -> Capabilities {
    native
}

#[cfg(target_family = "wasm")]
fn narrowed_to_browser(native: Capabilities) -> Capabilities {
    use super::browser_support::{draws_half_floats, has_coarse_pointer, has_midi};
    let is_phone = has_coarse_pointer();
    Capabilities {
        is_phone,
        has_folders: false,
        picks_scenes: true,
        takes_drops: !is_phone,
        has_host_page: true,
        warns_before_stopping: false,
        has_second_window: false,
        // As `web/src/capture.js` has it.
        shared_input_id: Some("shared"),
        has_udp: false,
        has_midi: has_midi(),
        draws_scenes: draws_half_floats(),
        ..native
    }
}

/// Whether a window opens on Wayland, by the rule that winit chooses with.
pub(super) fn is_wayland() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    cfg!(target_os = "linux") && (is_set("WAYLAND_DISPLAY") || is_set("WAYLAND_SOCKET"))
}

pub(super) fn is_x11() -> bool {
    cfg!(target_os = "linux") && !is_wayland()
}
