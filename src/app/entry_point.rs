//! Where the app starts on a system that has no command line.

use super::{Launch, window};
use crate::{platform::process::entry_point, support::failure::report};

entry_point!(start);

fn start() {
    window::prepare(0);
    if let Err(failure) = window::run(Launch::from_saved()) {
        report(format!("{failure:?}"));
    }
}
