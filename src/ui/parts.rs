//! Everything that the interface shows or changes.

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_egui::egui;

use super::{Notices, Shell};
use crate::{
    capture::{Beat, Pitch, Spectrum, Status},
    ios::Platform,
    player::{Library, Music},
    settings::Settings,
    stage::{Scenes, Stage},
    tuner::Tuner,
    views::{Canvas, Catalogue, Orbit, Showing},
};

#[derive(SystemParam)]
pub struct Parts<'w> {
    pub settings: ResMut<'w, Settings>,
    pub shell: ResMut<'w, Shell>,
    pub notices: ResMut<'w, Notices>,
    pub platform: ResMut<'w, Platform>,
    pub tuner: ResMut<'w, Tuner>,
    pub music: ResMut<'w, Music>,
    pub library: ResMut<'w, Library>,
    pub stage: ResMut<'w, Stage>,
    pub showing: ResMut<'w, Showing>,
    pub canvas: ResMut<'w, Canvas>,
    pub orbit: ResMut<'w, Orbit>,
    pub catalogue: Res<'w, Catalogue>,
    pub scenes: Res<'w, Scenes>,
    pub status: Res<'w, Status>,
    pub spectrum: Res<'w, Spectrum>,
    pub pitch: Res<'w, Pitch>,
    pub beat: Res<'w, Beat>,
}

impl Parts<'_> {
    /// Tells the views where to draw the picture and the slim waveform.
    pub fn place_picture(&mut self, area: egui::Rect, strip: Option<egui::Rect>) {
        let convert = |rect: egui::Rect| Rect::new(rect.min.x, rect.min.y, rect.max.x, rect.max.y);
        self.canvas.area = area.is_positive().then(|| convert(area));
        self.canvas.strip = strip.map(convert);
    }
}
