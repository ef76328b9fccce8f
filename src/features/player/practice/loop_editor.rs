//! The track's waveform, which zooms and scrolls, with a handle at each end of the loop.

use std::ops::Range;

use bevy_egui::egui::{Align2, Painter, Rect, Response, Sense, Stroke, Ui, Vec2, pos2, vec2};
use tonescope_dsp::tempo::BeatMap;

use crate::{
    engine_link::EngineReport,
    features::player::track::{looping, now_playing::PlayingTrack},
    model::action::{MusicAction, PracticeAction},
    registry::{AppState, Slot},
    widgets::{
        controls::{control, icon_button, pill},
        form, icon,
        layout::{cut_left, cut_right, narrowed},
        paint, text, theme,
    },
};

const HEIGHT_PT: f32 = 132.0;
const RULER_PT: f32 = 20.0;
const COLUMN_PT: f32 = 2.0;
const FIRST_PT_PER_S: f64 = 30.0;
const MOST_PT_PER_S: f64 = 500.0;
const CLOSEST_LINES_PT: f32 = 8.0;
const CLOSEST_NUMBERS_PT: f32 = 36.0;
const GRIP: Vec2 = vec2(14.0, 36.0);
/// A handle's target reaches this far into the loop, so that the two of a short loop can be told apart.
const GRIP_INSIDE_PT: f32 = 8.0;
/// An arrow key moves an end this far, where it does not snap.
const FREE_STEP_S: f64 = 0.01;
const SEEK_STEP_S: f64 = 1.0;
const BUTTONS_PT: f32 = 400.0;
/// Where the view puts the position when it has to catch up.
const LEAD_SHARE: f64 = 0.15;

/// What is in sight, and what is being dragged.
#[derive(Clone)]
struct View {
    start_s: f64,
    pt_per_s: f64,
    /// The person has scrolled away from the position.
    is_held: bool,
    dragged_loop_s: Option<Range<f64>>,
}

impl View {
    fn span_s(&self, rect: Rect) -> f64 {
        f64::from(rect.width()) / self.pt_per_s
    }

    fn x(&self, rect: Rect, time_s: f64) -> f32 {
        rect.left() + ((time_s - self.start_s) * self.pt_per_s) as f32
    }

    fn time_s(&self, rect: Rect, x: f32) -> f64 {
        self.start_s + f64::from(x - rect.left()) / self.pt_per_s
    }

    /// What is at `x` stays there.
    fn zoom(&mut self, rect: Rect, factor: f64, x: f32, duration_s: f64) {
        let fixed_s = self.time_s(rect, x);
        let least = f64::from(rect.width()) / duration_s;
        self.pt_per_s = (self.pt_per_s * factor).min(MOST_PT_PER_S).max(least);
        self.start_s += fixed_s - self.time_s(rect, x);
    }

    fn follow(&mut self, rect: Rect, position_s: f64) {
        let is_in_sight = (0.0..self.span_s(rect)).contains(&(position_s - self.start_s));
        if !is_in_sight && !self.is_held && self.dragged_loop_s.is_none() {
            self.start_s = position_s - LEAD_SHARE * self.span_s(rect);
        }
    }
}

pub fn show(ui: &mut Ui, track: &PlayingTrack, app: &AppState) {
    let report = app.get::<EngineReport>();
    let duration_s = track
        .duration_s
        .unwrap_or(0.0)
        .max(report.position_s)
        .max(1.0);
    let id = ui.id().with(("loop editor", track.serial));
    let mut view = ui.data(|data| data.get_temp(id)).unwrap_or(View {
        start_s: 0.0,
        pt_per_s: FIRST_PT_PER_S,
        is_held: false,
        dragged_loop_s: None,
    });
    let rect = form::row(ui, HEIGHT_PT);
    let response = control(ui, rect, "Waveform", Sense::click_and_drag());
    steer(ui, &response, &mut view, duration_s, app);
    let factor = buttons(ui, &mut view, app);
    let position_x = view.x(rect, report.position_s);
    let about_x = if rect.x_range().contains(position_x) {
        position_x
    } else {
        rect.center().x
    };
    view.zoom(rect, factor, about_x, duration_s);
    view.follow(rect, report.position_s);
    view.start_s = view.start_s.min(duration_s - view.span_s(rect)).max(0.0);

    paint::card(ui.painter(), rect, theme::FIELD_RADIUS, theme::BACKGROUND);
    let painter = ui.painter_at(rect.shrink(1.0));
    let looped_s = view
        .dragged_loop_s
        .clone()
        .or(report.playback.looped_s.clone());
    if let Some(looped_s) = &looped_s {
        let span = Rect::from_x_y_ranges(
            view.x(rect, looped_s.start)..=view.x(rect, looped_s.end),
            rect.y_range(),
        );
        painter.rect_filled(span, 0.0, theme::NEAR.gamma_multiply(0.1));
    }
    if let Some(beats) = &track.beats {
        paint_beats(&painter, rect, &view, beats);
    }
    paint_waveform(&painter, rect, &view, track, report.position_s);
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
                duration_s,
            };
            end.show(ui, rect, &mut view, app);
        }
    }
    ui.data_mut(|data| data.insert_temp(id, view));
}

/// A tap seeks, a drag scrolls, and a pinch or the wheel zooms.
fn steer(ui: &Ui, response: &Response, view: &mut View, duration_s: f64, app: &AppState) {
    let rect = response.rect;
    if let Some(at) = response
        .interact_pointer_pos()
        .filter(|_| response.clicked())
    {
        app.send(MusicAction::SeekTo(view.time_s(rect, at.x)));
        view.is_held = false;
    }
    let steps = form::arrow_steps(ui, response);
    if steps != 0 {
        app.send(MusicAction::SeekBy(SEEK_STEP_S * f64::from(steps)));
        view.is_held = false;
    }
    let mut moved_pt = response.drag_delta().x;
    if let Some(at) = ui
        .input(|input| input.pointer.hover_pos())
        .filter(|_| response.contains_pointer())
    {
        let wheel = ui.input_mut(|input| std::mem::take(&mut input.smooth_scroll_delta));
        let factor = ui.input(|input| input.zoom_delta()) * (wheel.y / HEIGHT_PT).exp();
        view.zoom(rect, factor.into(), at.x, duration_s);
        view.is_held |= factor != 1.0;
        moved_pt += wheel.x;
    }
    view.start_s -= f64::from(moved_pt) / view.pt_per_s;
    view.is_held |= moved_pt != 0.0;
}

/// Gives the factor to zoom by.
fn buttons(ui: &mut Ui, view: &mut View, app: &AppState) -> f64 {
    let mut row = narrowed(form::row(ui, theme::TARGET), BUTTONS_PT);
    let back = cut_left(&mut row, theme::TARGET, theme::HALF_GAP);
    if icon_button(ui, back, icon::ARROW_U_UP_LEFT, "Back one bar", false).clicked() {
        app.send(PracticeAction::BackOneBar);
        view.is_held = false;
    }
    let mut play = cut_left(&mut row, theme::TARGET, theme::HALF_GAP);
    Slot::PlayButton.show(ui, &mut play, app);
    let zoom_in = cut_right(&mut row, theme::TARGET, 0.0);
    let zoom_out = cut_right(&mut row, theme::TARGET, theme::HALF_GAP);
    let is_looping = app.get::<EngineReport>().playback.looped_s.is_some();
    if pill(
        ui,
        row,
        if is_looping {
            "End the loop"
        } else {
            "Loop from here"
        },
        is_looping,
    )
    .clicked()
    {
        app.send(PracticeAction::ToggleLoop);
        view.is_held = false;
    }
    let mut factor = 1.0;
    for (rect, glyph, name, change) in [
        (zoom_out, icon::MAGNIFYING_GLASS_MINUS, "Zoom out", 0.5),
        (zoom_in, icon::MAGNIFYING_GLASS_PLUS, "Zoom in", 2.0),
    ] {
        if icon_button(ui, rect, glyph, name, false).clicked() {
            factor = change;
        }
    }
    factor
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

    fn show(&self, ui: &mut Ui, rect: Rect, view: &mut View, app: &AppState) {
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
                view.dragged_loop_s = Some(moved);
            }
        }
        let let_go = view.dragged_loop_s.take_if(|_| response.drag_stopped());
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

fn paint_waveform(
    painter: &Painter,
    rect: Rect,
    view: &View,
    track: &PlayingTrack,
    position_s: f64,
) {
    let body = rect
        .with_min_y(rect.top() + RULER_PT)
        .shrink2(vec2(0.0, theme::GAP));
    let column_s = f64::from(COLUMN_PT) / view.pt_per_s;
    // Columns are fixed in the track, so that they do not shimmer as it scrolls.
    let first = (view.start_s / column_s).floor();
    for column in 0..=(rect.width() / COLUMN_PT) as u32 + 1 {
        let start_s = (first + f64::from(column)) * column_s;
        let colour = if start_s < position_s {
            theme::ACCENT
        } else {
            theme::MUTED
        };
        let levels = track.waveform.levels(start_s..start_s + column_s);
        for (level, opacity) in levels.into_iter().zip([0.35, 0.8]) {
            let middle = pos2(
                view.x(rect, start_s).round() + COLUMN_PT / 2.0,
                body.center().y,
            );
            let size = vec2(COLUMN_PT, (level * body.height()).max(1.0));
            painter.rect_filled(
                Rect::from_center_size(middle, size),
                0.0,
                colour.gamma_multiply(opacity),
            );
        }
    }
    painter.vline(
        view.x(rect, position_s),
        rect.y_range(),
        Stroke::new(1.5, theme::TEXT),
    );
    let corner = rect.right_bottom() - vec2(theme::GAP, theme::HALF_GAP);
    let clock = text::AXIS.colour(theme::TEXT).digits();
    clock.paint(
        painter,
        corner,
        Align2::RIGHT_BOTTOM,
        &text::clock(position_s),
    );
}

/// Bar lines with their numbers, and beats where there is room.
fn paint_beats(painter: &Painter, rect: Rect, view: &View, beats: &BeatMap) {
    let beat_pt = (60.0 / beats.bpm_at(view.start_s) * view.pt_per_s) as f32;
    let bar_pt = beat_pt * f32::from(beats.place(0).map_or(4, |place| place.beats_per_bar));
    let every_bars = ((CLOSEST_NUMBERS_PT / bar_pt).ceil() as u16)
        .clamp(1, 1 << 14)
        .next_power_of_two();
    let mut bar = 0u32;
    for (index, (time_s, place)) in beats
        .beats_until(view.start_s + view.span_s(rect))
        .enumerate()
    {
        let starts_bar = looping::starts_bar(index, place);
        let is_numbered = starts_bar && bar.is_multiple_of(every_bars.into());
        bar += u32::from(starts_bar);
        let x = view.x(rect, time_s);
        if x < rect.left() {
            continue;
        } else if is_numbered {
            painter.vline(x, rect.y_range(), Stroke::new(1.0, theme::FAINT));
            let at = pos2(x + theme::HALF_GAP, rect.top() + RULER_PT / 2.0);
            if at.x + RULER_PT < rect.right() {
                text::AXIS.left(painter, at, &bar.to_string());
            }
        } else if beat_pt >= CLOSEST_LINES_PT {
            painter.vline(x, rect.top() + RULER_PT..=rect.bottom(), theme::outline());
        }
    }
}
