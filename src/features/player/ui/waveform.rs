//! The playing track's waveform, which zooms and scrolls, with its beats and a row of buttons.

use bevy_egui::egui::{
    Align2, Color32, Id, Painter, Rect, Response, Sense, Stroke, Ui, pos2, vec2,
};
use tonescope_dsp::tempo::BeatMap;

use crate::{
    engine_link::EngineReport,
    features::player::track::{looping, now_playing::PlayingTrack},
    model::action::{MusicAction, PracticeAction},
    registry::{AppState, Slot},
    widgets::{
        controls::{control, icon_button},
        form, icon,
        layout::{cut_left, cut_right, narrowed},
        paint, text, theme,
    },
};

const HEIGHT_PT: f32 = 132.0;
pub const RULER_PT: f32 = 20.0;
const COLUMN_PT: f32 = 2.0;
const MOST_PT_PER_S: f64 = 1000.0;
const CLOSEST_LINES_PT: f32 = 8.0;
const CLOSEST_NUMBERS_PT: f32 = 36.0;
const SEEK_STEP_S: f64 = 1.0;
const BUTTONS_PT: f32 = 400.0;
/// Where the view puts the position when it has to catch up.
const LEAD_SHARE: f64 = 0.15;

/// What is in sight.
#[derive(Clone)]
pub struct View {
    start_s: f64,
    pt_per_s: f64,
    /// The person has scrolled away from the position.
    is_held: bool,
}

impl View {
    fn span_s(&self, rect: Rect) -> f64 {
        f64::from(rect.width()) / self.pt_per_s
    }

    pub fn x(&self, rect: Rect, time_s: f64) -> f32 {
        rect.left() + ((time_s - self.start_s) * self.pt_per_s) as f32
    }

    pub fn time_s(&self, rect: Rect, x: f32) -> f64 {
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
        if !is_in_sight && !self.is_held {
            self.start_s = position_s - LEAD_SHARE * self.span_s(rect);
        }
    }
}

/// An empty card that has been steered, for its owner to paint in.
pub struct Panel {
    id: Id,
    pub rect: Rect,
    pub painter: Painter,
    pub view: View,
    pub duration_s: f64,
}

impl Panel {
    /// `middle_button` draws one among the usual buttons, and says whether the view should catch up.
    pub fn show(
        ui: &mut Ui,
        track: &PlayingTrack,
        first_pt_per_s: f64,
        app: &AppState,
        middle_button: impl FnOnce(&mut Ui, Rect) -> bool,
    ) -> Self {
        let position_s = app.get::<EngineReport>().position_s;
        let duration_s = track.duration_s.unwrap_or(0.0).max(position_s).max(1.0);
        let id = ui.id().with(("waveform", track.serial));
        let mut view = ui.data(|data| data.get_temp(id)).unwrap_or(View {
            start_s: 0.0,
            pt_per_s: first_pt_per_s,
            is_held: false,
        });
        let rect = form::row(ui, HEIGHT_PT);
        let response = control(ui, rect, "Waveform", Sense::click_and_drag());
        steer(ui, &response, &mut view, duration_s, app);
        let factor = buttons(ui, &mut view, app, middle_button);
        let position_x = Some(view.x(rect, position_s)).filter(|&x| rect.x_range().contains(x));
        view.zoom(
            rect,
            factor,
            position_x.unwrap_or(rect.center().x),
            duration_s,
        );
        // It must not scroll under a handle that is being dragged.
        if ui.ctx().dragged_id().is_none() {
            view.follow(rect, position_s);
        }
        view.start_s = view.start_s.min(duration_s - view.span_s(rect)).max(0.0);
        paint::card(ui.painter(), rect, theme::FIELD_RADIUS, theme::BACKGROUND);
        ui.data_mut(|data| data.insert_temp(id, view.clone()));
        Self {
            id,
            rect,
            painter: ui.painter_at(rect.shrink(1.0)),
            view,
            duration_s,
        }
    }

    /// For what else its owner remembers of this track.
    pub fn id(&self, name: &str) -> Id {
        self.id.with(name)
    }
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
fn buttons(
    ui: &mut Ui,
    view: &mut View,
    app: &AppState,
    middle_button: impl FnOnce(&mut Ui, Rect) -> bool,
) -> f64 {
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
    view.is_held &= !middle_button(ui, row);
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

pub fn paint_waveform(panel: &Panel, track: &PlayingTrack, position_s: f64) {
    let Panel {
        painter,
        rect,
        view,
        ..
    } = panel;
    let rect = *rect;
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

/// Bar lines with their numbers, and beats where there is room. `colours` are theirs, in that order.
pub fn paint_beats(panel: &Panel, beats: &BeatMap, colours: [Color32; 2]) {
    let Panel {
        painter,
        rect,
        view,
        ..
    } = panel;
    let rect = *rect;
    let [bar_colour, beat_colour] = colours;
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
            painter.vline(x, rect.y_range(), Stroke::new(1.0, bar_colour));
            let at = pos2(x + theme::HALF_GAP, rect.top() + RULER_PT / 2.0);
            if at.x + RULER_PT < rect.right() {
                text::AXIS.left(painter, at, &bar.to_string());
            }
        } else if beat_pt >= CLOSEST_LINES_PT {
            painter.vline(
                x,
                rect.top() + RULER_PT..=rect.bottom(),
                Stroke::new(1.0, beat_colour),
            );
        }
    }
}
