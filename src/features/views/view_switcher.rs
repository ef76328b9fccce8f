//! The views side by side. Where their names do not fit, only the chosen one is named.

use bevy::prelude::App;
use bevy_egui::egui::{Color32, Rect, Ui, pos2, vec2};

use crate::{
    model::{Screen, action::PictureAction},
    registry::{AppState, Register, Slot},
    renderer::{Catalogue, View, shown_view},
    widgets::{
        accessibility,
        controls::button,
        layout::{cut_left, cut_top},
        paint,
        text::{self, Text},
        theme,
    },
};

const SEGMENT_PADDING_PT: f32 = 26.0;
const INSET_PT: f32 = 6.0;
const CARD_INSET_PT: f32 = 2.0;
/// A name shrinks to keep this much clear beside it, and under the smallest size it gives way to the icon.
const NAME_CLEARANCE_PT: f32 = 10.0;
const SMALLEST_NAME_PT: f32 = 11.0;
/// Kept for the source's pill, in the top bar.
const SOURCE_PT: f32 = 150.0;

pub fn plugin(app: &mut App) {
    app.fill_slot(Slot::ViewSwitch, in_top_bar);
}

/// As near to the middle of the bar as there is room, with the source at its left.
fn in_top_bar(ui: &mut Ui, room: &mut Rect, app: &AppState) {
    let width = full_width(ui, app).min(room.width() - SOURCE_PT);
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

pub fn full_width(ui: &Ui, app: &AppState) -> f32 {
    app.get::<Catalogue>()
        .views()
        .map(|view| segment_width(ui, view))
        .sum::<f32>()
        + 2.0 * INSET_PT
}

pub fn least_width(app: &AppState) -> f32 {
    app.get::<Catalogue>().views().count() as f32 * theme::TARGET
}

/// Makes `cell` the view's button, and gives the colour of its label.
fn segment(
    ui: &mut Ui,
    cell: Rect,
    index: usize,
    view: &View,
    chosen: bool,
    app: &AppState,
) -> Color32 {
    let response = button(ui, cell, view.label);
    accessibility::mark_chosen(&response, chosen);
    if response.clicked() {
        app.send(PictureAction::Show(index));
    }
    if chosen || response.hovered() {
        theme::TEXT
    } else {
        theme::MUTED
    }
}

/// One above another, as icons, where height is scarce.
pub fn show_upright(ui: &mut Ui, mut rect: Rect, app: &AppState) {
    paint::card(
        ui.painter(),
        rect.shrink2(vec2(CARD_INSET_PT, 0.0)),
        rect.width() / 2.0,
        theme::PANEL,
    );
    let current = shown_view(app.world).map(|view| view.id);
    for (index, view) in app.get::<Catalogue>().views().enumerate() {
        let cell = cut_top(&mut rect, theme::TARGET, 0.0);
        let chosen = current == Some(view.id);
        let colour = segment(ui, cell, index, view, chosen, app);
        if chosen {
            ui.painter()
                .rect_filled(cell.shrink(INSET_PT), theme::CARD_RADIUS, theme::RAISED);
        }
        text::ICON
            .colour(colour)
            .centred(ui.painter(), cell.center(), view.icon);
    }
}

pub fn show(ui: &mut Ui, rect: Rect, app: &AppState) {
    let views: Vec<&View> = app.get::<Catalogue>().views().collect();
    paint::card(
        ui.painter(),
        rect.shrink2(vec2(0.0, CARD_INSET_PT)),
        rect.height() / 2.0,
        theme::PANEL,
    );
    let current = shown_view(app.world).filter(|_| app.screen() == Screen::Visualise);
    let named = current.unwrap_or(views[0]);
    let all_named = rect.width() > full_width(ui, app) - 1.0;
    let mut rest = if all_named {
        rect.shrink2(vec2(INSET_PT, 0.0))
    } else {
        rect
    };
    let others = (views.len() - 1) as f32;
    let named_pt = (segment_width(ui, named) + 2.0 * INSET_PT)
        .min(rest.width() - others * theme::TARGET)
        .max(rest.width() / (others + 1.0));
    let icon_pt = (rest.width() - named_pt) / others;
    for (index, view) in views.iter().enumerate() {
        let is_named = view.id == named.id;
        let width = match is_named {
            _ if all_named => segment_width(ui, view),
            true => named_pt,
            false => icon_pt,
        };
        let cell = cut_left(&mut rest, width, 0.0);
        let chosen = is_named && current.is_some();
        let colour = segment(ui, cell, index, view, chosen, app);
        let painter = ui.painter();
        let inside = cell.intersect(rect.shrink(INSET_PT));
        if chosen {
            painter.rect_filled(inside, theme::CARD_RADIUS, theme::RAISED);
        }
        let share = ((width - NAME_CLEARANCE_PT) / text::LABEL.width(painter, view.label)).min(1.0);
        let size_pt = share * text::LABEL.size_pt;
        if all_named || (is_named && size_pt >= SMALLEST_NAME_PT) {
            Text::regular(size_pt.floor()).colour(colour).centred(
                painter,
                inside.center(),
                view.label,
            );
        } else {
            text::ICON
                .colour(colour)
                .centred(painter, inside.center(), view.icon);
        }
    }
}
