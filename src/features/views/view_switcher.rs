//! Choosing a view: all their names side by side where those fit, and otherwise one name that opens
//! a sheet of thumbnails.

use bevy::prelude::App;
use bevy_egui::egui::{Rect, Ui, pos2, vec2};

use crate::{
    model::{
        Screen, Sheet,
        action::{PictureAction, ShellAction},
    },
    registry::{AppState, Register, SheetStyle, Slot},
    renderer::{Catalogue, Picture, Showing, View, paint_thumbnail},
    widgets::{
        accessibility,
        controls::{button, menu_pill},
        form,
        layout::{cut_left, narrowed},
        paint, text, theme, tiles,
    },
};

/// The width of the one name, which the longest fits.
pub const PILL_PT: f32 = 140.0;
const SEGMENT_PADDING_PT: f32 = 26.0;
const INSET_PT: f32 = 6.0;
const CARD_INSET_PT: f32 = 2.0;
/// Kept for the source's pill, in the top bar.
const SOURCE_PT: f32 = 150.0;

pub fn plugin(app: &mut App) {
    app.fill_slot(Slot::ViewSwitch, in_top_bar).add_sheet(
        Sheet::Views,
        SheetStyle::AtLeft,
        sheet_rows,
    );
}

/// As near to the middle of the bar as there is room, with the source at its left. One name alone
/// stands beside the source.
fn in_top_bar(ui: &mut Ui, room: &mut Rect, app: &AppState) {
    let width = width_within(ui, room.width() - SOURCE_PT, app);
    if width == PILL_PT {
        let mut source = room.with_max_x(room.right() - width - theme::GAP);
        Slot::SourcePill.show(ui, &mut source, app);
        room.min.x = source.left() + theme::GAP;
        return show(ui, cut_left(room, width, 0.0), app);
    }
    let centre_x = ui.max_rect().center().x.min(room.right() - width / 2.0);
    let switch =
        Rect::from_center_size(pos2(centre_x, room.center().y), vec2(width, room.height()));
    room.max.x = switch.left() - theme::GAP;
    Slot::SourcePill.show(ui, room, app);
    show(ui, switch, app);
}

fn segment_width(ui: &Ui, view: &View) -> f32 {
    (text::LABEL.width(ui.painter(), view.label) + SEGMENT_PADDING_PT).round()
}

fn full_width(ui: &Ui, app: &AppState) -> f32 {
    let views = app.get::<Catalogue>().views();
    views.map(|view| segment_width(ui, view)).sum::<f32>() + 2.0 * INSET_PT
}

/// How much of `room_pt` it takes.
pub fn width_within(ui: &Ui, room_pt: f32, app: &AppState) -> f32 {
    Some(full_width(ui, app))
        .filter(|&full_pt| full_pt <= room_pt)
        .unwrap_or(PILL_PT)
}

fn is_showing(id: &str, app: &AppState) -> bool {
    app.screen() == Screen::Visualise && app.get::<Showing>().id == id
}

pub fn show(ui: &mut Ui, rect: Rect, app: &AppState) {
    let full_pt = full_width(ui, app);
    if rect.width() > full_pt - 1.0 {
        return segments(ui, narrowed(rect, full_pt), app);
    }
    let id = match app.screen() {
        Screen::Visualise => &app.get::<Showing>().id,
        _ => &app.settings().view.name,
    };
    let label = app
        .get::<Catalogue>()
        .get(id)
        .map_or("Views", |picture| &picture.label);
    if menu_pill(ui, rect, "Views", label, None).clicked() {
        app.send(ShellAction::Open(Sheet::Views));
    }
}

fn segments(ui: &mut Ui, rect: Rect, app: &AppState) {
    let card = rect.shrink2(vec2(0.0, CARD_INSET_PT));
    paint::card(ui.painter(), card, rect.height() / 2.0, theme::PANEL);
    let mut rest = rect.shrink2(vec2(INSET_PT, 0.0));
    for (index, view) in app.get::<Catalogue>().views().enumerate() {
        let cell = cut_left(&mut rest, segment_width(ui, view), 0.0);
        let chosen = is_showing(view.id, app);
        let response = button(ui, cell, view.label);
        accessibility::mark_chosen(&response, chosen);
        if response.clicked() {
            app.send(PictureAction::Show(index));
        }
        let inside = cell.intersect(rect.shrink(INSET_PT));
        if chosen {
            ui.painter()
                .rect_filled(inside, theme::CARD_RADIUS, theme::RAISED);
        }
        let colour = if chosen || response.hovered() {
            theme::TEXT
        } else {
            theme::MUTED
        };
        text::LABEL
            .colour(colour)
            .centred(ui.painter(), inside.center(), view.label);
    }
}

fn sheet_rows(ui: &mut Ui, app: &AppState) {
    let catalogue = app.get::<Catalogue>();
    let pictures = catalogue.views().filter_map(|view| catalogue.get(view.id));
    let numbered: Vec<(usize, &Picture)> = pictures.enumerate().collect();
    tiles::grid(ui, &numbered, |ui, cell, &(index, picture)| {
        let paint = |ui: &Ui, rect| paint_thumbnail(ui, rect, picture, app);
        let (response, _) = tiles::tile(
            ui,
            cell,
            &picture.label,
            is_showing(&picture.id, app),
            paint,
        );
        if response.clicked() {
            app.send(PictureAction::Show(index));
        }
    });
    form::note(
        ui,
        "A swipe across the picture also changes the view. On a landscape, start it at the side.",
    );
    if form::buttons(ui, [("Scenes and the stage", ())]).is_some() {
        app.send(ShellAction::Open(Sheet::SoundCheck));
    }
}
