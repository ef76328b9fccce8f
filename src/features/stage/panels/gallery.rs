//! The gallery: every picture as a tile, the scenes as they look now.

use bevy_egui::egui::{Color32, Rect, Stroke, StrokeKind, Ui, epaint::RectShape};
use tonescope_control::Cue;

use super::cue_from;
use crate::{
    features::stage::cues::current,
    registry::AppState,
    renderer::{Catalogue, Picture, Thumbnails},
    widgets::{
        controls::button,
        form,
        layout::{columns, cut_bottom, narrowed},
        text::{self, Text},
        theme,
    },
};

const NARROWEST_TILE_PT: f32 = 104.0;
const MOST_COLUMNS: usize = 4;
const NAME_PT: f32 = 22.0;
const ASPECT: f32 = 16.0 / 9.0;
const VIEW_ICON: Text = Text::icon(26.0).colour(theme::MUTED);
const WIDEST_PREVIEW_PT: f32 = 320.0;

fn paint_picture(ui: &Ui, rect: Rect, picture: &Picture, app: &AppState) {
    let painter = ui.painter();
    painter.rect_filled(rect, theme::KEY_RADIUS, theme::BACKGROUND);
    if let Some(view) = &picture.view {
        VIEW_ICON.centred(painter, rect.center(), view.icon);
    } else if let Some((texture, part)) = app.get::<Thumbnails>().ask_for(&picture.id) {
        painter.add(
            RectShape::filled(rect, theme::KEY_RADIUS, Color32::WHITE).with_texture(texture, part),
        );
    }
    painter.rect_stroke(
        rect,
        theme::KEY_RADIUS,
        theme::outline(),
        StrokeKind::Inside,
    );
}

/// The current picture, small. Gives where it is.
pub fn preview(ui: &mut Ui, app: &AppState) -> Rect {
    let width = ui.available_width().clamp(1.0, WIDEST_PREVIEW_PT);
    let rect = narrowed(form::row(ui, width / ASPECT), width);
    if let Some(picture) = app
        .get::<Catalogue>()
        .get(current(app.world))
        .filter(|_| ui.is_rect_visible(rect))
    {
        paint_picture(ui, rect, picture, app);
    }
    rect
}

fn tile(ui: &mut Ui, mut rect: Rect, picture: &Picture, app: &AppState) {
    let touched = button(ui, rect, &picture.label).clicked();
    let name = cut_bottom(&mut rect, NAME_PT, 0.0);
    if ui.is_rect_visible(rect) {
        let is_chosen =
            picture.id == current(app.world) || picture.id == app.settings().stage.filter;
        paint_picture(ui, rect, picture, app);
        if is_chosen {
            let ring = Stroke::new(2.0, theme::ACCENT);
            ui.painter()
                .rect_stroke(rect, theme::KEY_RADIUS, ring, StrokeKind::Inside);
        }
        let colour = if is_chosen {
            theme::ACCENT
        } else {
            theme::TEXT
        };
        let style = text::CAPTION.colour(colour).fitted(name.width());
        style.centred(ui.painter(), name.center(), &picture.label);
    }
    cue_from(ui, rect, touched, Cue::View(picture.id.clone()), app);
}

pub fn rows(ui: &mut Ui, app: &AppState) {
    let width = ui.available_width();
    let count =
        (((width + theme::GAP) / (NARROWEST_TILE_PT + theme::GAP)) as usize).clamp(1, MOST_COLUMNS);
    let height = ((width + theme::GAP) / count as f32 - theme::GAP) / ASPECT + NAME_PT;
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
        for line in pictures.chunks(count) {
            for (picture, cell) in
                line.iter()
                    .zip(columns(form::row(ui, height), count, theme::GAP))
            {
                tile(ui, cell, picture, app);
            }
        }
    }
}
