//! The browser's storage, and its downloads, each as a [`Storage`].

use std::{
    io::{self, ErrorKind},
    path::{Path, PathBuf},
};

use tonescope_runtime::storage::Storage;
use wasm_bindgen::prelude::{JsValue, wasm_bindgen};

use crate::model::settings::FILE_NAME;

#[wasm_bindgen(raw_module = "./storage.js")]
extern "C" {
    #[wasm_bindgen(js_name = readEntry)]
    fn read_entry(name: &str) -> Option<Vec<u8>>;

    /// It throws the cause, in words.
    #[wasm_bindgen(js_name = writeEntry, catch)]
    fn write_entry(name: &str, bytes: &[u8]) -> Result<(), JsValue>;

    #[wasm_bindgen(js_name = removeEntry)]
    pub fn remove_entry(name: &str);

    #[wasm_bindgen(js_name = entriesUnder)]
    pub fn entries_under(folder: &str) -> Vec<String>;
}

#[wasm_bindgen(raw_module = "./picker.js")]
extern "C" {
    fn download(name: &str, bytes: &[u8]);
}

pub struct BrowserStorage;

pub fn settings_storage(_: &Path) -> impl Storage + use<> {
    BrowserStorage
}

fn stored(name: &str) -> io::Result<Vec<u8>> {
    read_entry(name).ok_or(ErrorKind::NotFound.into())
}

impl Storage for BrowserStorage {
    fn read(&self, name: &str, limit_bytes: u64) -> io::Result<Vec<u8>> {
        Some(stored(name)?)
            .filter(|bytes| bytes.len() as u64 <= limit_bytes)
            .ok_or(ErrorKind::FileTooLarge.into())
    }

    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        write_entry(name, bytes)
            .map_err(|cause| io::Error::other(cause.as_string().unwrap_or_default()))
    }

    fn append(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        self.write(
            name,
            &[&read_entry(name).unwrap_or_default(), bytes].concat(),
        )
    }

    fn rename(&self, name: &str, new_name: &str) -> io::Result<()> {
        self.write(new_name, &stored(name)?)?;
        remove_entry(name);
        Ok(())
    }

    fn size_bytes(&self, name: &str) -> io::Result<u64> {
        Ok(stored(name)?.len() as u64)
    }
}

pub fn export_settings() {
    download(FILE_NAME, &read_entry(FILE_NAME).unwrap_or_default());
}

/// It can only be written. The browser keeps a name from replacing an earlier download.
struct Downloads;

/// A download has only its name.
pub fn pictures_folder() -> PathBuf {
    PathBuf::new()
}

pub fn exports_folder() -> PathBuf {
    PathBuf::new()
}

pub fn saved_files_storage(_: &Path) -> impl Storage + use<> {
    Downloads
}

impl Storage for Downloads {
    fn read(&self, _: &str, _: u64) -> io::Result<Vec<u8>> {
        Err(ErrorKind::NotFound.into())
    }

    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        download(name, bytes);
        Ok(())
    }

    fn append(&self, _: &str, _: &[u8]) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }

    fn rename(&self, _: &str, _: &str) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }

    fn size_bytes(&self, _: &str) -> io::Result<u64> {
        Err(ErrorKind::NotFound.into())
    }
}
