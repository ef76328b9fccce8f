//! Saving the show as one file, and opening one.

use std::{collections::BTreeMap, path::Path};

use bevy::prelude::*;
use tonescope_runtime::{files, storage::read_file};

use super::{scenes::Scenes, show::Stage};
use crate::{
    model::{
        Notices, Screen,
        scene_files::{self, vertex_file},
        settings::{Settings, SettingsFile},
        show_file::{EXTENSION, LIMIT_BYTES, LOGO_FOLDER, MountedShow, OpenShow, ShowFile},
    },
    platform::Saver,
    renderer::{Catalogue, Showing, read_bitmap},
};

/// The show with its files mounted, or why it cannot be used.
pub fn read_show(path: &Path) -> Result<MountedShow, String> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let show = ShowFile::read(path)?.mount(name.into());
    let logo = &show.settings.stage.logo;
    if !logo.is_empty() {
        read_bitmap(logo.as_ref()).map_err(|cause| format!("its logo is damaged: {cause}"))?;
    }
    Ok(show)
}

pub fn open(world: &mut World, path: &Path) {
    match read_show(path) {
        Ok(show) => {
            world
                .resource_mut::<Notices>()
                .tell(format!("Opened the show {}", show.name));
            put_in_force(world, Some(show));
        }
        Err(cause) => {
            let name = path.file_name().unwrap_or_default().display();
            world
                .resource_mut::<Notices>()
                .warn(format!("{name} was not opened: {cause}"))
        }
    }
}

/// With None, the person's own show comes back.
pub fn put_in_force(world: &mut World, show: Option<MountedShow>) {
    let folder = show.as_ref().map(MountedShow::scenes_folder);
    let mut settings = world.resource::<Settings>().clone();
    let before = settings.clone();
    world.resource_mut::<OpenShow>().set(show, &mut settings);
    if let Some(mut store) = world.get_resource_mut::<SettingsFile>() {
        store.save(&before);
        store.start_from(&settings);
        store.has_open_show = folder.is_some();
    }
    let faults = world.resource_scope(|world, mut scenes: Mut<Scenes>| {
        let mut catalogue = world.resource_mut::<Catalogue>();
        scenes.forget_own(&mut catalogue);
        scenes.show_folder = folder;
        scenes.refresh(&mut catalogue)
    });
    for fault in faults {
        world.resource_mut::<Notices>().warn(fault);
    }
    let on_stage = *world.resource::<State<Screen>>() == Screen::Stage;
    let mut stage = world.resource_mut::<Stage>();
    stage.look.clear();
    stage.cued.clear();
    stage.place_in_list = None;
    if on_stage {
        stage.choose(settings.stage.picture.clone());
    } else if world
        .resource::<Catalogue>()
        .get(&world.resource::<Showing>().id)
        .is_none()
    {
        world.resource_mut::<Showing>().cut_to(&settings.view.name);
    }
    world.insert_resource(settings);
}

fn gather(world: &World) -> Result<ShowFile, String> {
    let mut files = BTreeMap::new();
    let mut add = |name: String, path: &Path| {
        let bytes =
            read_file(path, LIMIT_BYTES).map_err(|error| format!("{}: {error}", path.display()))?;
        files.insert(name, bytes);
        Ok::<_, String>(())
    };
    let mut settings = world.resource::<Settings>().clone();
    if !settings.stage.logo.is_empty() {
        let path = Path::new(&settings.stage.logo);
        let name = format!(
            "{LOGO_FOLDER}/{}",
            path.file_name().unwrap_or_default().display()
        );
        add(name.clone(), path)?;
        settings.stage.logo = name;
    }
    let in_scenes =
        |name: &Path| format!("{}/{}", scene_files::FOLDER, name.display()).replace('\\', "/");
    for path in world.resource::<Scenes>().files() {
        let id = Scenes::id_of(&path);
        add(in_scenes(id.as_ref()), &path)?;
        if files::exists(&vertex_file(&path)) {
            add(in_scenes(&vertex_file(id.as_ref())), &vertex_file(&path))?;
        }
        let scene = world
            .resource::<Catalogue>()
            .get(&id)
            .and_then(|picture| picture.scene.as_ref());
        for name in scene.iter().flat_map(|scene| scene.bitmaps.keys()) {
            add(in_scenes(name), &path.with_file_name("").join(name))?;
        }
    }
    Ok(ShowFile { settings, files })
}

pub fn save(world: &mut World) {
    match gather(world).and_then(|show| show.to_text()) {
        Ok(text) => world
            .resource_mut::<Saver>()
            .save("show", EXTENSION, |_| text.into_bytes()),
        Err(cause) => world
            .resource_mut::<Notices>()
            .warn(format!("The show was not saved: {cause}")),
    }
}
