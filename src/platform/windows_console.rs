//! A Windows program that opens no console of its own, and still has to be heard.

use windows_sys::Win32::System::Console::{
    ATTACH_PARENT_PROCESS, AttachConsole, GetStdHandle, STD_ERROR_HANDLE,
};

/// Prints to the terminal that started the program, if one did. Redirected streams stay as they are.
pub fn attach() {
    // SAFETY: it takes no pointer, and only fails if there is no such console or one is attached.
    unsafe { AttachConsole(ATTACH_PARENT_PROCESS) };
}

/// After a double click there is no terminal, and the program would just vanish.
pub fn show_if_unseen(cause: &str) {
    // SAFETY: it takes no pointer.
    if unsafe { GetStdHandle(STD_ERROR_HANDLE) }.is_null() {
        rfd::MessageDialog::new()
            .set_level(rfd::MessageLevel::Error)
            .set_title("Tonescope")
            .set_description(cause)
            .show();
    }
}
