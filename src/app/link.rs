//! A link's query, such as `view=ink&stage&demo`, which does what the flags of those names do.
//! It comes from anyone, so it names no file, device or address, and is never saved.

use std::path::Path;

use bevy::prelude::{State, World};
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use tonescope_dsp::Choice;
use tonescope_runtime::files;

use super::Launch;
use crate::{
    features::{meters::METERS, stage::BUILT_IN_SCENES},
    model::{
        Screen, scene_files,
        settings::{Settings, SourceKind, set_from_text},
    },
    platform::capabilities,
    renderer::{Canvas, Showing},
};

/// Keys, and whole sections, that a link may not set.
const NOT_FOR_LINKS: [&str; 9] = [
    "source.kind",
    "source.device",
    "source.device_name",
    "music.library",
    "music.last_track",
    "stage.logo",
    "lights",
    "midi",
    "osc",
];

/// What cannot be used becomes a notice. Names that it does not know are passed over, since sites
/// add their own to a link.
pub fn apply(query: &str, launch: &mut Launch) {
    launch.settings.source.kind = SourceKind::Input;
    let mut on_stage = false;
    for pair in query.trim_start_matches('?').split('&') {
        let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
        let value = value.replace('+', " ");
        let value = percent_decode_str(&value).decode_utf8_lossy();
        let is_on = !["0", "false", "no"].contains(&&*value);
        let outcome = match name {
            "view" | "scene" => show(&value, launch),
            "screen" => choice(&value).map(|screen| launch.screen = screen),
            "sheet" => choice(&value).map(|sheet| launch.sheet = Some(sheet)),
            "set" => set(&value, launch),
            "stage" => {
                on_stage = is_on;
                Ok(())
            }
            "transparent" if is_on => {
                launch.is_transparent = true;
                Ok(())
            }
            "demo" if is_on => {
                launch.settings.source.kind = SourceKind::Demo;
                Ok(())
            }
            _ => Ok(()),
        };
        if let Err(cause) = outcome {
            launch.complain(format!("Part of the link is ignored: {cause}"));
        }
    }
    on_stage |= launch.is_transparent;
    match launch.screen {
        Screen::Tune if on_stage => launch.complain("The tuner has no stage mode".into()),
        _ if on_stage => launch.screen = Screen::Stage,
        _ => {}
    }
}

fn choice<C: Choice>(id: &str) -> Result<C, String> {
    C::with_id(id).ok_or_else(|| format!("there is no \"{id}\""))
}

fn show(name: &str, launch: &mut Launch) -> Result<(), String> {
    let own_scenes = files::list(Path::new(scene_files::FOLDER));
    let is_own = own_scenes
        .iter()
        .any(|path| path.ends_with(name) && !name.is_empty() && !name.contains('/'));
    let name = if is_own {
        name.into()
    } else {
        name.trim().to_lowercase()
    };
    let mut built_in = (launch.extensions.view_ids())
        .chain(METERS.iter().map(|meter| meter.id))
        .chain(BUILT_IN_SCENES.map(|(id, _)| id))
        .chain(["tuner"]);
    if !is_own && !built_in.any(|id| id == name) {
        return Err(format!("there is no view or scene \"{name}\""));
    }
    drop(built_in);
    launch.show(name);
    Ok(())
}

fn set(assignment: &str, launch: &mut Launch) -> Result<(), String> {
    let key = assignment.split('=').next().unwrap_or_default().trim();
    let section = key.split('.').next().unwrap_or_default();
    if NOT_FOR_LINKS.contains(&key) || NOT_FOR_LINKS.contains(&section) {
        return Err(format!("a link cannot set {key}"));
    }
    set_from_text(&mut launch.settings, assignment)
}

/// The query that brings the app back as it is now, or nothing if none can.
pub fn of(world: &World) -> String {
    let screen = **world.resource::<State<Screen>>();
    let picture = utf8_percent_encode(&world.resource::<Showing>().id, NON_ALPHANUMERIC);
    let place = match screen {
        Screen::Stage if world.resource::<Canvas>().is_transparent => {
            format!("view={picture}&transparent")
        }
        Screen::Stage => format!("view={picture}&stage"),
        Screen::Visualise | Screen::Meters => format!("view={picture}"),
        other => format!("screen={}", other.id()),
    };
    let source = &world.resource::<Settings>().source;
    match source.kind {
        SourceKind::Input if capabilities().shared_input_id != Some(&source.device) => place,
        SourceKind::Demo => place + "&demo",
        // Neither picked files nor a shared tab outlast the page.
        SourceKind::Input | SourceKind::Music => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn launched(query: &str) -> Launch {
        let mut launch = Launch::default();
        apply(query, &mut launch);
        launch
    }

    #[test]
    fn a_link_does_what_the_flags_do() {
        assert_eq!(launched("?view=Tuner&fbclid=x").screen, Screen::Tune);
        assert_eq!(launched("view=loudness&stage=0").screen, Screen::Meters);
        let show = launched("?stage&view=ink&demo&set=stage.title%3DA+%26+B&set=view.bands=75");
        assert_eq!(
            (show.screen, show.picture.as_deref()),
            (Screen::Stage, Some("ink"))
        );
        assert_eq!(show.settings.source.kind, SourceKind::Demo);
        assert_eq!(
            (&*show.settings.stage.title, show.settings.view.bands),
            ("A & B", 75)
        );
        assert_eq!(show.complaints(), [""; 0]);
    }

    #[test]
    fn a_link_names_no_file_device_or_address() {
        for query in [
            "scene=https://example.com/a.wgsl",
            "view=../settings.toml",
            "set=stage.logo=/etc/passwd",
            "set=+music.library+=['/']",
            "set=source.device=screen",
            "set=osc.enabled=true",
            "set=lights.enabled=true",
            "set=view.bands=-1",
        ] {
            let launch = launched(query);
            assert_eq!(launch.complaints().len(), 1, "{query}");
            assert_eq!(
                (launch.settings, launch.picture),
                (Settings::default(), None),
                "{query}"
            );
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::with_cases(64) })]
        #[test]
        fn no_link_opens_a_file(query in "((view|set|scene|screen)=(view\\.|%[0-9A-F]{2}|\\PC){0,6}&){0,3}") {
            let launch = launched(&query);
            prop_assert!(launch.scene_file.is_none() && launch.paths.is_empty());
        }
    }
}
