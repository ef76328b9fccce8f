//! A phone's size, scale and safe area, on the desktop.

use bevy::math::Vec2;
use bevy_egui::egui::{Align2, Color32, Context, LayerId, Order, Rect, Stroke, StrokeKind, vec2};
use tonescope_dsp::choices;

choices! {
    Phone {
        Iphone15Pro = ("iphone-15-pro", "iPhone 15 Pro"),
        IphoneSe = ("iphone-se", "iPhone SE"),
        Ipad = ("ipad", "iPad"),
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Preview {
    pub size_pt: Vec2,
    pub scale: f32,
    /// Top, right, bottom and left.
    pub insets_pt: [f32; 4],
}

impl Preview {
    pub fn of(phone: Phone, landscape: bool) -> Self {
        let (size_pt, scale, upright, turned) = match phone {
            Phone::Iphone15Pro => {
                (Vec2::new(393.0, 852.0), 3.0, [59.0, 0.0, 34.0, 0.0], [0.0, 59.0, 21.0, 59.0])
            }
            Phone::IphoneSe => (Vec2::new(375.0, 667.0), 2.0, [20.0, 0.0, 0.0, 0.0], [0.0; 4]),
            Phone::Ipad => (Vec2::new(820.0, 1180.0), 2.0, [24.0, 0.0, 20.0, 0.0], [24.0, 0.0, 20.0, 0.0]),
        };
        match landscape {
            true => Self { size_pt: Vec2::new(size_pt.y, size_pt.x), scale, insets_pt: turned },
            false => Self { size_pt, scale, insets_pt: upright },
        }
    }

    pub fn size_px(self) -> [u32; 2] {
        (self.size_pt * self.scale).as_uvec2().to_array()
    }

    /// Draws the camera island and the home bar, to show what they would cover.
    pub(super) fn paint(self, context: &Context, screen: Rect) {
        let painter = context.layer_painter(LayerId::new(Order::Debug, "phone".into()));
        let island = match self.insets_pt {
            [top, ..] if top > 50.0 => Some((Align2::CENTER_TOP, vec2(126.0, 37.0))),
            [.., left] if left > 50.0 => Some((Align2::LEFT_CENTER, vec2(37.0, 126.0))),
            _ => None,
        };
        if let Some((side, size)) = island {
            let rect = side.align_size_within_rect(size, screen.shrink(11.0));
            painter.rect(
                rect,
                19.0,
                Color32::BLACK,
                Stroke::new(1.0, Color32::from_gray(28)),
                StrokeKind::Inside,
            );
        }
        if self.insets_pt[2] > 0.0 {
            painter.rect_filled(
                Align2::CENTER_BOTTOM.align_size_within_rect(vec2(140.0, 5.0), screen.shrink(8.0)),
                3.0,
                Color32::from_gray(220),
            );
        }
    }
}
