//! Other systems' errors, as their libraries word them.

use tonescope_audio::Error;

/// cpal's WASAPI back end turns an HRESULT into an `io::Error`, and keeps only its text.
#[test]
fn a_microphone_that_windows_denies_is_known_for_that() {
    const E_ACCESSDENIED: u32 = 0x8007_0005;
    let text = std::io::Error::from_raw_os_error(E_ACCESSDENIED as i32).to_string();
    let error = cpal::Error::with_message(cpal::ErrorKind::BackendError, text);
    assert_eq!(Error::from(error), Error::Denied);
}
