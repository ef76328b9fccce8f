//! Every feature's settings on one page.

use bevy::prelude::App;
use bevy_egui::egui::{Key, Rect, ScrollArea, Ui};

use crate::{
    model::{Screen, settings::TEXT_PERCENTS},
    registry::{AppState, Register, Registry, ScreenEntry, Section, Tab, TopBarStyle},
    widgets::{form, icon, layout, text, theme},
};

const COLUMN_PT: f32 = 520.0;
const COLUMN_GAP_PT: f32 = 48.0;
const TWO_COLUMNS_FROM_PT: f32 = 900.0;

pub fn plugin(app: &mut App) {
    let tab = Tab {
        icon: icon::SLIDERS_HORIZONTAL,
        key: Key::Comma,
        in_top_bar: TopBarStyle::Icon(icon::GEAR_SIX),
    };
    app.add_screen(ScreenEntry {
        screen: Screen::Settings,
        tab: Some(tab),
        backdrop: None,
        show,
    })
    .add_section(40, |ui, app| {
        form::heading(ui, "Text");
        let sizes = TEXT_PERCENTS.map(|percent| (percent, format!("{percent}%")));
        app.edit_settings(|settings| {
            form::chips(ui, "Text size", &mut settings.window.text_percent, sizes)
        });
    });
}

fn show(ui: &mut Ui, area: Rect, app: &AppState) {
    let two_columns = area.width() > TWO_COLUMNS_FROM_PT;
    let page = layout::narrowed(
        area,
        if two_columns {
            2.0 * COLUMN_PT + COLUMN_GAP_PT
        } else {
            COLUMN_PT
        },
    );
    let sections = &app.get::<Registry>().sections;
    layout::within(ui, page, "page", |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            let title = form::row(ui, theme::TARGET);
            text::TITLE.left(ui.painter(), title.left_center(), "Settings");
            if !two_columns {
                return sections.iter().for_each(|section| (section.rows)(ui, app));
            }
            ui.spacing_mut().item_spacing.x = COLUMN_GAP_PT;
            ui.columns(2, |columns| {
                for section in sections {
                    let column = usize::from(section.place >= Section::SECOND_COLUMN);
                    (section.rows)(&mut columns[column], app);
                }
            });
        });
    });
}
