//! Setting the layer's parts, each with its size and place.

use std::ops::RangeInclusive;

use bevy_egui::egui::{Id, Rect, Ui, vec2};
use tonescope_control::Cue;
use tonescope_dsp::Choice;

use super::{cue_buttons, gallery};
use crate::{
    features::stage::{layer, show::Stage},
    model::{
        Screen,
        action::{StageAction, SystemAction},
        settings::{PICTURE_SIZES, Place, TEXT_SIZES},
    },
    registry::AppState,
    renderer::TrackCover,
    widgets::{accessibility, controls::button, form, layout::narrowed, paint, theme},
};

const PARTS: [&str; 4] = ["Logo", "Cover", "Line 1", "Line 2"];
/// Of each of the nine places.
const CELL_WIDTH_PT: f32 = 78.0;
const MARK_PT: f32 = 10.0;

/// The current picture, with the layer over it.
pub fn preview(ui: &mut Ui, app: &AppState) {
    let screen = gallery::preview(ui, app);
    layer::paint(
        &ui.painter_at(screen),
        screen,
        layer::safe_area(screen, false),
        app,
    );
}

pub fn rows(ui: &mut Ui, app: &AppState) {
    if app.screen() == Screen::Stage {
        cue_buttons(
            ui,
            [(
                "Show the layer",
                !app.get::<Stage>().hides_layer,
                Cue::Layer(None),
            )],
            app,
        );
    }
    let id = Id::new("the layer's open part");
    let mut open = ui.data(|data| data.get_temp(id)).unwrap_or(0);
    open = form::tabs(ui, &PARTS, open);
    ui.data_mut(|data| data.insert_temp(id, open));
    app.edit_settings(|settings| {
        let layer = &mut settings.layer;
        match open {
            0 => {
                form::toggle(ui, "Show the logo", &mut layer.logo);
                logo_rows(ui, app);
                size_and_place(
                    ui,
                    &mut layer.logo_size,
                    PICTURE_SIZES,
                    &mut layer.logo_place,
                );
            }
            1 => {
                form::toggle(ui, "Show the cover", &mut layer.cover);
                size_and_place(
                    ui,
                    &mut layer.cover_size,
                    PICTURE_SIZES,
                    &mut layer.cover_place,
                );
                if layer.cover && app.get::<TrackCover>().image().is_none() {
                    form::note(ui, "It shows while a track that has one is playing.");
                }
            }
            2 => {
                line_field(ui, "First line", &mut layer.first_line);
                size_and_place(
                    ui,
                    &mut layer.first_size,
                    TEXT_SIZES,
                    &mut layer.first_place,
                );
            }
            _ => {
                line_field(ui, "Second line", &mut layer.second_line);
                size_and_place(
                    ui,
                    &mut layer.second_size,
                    TEXT_SIZES,
                    &mut layer.second_place,
                );
            }
        }
    });
}

/// During a show it changes when typing ends, so that the audience does not watch it being typed.
fn line_field(ui: &mut Ui, title: &str, line: &mut String) {
    let draft = Id::new(("the layer's", title));
    let kept = ui.data_mut(|data| data.remove_temp(draft));
    let mut typed = kept.unwrap_or_else(|| line.clone());
    match form::text_field(ui, title, &mut typed, "Any text, {artist} or {title}").has_focus() {
        true => ui.data_mut(|data| _ = data.insert_temp(draft, typed)),
        false => *line = typed,
    }
}

fn logo_rows(ui: &mut Ui, app: &AppState) {
    let logo = &app.settings().stage.logo;
    let name = std::path::Path::new(logo)
        .file_name()
        .unwrap_or_default()
        .to_string_lossy();
    let buttons = [("Choose a picture", true)]
        .into_iter()
        .chain((!logo.is_empty()).then_some(("Remove", false)));
    match form::buttons(ui, buttons) {
        Some(true) => app.send(SystemAction::PickLogo),
        Some(false) => app.send(StageAction::UseLogo("".into())),
        None => {}
    }
    form::note(
        ui,
        if logo.is_empty() {
            "Until you do, it is Tonescope's mark."
        } else {
            &name
        },
    );
}

fn size_and_place(ui: &mut Ui, size: &mut f64, sizes: RangeInclusive<f64>, place: &mut Place) {
    form::slider(ui, "Size", size, sizes, 0.005, |share| {
        format!("{:.1}%", 100.0 * share)
    });
    form::label(ui, "Place");
    let screen = narrowed(form::row(ui, 3.0 * theme::TARGET), 3.0 * CELL_WIDTH_PT);
    paint::card(ui.painter(), screen, theme::FIELD_RADIUS, theme::BACKGROUND);
    let cell_size = screen.size() / 3.0;
    for (index, &option) in Place::ALL.iter().enumerate() {
        let corner = screen.min + vec2((index % 3) as f32, (index / 3) as f32) * cell_size;
        let cell = Rect::from_min_size(corner, cell_size);
        let response = button(ui, cell, option.label());
        if response.clicked() {
            *place = option;
        }
        accessibility::mark_chosen(&response, option == *place);
        let (size, colour) = match response.hovered() {
            _ if option == *place => (vec2(3.0 * MARK_PT, 1.5 * MARK_PT), theme::ACCENT),
            true => (vec2(MARK_PT, MARK_PT), theme::MUTED),
            false => (vec2(MARK_PT, MARK_PT) / 2.0, theme::FAINT),
        };
        ui.painter().rect_filled(
            Rect::from_center_size(cell.center(), size),
            MARK_PT / 2.0,
            colour,
        );
    }
}
