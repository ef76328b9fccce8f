//! What a screen reader gets beside the controls' names. Each `words` is called only while one is listening.

use bevy_egui::egui::{
    Rect, Response, Sense, Ui, WidgetInfo, WidgetType,
    accesskit::{Live, Role},
};

/// A reading is announced at most this often, so that each can be said to its end.
const ANNOUNCE_EVERY_S: f64 = 1.5;

/// What is said after a control's name.
pub fn describe(response: &Response, words: impl FnOnce() -> String) {
    response
        .ctx
        .accesskit_node_builder(response.id, |node| node.set_description(words()));
}

/// Says that a control is the chosen one of several.
pub fn mark_chosen(response: &Response, chosen: bool) {
    if chosen {
        response
            .ctx
            .accesskit_node_builder(response.id, |node| node.set_toggled(true.into()));
    }
}

fn text_node(ui: &Ui, rect: Rect, name: &str, live: Live, words: impl FnOnce() -> String) {
    let id = ui.id().with(("spoken", name));
    if ui
        .ctx()
        .accesskit_node_builder(ui.unique_id(), |_| ())
        .is_none()
    {
        return;
    }
    let words = words();
    ui.interact(rect, id, Sense::hover())
        .widget_info(|| WidgetInfo::labeled(WidgetType::Label, true, &words));
    ui.ctx().accesskit_node_builder(id, |node| {
        node.set_role(Role::Label);
        node.set_live(live);
    });
}

/// Painted text, to be read when the person comes to it.
pub fn label(ui: &Ui, rect: Rect, name: &str, words: impl FnOnce() -> String) {
    text_node(ui, rect, name, Live::Off, words);
}

/// Painted text that is said whenever it changes.
pub fn announce(ui: &Ui, rect: Rect, name: &str, words: impl FnOnce() -> String) {
    let id = ui.id().with(("announced", name));
    let paced = || {
        let now_s = ui.input(|input| input.time);
        let fresh = words();
        ui.data_mut(|data| {
            let (said, said_s) = data.get_temp_mut_or(id, (String::new(), f64::MIN));
            if fresh != *said && now_s - *said_s > ANNOUNCE_EVERY_S {
                *said = fresh;
                *said_s = now_s;
            }
            said.clone()
        })
    };
    text_node(ui, rect, name, Live::Polite, paced);
}

pub fn tempo(bpm: Option<f64>) -> String {
    bpm.map_or("No steady beat".into(), |bpm| format!("{bpm:.0} BPM"))
}

/// Like "A2, 7 cents sharp" or "F sharp 3, 12 cents flat".
pub fn note((name, octave): (&str, i32), cents: f64, tolerance_cents: u32) -> String {
    let name = name.replace('♯', " sharp ").replace('♭', " flat ");
    match cents.abs() {
        error if error <= f64::from(tolerance_cents) => format!("{name}{octave}, in tune"),
        error => format!(
            "{name}{octave}, {error:.0} cents {}",
            if cents < 0.0 { "flat" } else { "sharp" }
        ),
    }
}
