//! Passes a screen reader's comings, goings and presses to the app, where Bevy has no adapter to do it.

use std::sync::Arc;

use bevy::{
    a11y::{self, AccessibilityRequested},
    prelude::*,
};
use bevy_egui::egui::accesskit::{
    ActionHandler, ActionRequest, ActivationHandler, DeactivationHandler, TreeUpdate,
};
use parking_lot::Mutex;

use crate::support::wake::wake;

/// All three of an AccessKit adapter's handlers.
#[derive(Resource, Clone)]
pub struct ScreenReaderLink {
    is_listening: AccessibilityRequested,
    requests: Arc<Mutex<Vec<ActionRequest>>>,
}

impl FromWorld for ScreenReaderLink {
    fn from_world(world: &mut World) -> Self {
        Self {
            is_listening: world
                .get_resource_or_init::<AccessibilityRequested>()
                .clone(),
            requests: default(),
        }
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<ScreenReaderLink>()
        .add_message::<a11y::ActionRequest>()
        .add_systems(First, pass_requests_on);
}

fn pass_requests_on(link: Res<ScreenReaderLink>, mut requests: MessageWriter<a11y::ActionRequest>) {
    requests.write_batch(link.requests.lock().drain(..).map(a11y::ActionRequest));
}

impl ActivationHandler for ScreenReaderLink {
    /// The tree comes with the next frame.
    fn request_initial_tree(&mut self) -> Option<TreeUpdate> {
        self.is_listening.set(true);
        wake();
        None
    }
}

impl ActionHandler for ScreenReaderLink {
    fn do_action(&mut self, request: ActionRequest) {
        self.requests.lock().push(request);
        wake();
    }
}

impl DeactivationHandler for ScreenReaderLink {
    fn deactivate_accessibility(&mut self) {
        self.is_listening.set(false);
    }
}

#[cfg(test)]
mod tests {
    use bevy_egui::egui::accesskit::{Action, NodeId, TreeId};

    use super::*;

    #[test]
    fn the_app_hears_of_a_screen_reader_and_of_its_press() {
        let mut app = App::new();
        app.add_plugins(plugin);
        let mut link = app.world().resource::<ScreenReaderLink>().clone();
        let is_requested = |app: &App| app.world().resource::<AccessibilityRequested>().get();
        link.request_initial_tree();
        link.do_action(ActionRequest {
            action: Action::Click,
            target_tree: TreeId::ROOT,
            target_node: NodeId(7),
            data: None,
        });
        app.update();
        let mut messages = app
            .world_mut()
            .resource_mut::<Messages<a11y::ActionRequest>>();
        let pressed = Vec::from_iter(messages.drain().map(|request| request.target_node));
        assert!(pressed == [NodeId(7)] && is_requested(&app));
        link.deactivate_accessibility();
        assert!(!is_requested(&app));
    }
}
