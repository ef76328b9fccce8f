//! Which of the ribbon's keys are in sight, and the arrows and wheel that move them.

use bevy_egui::egui::{Align2, Event, MouseWheelUnit, Rect, Stroke, StrokeKind, Ui, vec2};

use super::{crt::PHOSPHOR, layout::Layout, state::Tuner};
use crate::{
    model::action::TunerAction,
    registry::AppState,
    widgets::{
        accessibility,
        controls::button,
        icon,
        layout::{cut_bottom, cut_left, cut_right},
        paint,
        text::Text,
        theme,
    },
};

pub const KEY_GAP_PT: f32 = 2.0;
/// From a root to its fifth.
const TRIAD_KEYS: usize = 8;
/// A key answers to half of the gap on each side of it.
const TRIAD_PT: f32 = TRIAD_KEYS as f32 * theme::TARGET - KEY_GAP_PT;
const ARROW: Text = Text::icon(18.0);

pub struct Page {
    pub keys: Rect,
    pub key_count: usize,
    /// Sliding strums, so scrolling has buttons of its own. None if every key is in sight.
    arrows: Option<[Rect; 2]>,
}

fn cut_arrows(row: &mut Rect, gap_pt: f32) -> [Rect; 2] {
    [
        cut_left(row, theme::TARGET, gap_pt),
        cut_right(row, theme::TARGET, gap_pt),
    ]
}

impl Page {
    /// Where arrows beside the keys would leave no room for a triad, they go above or below.
    pub fn new(layout: &mut Layout, window_pt: f32, tuner: &Tuner) -> Self {
        let count = tuner.key_count();
        let fitting = |rect: Rect, key_pt: f32| {
            (((rect.width() + KEY_GAP_PT) / (key_pt + KEY_GAP_PT)) as usize).clamp(1, count)
        };
        let whole = layout.ribbon;
        if fitting(whole, theme::TARGET) == count {
            return Self {
                keys: whole,
                key_count: count,
                arrows: None,
            };
        }
        let key_pt = theme::TARGET * layout.scale.max(1.0);
        let mut keys = whole;
        let mut arrows = cut_arrows(&mut keys, KEY_GAP_PT);
        if keys.width() < TRIAD_PT && layout.is_turned {
            keys = whole;
            let row = cut_bottom(&mut keys, theme::TARGET, theme::GAP);
            arrows = [Align2::LEFT_TOP, Align2::RIGHT_TOP].map(|side| {
                side.align_size_within_rect(
                    vec2((row.width() - theme::GAP) / 2.0, row.height()),
                    row,
                )
            });
        } else if keys.width() < TRIAD_PT {
            // The keys may reach into the window's margins.
            let width_pt = match TRIAD_PT + theme::GAP <= window_pt {
                true => whole.width().max(TRIAD_PT),
                false => whole.width(),
            };
            keys = Rect::from_center_size(whole.center(), vec2(width_pt, whole.height()));
            layout.buttons = Rect::from_x_y_ranges(keys.x_range(), layout.buttons.y_range());
            arrows = cut_arrows(&mut layout.buttons, theme::GAP);
        }
        let least = if keys.width() >= TRIAD_PT - 0.01 {
            TRIAD_KEYS.min(count)
        } else {
            1
        };
        Self {
            keys,
            key_count: fitting(keys, key_pt).max(least),
            arrows: Some(arrows),
        }
    }

    pub fn first_key(&self, tuner: &Tuner) -> usize {
        tuner.first_key.min(tuner.key_count() - self.key_count)
    }

    pub fn scroll(&self, ui: &mut Ui, app: &AppState) {
        let Some(arrows) = self.arrows else { return };
        let tuner = app.get::<Tuner>();
        let first = self.first_key(tuner);
        let mut steps = match ui.rect_contains_pointer(self.keys) {
            true => wheel_steps(ui, self.keys.width() / self.key_count as f32),
            false => 0,
        };
        let buttons = [
            (icon::CARET_LEFT, "Earlier keys", -1, 0..first),
            (
                icon::CARET_RIGHT,
                "Later keys",
                1,
                first + self.key_count..tuner.key_count(),
            ),
        ];
        for (rect, (glyph, name, direction, beyond)) in arrows.into_iter().zip(buttons) {
            let response = button(ui, rect, name);
            if response.clicked() {
                steps += direction * self.key_count as isize;
            }
            paint::card(ui.painter(), rect, theme::KEY_RADIUS, theme::PANEL);
            let mut colour = if beyond.is_empty() {
                theme::FAINT
            } else {
                theme::TEXT
            };
            if tuner
                .ribbon
                .sounding()
                .iter()
                .any(|key| beyond.contains(key))
            {
                accessibility::describe(&response, || "A key there is sounding".into());
                colour = PHOSPHOR;
                let edge = Stroke::new(1.5, colour);
                ui.painter().rect(
                    rect,
                    theme::KEY_RADIUS,
                    colour.gamma_multiply(0.16),
                    edge,
                    StrokeKind::Inside,
                );
            }
            ARROW
                .colour(colour)
                .centred(ui.painter(), rect.center(), glyph);
        }
        if steps != 0 {
            let last = tuner.key_count() - self.key_count;
            app.send(TunerAction::ScrollTo(
                first.saturating_add_signed(steps).min(last),
            ));
        }
    }
}

/// How many keys the wheel has moved the ribbon by. A notch is one key, and a trackpad moves it as
/// far as the fingers go.
fn wheel_steps(ui: &Ui, key_pt: f32) -> isize {
    let keys_moved = |event: &Event| match event {
        Event::MouseWheel {
            unit: MouseWheelUnit::Point,
            delta,
            ..
        } => (delta.x + delta.y) / key_pt,
        Event::MouseWheel { delta, .. } => (delta.x + delta.y).clamp(-1.0, 1.0),
        _ => 0.0,
    };
    let moved: f32 = ui.input(|input| input.events.iter().map(keys_moved).sum());
    ui.data_mut(|data| {
        let unspent = data.get_temp_mut_or_default::<f32>("ribbon wheel".into());
        let total = *unspent - moved;
        *unspent = total.fract();
        total as isize
    })
}
