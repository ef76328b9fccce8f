//! What becomes of the files that a phone's picker, or another app, lends for a moment.

use std::{
    io,
    path::{Path, PathBuf},
};

use tonescope_runtime::storage::{Folder, Storage};

use super::documents::import;
use crate::model::{
    action::{Action, CurveAction, MusicAction, StageAction, SystemAction, TunerAction},
    scales::is_key_map,
    scene_files::{self, is_shader, known_extension},
};

/// Of a picture that a scene imports.
const SCENE_PART_LIMIT_BYTES: u64 = 64 << 20;

/// Where copies are kept.
pub struct Places {
    /// The Files app shows this one.
    pub documents: PathBuf,
    pub scenes: PathBuf,
}

/// Keeps what has to last, and gives what to do about the files that `asked` brought, or a line for
/// each that is of no use.
pub fn take_in(
    asked: SystemAction,
    mut files: Vec<PathBuf>,
    places: &Places,
) -> Vec<Result<Action, String>> {
    // A keyboard map is for the scale before it, and a scene needs its pictures to be there.
    files.sort_by_key(|file| is_key_map(file) || known_extension(file).is_some());
    let mut music = Vec::new();
    let mut outcomes = Vec::new();
    for file in &files {
        let action = match asked {
            SystemAction::PickReference => {
                Ok(Some(CurveAction::LoadReference(file.clone()).into()))
            }
            SystemAction::PickScale => Ok(Some(TunerAction::LoadScale(file.clone()).into())),
            SystemAction::PickShow => Ok(Some(StageAction::OpenShow(file.clone()).into())),
            SystemAction::PickLogo => {
                import(file, &places.documents).map(|kept| Some(StageAction::UseLogo(kept).into()))
            }
            SystemAction::PickScenes => keep_scene_part(file, &places.scenes),
            _ => import(file, &places.documents).map(|kept| {
                music.push(kept);
                None
            }),
        };
        let name = file.file_name().unwrap_or_default().display();
        let explain = |error| format!("{name} could not be taken in: {error}");
        outcomes.extend(action.map_err(explain).transpose());
    }
    outcomes.extend((!music.is_empty()).then(|| Ok(MusicAction::Open(music).into())));
    outcomes
}

/// It replaces a file of its name, since that is how a scene that was edited comes back.
fn keep_scene_part(file: &Path, scenes: &Path) -> io::Result<Option<Action>> {
    if !is_shader(file) && image::ImageFormat::from_path(file).is_err() {
        let extensions = scene_files::EXTENSIONS.join(", .");
        return Err(io::Error::other(format!(
            "a scene's name ends in one of .{extensions}"
        )));
    }
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let lender = Folder(file.parent().unwrap_or(file).into());
    Folder(scenes.into()).write(&name, &lender.read(&name, SCENE_PART_LIMIT_BYTES)?)?;
    Ok(Some(StageAction::LoadScene(scenes.join(&*name)).into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_file_is_kept_where_it_lasts_and_acted_on_in_a_working_order() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        let places = Places {
            documents: root.join("Documents"),
            scenes: root.join("scenes"),
        };
        std::fs::create_dir(&places.documents).unwrap();
        let pick = |asked, names: &[&str]| -> Vec<String> {
            let files = Vec::from_iter(names.iter().map(|name| root.join(name)));
            files
                .iter()
                .for_each(|file| std::fs::write(file, "x").unwrap());
            let in_words = |outcome: Result<Action, String>| match outcome {
                Ok(Action::Music(MusicAction::Open(paths))) => format!("play {}", paths.len()),
                Ok(
                    Action::Tuner(TunerAction::LoadScale(path))
                    | Action::Stage(StageAction::LoadScene(path) | StageAction::UseLogo(path)),
                ) => {
                    assert!(path.exists());
                    let inside = path.strip_prefix(&root).unwrap();
                    inside.to_string_lossy().replace('\\', "/")
                }
                other => other.unwrap_err(),
            };
            take_in(asked, files, &places)
                .into_iter()
                .map(in_words)
                .collect()
        };
        let music = SystemAction::PickMusic { folder: false };
        assert_eq!(pick(music, &["a.mp3", "b.ogg"]), ["play 2"]);
        assert!(places.documents.join("b.ogg").exists());
        assert_eq!(
            pick(SystemAction::PickScale, &["a.kbm", "a.scl"]),
            ["a.scl", "a.kbm"]
        );
        assert_eq!(
            pick(SystemAction::PickLogo, &["us.png"]),
            ["Documents/us.png"]
        );
        let scenes = pick(SystemAction::PickScenes, &["a.fs", "a.png", "a.pdf"]);
        assert_eq!([&scenes[0], &scenes[2]], ["scenes/a.png", "scenes/a.fs"]);
        assert!(scenes[1].starts_with("a.pdf could not be taken in: a scene's name ends in"));
    }
}
