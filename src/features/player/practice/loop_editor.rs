//! The track's waveform, with a handle at each end of the loop.

use std::ops::Range;

use bevy_egui::egui::{Rect, Sense, Stroke, Ui, Vec2, pos2, vec2};
use tonescope_dsp::tempo::BeatMap;

use crate::{
    engine_link::EngineReport,
    features::player::{
        track::{looping, now_playing::PlayingTrack},
        ui::waveform::{Panel, RULER_PT, paint_beats, paint_waveform},
    },
    model::action::PracticeAction,
    registry::AppState,
    widgets::{
        controls::{control, pill},
        form, text, theme,
    },
};

const FIRST_PT_PER_S: f64 = 30.0;
const GRIP: Vec2 = vec2(14.0, 36.0);
/// A handle's target reaches this far into the loop, so that the two of a short loop can be told apart.
const GRIP_INSIDE_PT: f32 = 8.0;
/// An arrow key moves an end this far, where it does not snap.
const FREE_STEP_S: f64 = 0.01;

pub fn show(ui: &mut Ui, track: &PlayingTrack, app: &AppState) {
    let report = app.get::<EngineReport>();
    let panel = Panel::show(ui, track, FIRST_PT_PER_S, app, |ui, rect| {
        loop_button(ui, rect, app)
    });
    let dragged_id = panel.id("dragged loop");
    let mut dragged_s: Option<Range<f64>> = ui.data(|data| data.get_temp(dragged_id)).flatten();
    let looped_s = dragged_s.clone().or(report.playback.looped_s.clone());
    if let Some(looped_s) = &looped_s {
        let [left, right] =
            [looped_s.start, looped_s.end].map(|time_s| panel.view.x(panel.rect, time_s));
        let span = Rect::from_x_y_ranges(left..=right, panel.rect.y_range());
        panel
            .painter
            .rect_filled(span, 0.0, theme::NEAR.gamma_multiply(0.1));
    }
    if let Some(beats) = &track.beats {
        paint_beats(&panel, beats, [theme::FAINT, theme::LINE]);
    }
    paint_waveform(&panel, track, report.position_s);
    if let Some(looped_s) = looped_s {
        let beats = track
            .beats
            .as_deref()
            .filter(|_| app.settings().music.snap_loops);
        for side in [-1.0, 1.0] {
            let end = LoopEnd {
                looped_s: &looped_s,
                side,
                beats,
                duration_s: panel.duration_s,
            };
            end.show(ui, &panel, &mut dragged_s, app);
        }
    }
    ui.data_mut(|data| data.insert_temp(dragged_id, dragged_s));
}

/// True if it was pressed.
fn loop_button(ui: &mut Ui, rect: Rect, app: &AppState) -> bool {
    let is_looping = app.get::<EngineReport>().playback.looped_s.is_some();
    let label = if is_looping {
        "End the loop"
    } else {
        "Loop from here"
    };
    let is_pressed = pill(ui, rect, label, is_looping).clicked();
    if is_pressed {
        app.send(PracticeAction::ToggleLoop);
    }
    is_pressed
}

struct LoopEnd<'a> {
    looped_s: &'a Range<f64>,
    /// -1 for the start, and 1 for the end.
    side: f32,
    /// What it snaps to.
    beats: Option<&'a BeatMap>,
    duration_s: f64,
}

impl LoopEnd<'_> {
    fn time_s(&self) -> f64 {
        if self.side < 0.0 {
            self.looped_s.start
        } else {
            self.looped_s.end
        }
    }

    /// The loop with this end `steps` on from `time_s`, unless that leaves too little of it.
    fn moved(&self, time_s: f64, steps: i32) -> Range<f64> {
        let time_s = match self.beats {
            Some(beats) => beats.time_s(beats.beats_at(time_s).round() + f64::from(steps)),
            None => time_s + FREE_STEP_S * f64::from(steps),
        };
        let time_s = time_s.clamp(0.0, self.duration_s);
        let moved = if self.side < 0.0 {
            time_s..self.looped_s.end
        } else {
            self.looped_s.start..time_s
        };
        if moved.end - moved.start >= looping::SHORTEST_S {
            moved
        } else {
            self.looped_s.clone()
        }
    }

    fn show(&self, ui: &mut Ui, panel: &Panel, dragged_s: &mut Option<Range<f64>>, app: &AppState) {
        let rect = panel.rect;
        let view = &panel.view;
        let x = view.x(rect, self.time_s());
        if !rect.x_range().expand(1.0).contains(x) {
            // The other end keeps its id.
            return ui.skip_ahead_auto_ids(1);
        }
        let middle_x = x + self.side * (theme::TARGET / 2.0 - GRIP_INSIDE_PT);
        let within = |x: f32, width_pt: f32| {
            x.min(rect.right() - width_pt / 2.0)
                .max(rect.left() + width_pt / 2.0)
        };
        let target = Rect::from_center_size(
            pos2(within(middle_x, theme::TARGET), rect.center().y),
            vec2(theme::TARGET, rect.height()),
        );
        let name = if self.side < 0.0 {
            "Loop start"
        } else {
            "Loop end"
        };
        let response = control(ui, target, name, Sense::drag());
        // The finger keeps the distance from the line at which it took hold.
        let grab_id = response.id.with("grab");
        if let Some(at) = response
            .interact_pointer_pos()
            .filter(|_| response.dragged())
        {
            if response.drag_started() {
                let from_x = ui
                    .input(|input| input.pointer.press_origin())
                    .unwrap_or(at)
                    .x;
                ui.data_mut(|data| data.insert_temp(grab_id, from_x - x));
            }
            let grab_pt: f32 = ui.data(|data| data.get_temp(grab_id)).unwrap_or(0.0);
            let moved = self.moved(view.time_s(rect, rect.x_range().clamp(at.x - grab_pt)), 0);
            // A beat that is out of sight would take the handle from under the finger.
            let end_s = if self.side < 0.0 {
                moved.start
            } else {
                moved.end
            };
            if rect.x_range().contains(view.x(rect, end_s)) {
                *dragged_s = Some(moved);
            }
        }
        let let_go = dragged_s.take_if(|_| response.drag_stopped());
        let steps = Some(form::arrow_steps(ui, &response)).filter(|&steps| steps != 0);
        if let Some(moved) = let_go.or(steps.map(|steps| self.moved(self.time_s(), steps))) {
            app.send(PracticeAction::SetLoop(moved));
        }
        let painter = ui.painter();
        painter.vline(x, rect.shrink(1.0).y_range(), Stroke::new(2.0, theme::NEAR));
        let grip = Rect::from_center_size(
            pos2(
                within(x + self.side * GRIP.x / 2.0, GRIP.x),
                rect.center().y + RULER_PT / 2.0,
            ),
            GRIP,
        );
        painter.rect_filled(grip, theme::HALF_GAP, theme::NEAR);
        let letter = if self.side < 0.0 { "A" } else { "B" };
        text::AXIS
            .colour(theme::BACKGROUND)
            .centred(painter, grip.center(), letter);
    }
}
