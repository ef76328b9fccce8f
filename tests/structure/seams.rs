//! The rules about the system, threads and logging that `clippy.toml` cannot state.

use proc_macro2::{TokenStream, TokenTree};

use crate::{CRATES, files_under, root};

const SYSTEM_KEYS: [&str; 7] = [
    "target_os",
    "target_env",
    "target_family",
    "target_vendor",
    "target_arch",
    "windows",
    "unix",
];
/// The callbacks, and all that they call outside `crates/dsp`, which has no logger at all.
const AUDIO_CALLBACKS: [&str; 9] = [
    "device/cpal_backend/streams.rs",
    "device/health.rs",
    "device/input_callback.rs",
    "device/output_callback.rs",
    "device/pulse/playback.rs",
    "device/pulse/recording.rs",
    "play/mixer.rs",
    "play/playback_ring.rs",
    "sample_clock.rs",
];

/// The names in the code, leaving out comments and strings.
fn names(code: TokenStream) -> Vec<String> {
    let of = |token| match token {
        TokenTree::Ident(name) => vec![name.to_string()],
        TokenTree::Group(group) => names(group.stream()),
        _ => Vec::new(),
    };
    code.into_iter().flat_map(of).collect()
}

/// Whether it has a `cfg` on the system, other than for a test, or reads the system's name.
fn asks_which_system(code: TokenStream) -> bool {
    let mut last_name = String::new();
    code.into_iter().any(|token| match token {
        TokenTree::Ident(name) => {
            std::mem::replace(&mut last_name, name.to_string()) == "consts" && name == "OS"
        }
        TokenTree::Group(group) => {
            let inside = names(group.stream());
            let has = |key: &str| inside.iter().any(|name| name == key);
            match std::mem::take(&mut last_name).as_str() {
                "cfg" | "cfg_attr" => SYSTEM_KEYS.into_iter().any(has) && !has("test"),
                "consts" => has("OS"),
                _ => asks_which_system(group.stream()),
            }
        }
        _ => false,
    })
}

/// The path from the root, and the code, of every library's files that `pick` takes.
fn sources(pick: impl Fn(&str) -> bool) -> Vec<(String, TokenStream)> {
    let mut picked = Vec::new();
    for (_, folder) in CRATES {
        for (path, text) in files_under(&root().join(folder).join("src"), "rs") {
            let path = path
                .strip_prefix(root())
                .unwrap()
                .to_str()
                .unwrap()
                .replace('\\', "/");
            if pick(&path) {
                picked.push((path, text.parse().unwrap()));
            }
        }
    }
    picked
}

fn those_that(
    sources: Vec<(String, TokenStream)>,
    is_fault: impl Fn(TokenStream) -> bool,
) -> Vec<String> {
    assert!(!sources.is_empty());
    sources
        .into_iter()
        .filter_map(|(path, code)| is_fault(code).then_some(path))
        .collect()
}

fn mentions(code: TokenStream, name: &str) -> bool {
    names(code).iter().any(|found| found == name)
}

#[test]
fn a_question_about_the_system_is_found_however_it_is_put() {
    for (code, asks) in [
        ("#[cfg(not(target_os = \"ios\"))] mod a;", true),
        ("fn f() { if cfg!(windows) {} }", true),
        ("#[cfg_attr(unix, inline)] fn f() {}", true),
        ("use std::env::consts::{ARCH, OS};", true),
        ("fn f() { g(std::env::consts::OS) }", true),
        ("#[cfg(all(test, unix))] mod tests;", false),
        ("fn f() { pairs.windows(2); } // cfg!(windows)", false),
    ] {
        assert_eq!(asks_which_system(code.parse().unwrap()), asks, "{code}");
    }
}

#[test]
fn only_the_platform_and_the_device_back_ends_ask_which_system_this_is() {
    let may_ask =
        |path: &str| path.contains("src/platform") || path.starts_with("crates/audio/src/device/");
    assert_eq!(
        those_that(sources(|path| !may_ask(path)), asks_which_system),
        [""; 0]
    );
}

#[test]
fn no_feature_or_widget_starts_a_thread() {
    let is_interface = |path: &str| {
        ["src/features/", "src/widgets/", "src/shell/"]
            .iter()
            .any(|folder| path.starts_with(folder))
    };
    assert_eq!(
        those_that(sources(is_interface), |code| mentions(code, "thread")),
        [""; 0]
    );
}

#[test]
fn no_audio_callback_logs_or_locks() {
    let callbacks = sources(|path| {
        AUDIO_CALLBACKS
            .iter()
            .any(|file| path == format!("crates/audio/src/{file}"))
    });
    assert_eq!(callbacks.len(), AUDIO_CALLBACKS.len());
    let forbidden = |code: TokenStream| {
        ["tracing", "lock"]
            .iter()
            .any(|name| mentions(code.clone(), name))
    };
    assert_eq!(those_that(callbacks, forbidden), [""; 0]);
}

#[test]
fn every_library_above_the_runtime_denies_the_disallowed_methods() {
    let roots = sources(|path| path.ends_with("src/lib.rs") && !path.starts_with("crates/runtime"));
    assert_eq!(
        those_that(roots, |code| !mentions(code, "disallowed_methods")),
        [""; 0]
    );
}
