//! What makes a view.

use bevy::prelude::{App, World};
use bevy_egui::egui::{Rect, Response, Ui};
use tonescope_dsp::readings::Requests;

use super::{material::DrawingUniform, meshes::Shape};
use crate::{model::settings::Settings, registry::AppState, widgets::icon};

/// A way to show the sound: a WGSL fragment shader, with a name.
///
/// The shader is joined to `shaders/quad.wgsl` and `shaders/interface.wgsl`, which give it
/// `drawing.area`, `finish_pixel`, and all that a scene can read.
///
/// ```
/// const GLOW: tonescope::View = tonescope::View::new(
///     "glow",
///     "Glow",
///     "@fragment fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
///         let x = (pixel.x - drawing.area.x) / drawing.area.z;
///         return finish_pixel(palette(x) * spectrum(x), pixel.xy);
///     }",
/// );
/// let app = tonescope::Tonescope::new().with_view(GLOW);
/// ```
#[derive(Clone, Copy)]
pub struct View {
    pub(crate) id: &'static str,
    pub(crate) label: &'static str,
    /// Empty for a view that its overlay draws whole.
    pub(crate) shader: &'static str,
    pub(crate) icon: &'static str,
    /// A JPEG that `scripts/view-thumbnails` has drawn. Without one, the icon stands in.
    pub(crate) thumbnail: &'static [u8],
    pub(crate) shape: Shape,
    /// Whether the slim waveform runs under it.
    pub(crate) has_strip: bool,
    /// It leaves its top corners empty, so on a wide screen the HUD can sit in them.
    pub(crate) narrow_top: bool,
    /// It is drawn from spectrogram columns and not from bands, and so fills the whole stage.
    pub(crate) uses_columns: bool,
    /// It belongs to the Meters screen, and keeps its overlay on the stage.
    pub(crate) is_meter: bool,
    /// It can show left and right, or mid and side.
    pub(crate) has_sides: bool,
    /// It zooms in frequency and level.
    pub(crate) zooms: bool,
    /// The ids of the views that it is made of, if any.
    pub(crate) panes: fn(&Settings) -> &[String],
    /// Asks for the readings that it needs.
    pub(crate) readings: fn(&Settings, &mut Requests),
    /// Adds any resources, systems and keys of its own.
    pub(crate) plugin: fn(&mut App),
    /// Draws its axes and takes its gestures, and gives what is left of the area for the picture.
    pub(crate) overlay: fn(&mut Ui, Rect, &Response, &AppState) -> Rect,
    /// Its own rows among the view options.
    pub(crate) options: fn(&mut Ui, &mut Settings, &AppState),
    /// Fills in the shader's numbers that are its own.
    pub(crate) prepare: fn(&World, &mut DrawingUniform),
}

impl View {
    /// `id` is its name for `--view` and in settings, in lower case; `label` is what people see.
    pub const fn new(id: &'static str, label: &'static str, shader: &'static str) -> Self {
        Self {
            id,
            label,
            shader,
            icon: icon::SPARKLE,
            thumbnail: &[],
            shape: Shape::Quad,
            has_strip: true,
            narrow_top: false,
            uses_columns: false,
            is_meter: false,
            has_sides: false,
            zooms: false,
            panes: |_| &[],
            readings: |_, _| {},
            plugin: |_| {},
            overlay: |_, area, _, _| area,
            options: |_, _, _| {},
            prepare: |_, _| {},
        }
    }

    /// A drag turns it.
    pub(crate) fn orbits(&self) -> bool {
        self.shape == Shape::Ground
    }

    /// A landscape has no edges to keep within a pane, and panes do not nest.
    pub(crate) fn fits_pane(&self, settings: &Settings) -> bool {
        self.shape != Shape::Ground && (self.panes)(settings).is_empty()
    }
}
