//! What the stage's own keys and panels ask for, beyond cues.

use std::path::Path;

use bevy::prelude::*;

use super::{
    bindings::{self, Bindings},
    cues, looks,
    scenes::{NO_SCENES, Scenes},
    show::Stage,
    show_file,
};
use crate::{
    model::{
        Notices, Screen,
        action::{Action, ShellAction, SourceAction, StageAction, SystemAction},
        scene_files::known_extension,
        settings::Settings,
    },
    platform::capabilities,
    renderer::{Catalogue, Showing, control_key},
};

pub fn handle(In(action): In<StageAction>, world: &mut World) {
    let screen = **world.resource::<State<Screen>>();
    if matches!(
        action,
        StageAction::Start | StageAction::Touch(_) | StageAction::ToggleLearning
    ) {
        bindings::finish_learning(world);
    }
    match action {
        StageAction::Start if screen == Screen::Stage => {}
        StageAction::Start if !capabilities().draws_scenes => {
            world.resource_mut::<Notices>().warn(NO_SCENES)
        }
        StageAction::Start => {
            world.resource_mut::<Stage>().came_from = screen;
            world.resource_mut::<Bindings>().learning = None;
            Action::from(SourceAction::PowerOn).perform(world);
            Action::from(ShellAction::GoTo(Screen::Stage)).perform(world);
        }
        StageAction::Leave if screen != Screen::Stage => {}
        StageAction::Leave => {
            Action::from(ShellAction::GoTo(world.resource::<Stage>().came_from)).perform(world)
        }
        StageAction::Show(index) => {
            if let Some(id) = world
                .resource::<Catalogue>()
                .pictures
                .get(index)
                .map(|picture| picture.id.clone())
            {
                cues::choose(world, &id);
            }
        }
        StageAction::Touch(cue) => match &mut world.resource_mut::<Bindings>().learning {
            Some(target) => *target = cue.target(),
            None => Action::from(cue).perform(world),
        },
        StageAction::ToggleOperator => world.resource_mut::<Stage>().operator_is_toggled ^= true,
        StageAction::ToggleLearning => {
            let learning = &mut world.resource_mut::<Bindings>().learning;
            *learning = learning.is_none().then(String::new);
        }
        StageAction::ToggleController(port) => {
            bindings::toggle_controller(&mut world.resource_mut(), port)
        }
        StageAction::Unbind(key) => bindings::unbind(&mut world.resource_mut(), &key),
        StageAction::SetBindingMode(key, mode) => {
            bindings::set_mode(&mut world.resource_mut(), &key, mode)
        }
        StageAction::Follow {
            key,
            follows,
            depth,
        } => {
            let mut settings = world.resource_mut::<Settings>();
            let setting = settings.controls.entry(key).or_default();
            setting.follows = follows;
            setting.depth = depth;
        }
        StageAction::ResetControls => {
            let keys: Vec<_> = cues::controls(world)
                .map(|(picture, control)| control_key(&picture.id, control))
                .collect();
            world
                .resource_mut::<Settings>()
                .controls
                .retain(|key, _| !keys.contains(key));
        }
        StageAction::SaveLook(typed) => {
            let id = cues::current(world).to_owned();
            let label = world
                .resource::<Catalogue>()
                .get(&id)
                .map_or("Look".into(), |picture| picture.label.clone());
            let name = looks::save(&mut world.resource_mut::<Settings>(), &id, &typed, &label);
            world.resource_mut::<Stage>().look = name;
        }
        StageAction::DeleteLook(name) => {
            looks::delete(&mut world.resource_mut::<Settings>(), &name)
        }
        StageAction::SavePalette { name, colours } => {
            if let Err(cause) = looks::save_palette(&mut world.resource_mut(), &name, &colours) {
                world.resource_mut::<Notices>().warn(cause);
            }
        }
        StageAction::DeletePalette(name) => looks::delete_palette(&mut world.resource_mut(), &name),
        StageAction::SaveShow => show_file::save(world),
        StageAction::OpenShow(path) => show_file::open(world, &path),
        StageAction::CloseShow => show_file::put_in_force(world, None),
        StageAction::LoadScene(path) => load_scene(world, &path),
        StageAction::ForgetScenes => forget_scenes(world),
        StageAction::UseLogo(path) => {
            world.resource_mut::<Settings>().stage.logo = path.to_string_lossy().into()
        }
    }
}

fn load_scene(world: &mut World, path: &Path) {
    let faults = world
        .resource_scope(|world, mut scenes: Mut<Scenes>| scenes.refresh(&mut world.resource_mut()));
    for fault in faults {
        world.resource_mut::<Notices>().warn(fault);
    }
    if !capabilities().draws_scenes {
        world.resource_mut::<Notices>().warn(NO_SCENES);
    } else if known_extension(path).is_some()
        && world.resource::<Settings>().stage.filter != Scenes::id_of(path)
    {
        cues::choose(world, &Scenes::id_of(path));
    }
}

fn forget_scenes(world: &mut World) {
    world.resource_scope(|world, mut scenes: Mut<Scenes>| {
        scenes.forget_own(&mut world.resource_mut())
    });
    if world
        .resource::<Catalogue>()
        .get(&world.resource::<Showing>().id)
        .is_none()
    {
        let view = world.resource::<Settings>().view.name.clone();
        world.resource_mut::<Showing>().cut_to(&view);
    }
    Action::from(SystemAction::ForgetScenes).perform(world);
}
