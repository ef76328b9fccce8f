//! Playlists: M3U, M3U8 and PLS.

use std::path::{Path, PathBuf};

use tonescope_runtime::storage::read_file;

use crate::{list_text::best_reading, path_resolver::PathResolver};

const LIMIT_BYTES: u64 = 16 << 20;

pub fn is_list(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    ["m3u", "m3u8", "pls"]
        .iter()
        .any(|known| extension == *known)
}

/// The files that a list names, in order, whether or not they exist. An entry that is no file of this
/// computer's, or another list, is left out and goes to `complain`.
pub fn entries(list: &Path, complain: &mut impl FnMut(String)) -> Vec<PathBuf> {
    let mut complain = |cause: String| complain(format!("{}: {cause}", list.display()));
    let bytes = match read_file(list, LIMIT_BYTES) {
        Ok(bytes) => bytes,
        Err(error) => {
            complain(tonescope_audio::Error::from(error).to_string());
            return Vec::new();
        }
    };
    let mut resolver = PathResolver::new(list.parent().unwrap_or(Path::new("")));
    let text = best_reading(&bytes, &mut resolver, names);
    let mut files = Vec::new();
    for name in names(&text) {
        match resolver.locate(name) {
            Some(path) if is_list(&path) => complain(format!(
                "{name} is left out: a list is not opened from a list"
            )),
            Some(path) => files.push(path),
            None => complain(format!(
                "{name} is left out: only files on this computer are played"
            )),
        }
    }
    files
}

/// The entries as they are written.
fn names(text: &str) -> Vec<&str> {
    let lines = text
        .lines()
        .map(|line| line.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}'));
    let lines = lines.filter(|line| !line.is_empty() && !line.starts_with('#'));
    if !lines
        .clone()
        .any(|line| line.eq_ignore_ascii_case("[playlist]"))
    {
        return lines.collect();
    }
    let mut numbered: Vec<(u32, &str)> = lines
        .filter_map(|line| {
            let (key, name) = line.split_once('=')?;
            let number = key
                .to_ascii_lowercase()
                .strip_prefix("file")?
                .trim()
                .parse()
                .ok()?;
            Some((number, name.trim())).filter(|(_, name)| !name.is_empty())
        })
        .collect();
    numbered.sort_by_key(|(number, _)| *number);
    numbered.into_iter().map(|(_, name)| name).collect()
}

#[cfg(test)]
mod tests {
    use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
    use proptest::prelude::*;

    use super::*;

    /// The entries relative to the list's folder, with "?" after a missing one, and the complaints.
    fn read(name: &str, bytes: impl FnOnce(&Path) -> Vec<u8>) -> (Vec<String>, Vec<String>) {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("Disc 1")).unwrap();
        for song in ["a.mp3", "Disc 1/b.flac", "Весна.mp3", "海.mp3", "Café.mp3"] {
            std::fs::write(folder.path().join(song), "").unwrap();
        }
        let list = folder.path().join(name);
        std::fs::write(&list, bytes(folder.path())).unwrap();
        let mut complaints = Vec::new();
        let describe = |path: PathBuf| {
            let name = path
                .strip_prefix(&folder)
                .unwrap_or(&path)
                .to_string_lossy();
            name.replace('\\', "/") + if path.exists() { "" } else { "?" }
        };
        let paths = entries(&list, &mut |complaint| complaints.push(complaint));
        (paths.into_iter().map(describe).collect(), complaints)
    }

    #[test]
    fn entries_are_found_however_they_are_written() {
        let (found, complaints) = read("list.m3u", |folder| {
            let url = format!("file://{}/Disc%201/b.flac", folder.display());
            let lines = [
                "\u{feff}#EXTM3U",
                "#EXTINF:1,A",
                "a.mp3",
                "",
                "Disc 1\\b.flac",
                "gone.mp3",
                "DISC 1\\B.FLAC",
                "C:\\Music\\Disc 1\\b.flac",
                &url,
            ];
            lines.join("\r\n").into()
        });
        let b = "Disc 1/b.flac";
        assert_eq!(found.len(), 6);
        assert_eq!(found[..3], ["a.mp3", b, "gone.mp3?"]);
        assert!(
            found[3..].iter().all(|name| name.eq_ignore_ascii_case(b)),
            "{found:?}"
        );
        assert_eq!(complaints, [""; 0]);
        let pls = "[playlist]\nFile10=Disc 1/b.flac\nTitle10=B\nfile2 = a.mp3\nNumberOfEntries=2\n";
        assert_eq!(read("list.PLS", |_| pls.into()).0, ["a.mp3", b]);
    }

    #[test]
    fn escapes_and_either_unicode_form_name_the_same_file() {
        let list = "Disc%201/b.flac\nCafe\u{301}.mp3\nCaf%C3%A9.mp3\n/elsewhere/CAFE%CC%81.mp3\n100%25.mp3";
        assert_eq!(
            read("list.m3u8", |_| list.into()).0,
            [
                "Disc 1/b.flac",
                "Café.mp3",
                "Café.mp3",
                "Café.mp3",
                "100%25.mp3?"
            ]
        );
    }

    #[test]
    fn a_list_in_any_encoding_names_its_files() {
        for (page, song) in [
            (WINDOWS_1251, "Весна.mp3"),
            (SHIFT_JIS, "海.mp3"),
            (GBK, "海.mp3"),
            (WINDOWS_1252, "Café.mp3"),
        ] {
            assert_eq!(read("list.m3u", |_| page.encode(song).0.into()).0, [song]);
        }
        let utf16 = "\u{feff}海.mp3\r\n"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        assert_eq!(read("list.m3u8", |_| utf16).0, ["海.mp3"]);
    }

    #[test]
    fn urls_shares_and_lists_open_nothing() {
        let list = "http://radio.invalid/a.mp3\n\\\\server.invalid\\a.mp3\nfile://server.invalid/a.mp3\nlist.m3u\n./LIST.M3U";
        let (found, complaints) = read("list.m3u", |_| list.into());
        assert_eq!((found.len(), complaints.len()), (0, 5), "{found:?}");
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn any_bytes_give_no_more_entries_than_lines(
            text in "(\\[playlist\\]\n)?((file[0-9]{0,12}=|file://|C:|#)?[a-cé%0-9/\\\\:.\"]{0,12}\n){0,6}",
            tail in prop::collection::vec(any::<u8>(), 0..4),
        ) {
            let (found, complaints) = read("list.m3u", |_| [text.as_bytes(), &tail].concat());
            prop_assert!(found.len() + complaints.len() <= text.lines().count() + tail.len());
        }
    }
}
