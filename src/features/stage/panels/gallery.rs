//! The gallery: every picture as a tile, the scenes as they look now.

use bevy_egui::egui::{Rect, Ui};
use tonescope_control::Cue;

use super::cue_from;
use crate::{
    features::stage::cues::current,
    model::action::SystemAction,
    platform::capabilities,
    registry::AppState,
    renderer::{Catalogue, Picture, paint_thumbnail},
    widgets::{form, layout::narrowed, tiles},
};

const WIDEST_PREVIEW_PT: f32 = 320.0;

/// The current picture, small. Gives where it is.
pub fn preview(ui: &mut Ui, app: &AppState) -> Rect {
    let width = ui.available_width().clamp(1.0, WIDEST_PREVIEW_PT);
    let rect = narrowed(form::row(ui, width / tiles::ASPECT), width);
    if let Some(picture) = app
        .get::<Catalogue>()
        .get(current(app.world))
        .filter(|_| ui.is_rect_visible(rect))
    {
        paint_thumbnail(ui, rect, picture, app);
    }
    rect
}

fn tile(ui: &mut Ui, cell: Rect, picture: &Picture, app: &AppState) {
    let is_chosen = picture.id == current(app.world) || picture.id == app.settings().stage.filter;
    let paint = |ui: &Ui, rect| paint_thumbnail(ui, rect, picture, app);
    let (response, rect) = tiles::tile(ui, cell, &picture.label, is_chosen, paint);
    cue_from(
        ui,
        rect,
        response.clicked(),
        Cue::View(picture.id.clone()),
        app,
    );
}

pub fn rows(ui: &mut Ui, app: &AppState) {
    // Elsewhere they are put in a folder.
    if capabilities().picks_scenes
        && form::buttons(ui, [("Add WGSL, ISF or Shadertoy files", ())]).is_some()
    {
        app.send(SystemAction::PickScenes);
    }
    let groups: [(&str, fn(&&Picture) -> bool); 3] = [
        ("Scenes", |picture| {
            picture.view.is_none() && !picture.is_filter()
        }),
        ("Filters", |picture| picture.is_filter()),
        ("Views and meters", |picture| picture.view.is_some()),
    ];
    for (title, belongs) in groups {
        let pictures: Vec<&Picture> = app
            .get::<Catalogue>()
            .pictures
            .iter()
            .filter(belongs)
            .collect();
        if !pictures.is_empty() {
            form::heading(ui, title);
        }
        tiles::grid(ui, &pictures, |ui, cell, picture| {
            tile(ui, cell, picture, app)
        });
    }
}
