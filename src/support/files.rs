//! Reading text however it was saved, and writing files all or nothing.

use std::{
    fs::File,
    io::{self, Read, Write},
    path::Path,
};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use tempfile::NamedTempFile;

/// Reads UTF-8, UTF-16, UTF-32 or Windows-1252 with any line ends, refusing more than `limit_bytes`.
pub fn read_text(path: &Path, limit_bytes: u64) -> io::Result<String> {
    let western = |bytes: &[u8]| WINDOWS_1252.decode(bytes).0.into();
    Ok(decode_text(&read_bytes(path, limit_bytes)?, western))
}

/// Reads an ordinary file, refusing more than `limit_bytes`.
pub fn read_bytes(path: &Path, limit_bytes: u64) -> io::Result<Vec<u8>> {
    // Opening a pipe could wait for ever.
    if !std::fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    let mut bytes = Vec::new();
    File::open(path)?
        .take(limit_bytes + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit_bytes {
        let limit = match limit_bytes {
            ..0x10_0000 => format!("{} kB", limit_bytes >> 10),
            _ => format!("{} MB", limit_bytes >> 20),
        };
        return Err(io::Error::new(
            io::ErrorKind::FileTooLarge,
            format!("it is past the limit of {limit}"),
        ));
    }
    Ok(bytes)
}

/// Unicode in any form, with line feeds alone. `legacy` reads what is not Unicode.
pub fn decode_text(bytes: &[u8], legacy: impl Fn(&[u8]) -> String) -> String {
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        bytes
            .as_chunks()
            .0
            .iter()
            .filter_map(|&bytes| char::from_u32(unit(bytes)))
            .collect()
    };
    let text: String = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => UTF_16LE.decode(bytes).0.into(),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => UTF_16BE.decode(bytes).0.into(),
        _ => str::from_utf8(bytes).map_or_else(|_| legacy(bytes), String::from),
    };
    text.trim_start_matches('\u{feff}')
        .trim_end_matches(['\u{1a}', '\0'])
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

/// A file that takes the place of `target` only once it is complete, and vanishes otherwise.
pub struct AtomicFile {
    pub file: NamedTempFile,
    target: std::path::PathBuf,
}

impl AtomicFile {
    pub fn new(target: &Path) -> io::Result<Self> {
        // Through a link, it is the file that is replaced and not the link.
        let target = target
            .canonicalize()
            .or_else(|_| std::path::absolute(target))?;
        let existing = std::fs::metadata(&target).ok();
        if existing
            .as_ref()
            .is_some_and(|existing| !existing.is_file())
        {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        let folder = target.parent().filter(|folder| folder.is_dir());
        let folder = folder.ok_or_else(|| io::Error::other("its folder does not exist"))?;
        let create = |path: &Path| {
            File::options()
                .read(true)
                .write(true)
                .create_new(true)
                .open(path)
        };
        let file = tempfile::Builder::new()
            .prefix(".tonescope-")
            .make_in(folder, create)?;
        if let Some(existing) = existing {
            file.as_file().set_permissions(existing.permissions())?;
        }
        Ok(Self { file, target })
    }

    pub fn finish(self) -> io::Result<()> {
        self.file.as_file().sync_all()?;
        self.file
            .persist(&self.target)
            .map(drop)
            .map_err(|failure| failure.error)
    }
}

pub fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut draft = AtomicFile::new(path)?;
    draft.file.write_all(bytes)?;
    draft.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_reads_the_same_however_it_was_saved() {
        let folder = tempfile::tempdir().unwrap();
        let text = "name = \"Zoë\"\nx = 1\n";
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let saves: [Vec<u8>; 6] = [
            windows.clone().into(),
            windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            WINDOWS_1252.encode(text).0.into(),
            text.replace('\n', "\r").into(),
        ];
        let path = folder.path().join("file");
        for bytes in saves {
            write_whole(&path, &bytes).unwrap();
            assert_eq!(read_text(&path, 1024).unwrap(), text);
        }
        assert_eq!(
            read_text(&path, 4).unwrap_err().kind(),
            io::ErrorKind::FileTooLarge
        );
    }

    #[test]
    fn an_unfinished_draft_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        write_whole(&path, b"old").unwrap();
        AtomicFile::new(&path)
            .unwrap()
            .file
            .write_all(b"half")
            .unwrap();
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
