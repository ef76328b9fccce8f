//! Keeps a desktop's display on during a show. It starts at the sound check, which can then warn.

#[cfg(target_os = "linux")]
mod linux;

use std::sync::mpsc::{self, Receiver, Sender};

use bevy::{
    prelude::*,
    window::{PrimaryWindow, RawHandleWrapper},
};
use tonescope_runtime::thread;

use super::Conditions;
use crate::{
    model::{OpenSheet, Screen, Sheet},
    support::{failure::report, wake::wake},
};

pub fn plugin(app: &mut App) {
    app.add_systems(Update, follow);
}

/// The display may sleep again once this is dropped.
struct Hold {
    _held: Sender<()>,
    failure: Receiver<String>,
}

fn follow(
    screen: Res<State<Screen>>,
    sheet: Res<OpenSheet>,
    window: Single<&RawHandleWrapper, With<PrimaryWindow>>,
    mut conditions: ResMut<Conditions>,
    mut hold: Local<Option<Hold>>,
) {
    let is_checking = sheet
        .0
        .is_some_and(|sheet| sheet.parent().unwrap_or(sheet) == Sheet::SoundCheck);
    if *screen != Screen::Stage && !is_checking {
        *hold = None;
        conditions.display_may_sleep = false;
    } else if let Ok(cause) = hold
        .get_or_insert_with(|| start(&window))
        .failure
        .try_recv()
    {
        report(format!(
            "the display may sleep during the show, so turn off its screen saver: {cause}"
        ));
        conditions.display_may_sleep = true;
    }
}

/// Asking can block, so a thread does it. On Windows the request belongs to that thread.
fn start(_window: &RawHandleWrapper) -> Hold {
    let (held, dropped) = mpsc::channel();
    let (failed, failure) = mpsc::channel();
    #[cfg(target_os = "linux")]
    let window = _window.clone();
    thread::spawn("keep awake", move || {
        // A bare window manager has no screen saver service, and a desktop may heed nothing else.
        #[cfg(target_os = "linux")]
        let of_window_system = linux::inhibit(window);
        #[cfg(not(target_os = "linux"))]
        let of_window_system = None::<()>;
        let of_desktop = keepawake::Builder::default()
            .display(true)
            // Windows needs both. On Linux a refusal from logind would lose the display's hold too.
            .idle(cfg!(windows))
            .app_name("Tonescope")
            .app_reverse_domain("app.tonescope")
            .reason("On stage")
            .create();
        if let (Err(error), None) = (&of_desktop, &of_window_system) {
            _ = failed.send(error.to_string());
            wake();
        }
        _ = dropped.recv();
    });
    Hold {
        _held: held,
        failure,
    }
}
