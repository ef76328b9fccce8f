//! The gallery: every picture as a tile, the scenes as they look now.

use bevy_egui::egui::{Rect, Ui, vec2};
use tonescope_control::Cue;

use super::{cue_buttons, cue_from};
use crate::{
    features::stage::{cues::current, show::Stage},
    model::action::SystemAction,
    platform::capabilities,
    registry::AppState,
    renderer::{Catalogue, Picture, paint_thumbnail},
    widgets::{
        form,
        layout::{columns, cut_top, narrowed},
        text, theme, tiles,
    },
};

const WIDEST_PREVIEW_PT: f32 = 320.0;
const CAPTION_PT: f32 = 22.0;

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

fn cues_first(app: &AppState) -> bool {
    app.settings().stage.cues_first && app.get::<Stage>().has_operator
}

/// For the operator: what is live beside what is cued.
pub fn cue_rows(ui: &mut Ui, app: &AppState) {
    app.edit_settings(|settings| {
        form::toggle(ui, "Cue before going live", &mut settings.stage.cues_first)
    });
    let cued = &app.get::<Stage>().cued;
    if !cues_first(app) && cued.is_empty() {
        return;
    }
    let width = ((ui.available_width() - theme::GAP) / 2.0).clamp(1.0, WIDEST_PREVIEW_PT);
    let row = narrowed(
        form::row(ui, CAPTION_PT + width / tiles::ASPECT),
        2.0 * width + theme::GAP,
    );
    let monitors = [
        ("Live", theme::OFF, current(app.world)),
        ("Cued", theme::IN_TUNE, cued),
    ];
    for ((title, colour, id), mut cell) in monitors.into_iter().zip(columns(row, 2, theme::GAP)) {
        let caption = cut_top(&mut cell, CAPTION_PT, 0.0);
        let title = text::STRONG
            .colour(colour)
            .left(ui.painter(), caption.left_center(), title);
        let Some(picture) = app.get::<Catalogue>().get(id) else {
            ui.painter()
                .rect_filled(cell, theme::KEY_RADIUS, theme::BACKGROUND);
            text::CAPTION.fitted(cell.width()).centred(
                ui.painter(),
                cell.center(),
                "Touch a picture",
            );
            continue;
        };
        let label = text::DETAIL.fitted(caption.width() - title.width() - theme::GAP);
        let after_title = title.right_center() + vec2(theme::GAP, 0.0);
        label.left(ui.painter(), after_title, &picture.label);
        paint_thumbnail(ui, cell, picture, app);
    }
    cue_buttons(ui, [("Go live", !cued.is_empty(), Cue::Go)], app);
}

fn tile(ui: &mut Ui, cell: Rect, picture: &Picture, app: &AppState) {
    let is_chosen = picture.id == current(app.world) || picture.id == app.settings().stage.filter;
    let paint = |ui: &Ui, rect| paint_thumbnail(ui, rect, picture, app);
    let (response, rect) = tiles::tile(ui, cell, &picture.label, is_chosen, paint);
    let cue = match cues_first(app) && !picture.is_filter() {
        true => Cue::Preview(picture.id.clone()),
        false => Cue::View(picture.id.clone()),
    };
    cue_from(ui, rect, response.clicked(), cue, app);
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
