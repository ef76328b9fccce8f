//! How the app starts: saved settings, with the flags laid over them.

use std::{path::PathBuf, sync::Arc};

use bevy::prelude::*;
use tonescope_audio::device::Backend;
use tonescope_dsp::Config;
use tonescope_engine::{Engine, Sink, Transport};
use tonescope_runtime::storage::Writer;

use crate::{
    engine_link::{self, EngineLink, SinkNeeds},
    features::{
        self,
        meters::METERS,
        player::Library,
        stage::{NO_SCENES, Scenes, Stage},
        views::VIEWS,
    },
    model::{
        self, Notices, OpenSheet, Screen, Sheet, StorageWriter, scene_files,
        settings::{self, Settings, SettingsFile, SourceKind, copy_show},
        show_file::{MountedShow, OpenShow},
    },
    platform::{self, Preview, capabilities},
    renderer::{self, AddView, Canvas, Catalogue, Picture, Showing, View},
    shell,
    support::{
        failure::{Failure, Outcome},
        jobs::EXECUTOR,
        wake::wake,
    },
};

/// What a program that is built on Tonescope has added to it.
#[derive(Default)]
pub struct Extensions {
    pub views: Vec<View>,
    pub sinks: Vec<(String, Box<dyn Sink>)>,
}

impl Extensions {
    /// The built-in views, then the added ones.
    pub fn view_ids(&self) -> impl Iterator<Item = &'static str> {
        VIEWS.iter().chain(&self.views).map(|view| view.id)
    }
}

#[derive(Default)]
pub struct Launch {
    pub settings: Settings,
    /// The settings' folder. Without it nothing is read or kept.
    folder: Option<PathBuf>,
    complaints: Vec<String>,
    /// Files and folders to play.
    pub paths: Vec<PathBuf>,
    /// A view or built-in scene that a flag named.
    pub picture: Option<String>,
    pub scene_file: Option<PathBuf>,
    /// Where a render finds the person's own scenes.
    scenes_folder: Option<PathBuf>,
    open_show: OpenShow,
    /// The name of the look that it opens on, or empty.
    look: String,
    pub is_transparent: bool,
    /// The stage is a window of `size_px`, and does not fill its monitor.
    pub is_borderless: bool,
    pub screen: Screen,
    pub sheet: Option<Sheet>,
    pub size_px: Option<[u32; 2]>,
    pub preview: Option<Preview>,
    pub may_fall_back_to_demo: bool,
    pub extensions: Extensions,
}

impl Launch {
    pub fn from_saved() -> Self {
        settings::folder()
            .map(Self::from_folder)
            .unwrap_or_default()
    }

    pub fn from_folder(folder: PathBuf) -> Self {
        let (mut settings, complaints) = settings::load(&platform::settings_storage(&folder));
        if let Some(home) = std::env::home_dir() {
            let music = &mut settings.music;
            for path in music
                .library
                .iter_mut()
                .chain([&mut music.last_track, &mut settings.stage.logo])
            {
                platform::follow_container(path, &home);
            }
        }
        if capabilities().shared_input_id == Some(&settings.source.device) {
            settings.source.device.clear();
        }
        if !capabilities().has_folders {
            settings.music.library.clear();
            settings.music.last_track.clear();
        }
        Self {
            settings,
            scenes_folder: Some(folder.join(scene_files::FOLDER)),
            folder: Some(folder),
            complaints,
            ..default()
        }
    }

    /// Opens on the view, meter or scene of this name, or on the tuner.
    pub fn show(&mut self, name: String) {
        if name == "tuner" {
            return self.screen = Screen::Tune;
        }
        if METERS.iter().any(|meter| meter.id == name) {
            self.screen = Screen::Meters;
            self.settings.meters.view.clone_from(&name);
        } else if self.extensions.view_ids().any(|id| id == name) {
            self.settings.view.name.clone_from(&name);
        }
        self.picture = Some(name);
    }

    pub fn open_show(&mut self, show: MountedShow) {
        self.open_show.set(Some(show), &mut self.settings);
    }

    /// For a render, which otherwise reads nothing that was saved.
    pub fn take_saved_show(&mut self) {
        let saved = Self::from_saved();
        copy_show(&saved.settings, &mut self.settings);
        self.scenes_folder = saved.scenes_folder;
    }

    pub fn recall_look(&mut self, name: &str) -> Result<(), String> {
        let Some((name, look)) = self.settings.look_called(name) else {
            let names = Vec::from_iter(self.settings.looks.keys().map(String::as_str));
            let known = if names.is_empty() {
                "none has been saved".into()
            } else {
                format!("there are {}", names.join(", "))
            };
            return Err(format!("there is no look called \"{name}\": {known}"));
        };
        self.look = name.clone();
        self.picture = Some(look.picture.clone());
        self.settings.put_in_force(look.clone());
        Ok(())
    }

    /// It is told as a notice, once there is a window.
    pub fn complain(&mut self, complaint: String) {
        self.complaints.push(complaint);
    }

    #[cfg(test)]
    pub fn complaints(&self) -> &[String] {
        &self.complaints
    }

    /// Adds everything that needs neither a window nor a GPU, in its starting state.
    pub fn install(
        mut self,
        app: &mut App,
        devices: Arc<dyn Backend>,
        link: fn(Engine, Arc<dyn Backend>) -> EngineLink,
    ) -> Outcome {
        let mut engine = Engine::new(devices.clone()).with_opener(platform::open_sound);
        let mut needs = Config::NOTHING;
        for (name, sink) in self.extensions.sinks.drain(..) {
            needs = needs.or(&Config::default()).or(&sink.needs());
            engine.add_sink(&name, sink);
        }
        app.insert_resource(SinkNeeds(needs));
        let link = link(engine, devices);
        if !capabilities().draws_scenes {
            self.leave_out_scenes();
        }
        app.insert_state(self.screen).add_plugins((
            model::plugin,
            platform::plugin(self.preview, link.control()),
            engine_link::plugin,
            renderer::plugin,
            features::plugin,
            shell::plugin,
        ));
        for &view in &self.extensions.views {
            app.add_view(view);
        }
        app.insert_resource(link)
            .insert_resource(OpenSheet(self.sheet));
        let world = app.world_mut();
        self.choose_picture(world)?;
        if let Some(folder) = &self.folder {
            let writer = Writer::new(platform::settings_storage(folder), &EXECUTOR, wake);
            writer.clear_leftovers();
            world.resource_mut::<Library>().cache_in(writer.clone());
            let mut store = SettingsFile::new(writer.clone(), &self.settings);
            store.has_open_show = self.open_show.get().is_some();
            world.insert_resource(store);
            world.insert_resource(StorageWriter(writer));
        }
        self.open_music(world);
        for complaint in &self.complaints {
            world.resource_mut::<Notices>().warn(complaint);
        }
        world.resource_mut::<Canvas>().is_transparent = self.is_transparent;
        world.insert_resource(self.open_show);
        world.insert_resource(self.settings);
        Ok(())
    }

    fn leave_out_scenes(&mut self) {
        let meters = METERS.iter().map(|meter| meter.id);
        let views: Vec<&str> = self.extensions.view_ids().chain(meters).collect();
        let scene = self.picture.take_if(|id| !views.contains(&id.as_str()));
        if scene.is_some() || self.screen == Screen::Stage {
            self.screen = Screen::default();
            self.complain(NO_SCENES.into());
        }
    }

    fn choose_picture(&mut self, world: &mut World) -> Outcome {
        let view = &mut self.settings.view.name;
        if world
            .resource::<Catalogue>()
            .views()
            .all(|known| known.id != view)
        {
            self.complaints.push(format!(
                "settings.toml: view.name is ignored: there is no view \"{view}\""
            ));
            *view = VIEWS[0].id.into();
        }
        let mut scenes = Scenes::new(self.scene_file.clone(), self.scenes_folder.clone());
        scenes.show_folder = self.open_show.get().map(MountedShow::scenes_folder);
        self.complaints
            .extend(scenes.refresh(&mut world.resource_mut::<Catalogue>()));
        // A window goes on with a broken scene, since a save can mend it. A render, or a missing file, cannot.
        if let Some((path, fault)) = self
            .scene_file
            .as_ref()
            .and_then(|path| scenes.faults.get_key_value(path))
            && (self.folder.is_none() || !path.is_file())
        {
            return Err(Failure::because(fault));
        }
        world.insert_resource(scenes);
        let mut own = self.scene_file.as_deref().map(Scenes::id_of);
        let catalogue = world.resource::<Catalogue>();
        if let Some(filter) = own.take_if(|id| catalogue.get(id).is_some_and(Picture::is_filter)) {
            self.settings.stage.filter = filter;
        }
        if let Some(view) = self.picture.as_ref().filter(|_| own.is_some()) {
            self.complaints.push(format!(
                "--view {view} does nothing here: only an ISF filter goes over a view"
            ));
        }
        let named = own.or(self.picture.take());
        if let Some(id) = named
            .as_ref()
            .filter(|id| !self.look.is_empty() && catalogue.get(id).is_none())
        {
            return Err(Failure::because(format!(
                "the look \"{}\" needs {id}, which is missing or does not compile",
                self.look
            )));
        }
        world.resource_mut::<Stage>().look.clone_from(&self.look);
        world
            .resource_mut::<Showing>()
            .cut_to(named.as_ref().unwrap_or(&self.settings.view.name));
        if self.screen == Screen::Stage {
            world.resource_mut::<Stage>().picture = named.unwrap_or_default();
        }
        Ok(())
    }

    fn open_music(&self, world: &mut World) {
        let music = &self.settings.music;
        if !self.paths.is_empty() {
            world
                .resource_mut::<Library>()
                .scan(self.paths.clone(), true);
        } else if !music.last_track.is_empty() && self.settings.source.kind == SourceKind::Music {
            let paths = vec![music.last_track.clone().into()];
            world
                .resource::<EngineLink>()
                .transport(Transport::Open { paths, index: 0 });
        }
        if !music.library.is_empty() {
            world
                .resource_mut::<Library>()
                .scan(music.library.iter().map(PathBuf::from).collect(), false);
        }
    }
}
