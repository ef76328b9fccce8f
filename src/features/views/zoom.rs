//! Zoom and pan in frequency and level. In every pair here, x is frequency and y is level.

use bevy::{platform::collections::HashMap, prelude::*};
use bevy_egui::egui::{self, Key, Response, Ui};

use crate::{
    model::{
        Screen,
        action::{Act, Handle, Nudge, OrbitAction, ZoomAction},
        settings::Settings,
    },
    registry::{AppState, Binding, Register, Scope},
    renderer::{Catalogue, Showing},
    widgets::{controls::pill, theme},
};

const NARROWEST: Vec2 = Vec2::new(1.0 / 16.0, 1.0 / 8.0);
const WHEEL_PT_PER_DOUBLING: f32 = 400.0;
const KEY_ZOOM: f32 = 1.25;
const KEY_PAN: f32 = 0.1;
const KEY_ORBIT_ZOOM: f32 = 1.1;
const KEY_TURN_PT: f32 = 20.0;
const RESET_PT: f32 = 112.0;

pub fn plugin(app: &mut App) {
    let key = |key, nudge| Binding::new(key, Scope::Everywhere, nudge).repeating();
    let arrow = |arrow, direction| key(arrow, Nudge::Move(direction)).with_shift();
    app.init_resource::<Zooms>()
        .handle(handle)
        .handle(nudge)
        .add_keys([
            arrow(Key::ArrowLeft, Vec2::NEG_X),
            arrow(Key::ArrowRight, Vec2::X),
            arrow(Key::ArrowUp, Vec2::NEG_Y),
            arrow(Key::ArrowDown, Vec2::Y),
            key(Key::Plus, Nudge::Zoom(Vec2::X)),
            key(Key::Equals, Nudge::Zoom(Vec2::X)),
            key(Key::Minus, Nudge::Zoom(Vec2::NEG_X)),
            key(Key::PageUp, Nudge::Zoom(Vec2::Y)),
            key(Key::PageDown, Nudge::Zoom(Vec2::NEG_Y)),
            Binding::new(Key::Num0, Scope::On(Screen::Visualise), Nudge::Reset),
            Binding::new(Key::Num0, Scope::On(Screen::Meters), Nudge::Reset),
        ])
        .explain_keys(
            "Picture",
            &[
                (24, "Shift+arrows", "Pan, or orbit the landscape"),
                (25, "+  −  0", "Zoom, or reset the zoom"),
                (26, "PgUp  PgDn", "Zoom in level"),
            ],
        );
}

/// The part of a view that is in sight, with both axes running from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Zoom {
    pub start: Vec2,
    pub span: Vec2,
}

impl Zoom {
    pub const WHOLE: Self = Self {
        start: Vec2::ZERO,
        span: Vec2::ONE,
    };

    /// Where a place on the whole view is in the part that is in sight.
    pub fn shown(self, place: Vec2) -> Vec2 {
        (place - self.start) / self.span
    }

    /// The other way round.
    pub fn whole(self, shown: Vec2) -> Vec2 {
        self.start + shown * self.span
    }

    pub fn uniform(self) -> Vec4 {
        Vec4::new(self.start.x, self.span.x, self.start.y, self.span.y)
    }

    fn changed(self, factors: Vec2, about: Vec2, pan: Vec2) -> Self {
        let span = (self.span / factors).clamp(NARROWEST, Vec2::ONE);
        let start = self.whole(about) + (pan - about) * span;
        Self {
            start: start.clamp(Vec2::ZERO, 1.0 - span),
            span,
        }
    }
}

/// Each view has its own, by its id.
#[derive(Resource, Default)]
pub struct Zooms(HashMap<&'static str, Zoom>);

impl Zooms {
    pub fn of(&self, view: &str) -> Zoom {
        self.0.get(view).copied().unwrap_or(Zoom::WHOLE)
    }
}

fn handle(In(action): In<ZoomAction>, mut zooms: ResMut<Zooms>) {
    match action {
        ZoomAction::Change {
            view,
            factors,
            about,
            pan,
        } if (factors + about + pan).is_finite() => {
            let zoom = zooms.of(view).changed(factors, about, pan);
            zooms.0.insert(view, zoom);
        }
        ZoomAction::Change { .. } => {}
        ZoomAction::Reset(view) => _ = zooms.0.remove(view),
    }
}

/// From across and up the picture to frequency and level, or back.
fn turned(pair: Vec2, upright: bool) -> Vec2 {
    if upright { pair.yx() } else { pair }
}

/// The keys steer whichever views in sight can zoom, and otherwise the landscape's camera.
fn nudge(
    In(nudge): In<Nudge>,
    catalogue: Res<Catalogue>,
    showing: Res<Showing>,
    settings: Res<Settings>,
    mut commands: Commands,
) {
    let mut views = catalogue.in_sight(&showing, &settings);
    views.retain(|view| view.zooms);
    if views.is_empty() {
        return commands.act(match nudge {
            Nudge::Move(direction) => OrbitAction::Turn(direction * KEY_TURN_PT),
            Nudge::Zoom(steps) => OrbitAction::Zoom(KEY_ORBIT_ZOOM.powf(steps.x)),
            Nudge::Reset => OrbitAction::Reset,
        });
    }
    for view in views {
        let upright = view.uses_columns && !settings.spectrogram.waterfall;
        let change = |factors, pan| ZoomAction::Change {
            view: view.id,
            factors,
            about: Vec2::splat(0.5),
            pan,
        };
        commands.act(match nudge {
            Nudge::Move(Vec2 { x, y }) => {
                change(Vec2::ONE, KEY_PAN * turned(Vec2::new(x, -y), upright))
            }
            Nudge::Zoom(steps) => change(steps.map(|step| KEY_ZOOM.powf(step)), Vec2::ZERO),
            Nudge::Reset => ZoomAction::Reset(view.id),
        });
    }
}

/// Takes pinches, drags and the wheel over `plot`, in which frequency runs upward if it is `upright`.
pub fn steer(
    ui: &mut Ui,
    plot: egui::Rect,
    response: &Response,
    view: &'static str,
    upright: bool,
    app: &AppState,
) {
    let along_axes = |points: egui::Vec2| {
        let share = points / plot.size();
        turned(Vec2::new(share.x, -share.y), upright)
    };
    let (touch, pinch, wheel_pt, shift) = ui.input(|input| {
        let wheel_pt = input.smooth_scroll_delta;
        (
            input.multi_touch(),
            input.zoom_delta(),
            wheel_pt,
            input.modifiers.shift,
        )
    });
    let mut factors = Vec2::ONE;
    let mut pan = -along_axes(response.drag_delta());
    let mut at = response.hover_pos();
    if let Some(touch) = touch {
        at = Some(touch.center_pos).filter(|_| plot.contains(touch.start_pos));
        factors = turned(
            Vec2::new(touch.zoom_delta_2d.x, touch.zoom_delta_2d.y),
            upright,
        );
        pan = -along_axes(touch.translation_delta);
    } else if shift {
        // egui turns the wheel sideways while Shift is held.
        factors.y = pinch * ((wheel_pt.x + wheel_pt.y) / WHEEL_PT_PER_DOUBLING).exp2();
    } else {
        factors.x = pinch * (wheel_pt.y / WHEEL_PT_PER_DOUBLING).exp2();
        pan -= along_axes(egui::vec2(wheel_pt.x, 0.0));
    }
    if let Some(at) = at.filter(|_| factors != Vec2::ONE || pan != Vec2::ZERO) {
        app.send(ZoomAction::Change {
            view,
            factors,
            about: along_axes(at - plot.left_bottom()).clamp(Vec2::ZERO, Vec2::ONE),
            pan,
        });
    }
    let is_zoomed = app.get::<Zooms>().of(view) != Zoom::WHOLE;
    let offers_reset = is_zoomed && app.has_controls();
    let size = egui::vec2(RESET_PT, theme::TARGET);
    let button =
        egui::Align2::LEFT_BOTTOM.align_size_within_rect(size, plot.shrink(theme::HALF_GAP));
    if response.double_clicked()
        || (offers_reset && pill(ui, button, "Reset zoom", false).clicked())
    {
        app.send(ZoomAction::Reset(view));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_place_under_the_pointer_stays_put_and_the_edges_hold() {
        let about = Vec2::new(0.8, 0.3);
        let zoom = Zoom::WHOLE.changed(Vec2::new(4.0, 2.0), about, Vec2::ZERO);
        assert!(zoom.whole(about).abs_diff_eq(about, 1e-6));
        assert!(zoom.shown(about).abs_diff_eq(about, 1e-6));
        let pushed = zoom.changed(Vec2::splat(1e6), about, Vec2::new(1e3, -1e3));
        assert_eq!(pushed.span, NARROWEST);
        assert_eq!([pushed.whole(Vec2::ONE).x, pushed.start.y], [1.0, 0.0]);
        assert_eq!(
            pushed.changed(Vec2::splat(1e-6), about, Vec2::ZERO),
            Zoom::WHOLE
        );
    }
}
