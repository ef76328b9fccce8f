//! While the mouse rests over a moving picture, the controls give way to it.

use bevy_egui::egui::{Context, Event, Key};

use crate::{
    engine_link::EngineReport,
    model::{OpenSheet, Screen, SourceFault},
    registry::AppState,
    renderer::Showing,
};

const REST_S: f64 = 3.0;
const LEAVE_S: f32 = 0.5;
const RETURN_S: f32 = 0.12;

pub struct AutoHide {
    /// When the mouse was last used. None until then, and after a touch: a finger cannot hover, so its
    /// controls stay.
    moved_s: Option<f64>,
    /// 1 with the controls there, and 0 with them gone.
    pub presence: f32,
}

impl Default for AutoHide {
    fn default() -> Self {
        Self {
            moved_s: None,
            presence: 1.0,
        }
    }
}

impl AutoHide {
    pub fn follow(&mut self, context: &Context, may_hide: bool) {
        let (now_s, step_s) = context.input(|input| (input.time, input.stable_dt.min(0.1)));
        context.input(|input| {
            let uses_mouse = |event: &Event| match event {
                Event::Key { key, .. } => *key == Key::Tab,
                other => matches!(
                    other,
                    Event::PointerMoved(_) | Event::PointerButton { .. } | Event::MouseWheel { .. }
                ),
            };
            if input
                .events
                .iter()
                .any(|event| matches!(event, Event::Touch { .. }))
            {
                self.moved_s = None;
            } else if input.events.iter().any(uses_mouse) {
                self.moved_s = Some(now_s);
            }
        });
        let is_busy = !may_hide || context.memory(|memory| memory.focused().is_some());
        if let Some(moved_s) = self.moved_s.as_mut().filter(|_| is_busy) {
            *moved_s = now_s;
        }
        let rests = self.moved_s.is_some_and(|moved_s| now_s - moved_s > REST_S);
        let change = if rests {
            -step_s / LEAVE_S
        } else {
            step_s / RETURN_S
        };
        self.presence = (self.presence + change).clamp(0.0, 1.0);
        if self.presence != f32::from(!rests) {
            context.request_repaint();
        }
    }
}

/// Whether the picture is all that is asked for. A frozen one is being read.
pub fn may_hide(app: &AppState) -> bool {
    app.screen() == Screen::Visualise
        && !app.get::<Showing>().frozen
        && app.get::<EngineReport>().click.is_none()
        && app.get::<OpenSheet>().0.is_none()
        && app.get::<SourceFault>().0.is_none()
}
