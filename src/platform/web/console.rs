//! The log goes to the browser's console, and a panic to a card with a Reload button.

use std::io;

use tracing::{Level, Metadata, level_filters::LevelFilter};
use tracing_subscriber::{
    Layer,
    filter::Targets,
    fmt::{self, MakeWriter},
    layer::SubscriberExt,
    util::SubscriberInitExt,
};
use wasm_bindgen::prelude::wasm_bindgen;

use super::page;
use crate::platform::process;

#[wasm_bindgen(js_namespace = console)]
extern "C" {
    fn info(line: &str);
    fn warn(line: &str);
    fn error(line: &str);
}

pub fn start() {
    std::panic::set_hook(Box::new(|panic| page::show_crash(&panic.to_string())));
    let filter = Targets::new()
        .with_target("tonescope", LevelFilter::INFO)
        // A file that it cannot read gets a notice of our own.
        .with_target("symphonia", LevelFilter::OFF)
        .with_default(LevelFilter::ERROR);
    // The console has the time and the level already.
    let layer = fmt::layer()
        .without_time()
        .with_level(false)
        .with_ansi(false);
    let layer = layer.with_writer(Console(Level::INFO)).with_filter(filter);
    _ = tracing_subscriber::registry().with(layer).try_init();
    tracing::info!("{}", process::describe());
}

struct Console(Level);

impl MakeWriter<'_> for Console {
    type Writer = Self;

    fn make_writer(&self) -> Self {
        Self(self.0)
    }

    fn make_writer_for(&self, event: &Metadata) -> Self {
        Self(*event.level())
    }
}

impl io::Write for Console {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let print = match self.0 {
            Level::ERROR => error,
            Level::WARN => warn,
            _ => info,
        };
        print(String::from_utf8_lossy(line).trim_end());
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
