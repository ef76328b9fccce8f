//! Choosing MIDI controllers, and the list of their bindings.

use bevy_egui::egui::{Id, Ui};
use tonescope_control::BindingMode;

use super::learning_note;
use crate::{
    features::stage::{bindings::Bindings, midi::MidiLink},
    model::action::StageAction,
    registry::AppState,
    widgets::{
        controls::{icon_button, pill},
        form, icon,
        layout::cut_right,
        theme,
    },
};

pub fn rows(ui: &mut Ui, app: &AppState) {
    let midi = &app.settings().midi;
    let chosen = midi.controllers();
    // One that is chosen and away is offered too.
    let mut ports = app.get::<MidiLink>().status.inputs.clone();
    for port in &chosen {
        if !port.is_empty() && !ports.contains(port) {
            ports.push(port.clone());
        }
    }
    let chips = ports
        .iter()
        .map(|port| (port.as_str(), chosen.contains(port)));
    if let Some(index) = form::switch_chips(ui, "Controllers", chips) {
        app.send(StageAction::ToggleController(ports[index].clone()));
    }
    if ports.is_empty() {
        form::note(ui, "None is plugged in.");
    }
    let is_learning = app.get::<Bindings>().learning.is_some();
    if !midi.has_controller() && !is_learning {
        return;
    }
    let row = form::row(ui, theme::TARGET);
    let label = if is_learning {
        "Stop learning"
    } else {
        "Learn"
    };
    if pill(ui, row, label, is_learning).clicked() {
        app.send(StageAction::ToggleLearning);
    }
    learning_note(ui, app);
    for (key, target) in &app.settings().bindings {
        binding_rows(ui, key, target, app);
    }
}

/// A line that opens to show the binding's mode.
fn binding_rows(ui: &mut Ui, key: &str, target: &str, app: &AppState) {
    let mut row = form::row(ui, theme::TARGET);
    let forget = cut_right(&mut row, theme::TARGET, theme::GAP);
    if icon_button(ui, forget, icon::X, &format!("Forget {key}"), false).clicked() {
        app.send(StageAction::Unbind(key.into()));
    }
    let mode = app.settings().binding_modes.get(key).copied();
    let mode = mode.unwrap_or_default();
    let offered = BindingMode::offered(key, target);
    let detail = match offered.iter().find(|(offer, _)| *offer == mode) {
        Some((_, label)) => format!("{label} · {key}"),
        None => key.into(),
    };
    let opened = Id::new("the binding whose mode is open");
    let is_open = ui.data(|data| data.get_temp::<String>(opened)).as_deref() == Some(key);
    let line = ui.push_id(key, |ui| form::list_item(ui, row, target, &detail, false));
    if line.inner.clicked() {
        let now_open = if is_open { "" } else { key };
        ui.data_mut(|data| data.insert_temp(opened, now_open.to_owned()));
    }
    if is_open {
        let mut chosen = mode;
        let chips = offered.iter().map(|&(mode, label)| (mode, label.into()));
        form::chips(ui, "Mode", &mut chosen, chips);
        if chosen != mode {
            app.send(StageAction::SetBindingMode(key.into(), chosen));
        }
    }
}
