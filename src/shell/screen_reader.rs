//! Joins egui's tree of controls to the system's screen reader.

use bevy::{
    a11y::{AccessibilityRequested, ActionRequest},
    prelude::*,
};
use bevy_egui::{EguiContext, EguiInput, egui};

/// bevy_egui builds the tree on every frame whether or not anything reads it, and passes on no presses.
pub fn connect(
    requested: Res<AccessibilityRequested>,
    mut requests: MessageReader<ActionRequest>,
    mut contexts: Query<(&mut EguiContext, &mut EguiInput)>,
) {
    let requests: Vec<_> = requests.read().collect();
    for (mut context, mut input) in &mut contexts {
        match requested.get() {
            true => context.get_mut().enable_accesskit(),
            false => context.get_mut().disable_accesskit(),
        }
        let events = requests
            .iter()
            .map(|request| egui::Event::AccessKitActionRequest(request.0.clone()));
        input.events.extend(events);
    }
}

/// The control that has taken the keyboard in this frame, in words, for a system with no such tree.
pub fn newly_focused(context: &egui::Context) -> Option<String> {
    context.output(|output| {
        output.events.iter().rev().find_map(|event| match event {
            egui::output::OutputEvent::FocusGained(control) => Some(control.description()),
            _ => None,
        })
    })
}
