//! Where and how the picture is drawn. The interface lays it out; the stage scales it.

use bevy::prelude::*;
use bevy_egui::egui;

use super::colours::{Stops, built_in_stops};
use crate::{
    registry::{Pane, Placement},
    widgets::theme,
};

/// The master controls, as they act on the picture.
#[derive(Clone, Copy)]
pub struct MasterControls {
    pub reactivity: f32,
    pub speed: f32,
    pub hue_turns: f32,
}

impl Default for MasterControls {
    fn default() -> Self {
        Self {
            reactivity: 1.0,
            speed: 1.0,
            hue_turns: 0.0,
        }
    }
}

#[derive(Resource)]
pub struct Canvas {
    /// None when another screen covers the picture.
    pub placement: Option<Placement>,
    pub panes: Vec<Pane>,
    pub size_pt: Vec2,
    pub pixels_per_point: f32,
    pub glow: f32,
    /// The operator's, from 0 to 1.
    pub brightness: f32,
    /// The id of the filter over the picture, or empty.
    pub filter: String,
    /// The ids of scenes that may be shown soon, to be compiled ahead.
    pub upcoming: Vec<String>,
    /// Under 1, the picture goes to a smaller image, on render layer 1.
    pub render_scale: f32,
    pub master: MasterControls,
    pub palette: Stops,
    /// An LED wall would show the window's own background as a haze.
    pub is_black: bool,
    pub is_transparent: bool,
    /// Whether the picture's colours are read back.
    pub measures_colours: bool,
}

impl Default for Canvas {
    fn default() -> Self {
        Self {
            placement: None,
            panes: Vec::new(),
            size_pt: Vec2::ONE,
            pixels_per_point: 1.0,
            glow: 1.0,
            brightness: 1.0,
            filter: String::new(),
            upcoming: Vec::new(),
            render_scale: 1.0,
            master: default(),
            palette: built_in_stops(default()),
            is_black: false,
            is_transparent: false,
            measures_colours: false,
        }
    }
}

/// The screen starts each frame as the picture's background.
pub fn follow_background(canvas: Res<Canvas>, mut clear: ResMut<ClearColor>) {
    clear.0 = Srgba::from_vec4(canvas.background()).into();
}

impl Canvas {
    /// As designed, and not in linear light.
    pub fn background(&self) -> Vec4 {
        match () {
            () if self.is_transparent => Vec4::ZERO,
            () if self.is_black => Vec4::W,
            () => theme::BACKGROUND.to_normalized_gamma_f32().into(),
        }
    }

    pub fn resolution(&self) -> Vec2 {
        (self.size_pt * self.pixels_per_point * self.render_scale)
            .round()
            .max(Vec2::ONE)
    }

    /// Left, top, width and height in whole pixels.
    pub fn in_pixels(&self, rect: egui::Rect) -> Vec4 {
        let scale = self.pixels_per_point * self.render_scale;
        let min = (Vec2::new(rect.min.x, rect.min.y) * scale).round();
        let max = (Vec2::new(rect.max.x, rect.max.y) * scale)
            .round()
            .max(min + 1.0);
        Vec4::new(min.x, min.y, max.x - min.x, max.y - min.y)
    }
}
