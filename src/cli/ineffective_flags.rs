//! A line for each flag that, among the others given, does nothing.

use super::args::{LookArgs, RenderArgs};
use crate::{app::Launch, features::views::curve, model::Screen};

/// Sections and keys of what `render` lacks: a window, devices, ports and a library.
const NOT_IN_RENDER: [&str; 16] = [
    "lights.",
    "window.operator_",
    "stage.cues_first",
    "midi.",
    "osc.",
    "music.",
    "metronome.",
    "source.device",
    "source.channels",
    "source.raw_microphone",
    "window.width",
    "window.height",
    "stage.monitor",
    "stage.operator",
    "stage.delay_ms",
    "tuner.chime",
];
const ONLY_ON_STAGE: [&str; 8] = [
    "layer.",
    "stage.silence_picture",
    "stage.follows_song",
    "stage.fade_s",
    "stage.picture",
    "stage.change_every_beats",
    "stage.set_list",
    "stage.title",
];

fn line(flag: &str, cause: &str) -> String {
    format!("{flag} does nothing here: {cause}")
}

fn keys_set(look: &LookArgs) -> impl Iterator<Item = &str> {
    look.overrides
        .iter()
        .filter_map(|assignment| Some(assignment.split_once('=')?.0.trim()))
}

pub fn in_window(look: &LookArgs, launch: &Launch) -> impl Iterator<Item = String> {
    let fills =
        "with --monitor the stage fills it, so this is only the window's size once you leave it";
    let size =
        (look.stage && look.size.is_some() && !launch.is_borderless).then(|| line("--size", fills));
    size.into_iter().chain(in_either(look, launch))
}

pub fn in_render(
    args: &RenderArgs,
    launch: &Launch,
    is_still: bool,
) -> impl Iterator<Item = String> {
    let mut lines = in_either(&args.look, launch);
    for (flag, is_given) in [
        ("--fps", args.fps.is_some()),
        ("--seconds", args.seconds.is_some()),
    ] {
        if is_given && is_still {
            lines.push(line(flag, "a PNG is one moment"));
        }
    }
    if args.transparent && !launch.is_transparent {
        lines.push(line(
            "--transparent",
            "MP4 has no alpha, so write .webm or .mov",
        ));
    }
    let is_view = |name: &str| launch.extensions.view_ids().any(|id| id == name);
    let shows_view = launch.picture.as_deref().map_or(!args.look.stage, is_view);
    let changes = launch.settings.stage.change_every_beats > 0;
    if args.look.logo.is_some()
        && launch.scene_file.is_none()
        && shows_view
        && !changes
        && !launch.settings.layer.logo
    {
        lines.push(line("--logo", "only a scene or the layer can show it"));
    }
    for key in keys_set(&args.look) {
        let is_among = |starts: &[&str]| starts.iter().any(|start| key.starts_with(start));
        let flag = format!("--set {key}");
        if is_among(&NOT_IN_RENDER) {
            lines.push(line(&flag, "render has no use for it"));
        } else if is_among(&ONLY_ON_STAGE) && !args.look.stage {
            lines.push(line(&flag, "it needs --stage"));
        }
    }
    lines.into_iter()
}

fn in_either(look: &LookArgs, launch: &Launch) -> Vec<String> {
    let mut lines = Vec::new();
    let picture = launch.picture.as_deref();
    if look.view.is_some() && look.scene.is_some() && launch.scene_file.is_none() {
        lines.push(line("--view", "--scene names the picture"));
    }
    // The multi view may have the curve in a pane.
    if look.reference.is_some() && launch.screen != Screen::Meters {
        if look.stage {
            lines.push(line(
                "--reference",
                "alone on the stage, the curve shows no measurements",
            ));
        } else if picture != Some(curve::VIEW.id) {
            lines.push(line("--reference", "only the curve is compared with one"));
        }
    }
    let settings = &launch.settings;
    if keys_set(look).any(|key| key == "stage.set_list") {
        let unknown = settings
            .stage
            .set_list
            .iter()
            .find(|name| !settings.looks.contains_key(*name));
        let cause = match unknown {
            Some(name) => Some(format!("there is no look called \"{name}\"")),
            None => (settings.stage.set_list_bars == 0)
                .then(|| "with stage.set_list_bars at 0, it moves only by hand".into()),
        };
        lines.extend(cause.map(|cause| line("--set stage.set_list", &cause)));
    }
    lines
}
