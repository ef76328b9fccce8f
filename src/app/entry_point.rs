//! Where the app starts on a system that has no command line.

use std::path::PathBuf;

use super::{Launch, link, window};
use crate::{platform::entry_points, support::failure::report};

entry_points!(start, start_from_link);

fn start() {
    window::prepare(0);
    run(Launch::from_saved());
}

fn start_from_link(query: &str) {
    // The browser's storage has no path.
    let mut launch = Launch::from_folder(PathBuf::new());
    link::apply(query, &mut launch);
    run(launch);
}

fn run(launch: Launch) {
    if let Err(failure) = window::run(launch) {
        report(format!("{failure:?}"));
    }
}
