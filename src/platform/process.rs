//! Setting the process up for the system that it runs on.

use std::{
    env::consts::{ARCH, OS},
    sync::atomic::{AtomicBool, Ordering},
};

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Like `Tonescope 0.1.0 on linux x86_64`.
pub fn describe() -> String {
    let system = if OS.is_empty() { "the web," } else { OS };
    format!("Tonescope {} on {system} {ARCH}", env!("CARGO_PKG_VERSION"))
}

/// Prints to the terminal that started the program, where that does not go without saying.
pub fn attach_terminal() {
    #[cfg(windows)]
    super::windows_console::attach();
}

/// Shows why the program is ending, if it has no terminal to say so on.
pub fn show_if_unseen(_cause: &str) {
    #[cfg(windows)]
    super::windows_console::show_if_unseen(_cause);
}

/// With no desktop to ask, Mesa's device chooser only prints errors that are not ours.
///
/// # Safety
///
/// No other thread may have been started.
pub unsafe fn quieten_gpu_drivers() {
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: the caller has promised that no other thread reads the environment.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
}

/// Left to itself, glibc keeps the megabyte buffers of every past sound connection, one lot for each
/// thread's arena. With a fixed threshold they go back to the system, so a night of faults costs nothing.
pub fn return_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it only sets a parameter of the allocator, before any other thread has started.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 512 << 10);
    }
}

/// Ends the app in good order at Ctrl+C, SIGTERM or SIGHUP. Bevy's own handler only acts at the next frame, and
/// an idle app draws none.
pub fn quit_on_interrupt() {
    #[cfg(not(target_family = "wasm"))]
    {
        _ = bevy::app::ctrlc::set_handler(|| {
            IS_INTERRUPTED.store(true, Ordering::Relaxed);
            bevy::app::TerminalCtrlCHandlerPlugin::gracefully_exit();
            crate::support::wake::wake();
        });
    }
    #[cfg(unix)]
    {
        extern "C" fn interrupt(signal: libc::c_int) {
            // SAFETY: both calls are async-signal-safe. A second signal ends a program that has hung.
            unsafe {
                libc::signal(signal, libc::SIG_DFL);
                libc::raise(libc::SIGINT);
            }
        }
        for signal in [libc::SIGTERM, libc::SIGHUP] {
            // SAFETY: the handler has the type that `signal` calls.
            unsafe {
                // What `nohup` has had ignored stays so.
                if libc::signal(signal, libc::SIG_IGN) != libc::SIG_IGN {
                    libc::signal(signal, interrupt as *const () as libc::sighandler_t);
                }
            }
        }
    }
}

/// Whether that has happened.
pub fn is_interrupted() -> bool {
    IS_INTERRUPTED.load(Ordering::Relaxed)
}
