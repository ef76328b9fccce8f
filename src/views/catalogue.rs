//! Everything that can be shown, and what is showing. A new view is a shader and its lines here.

use bevy::prelude::*;
use egui_phosphor::regular as icon;
use tonescope_dsp::{Choice, choices};

use super::meshes::Shape;
use crate::stage::BUILT_IN_SCENES;

choices! {
    View {
        Bars = ("bars", "Bars"),
        Curve = ("curve", "Curve"),
        Circular = ("circular", "Circular"),
        Spectrogram = ("spectrogram", "Spectrogram"),
        Surface = ("surface", "Surface"),
        Ridges = ("ridges", "Ridges"),
        Waveform = ("waveform", "Scope"),
    }
}

impl View {
    fn drawing(self) -> (Shape, &'static str) {
        match self {
            Self::Bars => (Shape::Quad, include_str!("../../shaders/bars.wgsl")),
            Self::Curve => (Shape::Lines(3), include_str!("../../shaders/curve.wgsl")),
            Self::Circular => (Shape::Quad, include_str!("../../shaders/circular.wgsl")),
            Self::Spectrogram => (Shape::Quad, include_str!("../../shaders/spectrogram.wgsl")),
            Self::Surface | Self::Ridges => (Shape::Ground, include_str!("../../shaders/surface.wgsl")),
            Self::Waveform => (Shape::Lines(1), include_str!("../../shaders/waveform.wgsl")),
        }
    }

    pub fn icon(self) -> &'static str {
        match self {
            Self::Bars => icon::WAVEFORM,
            Self::Curve => icon::CHART_LINE,
            Self::Circular => icon::SUN,
            Self::Spectrogram => icon::GRADIENT,
            Self::Surface => icon::MOUNTAINS,
            Self::Ridges => icon::WAVES,
            Self::Waveform => icon::WAVE_SINE,
        }
    }

    pub fn is_landscape(self) -> bool {
        matches!(self, Self::Surface | Self::Ridges)
    }

    /// Whether the slim waveform runs under it.
    pub fn has_strip(self) -> bool {
        !self.is_landscape() && self != Self::Waveform
    }
}

pub struct Picture {
    pub id: String,
    pub label: String,
    /// None for a scene.
    pub view: Option<View>,
    pub(super) shape: Shape,
    /// The whole shader. The picture's own part comes first, so that its line numbers hold.
    pub source: String,
    /// Counts reloads, so that each gets a pipeline of its own.
    pub(super) revision: u32,
}

const INTERFACE: &str = include_str!("../../shaders/interface.wgsl");

impl Picture {
    fn view(view: View) -> Self {
        let (shape, own) = view.drawing();
        let source = [own, shape.helpers(), INTERFACE].join("\n");
        Self {
            id: view.id().into(),
            label: view.label().into(),
            view: Some(view),
            shape,
            source,
            revision: 0,
        }
    }

    pub fn scene(id: &str, own: &str) -> Self {
        let source = [own, include_str!("../../shaders/scene.wgsl"), INTERFACE].join("\n");
        let mut letters = id.strip_suffix(".wgsl").unwrap_or(id).chars();
        let label = letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
        Self { id: id.into(), label, view: None, shape: Shape::Quad, source, revision: 0 }
    }
}

#[derive(Resource)]
pub struct Catalogue {
    pub pictures: Vec<Picture>,
}

impl Default for Catalogue {
    fn default() -> Self {
        let scenes = BUILT_IN_SCENES.iter().map(|(id, source)| Picture::scene(id, source));
        Self { pictures: View::ALL.iter().copied().map(Picture::view).chain(scenes).collect() }
    }
}

impl Catalogue {
    pub fn get(&self, id: &str) -> Option<&Picture> {
        self.pictures.iter().find(|picture| picture.id == id)
    }

    /// Adds a scene, or replaces the one with its id.
    pub fn put(&mut self, scene: Picture) {
        match self.pictures.iter_mut().find(|picture| picture.id == scene.id) {
            Some(old) => *old = Picture { revision: old.revision + 1, ..scene },
            None => self.pictures.push(scene),
        }
    }

    /// The id `steps` on from `id`, wrapping at both ends.
    pub fn stepped(&self, id: &str, steps: isize) -> &str {
        let index = self.pictures.iter().position(|picture| picture.id == id).unwrap_or(0);
        &self.pictures[(index as isize + steps).rem_euclid(self.pictures.len() as isize) as usize].id
    }
}

#[derive(Resource, Default)]
pub struct Showing {
    pub id: String,
    /// The picture that is fading out, with the seconds left and in all.
    pub(super) leaving: Option<(String, f32, f32)>,
    pub frozen: bool,
    /// The levels behind the picture, which freeze with it.
    pub bands_dbfs: Vec<f32>,
}

impl Showing {
    pub fn cut_to(&mut self, id: &str) {
        (self.id, self.leaving) = (id.to_owned(), None);
    }

    pub fn fade_to(&mut self, id: &str, duration_s: f32) {
        if id != self.id {
            self.leaving = Some((std::mem::replace(&mut self.id, id.to_owned()), duration_s, duration_s));
        }
    }

    /// None while a scene shows.
    pub fn view(&self) -> Option<View> {
        View::ALL.iter().copied().find(|view| view.id() == self.id)
    }
}

#[cfg(test)]
mod tests {
    use naga::valid::{Capabilities, ValidationFlags, Validator};

    use super::*;

    #[test]
    fn every_shader_translates_to_metal_with_no_optional_feature() {
        for picture in Catalogue::default().pictures {
            let module = naga::front::wgsl::parse_str(&picture.source)
                .unwrap_or_else(|error| panic!("{}: {}", picture.id, error.emit_to_string(&picture.source)));
            let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
                .validate(&module)
                .unwrap_or_else(|error| panic!("{}: {}", picture.id, error.emit_to_string(&picture.source)));
            let options = naga::back::msl::Options { lang_version: (2, 4), ..Default::default() };
            let (metal, translated) =
                naga::back::msl::write_string(&module, &info, &options, &Default::default()).unwrap();
            assert!(metal.contains("metal::") && translated.entry_point_names.len() == 2, "{}", picture.id);
            assert!(translated.entry_point_names.iter().all(Result::is_ok), "{}", picture.id);
        }
    }
}
