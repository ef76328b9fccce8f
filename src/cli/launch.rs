//! Turns flags into a [`Launch`], for the window or for `render`.

use std::path::Path;

use tonescope_audio::{Error, device::InputChoice};
use tonescope_library::{
    find::{CueSheets, audio_files, names_tracks},
    track,
};

use super::{
    args::{AppArgs, LookArgs, RenderArgs},
    batch::progress_bar,
    ineffective_flags, piped,
    source::choose_input,
};
use crate::{
    app::{
        self, Extensions, Launch,
        render::{self, Container, RenderRequest},
    },
    features::{
        stage::{BUILT_IN_SCENES, read_show},
        views::curve,
    },
    model::{
        Screen,
        settings::{MAX_DESTINATIONS, SourceKind, set_from_text},
    },
    platform::{Preview, process},
    renderer::read_bitmap,
    support::failure::{Failure, Outcome, report},
};

pub fn window(mut args: AppArgs, extensions: Extensions) -> Outcome {
    let _kept = piped::keep(&mut args.paths)?;
    args.look.stage |= args.look.look.is_some();
    if args.osc.len().max(args.lights.len()) > MAX_DESTINATIONS {
        return Err(Failure::Usage(format!(
            "give --osc and --lights at most {MAX_DESTINATIONS} times each"
        )));
    }
    let mut launch = Launch::from_saved();
    launch.extensions = extensions;
    let settings = &mut launch.settings;
    let source_given = args.input.is_some() || !args.channels.is_empty();
    if source_given {
        let saved = Some(settings.source.device.as_str()).filter(|id| !id.is_empty());
        let wanted = args.input.as_deref().or(saved).unwrap_or("default");
        let (choice, name) = match choose_input(wanted, &args.channels) {
            // A stage machine may boot before its interface or its sound server does.
            Err(cause) if args.look.stage && !matches!(cause, Error::UnknownChannel { .. }) => {
                (InputChoice::named(wanted, &args.channels), wanted.into())
            }
            found => found?,
        };
        let source = &mut settings.source;
        source.device = choice.device_id.unwrap_or_default();
        source.device_name = name;
        source.kind = SourceKind::Input;
        source.channels = choice.channels;
    }
    // Someone who asks for the tuner has an instrument in hand, whatever played last time.
    if args.look.view.as_deref() == Some("tuner") {
        settings.source.kind = SourceKind::Input;
    }
    if args.demo {
        settings.source.kind = SourceKind::Demo;
    }
    if !args.paths.is_empty() {
        check_playable(&args.paths)?;
        settings.source.kind = SourceKind::Music;
    }
    if let Some((first, more)) = args.osc.split_first() {
        settings.osc.enabled = true;
        settings.osc.address = first.clone();
        settings.osc.more_addresses = more.into();
    }
    if !args.lights.is_empty() {
        settings.lights.enabled = true;
        settings.lights.outputs = args.lights;
    }
    if let Some(address) = args.osc_listen {
        settings.osc.listens = true;
        settings.osc.listen_address = address;
    }
    if let Some((first, more)) = args.midi_in.split_first() {
        settings.midi.controller = first.clone();
        settings.midi.more_controllers = more.into();
    }
    for (flag, port) in [
        (args.midi_clock_in, &mut settings.midi.clock_in),
        (args.midi_out, &mut settings.midi.clock_out),
    ] {
        *port = flag.unwrap_or(std::mem::take(port));
    }
    launch.is_borderless = args.look.stage && args.look.size.is_some() && args.monitor.is_none();
    if let Some(monitor) = args.monitor {
        settings.stage.monitor = monitor;
    }
    launch.paths = args.paths;
    launch.may_fall_back_to_demo = !source_given && !args.look.stage;
    apply_look(&args.look, &mut launch)?;
    ineffective_flags::in_window(&args.look, &launch).for_each(report);
    app::run_window(launch)
}

/// Refuses to open a window for files of which none can play. Among good ones, a bad one is skipped later.
fn check_playable(paths: &[std::path::PathBuf]) -> Outcome {
    let fault = |path: &Path| {
        if names_tracks(path) {
            let mut cause = None;
            let files = audio_files(path, CueSheets::Followed, &mut |complaint| {
                cause = Some(complaint)
            });
            let cause = cause.map_or_else(
                || Failure::in_file(path, "none of its files was found"),
                Failure::because,
            );
            return files
                .iter()
                .all(|file| track::stamp(file).is_none())
                .then_some(cause);
        }
        (!path.is_dir())
            .then(|| track::open(path).err())
            .flatten()
            .map(|error| Failure::in_file(path, error))
    };
    let faults: Option<Vec<Failure>> = paths.iter().map(|path| fault(path)).collect();
    faults
        .and_then(|faults| faults.into_iter().next())
        .map_or(Ok(()), Err)
}

pub fn render(mut args: RenderArgs, extensions: Extensions) -> Outcome {
    let _kept = piped::keep(&mut args.file)?;
    let mut launch = Launch::default();
    launch.extensions.views = extensions.views;
    launch.settings.source.kind = if args.demo {
        SourceKind::Demo
    } else {
        SourceKind::Music
    };
    args.look.stage |= args.look.look.is_some() || args.look.show.is_some();
    if args.look.look.is_some() && args.look.show.is_none() {
        launch.take_saved_show();
    }
    apply_look(&args.look, &mut launch)?;
    let extension = args
        .output
        .extension()
        .unwrap_or_default()
        .to_ascii_lowercase();
    let container = extension.to_str().and_then(Container::of_extension);
    launch.is_transparent = container.map_or(args.transparent, Container::has_alpha);
    ineffective_flags::in_render(&args, &launch, extension == "png").for_each(report);
    process::quit_on_interrupt();
    let request = RenderRequest {
        launch,
        file: args.file,
        output: args.output,
    };
    match (extension.to_str(), args.at) {
        (Some("png"), Some(at_s)) => render::still(request, at_s),
        (Some("png"), None) => Err(Failure::Usage(
            "a PNG needs --at SECONDS, the moment to draw".into(),
        )),
        (_, at_s) if let Some(container) = container => render::video(
            request,
            container,
            at_s.unwrap_or(0.0),
            args.seconds,
            args.fps.unwrap_or_default(),
            &progress_bar(0),
        ),
        _ => Err(Failure::Usage(format!(
            "{}: the output must end in .png, .mp4, .webm or .mov",
            request.output.display()
        ))),
    }
}

fn apply_look(look: &LookArgs, launch: &mut Launch) -> Outcome {
    if let Some(path) = &look.show {
        launch.open_show(read_show(path).map_err(|cause| Failure::in_file(path, cause))?);
    }
    if let Some(name) = &look.look {
        launch.recall_look(name).map_err(Failure::because)?;
    }
    for assignment in &look.overrides {
        let view_before = launch.settings.view.name.clone();
        set_from_text(&mut launch.settings, assignment).map_err(Failure::Usage)?;
        let view = &launch.settings.view.name;
        if *view != view_before && launch.extensions.view_ids().all(|id| id != view) {
            return Err(Failure::Usage(format!(
                "view.name: there is no view \"{view}\""
            )));
        }
    }
    if let Some(path) = &look.reference {
        curve::keep_from_file(&mut launch.settings, path).map_err(Failure::because)?;
    }
    if let Some(path) = &look.logo {
        read_bitmap(path).map_err(|cause| Failure::in_file(path, cause))?;
        launch.settings.stage.logo = path.to_string_lossy().into();
    }
    let built_in = |path: &&Path| {
        !path.exists()
            && BUILT_IN_SCENES
                .iter()
                .any(|(name, _)| path.as_os_str() == *name)
    };
    let name = match look.scene.as_deref().filter(built_in) {
        Some(scene) => scene.to_str().map(str::to_owned),
        None => {
            launch.scene_file.clone_from(&look.scene);
            look.view
                .clone()
                .or(look.reference.as_ref().map(|_| curve::VIEW.id.into()))
        }
    };
    match name {
        Some(name) if name == "tuner" && look.stage => {
            return Err(Failure::Usage("the tuner has no stage mode".into()));
        }
        Some(name) => launch.show(name),
        None => {}
    }
    launch.preview = look.phone.map(|phone| Preview::of(phone, look.landscape));
    launch.size_px = look.size;
    launch.sheet = look.sheet;
    launch.screen = if look.stage {
        Screen::Stage
    } else {
        look.screen.unwrap_or(launch.screen)
    };
    Ok(())
}
