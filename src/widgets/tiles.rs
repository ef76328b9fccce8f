//! Named thumbnails in a grid.

use bevy_egui::egui::{Rect, Response, Stroke, StrokeKind, Ui};

use super::{
    accessibility,
    controls::button,
    form,
    layout::{columns, cut_bottom},
    text, theme,
};

pub const ASPECT: f32 = 16.0 / 9.0;
const NARROWEST_PT: f32 = 104.0;
const MOST_COLUMNS: usize = 4;
const NAME_PT: f32 = 22.0;

/// Gives each item its cell, in as many columns as fit.
pub fn grid<T>(ui: &mut Ui, items: &[T], mut show: impl FnMut(&mut Ui, Rect, &T)) {
    let room_pt = ui.available_width() + theme::GAP;
    let count = ((room_pt / (NARROWEST_PT + theme::GAP)) as usize).clamp(1, MOST_COLUMNS);
    let height = (room_pt / count as f32 - theme::GAP) / ASPECT + NAME_PT;
    for line in items.chunks(count) {
        let cells = columns(form::row(ui, height), count, theme::GAP);
        line.iter()
            .zip(cells)
            .for_each(|(item, cell)| show(ui, cell, item));
    }
}

/// A button with its name under a thumbnail. Gives the thumbnail's place too.
pub fn tile(
    ui: &mut Ui,
    mut rect: Rect,
    label: &str,
    is_chosen: bool,
    paint_thumbnail: impl FnOnce(&Ui, Rect),
) -> (Response, Rect) {
    let response = button(ui, rect, label);
    accessibility::mark_chosen(&response, is_chosen);
    let name = cut_bottom(&mut rect, NAME_PT, 0.0);
    if ui.is_rect_visible(response.rect) {
        paint_thumbnail(ui, rect);
        let colour = if is_chosen {
            theme::ACCENT
        } else {
            theme::TEXT
        };
        if is_chosen {
            let ring = Stroke::new(2.0, colour);
            ui.painter()
                .rect_stroke(rect, theme::KEY_RADIUS, ring, StrokeKind::Inside);
        }
        let style = text::CAPTION.colour(colour).fitted(name.width());
        style.centred(ui.painter(), name.center(), label);
    }
    (response, rect)
}
