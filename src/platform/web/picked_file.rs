//! A file that the page has been handed. Its bytes stay in JavaScript's memory, which can shrink again.

use std::{io, time::Duration};

use serde::Deserialize;
use tonescope_runtime::files::{Contents, OpenFile, Stamp};
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen(raw_module = "./files.js")]
extern "C" {
    /// None if it can no longer be read.
    #[wasm_bindgen(js_name = readFile)]
    fn read_file(id: u32, start: f64, buffer: &mut [u8]) -> Option<u32>;

    /// A worker's job finds it by this.
    #[wasm_bindgen(js_name = setPath)]
    fn set_path(id: u32, path: &str);

    #[wasm_bindgen(js_name = releaseFile)]
    fn release_file(id: u32);
}

#[derive(Deserialize)]
pub struct PickedFile {
    id: u32,
    pub name: String,
    size_bytes: u64,
    modified_ms: u64,
}

impl PickedFile {
    pub fn stamp(&self) -> Stamp {
        Stamp {
            size_bytes: self.size_bytes,
            modified: Duration::from_millis(self.modified_ms),
        }
    }

    pub fn mount(self, path: &str) {
        set_path(self.id, path);
        let stamp = self.stamp();
        tonescope_runtime::files::mount(path.into(), OpenFile::new(self, stamp));
    }
}

impl Contents for PickedFile {
    fn read_at(&self, start: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let count = read_file(self.id, start as f64, buffer);
        Ok(
            count.ok_or_else(|| io::Error::other("it has changed or gone since it was opened"))?
                as usize,
        )
    }
}

impl Drop for PickedFile {
    fn drop(&mut self) {
        release_file(self.id);
    }
}
