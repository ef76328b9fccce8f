//! The controls of a show. They fill the operator's window, and sheets under the sound check.

mod addresses;
mod control;
mod controllers;
mod gallery;
mod layer;
mod lights;
mod live;
mod looks;
mod operator;
mod palettes;
mod scene;

use bevy::prelude::App;
use bevy_egui::egui::{Rect, Stroke, StrokeKind, Ui};
pub use control::osc_rows;
pub use gallery::preview;
use tonescope_control::Cue;

use super::bindings::Bindings;
use crate::{
    model::{Sheet, action::StageAction},
    registry::{AppState, Register, SheetStyle, Slot},
    widgets::{controls::pill, form, layout::columns, theme},
};

pub fn plugin(app: &mut App) {
    app.fill_slot(Slot::Operator, |ui, area, app| {
        operator::show(ui, *area, app)
    })
    .add_sheet(Sheet::Gallery, SheetStyle::Plain, |ui, app| {
        learning_note(ui, app);
        gallery::rows(ui, app);
    })
    .add_sheet(Sheet::Scene, SheetStyle::Plain, |ui, app| {
        learning_note(ui, app);
        preview(ui, app);
        scene::rows(ui, app);
    })
    .add_sheet(Sheet::Layer, SheetStyle::Typing, |ui, app| {
        layer::preview(ui, app);
        layer::rows(ui, app);
    })
    .add_sheet(Sheet::Lights, SheetStyle::Typing, lights::rows)
    // It starts at the top, so that it does not move as its lists grow.
    .add_sheet(Sheet::Looks, SheetStyle::Typing, |ui, app| {
        learning_note(ui, app);
        looks::rows(ui, app);
    })
    .add_sheet(Sheet::Control, SheetStyle::Plain, |ui, app| {
        control::rows(ui, app);
        // They are here to be touched, since the stage itself has no controls.
        if app.get::<Bindings>().learning.is_some() {
            form::heading(ui, "Controls to learn");
            live::rows(ui, app);
        }
    });
}

fn learning_note(ui: &mut Ui, app: &AppState) {
    match app.get::<Bindings>().learning.as_deref() {
        Some("") => form::warning(ui, "Learning MIDI: touch a control here."),
        Some(target) => form::warning(
            ui,
            &format!("Learning MIDI: turn a knob both ways, or press a pad, for {target}."),
        ),
        None => {}
    }
}

/// Sends the cue if its control was `touched`, and rings the control while it waits for a knob.
fn cue_from(ui: &Ui, rect: Rect, touched: bool, cue: Cue, app: &AppState) {
    if app
        .get::<Bindings>()
        .learning
        .as_ref()
        .is_some_and(|target| *target == cue.target())
    {
        let ring = Stroke::new(2.0, theme::NEAR);
        ui.painter()
            .rect_stroke(rect, theme::FIELD_RADIUS, ring, StrokeKind::Inside);
    }
    if touched {
        app.send(StageAction::Touch(cue));
    }
}

/// Buttons side by side, each with whether it is lit.
fn cue_buttons<const COUNT: usize>(
    ui: &mut Ui,
    buttons: [(&str, bool, Cue); COUNT],
    app: &AppState,
) {
    let cells = columns(form::row(ui, theme::TARGET), COUNT, theme::HALF_GAP);
    for ((label, is_lit, cue), cell) in buttons.into_iter().zip(cells) {
        let touched = pill(ui, cell, label, is_lit).clicked();
        cue_from(ui, cell, touched, cue, app);
    }
}

/// A slider from 0 to 1, which gives its cue as it moves.
fn cue_slider(
    ui: &mut Ui,
    title: &str,
    share: f32,
    shown: &str,
    cue: impl Fn(f32) -> Cue,
    app: &AppState,
) {
    let mut moved = f64::from(share);
    let rect =
        ui.scope(|ui| form::slider(ui, title, &mut moved, 0.0..=1.0, 0.005, |_| shown.into()));
    cue_from(
        ui,
        rect.response.rect,
        moved != f64::from(share),
        cue(moved as f32),
        app,
    );
}
