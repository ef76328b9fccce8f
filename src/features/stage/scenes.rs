//! Scenes: the built-in ones, and people's own WGSL, ISF and Shadertoy files.

use std::{
    collections::BTreeMap,
    path::{Component, Path, PathBuf},
};

use bevy::prelude::*;
use tonescope_runtime::{
    files::{self, Stamp},
    text::read_text,
};
use tonescope_scenes::{Image, NO_SYNESTHESIA};

use crate::{
    model::scene_files::{EXTENSIONS, LIMIT_BYTES, known_extension, vertex_file},
    renderer::{Catalogue, Picture, Scene, read_bitmap},
};

macro_rules! built_in {
    ($($name:literal),+) => {
        [$(($name, include_str!(concat!("../../../shaders/scenes/", $name, ".wgsl")))),+]
    };
}

pub const BUILT_IN_SCENES: [(&str, &str); 12] = built_in![
    "aurora",
    "tunnel",
    "silk",
    "ink",
    "kaleidoscope",
    "sparks",
    "canyon",
    "coral",
    "lasers",
    "horizon",
    "glass",
    "logo"
];

/// Without its flash limiter, the stage would not be safe to show.
pub const NO_SCENES: &str = "Scenes and the stage need half-float rendering, which this browser's graphics lack. Try another browser or device.";

pub fn plugin(app: &mut App) {
    let mut catalogue = app
        .init_resource::<Scenes>()
        .world_mut()
        .resource_mut::<Catalogue>();
    for (id, source) in BUILT_IN_SCENES {
        let program =
            tonescope_scenes::trusted(source).expect("the tests compile the built-in scenes");
        catalogue.put(Picture::scene(id, program.into()));
    }
}

#[derive(Resource, Default)]
pub struct Scenes {
    /// From `--scene`.
    file: Option<PathBuf>,
    folder: Option<PathBuf>,
    /// An open show's. Its scenes take the place of any of the same name.
    pub show_folder: Option<PathBuf>,
    /// Each file as it was last loaded, with its vertex shader.
    seen: BTreeMap<PathBuf, [Option<Stamp>; 2]>,
    pub faults: BTreeMap<PathBuf, String>,
}

impl Scenes {
    pub fn new(file: Option<PathBuf>, folder: Option<PathBuf>) -> Self {
        Self {
            file,
            folder,
            ..default()
        }
    }

    /// A scene goes by its file's name, which no built-in picture has.
    pub fn id_of(path: &Path) -> String {
        let extension = known_extension(path).unwrap_or(EXTENSIONS[0]);
        format!(
            "{}.{extension}",
            path.file_stem().unwrap_or_default().display()
        )
    }

    /// Whether `--scene` named this one.
    pub(super) fn was_named(&self, id: &str) -> bool {
        self.file
            .as_deref()
            .is_some_and(|file| Self::id_of(file) == id)
    }

    /// The scenes' files, with links followed, and their folder.
    pub(super) fn paths(&self) -> Vec<PathBuf> {
        let targets = self.seen.keys().filter_map(|path| path.canonicalize().ok());
        let named = self
            .file
            .iter()
            .chain(&self.folder)
            .filter_map(|path| std::path::absolute(path).ok());
        named.chain(targets).collect()
    }

    /// Where a change can mean that a scene is new or was saved. A folder that is missing is looked
    /// for in its parent.
    pub(super) fn folders(&self) -> Vec<PathBuf> {
        let paths = self.paths();
        let parents = paths
            .iter()
            .filter_map(|path| Some(path.parent()?.to_owned()));
        parents.chain(self.folder.clone()).collect()
    }

    /// Whether any came from a file.
    pub(super) fn has_own(&self) -> bool {
        !self.seen.is_empty()
    }

    /// Takes those that came from a file out of the catalogue.
    pub(super) fn forget_own(&mut self, catalogue: &mut Catalogue) {
        for path in std::mem::take(&mut self.seen).keys() {
            catalogue
                .pictures
                .retain(|picture| picture.id != Self::id_of(path));
        }
        self.faults.clear();
    }

    /// One for each id.
    pub(super) fn files(&self) -> Vec<PathBuf> {
        let listed = self
            .folder
            .iter()
            .chain(&self.show_folder)
            .flat_map(|folder| {
                let mut paths = files::list(folder);
                paths.sort();
                paths
            });
        let scenes = listed
            .filter(|path| known_extension(path).is_some() && !Self::id_of(path).starts_with('.'));
        let by_id = BTreeMap::from_iter(
            scenes
                .chain(self.file.clone())
                .map(|path| (Self::id_of(&path), path)),
        );
        by_id.into_values().collect()
    }

    /// Loads the scenes that are new or changed, and returns their faults. A faulty one keeps its last good version.
    pub fn refresh(&mut self, catalogue: &mut Catalogue) -> Vec<String> {
        let paths = self.files();
        self.faults.retain(|path, _| paths.contains(path));
        let mut faults = Vec::new();
        for path in paths {
            let stamps = [files::stamp(&path), files::stamp(&vertex_file(&path))];
            if self.seen.insert(path.clone(), stamps) == Some(stamps) {
                continue;
            }
            let is_in_show = self
                .show_folder
                .as_ref()
                .is_some_and(|folder| path.starts_with(folder));
            match load(&path, is_in_show) {
                Ok(picture) => {
                    catalogue.put(picture);
                    self.faults.remove(&path);
                }
                Err(fault) => {
                    faults.push(fault.clone());
                    self.faults.insert(path, fault);
                }
            }
        }
        faults
    }
}

/// A show's scene reads no picture but the show's own.
fn load(path: &Path, is_in_show: bool) -> Result<Picture, String> {
    // It is a folder, and so has no content to be known by.
    if path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("synScene"))
    {
        return Err(format!("{}: {NO_SYNESTHESIA}", path.display()));
    }
    let read = |path: &Path| {
        read_text(path, LIMIT_BYTES).map_err(|error| {
            format!(
                "{}: {}",
                path.display(),
                tonescope_audio::Error::from(error)
            )
        })
    };
    let vertex_path = vertex_file(path);
    let vertex = files::exists(&vertex_path)
        .then(|| read(&vertex_path))
        .transpose()?;
    let program = tonescope_scenes::compile(&read(path)?, vertex.as_deref()).map_err(|fault| {
        let file = if fault.in_vertex_file {
            &vertex_path
        } else {
            path
        };
        format!("{}:{}: {}", file.display(), fault.line, fault.cause)
    })?;
    let mut scene = Scene::from(program);
    for image in &scene.program.images {
        if let Image::File(name) = image {
            let is_outside = name
                .components()
                .any(|part| !matches!(part, Component::Normal(_) | Component::CurDir));
            let bitmap = match is_in_show && is_outside {
                true => Err("it lies outside the show".into()),
                false => read_bitmap(&path.with_file_name("").join(name)),
            };
            let bitmap = bitmap.map_err(|cause| {
                format!(
                    "{}: its picture {}: {cause}",
                    path.display(),
                    name.display()
                )
            })?;
            scene.bitmaps.insert(name.clone(), bitmap);
        }
    }
    Ok(Picture::scene(&Scenes::id_of(path), scene))
}

#[cfg(test)]
mod tests {
    use super::*;

    const GOOD: &str =
        "// #1\nfn scene(point: vec2f) -> vec3f {\n    return palette(spectrum(point.x));\n}\n";

    #[test]
    fn a_broken_save_keeps_the_last_good_scene_and_names_file_and_line() {
        let folder = tempfile::tempdir().unwrap();
        let mut scenes = Scenes {
            folder: Some(folder.path().into()),
            ..default()
        };
        let mut catalogue = Catalogue::default();
        let mut save = |text: &str| {
            std::fs::write(folder.path().join("mine.wgsl"), text).unwrap();
            (
                scenes.refresh(&mut catalogue).concat(),
                format!(
                    "{:?}",
                    catalogue
                        .get("mine.wgsl")
                        .unwrap()
                        .scene
                        .as_ref()
                        .unwrap()
                        .program
                        .code
                ),
            )
        };
        let (fault, good) = save(GOOD);
        assert_eq!(fault, "");
        for (broken, expected) in [
            (GOOD.replace("palette", "palete"), "mine.wgsl:3: "),
            (GOOD.replace("palette", "abs"), "mine.wgsl:3: "),
            (
                format!("{GOOD}@group(3) @binding(0) var extra: sampler;"),
                "mine.wgsl:5: a scene cannot declare",
            ),
            (
                GOOD.replace("point.x", &format!("{}1.0", "point.x + ".repeat(9000))),
                "mine.wgsl:3: this nests",
            ),
            (String::new(), "must define fn scene"),
            (GOOD.repeat(4000), "limit of 256 kB"),
        ] {
            let (fault, kept) = save(&broken);
            assert!(fault.contains(expected) && kept == good, "{fault}");
        }
        assert_ne!(save(&GOOD.replace("point.x", "-point.y")).1, good);
    }
}
