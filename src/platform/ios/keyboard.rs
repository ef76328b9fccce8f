//! Where the soft keyboard is.

use objc2_foundation::{NSRect, NSValue};
use objc2_ui_kit::{
    UICoordinateSpace, UIKeyboardFrameEndUserInfoKey, UIKeyboardWillChangeFrameNotification, UIView,
};
use parking_lot::Mutex;

use super::notifications::{detail, on};
use crate::support::wake::wake;

/// On the screen, whose bottom it leaves by when it hides.
static FRAME: Mutex<Option<NSRect>> = Mutex::new(None);

pub fn observe() {
    // SAFETY: the constants are UIKit's own, and never change.
    unsafe {
        on(
            Some(UIKeyboardWillChangeFrameNotification),
            |notification| {
                let frame = detail::<NSValue>(notification, Some(UIKeyboardFrameEndUserInfoKey));
                *FRAME.lock() = frame.and_then(|frame| frame.get_rect());
                wake();
            },
        );
    }
}

/// How far up `view` the keyboard reaches.
pub fn covered_pt(view: &UIView) -> f32 {
    let frame = *FRAME.lock();
    let (Some(frame), Some(window)) =
        (frame.filter(|frame| frame.size.height > 0.0), view.window())
    else {
        return 0.0;
    };
    // On an iPad the window's coordinates need not be the screen's.
    let screen = window.screen().coordinateSpace();
    let top = view
        .convertRect_fromCoordinateSpace(frame, &screen)
        .origin
        .y;
    (view.bounds().size.height - top).clamp(0.0, frame.size.height) as f32
}
