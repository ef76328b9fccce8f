//! Reading text however it was saved.

use std::{io, path::Path};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde::de::DeserializeOwned;

use crate::storage::read_file;

/// Reads UTF-8, UTF-16, UTF-32 or Windows-1252 with any line ends, refusing more than `limit_bytes`.
pub fn read_text(path: &Path, limit_bytes: u64) -> io::Result<String> {
    Ok(to_text(&read_file(path, limit_bytes)?))
}

/// The same for bytes that have been read.
pub fn to_text(bytes: &[u8]) -> String {
    decode_text(bytes, |bytes| WINDOWS_1252.decode(bytes).0.into())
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

/// Its error is [`InvalidData`](io::ErrorKind::InvalidData), and names the line.
pub fn parse_toml<T: DeserializeOwned>(text: &str) -> io::Result<T> {
    toml::from_str(text).map_err(|error| {
        let before = text.bytes().take(error.span().unwrap_or_default().start);
        let line = 1 + before.filter(|&byte| byte == b'\n').count();
        io::Error::new(
            io::ErrorKind::InvalidData,
            format!("line {line}: {}", error.message()),
        )
    })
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
            std::fs::write(&path, &bytes).unwrap();
            assert_eq!(read_text(&path, 1024).unwrap(), text);
        }
        assert_eq!(
            read_text(&path, 4).unwrap_err().kind(),
            io::ErrorKind::FileTooLarge
        );
    }
}
