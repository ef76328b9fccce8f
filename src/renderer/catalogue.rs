//! Everything that can be shown, and what is showing.

use std::{
    collections::HashMap,
    path::PathBuf,
    sync::{Arc, OnceLock, atomic::AtomicBool},
};

use bevy::prelude::*;
use tonescope_scenes::{Control, INTERFACE, Program};

use super::{bitmap::Bitmap, meshes::Shape, view::View};
use crate::model::settings::Settings;

pub struct Scene {
    pub program: Program,
    /// The pictures that its file names.
    pub bitmaps: HashMap<PathBuf, Bitmap>,
    /// Why the GPU refused it, if it did.
    pub gpu_fault: OnceLock<String>,
    /// The GPU has taken it or refused it, so there is nothing to wait for.
    pub is_compiled: AtomicBool,
}

impl From<Program> for Scene {
    fn from(program: Program) -> Self {
        Self {
            program,
            bitmaps: HashMap::new(),
            gpu_fault: OnceLock::new(),
            is_compiled: AtomicBool::new(false),
        }
    }
}

/// A view or a scene.
pub struct Picture {
    pub id: String,
    pub label: String,
    pub view: Option<View>,
    pub scene: Option<Arc<Scene>>,
}

impl Picture {
    pub fn view(view: View) -> Self {
        Self {
            id: view.id.into(),
            label: view.label.into(),
            view: Some(view),
            scene: None,
        }
    }

    pub fn scene(id: &str, scene: Scene) -> Self {
        let mut letters = id.rsplit_once('.').map_or(id, |(stem, _)| stem).chars();
        let label = letters
            .next()
            .into_iter()
            .flat_map(char::to_uppercase)
            .chain(letters)
            .collect();
        Self {
            id: id.into(),
            label,
            view: None,
            scene: Some(Arc::new(scene)),
        }
    }

    /// A view's whole shader. Its own part comes first, so that its line numbers hold.
    pub fn view_source(&self) -> Option<String> {
        let view = self.view.filter(|_| self.has_shader())?;
        let for_views = include_str!("../../shaders/view.wgsl");
        Some([view.shader, view.shape.helpers(), for_views, INTERFACE].join("\n"))
    }

    pub fn controls(&self) -> &[Control] {
        self.scene
            .as_ref()
            .map_or(&[], |scene| &scene.program.controls)
    }

    pub fn is_filter(&self) -> bool {
        self.scene
            .as_ref()
            .is_some_and(|scene| scene.program.is_filter())
    }

    pub(super) fn shape(&self) -> Shape {
        self.view.map_or(Shape::Quad, |view| view.shape)
    }

    pub fn is_meter(&self) -> bool {
        self.view.is_some_and(|view| view.is_meter)
    }

    pub fn has_shader(&self) -> bool {
        self.view.is_none_or(|view| !view.shader.is_empty())
    }

    /// It is opaque and has depth, where the others only lighten what is under them.
    pub(super) fn is_solid(&self) -> bool {
        self.shape() == Shape::Ground
    }
}

#[derive(Resource)]
pub struct Catalogue {
    /// The views, then the scenes, the meters and the filters.
    pub pictures: Vec<Picture>,
    /// The slim waveform under the flat views.
    pub strip: Picture,
}

impl Default for Catalogue {
    fn default() -> Self {
        let strip = View {
            shape: Shape::Lines(1),
            ..View::new(
                "slim waveform",
                "",
                include_str!("../../shaders/strip.wgsl"),
            )
        };
        Self {
            pictures: Vec::new(),
            strip: Picture::view(strip),
        }
    }
}

impl Catalogue {
    pub fn get(&self, id: &str) -> Option<&Picture> {
        self.pictures.iter().find(|picture| picture.id == id)
    }

    /// By its id, or by its label in any case.
    pub fn called(&self, name: &str) -> Option<&Picture> {
        let lowered = name.to_lowercase();
        let is_called = |picture: &&Picture| {
            [&picture.id, &picture.label]
                .iter()
                .any(|own| own.to_lowercase() == lowered)
        };
        self.get(name)
            .or_else(|| self.pictures.iter().find(is_called))
    }

    /// A line for each scene that the GPU has refused.
    pub fn gpu_faults(&self) -> impl Iterator<Item = &String> {
        self.pictures
            .iter()
            .filter_map(|picture| picture.scene.as_ref()?.gpu_fault.get())
    }

    /// Those of the Visualise screen.
    pub fn views(&self) -> impl Iterator<Item = &View> + Clone {
        self.all_views().filter(|view| !view.is_meter)
    }

    /// What is in each of a view's panes. A view is drawn once at most.
    pub fn panes<'a>(
        &'a self,
        view: &View,
        settings: &'a Settings,
    ) -> impl Iterator<Item = Option<&'a View>> + use<'a> {
        let ids = (view.panes)(settings);
        ids.iter().enumerate().map(move |(place, id)| {
            self.view(id)
                .filter(|view| view.fits_pane(settings) && !ids[..place].contains(id))
        })
    }

    /// The view that is showing, and then those in its panes.
    pub fn in_sight(&self, showing: &Showing, settings: &Settings) -> Vec<View> {
        let shown = self.view(&showing.id);
        let panes = shown
            .into_iter()
            .flat_map(|view| self.panes(view, settings));
        shown.into_iter().chain(panes.flatten()).copied().collect()
    }

    /// The meters as well.
    pub fn all_views(&self) -> impl Iterator<Item = &View> + Clone {
        self.pictures
            .iter()
            .filter_map(|picture| picture.view.as_ref())
    }

    /// None for a scene.
    pub fn view(&self, id: &str) -> Option<&View> {
        self.get(id)?.view.as_ref()
    }

    /// Adds a picture, or replaces the one with its id.
    pub fn put(&mut self, picture: Picture) {
        match self.pictures.iter_mut().find(|old| old.id == picture.id) {
            Some(old) => *old = picture,
            None => self.pictures.push(picture),
        }
        self.pictures.sort_by_key(|picture| {
            (
                picture.is_filter(),
                picture.is_meter(),
                picture.view.is_none(),
            )
        });
    }

    /// The place `steps` on from `id` among the first `count` pictures, wrapping at both ends.
    pub fn stepped(&self, id: &str, steps: isize, count: usize) -> usize {
        let index = self
            .pictures
            .iter()
            .position(|picture| picture.id == id)
            .unwrap_or(0);
        (index as isize + steps).rem_euclid(count as isize) as usize
    }
}

pub trait AddView {
    fn add_view(&mut self, view: View) -> &mut Self;
}

impl AddView for App {
    fn add_view(&mut self, view: View) -> &mut Self {
        (view.plugin)(self);
        self.world_mut()
            .resource_mut::<Catalogue>()
            .put(Picture::view(view));
        self
    }
}

pub(super) struct Fade {
    pub from_id: String,
    pub left_s: f32,
    pub length_s: f32,
}

#[derive(Resource, Default)]
pub struct Showing {
    pub id: String,
    pub(super) fade: Option<Fade>,
    /// The same as `id`, but for the picture before it while that is being compiled.
    pub(super) drawn_id: String,
    pub frozen: bool,
    /// The levels behind the picture, which freeze with it.
    pub bands_dbfs: Vec<f32>,
}

impl Showing {
    /// Also lets a frozen picture go on.
    pub fn cut_to(&mut self, id: &str) {
        self.id = id.to_owned();
        self.fade = None;
        self.frozen = false;
    }

    pub fn fade_to(&mut self, id: &str, length_s: f32) {
        if id != self.id {
            let from_id = std::mem::replace(&mut self.id, id.to_owned());
            self.fade = Some(Fade {
                from_id,
                left_s: length_s,
                length_s,
            });
        }
    }
}

/// None while a scene shows.
pub fn shown_view(world: &World) -> Option<&View> {
    world
        .resource::<Catalogue>()
        .view(&world.resource::<Showing>().id)
}
