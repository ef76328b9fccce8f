//! Every setting on one page.

use bevy_egui::egui::{Align2, Rect, ScrollArea, Ui};

use super::{Parts, Sheet, form, options, source, tempo_panel, theme, widgets};
use crate::{stage, tuner};

const COLUMN_PT: f32 = 520.0;

pub fn show(ui: &mut Ui, area: Rect, parts: &mut Parts) {
    let two_columns = area.width() > 900.0;
    let page = widgets::narrowed(area, if two_columns { 2.0 * COLUMN_PT + 48.0 } else { COLUMN_PT });
    widgets::within(ui, page, "page", |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            let title = form::row(ui, theme::TARGET);
            ui.painter().text(
                title.left_center(),
                Align2::LEFT_CENTER,
                "Settings",
                theme::semibold(26.0),
                theme::TEXT,
            );
            if !two_columns {
                sound(ui, parts);
                return picture(ui, parts);
            }
            ui.spacing_mut().item_spacing.x = 48.0;
            ui.columns(2, |columns| {
                sound(&mut columns[0], parts);
                picture(&mut columns[1], parts);
            });
        });
    });
}

fn sound(ui: &mut Ui, parts: &mut Parts) {
    form::heading(ui, "Source");
    source::rows(ui, parts);
    stage::input_rows(ui, parts);
    form::slider(ui, "Music volume", &mut parts.settings.music.volume, 0.0..=1.0, 0.02, |volume| {
        format!("{:.0}%", 100.0 * volume)
    });
    form::heading(ui, "Tuner");
    tuner::reference_rows(ui, parts);
    form::toggle(ui, "Chime when a phone launches", &mut parts.settings.tuner.chime);
    form::heading(ui, "Tempo");
    tempo_panel::range_row(ui, parts);
}

fn picture(ui: &mut Ui, parts: &mut Parts) {
    form::heading(ui, "Picture");
    options::rows(ui, parts, None);
    form::heading(ui, "Stage");
    stage::osc_rows(ui, parts);
    if let Some(index) = form::buttons(ui, &["Sound check", "Keys"]) {
        parts.shell.sheet = Some([Sheet::SoundCheck, Sheet::Keys][index]);
    }
    if !parts.settings.music.library.is_empty() {
        form::heading(ui, "Library");
        form::note(ui, "Taking one out leaves its files alone.");
        parts.settings.music.library.retain(|root| {
            let mut row = form::row(ui, theme::TARGET);
            let button = widgets::cut_right(&mut row, 96.0, theme::GAP);
            super::text::fitted(
                ui.painter(),
                row.left_center(),
                Align2::LEFT_CENTER,
                root,
                theme::regular(14.0),
                theme::TEXT,
                row.width(),
            );
            let removed = widgets::pill(ui, button, "Take out", false).clicked();
            if removed {
                parts.library.forget(root.into());
            }
            !removed
        });
    }
    form::note(ui, concat!("Tonescope ", env!("CARGO_PKG_VERSION")));
}
