//! The rules of the source itself: imports only look down, and nothing goes round in a circle.

mod imports;
mod seams;
mod tuples;

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
};

use imports::{Import, Module, imports_of};

/// Lowest first. A module may import its own layer and those before it.
const LAYERS: [&str; 11] = [
    "support",
    "model",
    "platform",
    "engine_link",
    "widgets",
    "registry",
    "renderer",
    "features",
    "shell",
    "app",
    "cli",
];
/// Each crate, lowest first, with its folder.
const CRATES: [(&str, &str); 8] = [
    ("tonescope-runtime", "crates/runtime"),
    ("tonescope-dsp", "crates/dsp"),
    ("tonescope-audio", "crates/audio"),
    ("tonescope-control", "crates/control"),
    ("tonescope-engine", "crates/engine"),
    ("tonescope-library", "crates/library"),
    ("tonescope-scenes", "crates/scenes"),
    ("tonescope", ""),
];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn files_under(folder: &Path, extension: &str) -> Vec<(PathBuf, String)> {
    let paths = walkdir::WalkDir::new(folder)
        .into_iter()
        .flatten()
        .map(walkdir::DirEntry::into_path);
    paths
        .filter(|path| path.extension().is_some_and(|found| found == extension))
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
}

fn crate_imports(folder: &str) -> Vec<Import> {
    let source = root().join(folder).join("src");
    let files = files_under(&source, "rs");
    let relative = |path: &Path| {
        let path = path.strip_prefix(&source).unwrap();
        path.to_str().unwrap().replace('\\', "/")
    };
    let paths: Vec<String> = files.iter().map(|(path, _)| relative(path)).collect();
    let named: Vec<(&str, &str)> = paths
        .iter()
        .zip(&files)
        .map(|(path, (_, text))| (path.as_str(), text.as_str()))
        .collect();
    let imports = imports_of(&named);
    assert!(imports.len() > 10, "{folder} has imports to find");
    imports
}

fn layer_faults(imports: &[Import]) -> Vec<String> {
    let layer = |name: &String| LAYERS.iter().position(|layer| layer == name);
    let is_fault = |import: &&Import| match (&import.from[..], &import.to[..]) {
        ([], _) => false,
        (_, []) => true,
        ([from, one, ..], [to, other, ..]) if from == "features" && to == from => one != other,
        // The shell is filled through the registry.
        ([from, ..], [to, ..]) if from == "shell" && to == "features" => true,
        ([from, ..], [to, ..]) => layer(from)
            .zip(layer(to))
            .is_none_or(|(from, to)| to > from),
    };
    let describe = |import: &Import| {
        format!(
            "{} imports {}",
            import.from.join("::"),
            import.to.join("::")
        )
    };
    imports.iter().filter(is_fault).map(describe).collect()
}

/// The imports between sibling modules, each taken with all that it holds, which lie on or between cycles.
fn cycles(imports: &[Import]) -> BTreeSet<(String, String)> {
    let mut edges = BTreeSet::new();
    for Import { from, to } in imports {
        if let Some(depth) = from.iter().zip(to).position(|(from, to)| from != to) {
            let sibling = |module: &Module| module[..=depth].join("::");
            edges.insert((sibling(from), sibling(to)));
        }
    }
    loop {
        let before = edges.clone();
        edges.retain(|(from, to)| {
            before.iter().any(|edge| edge.0 == *to) && before.iter().any(|edge| edge.1 == *from)
        });
        if edges.len() == before.len() {
            return edges;
        }
    }
}

#[test]
fn no_import_goes_up_a_layer_or_across_features() {
    assert_eq!(layer_faults(&crate_imports("")), [""; 0]);
}

#[test]
fn there_is_no_cycle_between_modules() {
    let found: BTreeMap<_, _> = CRATES
        .iter()
        .map(|(name, folder)| (name, cycles(&crate_imports(folder))))
        .collect();
    assert!(found.values().all(BTreeSet::is_empty), "{found:#?}");
}

#[test]
fn the_crates_under_the_app_know_neither_bevy_nor_those_above_them() {
    for (index, (name, folder)) in CRATES[..CRATES.len() - 1].iter().enumerate() {
        let manifest: toml::Table = std::fs::read_to_string(root().join(folder).join("Cargo.toml"))
            .unwrap()
            .parse()
            .unwrap();
        for dependency in manifest["dependencies"].as_table().unwrap().keys() {
            let above = CRATES[index..].iter().any(|(other, _)| other == dependency);
            assert!(
                !above && !dependency.starts_with("bevy"),
                "{name} depends on {dependency}"
            );
        }
    }
}

#[test]
fn planted_faults_are_found_however_they_are_written() {
    let imports = imports_of(&[
        ("lib.rs", "pub use cli::run;"),
        ("cli/mod.rs", "pub fn run() {}"),
        (
            "shell/mod.rs",
            "use crate::{model::a::A, features::{one::{self, X as Y}}};",
        ),
        ("model/mod.rs", "pub mod a; mod b; pub use b::B;"),
        (
            "model/a.rs",
            "use super::B; fn f() { println!(\"{}\", crate::run()); }",
        ),
        (
            "model/b.rs",
            "#[cfg(test)] mod tests { use super::super::a::*; }",
        ),
        ("features/one.rs", "fn f() { super::two::g() }"),
        ("features/two.rs", "use crate::model::B;"),
    ]);
    let mut faults = layer_faults(&imports);
    faults.dedup();
    assert_eq!(
        faults,
        [
            "shell imports features::one",
            "model::a imports cli",
            "features::one imports features::two"
        ]
    );
    let expected = [("model::a", "model::b"), ("model::b", "model::a")]
        .map(|(from, to)| (from.into(), to.into()));
    assert_eq!(cycles(&imports), expected.into());
}

#[test]
fn no_statement_packs_assignments_into_a_tuple() {
    assert_eq!(
        tuples::packed_lines(
            "fn f() {\nlet (a, b) = (1, g(2));\n(x.y, z) = (a, b);\nlet (c, d) = g((a, b));\n}"
        ),
        [2, 3]
    );
    let folders = [
        "src",
        "crates",
        "tests/app",
        "tests/structure",
        "benches",
        "examples",
    ];
    let files = folders
        .iter()
        .flat_map(|folder| files_under(&root().join(folder), "rs"));
    let found: Vec<_> = files
        .map(|(path, text)| (path, tuples::packed_lines(&text)))
        .filter(|(_, lines)| !lines.is_empty())
        .collect();
    assert_eq!(found, []);
}

#[test]
fn shaders_are_as_narrow_as_the_rust() {
    for (path, text) in ["shaders", "examples"]
        .iter()
        .flat_map(|folder| files_under(&root().join(folder), "wgsl"))
    {
        let wide = text.lines().position(|line| line.chars().count() > 100);
        assert_eq!(wide.map(|index| index + 1), None, "{path:?}");
    }
}
