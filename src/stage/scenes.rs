//! Scenes: WGSL files that are checked before the GPU sees them, and reloaded when saved.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    time::SystemTime,
};

use bevy::prelude::*;
use naga::valid::{Capabilities, ValidationFlags, Validator};

use crate::{
    files::read_text,
    ui::Notices,
    views::{Catalogue, Picture},
};

pub const BUILT_IN_SCENES: [(&str, &str); 3] = [
    ("aurora", include_str!("../../shaders/scenes/aurora.wgsl")),
    ("tunnel", include_str!("../../shaders/scenes/tunnel.wgsl")),
    ("silk", include_str!("../../shaders/scenes/silk.wgsl")),
];

const LIMIT_BYTES: u64 = 256 << 10;
const LOOK_EVERY_S: f64 = 0.3;

#[derive(Resource, Default)]
pub struct Scenes {
    /// From `--scene`.
    file: Option<PathBuf>,
    folder: Option<PathBuf>,
    /// When each file was last changed, and its size then.
    seen: BTreeMap<PathBuf, Option<(SystemTime, u64)>>,
    pub faults: BTreeMap<PathBuf, String>,
}

impl Scenes {
    pub fn new(file: Option<PathBuf>, folder: Option<PathBuf>) -> Self {
        Self { file, folder, ..default() }
    }

    /// A scene goes by its file's name, which no built-in picture has.
    pub fn id_of(path: &Path) -> String {
        format!("{}.wgsl", path.file_stem().unwrap_or_default().display())
    }

    /// Loads the scenes that are new or changed, and returns their faults. A faulty one keeps its last good version.
    pub fn refresh(&mut self, catalogue: &mut Catalogue) -> Vec<String> {
        let in_folder =
            self.folder.iter().flat_map(std::fs::read_dir).flatten().flatten().map(|entry| entry.path());
        let mut paths: Vec<PathBuf> = in_folder
            .filter(|path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wgsl")))
            .filter(|path| {
                !Self::id_of(path).starts_with('.')
                    && Some(Self::id_of(path)) != self.file.as_deref().map(Self::id_of)
            })
            .collect();
        paths.sort();
        paths.extend(self.file.clone());
        self.faults.retain(|path, _| paths.contains(path));
        let mut faults = Vec::new();
        for path in paths {
            let stamp = path.metadata().and_then(|file| Ok((file.modified()?, file.len()))).ok();
            if self.seen.insert(path.clone(), stamp) == Some(stamp) {
                continue;
            }
            match load(&path) {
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

pub fn watch(
    mut scenes: ResMut<Scenes>,
    mut catalogue: ResMut<Catalogue>,
    mut notices: ResMut<Notices>,
    time: Res<Time<Real>>,
    mut next_look_s: Local<f64>,
) {
    if time.elapsed_secs_f64() >= *next_look_s {
        *next_look_s = time.elapsed_secs_f64() + LOOK_EVERY_S;
        scenes.refresh(&mut catalogue).into_iter().for_each(|fault| notices.warn(fault));
    }
}

fn load(path: &Path) -> Result<Picture, String> {
    let name = path.display();
    let own = read_text(path, LIMIT_BYTES)
        .map_err(|error| format!("{name}: {}", tonescope_audio::Error::from(error)))?;
    // naga recurses as deeply as the source nests, which a thread's usual stack cannot take.
    let checker = std::thread::Builder::new().stack_size(1 << 28).spawn({
        let (id, own) = (Scenes::id_of(path), own.clone());
        move || check(&id, &own)
    });
    match checker.ok().and_then(|checker| checker.join().ok()) {
        Some(checked) => checked.map_err(|(line, cause)| {
            format!("{name}:{}: {cause}", line.clamp(1, own.lines().count().max(1)))
        }),
        None => Err(format!("{name}: the shader compiler gave up on it")),
    }
}

/// The scene as a picture, or the line at fault and why.
fn check(id: &str, own: &str) -> Result<Picture, (usize, String)> {
    // Bevy's preprocessor would act on these, even inside a comment.
    let picture = Picture::scene(id, &own.replace(['#', '"'], "?"));
    let (source, line_at) = (&picture.source, |at: naga::SourceLocation| at.line_number as usize);
    let module = naga::front::wgsl::parse_str(source).map_err(|error| {
        let own_spans = error
            .labels()
            .map(|(span, _)| span)
            .filter(|span| span.to_range().is_some_and(|range| range.start < own.len()));
        match own_spans.map(|span| line_at(span.location(source))).next() {
            Some(line) => (line, error.message().to_owned()),
            None if error.message().contains("scene") => {
                (1, "it must define fn scene(point: vec2f) -> vec3f".into())
            }
            None => (usize::MAX, error.message().to_owned()),
        }
    })?;
    Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module).map_err(|error| {
        let causes =
            std::iter::successors(Some(error.as_inner() as &dyn std::error::Error), |cause| cause.source());
        let line = error.spans().last().map_or(1, |(span, _)| line_at(span.location(source)));
        (line, causes.last().map(ToString::to_string).unwrap_or_default())
    })?;
    let bound = module.global_variables.iter().filter(|(_, variable)| variable.binding.is_some());
    let spans = bound.map(|(handle, _)| module.global_variables.get_span(handle));
    match spans
        .chain(module.overrides.iter().map(|(handle, _)| module.overrides.get_span(handle)))
        .find(|span| span.to_range().is_some_and(|range| range.start < own.len()))
    {
        Some(span) => {
            Err((line_at(span.location(source)), "a scene cannot declare bindings or overrides".into()))
        }
        None if module.entry_points.len() > 2 => {
            Err((1, "a scene has no entry points: it only defines fn scene".into()))
        }
        None => Ok(picture),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GOOD: &str =
        "// #1\nfn scene(point: vec2f) -> vec3f {\n    return palette(spectrum(point.x));\n}\n";

    #[test]
    fn a_broken_save_keeps_the_last_good_scene_and_names_file_and_line() {
        let folder = tempfile::tempdir().unwrap();
        let (mut scenes, mut catalogue) =
            (Scenes { folder: Some(folder.path().into()), ..default() }, Catalogue::default());
        let mut save = |text: &str| {
            std::fs::write(folder.path().join("mine.wgsl"), text).unwrap();
            (scenes.refresh(&mut catalogue).concat(), catalogue.get("mine.wgsl").unwrap().source.clone())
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
            (String::new(), "must define fn scene"),
            (GOOD.repeat(4000), "limit of 256 kB"),
        ] {
            let (fault, kept) = save(&broken);
            assert!(fault.contains(expected) && kept == good, "{fault}");
        }
        assert_ne!(save(&GOOD.replace("point.x", "-point.y")).1, good);
    }
}
