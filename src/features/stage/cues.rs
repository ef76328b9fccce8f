//! Carries out cues. Keys, the operator's controls, MIDI and OSC all come this way.

use bevy::prelude::*;
use tonescope_control::{Cue, TargetState, TempoCue};
use tonescope_dsp::tempo::TempoCommand;
use tonescope_scenes::{Control, Kind};

use super::{looks, master, show::Stage};
use crate::{
    model::{
        OpenSheet, Screen,
        action::{Action, MeterAction, PictureAction, ShellAction, TempoAction},
        settings::Settings,
    },
    renderer::{Canvas, Catalogue, FiredEvents, Picture, Showing, control_key, control_shares},
};

/// One press moves the beat by this.
const NUDGE_S: f64 = 0.01;

/// Where a choice of picture takes effect.
#[derive(PartialEq)]
enum Destination {
    Stage,
    /// A sheet is open, in which the show is being made ready.
    Preparing,
    Window,
}

fn place(world: &World) -> Destination {
    match **world.resource::<State<Screen>>() {
        Screen::Stage => Destination::Stage,
        _ if world.resource::<OpenSheet>().0.is_some() => Destination::Preparing,
        _ => Destination::Window,
    }
}

/// The id of the picture that cues are about.
pub fn current(world: &World) -> &str {
    match place(world) {
        Destination::Stage => &world.resource::<Stage>().picture,
        Destination::Preparing => &world.resource::<Settings>().stage.picture,
        Destination::Window => &world.resource::<Showing>().id,
    }
}

/// The name of the look that was last recalled or saved, until another picture is chosen.
pub fn current_look(world: &World) -> Option<&str> {
    let name = &world.resource::<Stage>().look;
    let look = world.resource::<Settings>().looks.get(name)?;
    (look.picture == current(world)).then_some(name)
}

/// Why the cue will do nothing, if it names something that is not there.
pub fn obstacle(world: &World, cue: &Cue) -> Option<String> {
    let settings = world.resource::<Settings>();
    let catalogue = world.resource::<Catalogue>();
    let (kind, name) = match cue {
        Cue::View(name) | Cue::Preview(name) if catalogue.called(name).is_none() => {
            ("picture", name)
        }
        Cue::Look(name) if settings.look_called(name).is_none() => ("look", name),
        Cue::Palette(name) if settings.palette_called(name).is_none() => ("palette", name),
        Cue::Scene(name, _) if control_state(world, name).is_none() => {
            ("control in this scene", name)
        }
        Cue::NextLook | Cue::PreviousLook if settings.stage.set_list.is_empty() => {
            return Some("the set list is empty".into());
        }
        Cue::Go if world.resource::<Stage>().cued.is_empty() => {
            return Some("no picture is cued".into());
        }
        _ => return None,
    };
    Some(format!("there is no {kind} called \"{name}\""))
}

/// The controls of the current scene and then of the filter, each with its scene.
pub fn controls(world: &World) -> impl Iterator<Item = (&Picture, &Control)> {
    let catalogue = world.resource::<Catalogue>();
    let ids = [current(world), &world.resource::<Settings>().stage.filter];
    let pictures = ids.into_iter().filter_map(|id| catalogue.get(id));
    pictures.flat_map(|picture| {
        picture
            .controls()
            .iter()
            .map(move |control| (picture, control))
    })
}

/// Where the thing that a binding moves stands now.
pub fn target_state(world: &World, target: &str) -> TargetState {
    let stage = world.resource::<Stage>();
    match Cue::aimed(target, &[1.0]) {
        Some(Cue::Blackout(_)) => TargetState::Switch(stage.blackout),
        Some(Cue::Freeze(_)) => TargetState::Switch(world.resource::<Showing>().frozen),
        Some(Cue::Brightness(_)) => TargetState::Fader(1.0 - stage.dimming),
        Some(Cue::Layer(_)) => TargetState::Switch(!stage.hides_layer),
        Some(Cue::Master(which, _)) => {
            TargetState::Fader(master::share(which, &world.resource::<Settings>().stage))
        }
        Some(Cue::Scene(name, _)) => control_state(world, &name).unwrap_or(TargetState::Trigger),
        _ => TargetState::Trigger,
    }
}

fn control_state(world: &World, name: &str) -> Option<TargetState> {
    let (picture, control) =
        controls(world).find(|(_, control)| control.name.eq_ignore_ascii_case(name))?;
    let key = control_key(&picture.id, control);
    let setting = world.resource::<Settings>().controls.get(&key);
    let size_px = world.resource::<Canvas>().resolution().as_uvec2().into();
    let [share, ..] = control_shares(control, setting, size_px);
    Some(match control.kind {
        Kind::Event => TargetState::Trigger,
        Kind::Switch => TargetState::Switch(share >= 0.5),
        _ => TargetState::Fader(share),
    })
}

pub fn handle(In(cue): In<Cue>, world: &mut World) {
    match cue {
        Cue::View(name) => choose(world, &name),
        Cue::Next => step(world, 1),
        Cue::Previous => step(world, -1),
        Cue::Tap => Action::from(TempoAction::Tap).perform(world),
        Cue::Downbeat => Action::from(TempoAction::MarkDownbeat).perform(world),
        Cue::Blackout(wanted) => switch(&mut world.resource_mut::<Stage>().blackout, wanted),
        Cue::Freeze(wanted) => switch(&mut world.resource_mut::<Showing>().frozen, wanted),
        Cue::Brightness(share) => world.resource_mut::<Stage>().dimming = 1.0 - share,
        Cue::Master(which, share) => {
            master::set(which, share, &mut world.resource_mut::<Settings>().stage)
        }
        Cue::Tempo(correction) => Action::from(tempo_action(correction)).perform(world),
        Cue::Layer(wanted) => switch(
            &mut world.resource_mut::<Stage>().hides_layer,
            wanted.map(|shows| !shows),
        ),
        Cue::Preview(name) => {
            if let Some(id) = world
                .resource::<Catalogue>()
                .called(&name)
                .map(|picture| picture.id.clone())
            {
                world.resource_mut::<Stage>().cued = id;
            }
        }
        Cue::Go => {
            let cued = std::mem::take(&mut world.resource_mut::<Stage>().cued);
            choose(world, &cued);
        }
        Cue::Palette(name) => world.resource_mut::<Settings>().choose_palette(&name),
        Cue::Look(name) => show_look(world, |_, _| Some(name)),
        Cue::NextLook => show_look(world, |stage, settings| looks::step(stage, settings, 1)),
        Cue::PreviousLook => show_look(world, |stage, settings| looks::step(stage, settings, -1)),
        Cue::Scene(name, shares) => set_control(world, &name, &shares),
    }
}

fn tempo_action(correction: TempoCue) -> TempoAction {
    match correction {
        TempoCue::Halve => TempoAction::Correct(TempoCommand::Scale(0.5)),
        TempoCue::Double => TempoAction::Correct(TempoCommand::Scale(2.0)),
        TempoCue::HalfBeat => TempoAction::Correct(TempoCommand::NudgeHalfBeat),
        TempoCue::Earlier => TempoAction::Nudge(-NUDGE_S),
        TempoCue::Later => TempoAction::Nudge(NUDGE_S),
    }
}

fn switch(on: &mut bool, wanted: Option<bool>) {
    *on = wanted.unwrap_or(!*on);
}

fn step(world: &mut World, steps: isize) {
    let catalogue = world.resource::<Catalogue>();
    let count = catalogue
        .pictures
        .partition_point(|picture| !picture.is_filter());
    let id = catalogue.pictures[catalogue.stepped(current(world), steps, count)]
        .id
        .clone();
    choose(world, &id);
}

/// A filter is laid over the picture, or taken off it.
pub fn choose(world: &mut World, name: &str) {
    let catalogue = world.resource::<Catalogue>();
    let Some(picture) = catalogue.called(name) else {
        return;
    };
    let id = picture.id.clone();
    if picture.is_filter() {
        let filter = &mut world.resource_mut::<Settings>().stage.filter;
        return *filter = if *filter == id { String::new() } else { id };
    }
    let among_kind = catalogue
        .all_views()
        .filter(|view| view.is_meter == picture.is_meter())
        .position(|view| view.id == id);
    match (place(world), among_kind) {
        (Destination::Stage, _) => world.resource_mut::<Stage>().choose(id),
        (Destination::Preparing, _) => world.resource_mut::<Settings>().stage.picture = id,
        (Destination::Window, Some(index)) if picture.is_meter() => {
            Action::from(ShellAction::GoTo(Screen::Meters)).perform(world);
            Action::from(MeterAction::Show(index)).perform(world);
        }
        (Destination::Window, Some(index)) => {
            Action::from(PictureAction::Show(index)).perform(world)
        }
        (Destination::Window, None) => {
            Action::from(ShellAction::GoTo(Screen::Visualise)).perform(world);
            world.resource_mut::<Showing>().cut_to(&id);
        }
    }
}

fn show_look(world: &mut World, which: impl FnOnce(&mut Stage, &Settings) -> Option<String>) {
    let picture = world.resource_scope(|world, mut stage: Mut<Stage>| {
        let mut settings = world.resource_mut::<Settings>();
        let name = which(&mut stage, &settings)?;
        looks::recall(&mut stage, &mut settings, &name)
    });
    if let Some(picture) = picture {
        choose(world, &picture);
    }
}

fn set_control(world: &mut World, name: &str, given: &[f32]) {
    let size_px = world.resource::<Canvas>().resolution().as_uvec2().into();
    let settings = world.resource::<Settings>();
    let named = controls(world).filter(|(_, control)| control.name.eq_ignore_ascii_case(name));
    let changes: Vec<_> = named
        .map(|(picture, control)| {
            let key = control_key(&picture.id, control);
            let mut shares = control_shares(control, settings.controls.get(&key), size_px);
            shares
                .iter_mut()
                .zip(given)
                .for_each(|(share, given)| *share = *given);
            let count = match control.kind {
                Kind::Event => 0,
                Kind::Point(_) => 2,
                Kind::Colour => 4,
                _ => 1,
            };
            // Rounded, so that the file stays readable.
            (
                key,
                Vec::from_iter(
                    shares[..count]
                        .iter()
                        .map(|&share| (f64::from(share) * 1e4).round() / 1e4),
                ),
            )
        })
        .collect();
    for (key, value) in changes {
        if !value.is_empty() {
            world
                .resource_mut::<Settings>()
                .controls
                .entry(key)
                .or_default()
                .value = value;
        } else if given[0] >= 0.5 && !world.resource::<FiredEvents>().0.contains(&key) {
            world.resource_mut::<FiredEvents>().0.push(key);
        }
    }
}
