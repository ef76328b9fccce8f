//! The app's own folder on a phone, which the Files app shows.

use std::{
    fs::{self, File},
    io::{self, BufReader, Read},
    path::{Path, PathBuf},
};

use tonescope_runtime::storage::{Folder, Storage};

const READ_ME: &str = "Put music in this folder, and it appears on Tonescope's Music screen.\n\
    You can also share a file to Tonescope from any app.\n";

/// The Files app hides an empty folder.
pub fn make_visible(documents: &Path) -> io::Result<()> {
    let is_shown = |entry: fs::DirEntry| !entry.file_name().as_encoded_bytes().starts_with(b".");
    if !fs::read_dir(documents)
        .into_iter()
        .flatten()
        .flatten()
        .any(is_shown)
    {
        Folder(documents.into()).write("Read me.txt", READ_ME.as_bytes())?;
    }
    Ok(())
}

fn is_same(one: &Path, other: &Path) -> io::Result<bool> {
    if one.metadata()?.len() != other.metadata()?.len() {
        return Ok(false);
    }
    let bytes = |path| io::Result::Ok(BufReader::new(File::open(path)?).bytes());
    for (one, other) in bytes(one)?.zip(bytes(other)?) {
        if one? != other? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Copies in a file that another app lends for a moment, and gives its lasting path. It replaces
/// nothing, and a file that is there already is not copied twice.
pub fn import(file: &Path, documents: &Path) -> io::Result<PathBuf> {
    if file.canonicalize()?.starts_with(documents.canonicalize()?) {
        return Ok(file.into());
    }
    let mut target = documents.join(file.file_name().unwrap_or_default());
    let mut number = 1;
    while target.exists() {
        if is_same(file, &target)? {
            return Ok(target);
        }
        number += 1;
        let stem = file.file_stem().unwrap_or_default().display();
        target.set_file_name(format!("{stem} {number}"));
        target.add_extension(file.extension().unwrap_or_default());
    }
    let unfinished = tempfile::NamedTempFile::new_in(documents)?;
    io::copy(&mut File::open(file)?, &mut unfinished.as_file())?;
    unfinished.persist_noclobber(&target)?;
    Ok(target)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names_in(folder: &Path) -> Vec<String> {
        let entries = fs::read_dir(folder).unwrap().flatten();
        let mut names: Vec<_> = entries
            .map(|entry| entry.file_name().display().to_string())
            .collect();
        names.sort();
        names
    }

    #[test]
    fn only_a_folder_that_would_be_hidden_gets_the_read_me() {
        let folder = tempfile::tempdir().unwrap();
        let documents = folder.path();
        fs::create_dir(documents.join(".Trash")).unwrap();
        make_visible(documents).unwrap();
        fs::rename(documents.join("Read me.txt"), documents.join("song.mp3")).unwrap();
        make_visible(documents).unwrap();
        assert_eq!(names_in(documents), [".Trash", "song.mp3"]);
    }

    #[test]
    fn an_import_replaces_nothing_and_repeats_nothing() {
        let [lender, documents] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let lent = lender.path().join("take 1.5.wav");
        for sound in ["one", "two", "one", "two"] {
            fs::write(&lent, sound).unwrap();
            let kept = import(&lent, documents.path()).unwrap();
            assert_eq!(fs::read_to_string(&kept).unwrap(), sound);
            assert_eq!(import(&kept, documents.path()).unwrap(), kept);
        }
        assert!(import(&lender.path().join("gone.wav"), documents.path()).is_err());
        assert_eq!(
            names_in(documents.path()),
            ["take 1.5 2.wav", "take 1.5.wav"]
        );
    }
}
