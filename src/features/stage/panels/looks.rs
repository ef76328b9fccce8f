//! Saving looks, putting them in the set list, and the show file.

use bevy_egui::egui::{Id, Ui};
use tonescope_control::Cue;

use super::{cue_buttons, cue_from};
use crate::{
    features::stage::{cues::current_look, show::Stage},
    model::{
        action::{Action, StageAction, SystemAction},
        settings::StageSettings,
        show_file::OpenShow,
    },
    registry::AppState,
    renderer::Catalogue,
    widgets::{controls::icon_button, form, icon, layout::cut_right, theme},
};

const CHANGE_EVERY_BARS: [u32; 6] = [0, 4, 8, 16, 32, 64];

/// A look, and two buttons after it. Gives the place of the one that was pressed.
fn look_row(
    ui: &mut Ui,
    name: &str,
    is_current: bool,
    buttons: [(&str, &str); 2],
    app: &AppState,
) -> Option<usize> {
    let mut row = form::row(ui, theme::TARGET);
    let mut pressed = None;
    for (place, (glyph, verb)) in buttons.into_iter().enumerate().rev() {
        let cell = cut_right(&mut row, theme::TARGET, 0.0);
        if icon_button(ui, cell, glyph, &format!("{verb} {name}"), false).clicked() {
            pressed = Some(place);
        }
    }
    let look = app.settings().looks.get(name);
    let picture = look.and_then(|look| app.get::<Catalogue>().get(&look.picture));
    let detail = picture.map_or("Its picture is missing", |picture| &picture.label);
    let touched = form::list_item(ui, row, name, detail, is_current).clicked();
    cue_from(ui, row, touched, Cue::Look(name.into()), app);
    pressed
}

pub fn rows(ui: &mut Ui, app: &AppState) {
    let draft = Id::new("the next look's name");
    let mut name: String = ui.data(|data| data.get_temp(draft)).unwrap_or_default();
    form::text_field(
        ui,
        "Picture, palette, layer and controls",
        &mut name,
        "A name for this look",
    );
    if form::buttons(ui, [("Save this look", ())]).is_some() {
        app.send(StageAction::SaveLook(std::mem::take(&mut name)));
    }
    ui.data_mut(|data| data.insert_temp(draft, name));
    app.edit_settings(|settings| {
        if !settings.looks.is_empty() {
            form::heading(ui, "Looks");
        }
        for name in settings.looks.keys() {
            let buttons = [
                (icon::LIST_PLUS, "Add to the set list:"),
                (icon::TRASH, "Delete"),
            ];
            match look_row(
                ui,
                name,
                Some(&**name) == current_look(app.world),
                buttons,
                app,
            ) {
                Some(0) => settings.stage.set_list.push(name.clone()),
                Some(_) => app.send(StageAction::DeleteLook(name.clone())),
                None => {}
            }
        }
        // Under the looks, which then stay where they are as it grows.
        if !settings.stage.set_list.is_empty() {
            set_list_rows(ui, &mut settings.stage, app);
        }
    });
    show_file_rows(ui, app);
}

fn show_file_rows(ui: &mut Ui, app: &AppState) {
    form::heading(ui, "Show file");
    let open = app.get::<OpenShow>().get();
    let buttons = [
        ("Save", StageAction::SaveShow.into()),
        ("Open", SystemAction::PickShow.into()),
    ];
    let close = open.map(|_| ("Close", StageAction::CloseShow.into()));
    if let Some(action) = form::buttons::<Action>(ui, buttons.into_iter().chain(close)) {
        app.send(action);
    }
    match open {
        Some(show) => form::note(
            ui,
            &format!(
                "{} is open. Save to keep your changes to it. Your own show comes back when you close it or quit.",
                show.name
            ),
        ),
        None => form::note(
            ui,
            "One file with the looks, set list, palettes, bindings, logo and your scenes.",
        ),
    }
}

fn set_list_rows(ui: &mut Ui, options: &mut StageSettings, app: &AppState) {
    form::heading(ui, "Set list");
    cue_buttons(
        ui,
        [
            ("Previous look", false, Cue::PreviousLook),
            ("Next look", false, Cue::NextLook),
        ],
        app,
    );
    for (place, name) in options.set_list.clone().iter().enumerate() {
        let is_current = app.get::<Stage>().place_in_list == Some(place)
            && current_look(app.world) == Some(name);
        let buttons = [(icon::ARROW_UP, "Move up"), (icon::X, "Take out")];
        match look_row(ui, name, is_current, buttons, app) {
            Some(0) => options.set_list.swap(place, place.saturating_sub(1)),
            Some(_) => _ = options.set_list.remove(place),
            None => {}
        }
    }
    let every = CHANGE_EVERY_BARS.map(|bars| {
        (
            bars,
            if bars == 0 {
                "By hand".into()
            } else {
                bars.to_string()
            },
        )
    });
    form::chips(
        ui,
        "Move on every so many bars",
        &mut options.set_list_bars,
        every,
    );
}
