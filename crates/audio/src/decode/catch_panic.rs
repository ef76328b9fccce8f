//! Turns a decoder's panic on a damaged file into an ordinary error.
//!
//! It goes around single calls into symphonia and ruopus, and never around our own code, so that
//! a panic of ours still fails the tests.

use std::{
    cell::Cell,
    panic::{self, AssertUnwindSafe},
    sync::Once,
};

use crate::Error;

thread_local! {
    static DECODING: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn without_panics<T>(decode: impl FnOnce() -> T) -> Result<T, Error> {
    static QUIET_HOOK: Once = Once::new();
    QUIET_HOOK.call_once(|| {
        let usual_hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            // Where a panic cannot be caught, it ends the program, which has to say why.
            if !DECODING.get() || cfg!(panic = "abort") {
                usual_hook(info);
            }
        }));
    });
    let was_decoding = DECODING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    DECODING.set(was_decoding);
    outcome.map_err(|_| Error::Damaged("the decoder gave up".into()))
}
