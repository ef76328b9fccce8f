//! Choosing a palette, and making one's own.

use bevy::prelude::{ColorToComponents, Srgba};
use bevy_egui::egui::{Color32, Id, Mesh, Ui, pos2};
use tonescope_control::Cue;

use crate::{
    model::{action::StageAction, settings::Palette},
    registry::AppState,
    renderer::{Canvas, Stops, typed_stops},
    widgets::{form, palettes::pressed_palette},
};

const GRADIENT_PT: f32 = 16.0;

#[derive(Clone, Default)]
struct Draft {
    name: String,
    colours: String,
}

pub fn rows(ui: &mut Ui, app: &AppState) {
    let settings = app.settings();
    if let Some(name) = pressed_palette(ui, "Palette", settings) {
        app.send(StageAction::Touch(Cue::Palette(name)));
    }
    let id = Id::new("the palette being made");
    let draft = match ui.data(|data| data.get_temp::<Option<Draft>>(id)).flatten() {
        Some(draft) => draft_rows(ui, draft, app),
        None => buttons(ui, app),
    };
    ui.data_mut(|data| data.insert_temp(id, draft));
}

/// A new one starts as the palette that is showing.
fn buttons(ui: &mut Ui, app: &AppState) -> Option<Draft> {
    let view = &app.settings().view;
    let own = app
        .settings()
        .palettes
        .get_key_value(&view.own_palette)
        .filter(|_| view.palette == Palette::Own);
    let for_own = [("Edit", 1), ("Delete", 2)]
        .into_iter()
        .filter(|_| own.is_some());
    let new_label = if own.is_some() {
        "New"
    } else {
        "Make a palette"
    };
    match (
        form::buttons(ui, [(new_label, 0)].into_iter().chain(for_own))?,
        own,
    ) {
        (1, Some((name, colours))) => Some(Draft {
            name: name.clone(),
            colours: colours.clone(),
        }),
        (2, Some((name, _))) => {
            app.send(StageAction::DeletePalette(name.clone()));
            None
        }
        _ => {
            let showing = app.get::<Canvas>().palette;
            Some(Draft {
                name: String::new(),
                colours: [0, 2, 4]
                    .map(|stop| Srgba::from_vec4(showing[stop]).to_hex())
                    .join(" "),
            })
        }
    }
}

fn draft_rows(ui: &mut Ui, mut draft: Draft, app: &AppState) -> Option<Draft> {
    form::text_field(ui, "Name", &mut draft.name, "A name for this palette");
    form::text_field(
        ui,
        "2 to 5 colours, bass first",
        &mut draft.colours,
        "#ff0066 #ffcc00",
    );
    let stops = typed_stops(&draft.colours);
    paint_gradient(ui, stops);
    let Some(saves) = form::buttons(ui, [("Save the palette", true), ("Cancel", false)]) else {
        return Some(draft);
    };
    if saves {
        let Draft { name, colours } = draft.clone();
        app.send(StageAction::SavePalette { name, colours });
    }
    // What was typed stays, to be mended.
    (saves && stops.is_none()).then_some(draft)
}

fn paint_gradient(ui: &mut Ui, stops: Option<Stops>) {
    let rect = form::row(ui, GRADIENT_PT);
    let mut mesh = Mesh::default();
    for (stop, index) in stops.iter().flatten().zip(0..) {
        let [red, green, blue, _] = stop.to_array().map(|part| (255.0 * part) as u8);
        let x = rect.left() + rect.width() * index as f32 / 4.0;
        for y in [rect.top(), rect.bottom()] {
            mesh.colored_vertex(pos2(x, y), Color32::from_rgb(red, green, blue));
        }
        if index > 0 {
            mesh.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
            mesh.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
        }
    }
    ui.painter().add(mesh);
}
