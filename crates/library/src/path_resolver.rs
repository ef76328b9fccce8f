//! Finds the file that a playlist's entry means, though the list was made on another computer.

use std::{
    collections::HashMap,
    path::{Component, Path, PathBuf},
};

use percent_encoding::percent_decode_str;
use tonescope_runtime::files;
use unicode_normalization::UnicodeNormalization;

/// Of an absolute path, this many parts at its end are looked for beside the list.
const MOST_PARTS: usize = 8;

pub struct PathResolver<'a> {
    list_folder: &'a Path,
    /// Each folder is listed once: its entries by their [`folded`] names.
    listings: HashMap<PathBuf, HashMap<String, PathBuf>>,
}

/// The same for any case of the letters, and for either Unicode form.
fn folded(name: &str) -> String {
    name.to_lowercase().nfd().collect()
}

/// Even asking whether a share exists would call its host.
fn is_share(slashed: &str) -> bool {
    slashed.starts_with("//") || slashed.starts_with("/??/")
}

impl<'a> PathResolver<'a> {
    pub fn new(list_folder: &'a Path) -> Self {
        Self {
            list_folder,
            listings: HashMap::new(),
        }
    }

    /// The file, or where it would be if it is missing. None for a URL or a network share.
    pub fn locate(&mut self, name: &str) -> Option<PathBuf> {
        let name = name.trim_matches('"');
        let written = match name.split_once("://") {
            Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => path_of_url(rest)?,
            Some((scheme, _)) if scheme.len() > 1 && !scheme.contains(['/', '\\']) => return None,
            _ => name.to_owned(),
        };
        let slashed = Some(written.replace('\\', "/")).filter(|slashed| !is_share(slashed))?;
        // Some players escape every entry as if it were a URL.
        let unescaped = percent_decode_str(&written).decode_utf8_lossy();
        let path = self
            .find(&written)
            .or_else(|| self.find(Some(&unescaped).filter(|text| **text != written)?))
            .unwrap_or_else(|| self.list_folder.join(slashed));
        Some(
            path.components()
                .filter(|part| *part != Component::CurDir)
                .collect(),
        )
    }

    fn find(&mut self, written: &str) -> Option<PathBuf> {
        let slashed = Some(written.replace('\\', "/")).filter(|slashed| !is_share(slashed))?;
        let mut exact = [written, &slashed]
            .map(|name| self.list_folder.join(name))
            .into_iter();
        exact
            .find(|path| files::exists(path))
            .or_else(|| self.search(&slashed))
    }

    /// By folded names. An absolute path is also looked for beside the list, by its longest ending.
    fn search(&mut self, slashed: &str) -> Option<PathBuf> {
        let parts: Vec<&str> = slashed.split('/').filter(|part| !part.is_empty()).collect();
        let is_rooted = slashed.starts_with('/');
        let starts = match is_rooted || slashed.get(1..3) == Some(":/") {
            true => parts.len().saturating_sub(MOST_PARTS)..parts.len(),
            false => 0..1,
        };
        let from_root = is_rooted.then_some((Path::new("/"), 0));
        let folder = self.list_folder;
        from_root
            .into_iter()
            .chain(starts.map(|start| (folder, start)))
            .find_map(|(folder, start)| {
                parts[start..]
                    .iter()
                    .try_fold(folder.to_owned(), |path, part| self.child(path, part))
            })
    }

    fn child(&mut self, folder: PathBuf, name: &str) -> Option<PathBuf> {
        let is_drive = matches!(
            Path::new(name).components().next(),
            Some(Component::Prefix(_))
        );
        let exact = folder.join(name);
        if !is_drive && files::exists(&exact) {
            return Some(exact);
        }
        let list = |folder: &PathBuf| {
            let named = |path: PathBuf| Some((folded(&path.file_name()?.to_string_lossy()), path));
            files::list(&folder.join("."))
                .into_iter()
                .filter_map(named)
                .collect()
        };
        self.listings
            .entry(folder)
            .or_insert_with_key(list)
            .get(&folded(name))
            .cloned()
    }
}

fn path_of_url(rest: &str) -> Option<String> {
    let path = rest.strip_prefix("localhost").unwrap_or(rest);
    let path = percent_decode_str(path).decode_utf8_lossy();
    match path.as_bytes() {
        [b'/', _, b':', ..] => Some(path[1..].into()),
        [b'/', ..] | [_, b':', ..] => Some(path.into()),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_is_listed_once() {
        let folder = tempfile::tempdir().unwrap();
        let mut resolver = PathResolver::new(folder.path());
        let [early, late] = ["Early.wav", "Late.wav"].map(|name| folder.path().join(name));
        std::fs::write(&early, "").unwrap();
        assert_eq!(resolver.locate("C:\\Music\\Early.wav"), Some(early));
        std::fs::write(&late, "").unwrap();
        assert_eq!(resolver.listings.len(), 1);
        assert!(!resolver.listings[folder.path()].contains_key("late.wav"));
        assert_eq!(resolver.locate("C:\\Music\\Late.wav"), Some(late));
        assert!(!resolver.listings[folder.path()].contains_key("late.wav"));
    }
}
