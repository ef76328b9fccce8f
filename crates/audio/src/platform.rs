//! What differs between operating systems, outside the device back ends.

/// What to do about an input to which access is denied.
pub const ALLOW_MICROPHONE: &str = if cfg!(target_os = "linux") {
    "allow this program the microphone, or join the audio group"
} else if cfg!(target_family = "wasm") {
    "allow the microphone for this site, in the menu beside the browser's address"
} else {
    "allow the microphone in the system's privacy settings"
};
