//! A quick swipe across the picture goes on to the next view, or back.

use bevy_egui::egui::{Event, Pos2, Rect, TouchId, TouchPhase, Ui};

use super::zoom::{Zoom, Zooms};
use crate::{
    model::{OpenSheet, action::PictureAction},
    registry::AppState,
    renderer::{Showing, shown_view},
};

const SHORTEST_PT: f32 = 64.0;
/// A slower finger is reading levels off the picture.
const LONGEST_S: f64 = 0.6;
/// Where a drag turns or pans the picture, a swipe starts this near to its side.
const EDGE_PT: f32 = 40.0;

#[derive(Clone, Copy)]
struct Start {
    finger: TouchId,
    at: Pos2,
    time_s: f64,
}

/// It reads the touches themselves, since a slow frame can hold a whole swipe.
pub fn follow(ui: &Ui, area: Rect, app: &AppState) {
    let id = ui.id().with("swipe");
    let mut start = ui.data(|data| data.get_temp::<Option<Start>>(id)).flatten();
    ui.input(|input| {
        for event in &input.events {
            let &Event::Touch {
                id: finger,
                phase,
                pos,
                ..
            } = event
            else {
                continue;
            };
            match phase {
                TouchPhase::Start => {
                    let is_alone = start.is_none() && input.multi_touch().is_none();
                    let new = Start {
                        finger,
                        at: pos,
                        time_s: input.time,
                    };
                    start = (is_alone && may_start(pos, area, app)).then_some(new);
                }
                TouchPhase::Move => {}
                TouchPhase::Cancel => start = None,
                TouchPhase::End => {
                    let is_swipe = |start: &Start| {
                        let moved = (pos - start.at).abs();
                        start.finger == finger
                            && input.time - start.time_s < LONGEST_S
                            && moved.x > SHORTEST_PT.max(2.0 * moved.y)
                    };
                    if let Some(start) = start.take().filter(is_swipe) {
                        app.send(PictureAction::Step(if pos.x < start.at.x { 1 } else { -1 }));
                    }
                }
            }
        }
    });
    ui.data_mut(|data| data.insert_temp(id, start));
}

fn may_start(at: Pos2, area: Rect, app: &AppState) -> bool {
    let takes_drags = shown_view(app.world)
        .is_some_and(|view| view.orbits() || app.get::<Zooms>().of(view.id) != Zoom::WHOLE);
    let is_at_side = !area.x_range().shrink(EDGE_PT).contains(at.x);
    area.expand2([EDGE_PT, 0.0].into()).contains(at)
        && (is_at_side || !takes_drags)
        && !app.get::<Showing>().frozen
        && app.get::<OpenSheet>().0.is_none()
}
