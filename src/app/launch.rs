//! How the app starts: saved settings, with the flags laid over them.

use std::path::PathBuf;

use bevy::prelude::*;
use tonescope_dsp::Choice;

use crate::{
    failure::{Failure, Outcome},
    ios::{Platform, Preview},
    player::{Library, Music},
    settings::{self, Settings, SourceKind, Store},
    stage::{Scenes, Stage},
    ui::{Notices, Screen, Sheet, Shell},
    views::{Catalogue, Showing},
};

#[derive(Default)]
pub struct Launch {
    pub settings: Settings,
    store: Option<Store>,
    complaints: Vec<String>,
    /// Files and folders to play.
    pub paths: Vec<PathBuf>,
    /// A view or built-in scene that a flag named.
    pub picture: Option<String>,
    pub scene_file: Option<PathBuf>,
    pub screen: Screen,
    pub sheet: Option<Sheet>,
    pub on_stage: bool,
    pub size_px: Option<[u32; 2]>,
    pub preview: Option<Preview>,
    pub may_fall_back_to_demo: bool,
}

impl Launch {
    pub fn from_saved() -> Self {
        let Some(folder) = settings::folder() else { return Self::default() };
        let (store, settings, complaints) = Store::open(&folder);
        Self { settings, store: Some(store), complaints, ..default() }
    }

    /// Puts the starting state into an app that has [`super::logic_plugin`].
    pub fn install(mut self, app: &mut App) -> Outcome {
        let (world, mut notices) = (app.world_mut(), Notices::default());
        self.complaints.iter().for_each(|complaint| notices.warn(complaint));
        let mut scenes = Scenes::new(
            self.scene_file.clone(),
            settings::folder().filter(|_| self.store.is_some()).map(|folder| folder.join("scenes")),
        );
        let faults = scenes.refresh(&mut world.resource_mut::<Catalogue>());
        // A window goes on with a broken scene, since a save can mend it. A render, or a missing file, cannot.
        if let Some((path, fault)) =
            self.scene_file.as_ref().and_then(|path| scenes.faults.get_key_value(path))
            && (self.store.is_none() || !path.is_file())
        {
            return Err(Failure::because(fault));
        }
        faults.iter().for_each(|fault| notices.warn(fault));
        let picture = self.scene_file.as_deref().map(Scenes::id_of).or(self.picture);
        world.resource_mut::<Showing>().cut_to(picture.as_deref().unwrap_or(self.settings.view.name.id()));

        let (music, paths) = (&self.settings.music, self.paths);
        if !paths.is_empty() {
            world.resource_mut::<Library>().scan(paths, true);
        } else if !music.last_track.is_empty() && self.settings.source.kind == SourceKind::Music {
            let mut player = world.resource_mut::<Music>();
            player.play_queue(vec![music.last_track.clone().into()], 0);
            player.playing = false;
        }
        if !music.library.is_empty() {
            world.resource_mut::<Library>().scan(music.library.iter().map(PathBuf::from).collect(), false);
        }
        if let Some(mut store) = self.store.take() {
            store.start_from(&self.settings);
            world.insert_resource(store);
        }
        let mut shell = Shell::default();
        (shell.screen, shell.sheet) = (self.screen, self.sheet);
        app.insert_resource(Stage::starting(self.on_stage, picture.as_deref()))
            .insert_resource(Platform::new(self.preview))
            .insert_resource(self.settings)
            .insert_resource(notices)
            .insert_resource(scenes)
            .insert_resource(shell);
        Ok(())
    }
}
