//! Where another program finds a track's file.

use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};

use crate::lookup::absolute;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b':')
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

pub struct Location {
    /// A path need not be Unicode.
    bytes: Vec<u8>,
    separator: char,
}

impl Location {
    /// Where it is, or under its own name in `folder`, which may be of another system.
    pub fn of(path: &Path, folder: Option<&str>) -> Self {
        let Some(folder) = folder.map(|folder| folder.trim().trim_matches('"')) else {
            return Self {
                bytes: resolved(path).into_os_string().into_encoded_bytes(),
                separator: MAIN_SEPARATOR,
            };
        };
        let separator = if folder.contains('\\') { '\\' } else { '/' };
        let mut start = folder.to_owned();
        if !start.is_empty() && !start.ends_with(separator) {
            start.push(separator);
        }
        let name = path.file_name().unwrap_or_default();
        Self {
            bytes: [start.as_bytes(), name.as_encoded_bytes()].concat(),
            separator,
        }
    }

    /// None if a line of text cannot hold it.
    pub fn as_line(&self) -> Option<&str> {
        let is_plain = |text: &&str| !text.contains(char::is_control) && text.trim() == *text;
        str::from_utf8(&self.bytes).ok().filter(is_plain)
    }

    /// As rekordbox writes it.
    pub fn url(&self) -> String {
        let slash = |&byte: &u8| {
            if char::from(byte) == self.separator {
                b'/'
            } else {
                byte
            }
        };
        let slashed = Vec::from_iter(self.bytes.iter().map(slash));
        let path = slashed.strip_prefix(b"/").unwrap_or(&slashed);
        format!("file://localhost/{}", percent_encode(path, ESCAPED))
    }
}

/// Absolute and with no `..`, so that a program which knows the file by its path sees the same one.
fn resolved(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for part in absolute(path).components() {
        match part {
            Component::ParentDir if !resolved.is_symlink() && resolved.file_name().is_some() => {
                _ = resolved.pop()
            }
            part => resolved.push(part),
        }
    }
    resolved
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_of_either_system_makes_a_url() {
        let url = |folder| Location::of("2/R&B #1 é.mp3".as_ref(), Some(folder)).url();
        let name = "R%26B%20%231%20%C3%A9.mp3";
        assert_eq!(
            url("/Users/dj/"),
            format!("file://localhost/Users/dj/{name}")
        );
        assert_eq!(
            url("\"C:\\My Music\""),
            format!("file://localhost/C:/My%20Music/{name}")
        );
        let around = Location::of("/music/sets/../a.mp3".as_ref(), None);
        assert!(around.url().ends_with("/music/a.mp3"));
    }
}
