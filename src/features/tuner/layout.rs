//! Where the tuner's parts go: upright or on its side, on a phone or a tablet.

use bevy_egui::egui::{Rect, Vec2, vec2};

use super::crt;
use crate::widgets::{
    layout::{cut_bottom, cut_left, cut_top, narrowed},
    theme,
};

/// The window that the sizes are drawn for, and how far they follow another.
const REFERENCE_PT: Vec2 = vec2(390.0, 844.0);
const LEAST_SCALE: f32 = 0.85;
const MOST_SCALE: f32 = 1.6;
const MOST_CONTROL_SCALE: f32 = 1.25;
const TABLET_FROM_PT: f32 = 600.0;
const TURNED_TABLET_FROM_PT: f32 = 700.0;
/// A phone with less height than this gets the smaller gaps.
const TIGHT_HEIGHT_PT: f32 = 640.0;
const ROOMY_GAP_PT: f32 = 14.0;
const WIDEST_FACE_PT: f32 = 358.0 * 1.8;
const UPRIGHT_MARGINS_PT: f32 = 60.0;
/// Room for the bezel, which is drawn over the face's edge.
const BEZEL_ROOM_PT: Vec2 = vec2(6.0, 4.0);
const SMALL_FACE_PT: f32 = 56.0;
const LEAST_SMALL_FACE_PT: f32 = 48.0;
const TABLET_SMALL_FACE_PT: f32 = 76.0;
const TABLET_SMALL_TEXT_SCALE: f32 = 1.4;
/// The small face and the buttons take this share of the face's width, and no less than the buttons need.
const UNDER_FACE_SHARE: f32 = 0.82;
const NARROWEST_METER_PT: f32 = 290.0;
/// On its side: the meter's largest share of the width, and the whole layout's width in meters and at least.
const TURNED_METER_SHARE: f32 = 0.56;
const TURNED_WIDTH_IN_METERS: f32 = 1.9;
const LEAST_TURNED_WIDTH_PT: f32 = 760.0;
const LEAST_RIBBON_PT: f32 = 96.0;
const MOST_RIBBON_PT: f32 = 170.0;
const MOST_TURNED_RIBBON_PT: f32 = 180.0;

pub struct Layout {
    pub scale: f32,
    pub small_text_scale: f32,
    pub header: Rect,
    pub tuning: Rect,
    pub face: Rect,
    pub small_face: Rect,
    pub buttons: Rect,
    pub ribbon: Rect,
    pub is_turned: bool,
}

fn face_width(width: f32, height: f32) -> f32 {
    width.min(height / crt::HEIGHT).clamp(1.0, WIDEST_FACE_PT)
}

impl Layout {
    pub fn new(window: Vec2, area: Rect) -> Self {
        let turned = window.x > window.y;
        let upright = if turned { window.yx() } else { window };
        let scale = (upright / REFERENCE_PT)
            .min_elem()
            .clamp(LEAST_SCALE, MOST_SCALE);
        let tablet = upright.x >= TABLET_FROM_PT && (!turned || window.x >= TURNED_TABLET_FROM_PT);
        let tight = upright.x < TABLET_FROM_PT && area.height() < TIGHT_HEIGHT_PT;
        let gap = if tight {
            theme::GAP
        } else {
            ROOMY_GAP_PT * scale.max(1.0)
        };
        let control_pt = theme::TARGET * scale.clamp(1.0, MOST_CONTROL_SCALE);
        let small_pt = if tablet {
            TABLET_SMALL_FACE_PT
        } else {
            (SMALL_FACE_PT * scale).max(LEAST_SMALL_FACE_PT)
        };
        let under_face_pt = small_pt + control_pt + 2.0 * gap;

        let mut side = narrowed(area, WIDEST_FACE_PT + UPRIGHT_MARGINS_PT);
        let mut meter = side;
        if turned {
            let margins_pt = if tablet { 3.0 * gap } else { gap };
            let widest_pt = TURNED_METER_SHARE * area.width();
            let face_pt = face_width(widest_pt, area.height() - under_face_pt - margins_pt);
            let meter_pt = face_pt.max(NARROWEST_METER_PT);
            let width = (meter_pt * TURNED_WIDTH_IN_METERS)
                .max(LEAST_TURNED_WIDTH_PT)
                .min(area.width());
            side = Rect::from_center_size(
                area.center(),
                vec2(width, face_pt * crt::HEIGHT + under_face_pt),
            );
            meter = cut_left(&mut side, meter_pt.min(widest_pt), 3.0 * gap);
        }
        let mut header = cut_top(&mut side, control_pt, 0.5 * gap);
        let mut tuning = cut_top(&mut side, control_pt, gap);
        if turned {
            // In a tall window the keys would outgrow the meter, so the side's rows close up on its middle.
            let spare_pt = (side.height() - MOST_TURNED_RIBBON_PT * scale.max(1.0)).max(0.0);
            side.max.y -= spare_pt;
            for rect in [&mut header, &mut tuning, &mut side] {
                *rect = rect.translate(Vec2::Y * spare_pt / 2.0);
            }
        } else {
            meter = side;
            let spare_pt = side.height()
                - under_face_pt
                - gap
                - face_width(side.width(), f32::MAX) * crt::HEIGHT;
            side = cut_bottom(
                &mut meter,
                (spare_pt - gap).clamp(LEAST_RIBBON_PT * scale, MOST_RIBBON_PT * scale),
                gap,
            );
        }
        let face_pt = face_width(
            meter.width() - BEZEL_ROOM_PT.x,
            meter.height() - under_face_pt - BEZEL_ROOM_PT.y,
        );
        let under_width_pt = (UNDER_FACE_SHARE * face_pt).max(NARROWEST_METER_PT);
        let mut stack = Rect::from_center_size(
            meter.center(),
            vec2(meter.width(), face_pt * crt::HEIGHT + under_face_pt),
        );
        let bezel_pt = BEZEL_ROOM_PT.y / 2.0;
        Self {
            scale,
            small_text_scale: if tablet { TABLET_SMALL_TEXT_SCALE } else { 1.0 },
            header,
            tuning,
            face: narrowed(
                cut_top(&mut stack, face_pt * crt::HEIGHT, gap + bezel_pt),
                face_pt,
            ),
            small_face: narrowed(
                cut_top(&mut stack, small_pt, gap - bezel_pt),
                under_width_pt,
            ),
            buttons: narrowed(stack, under_width_pt),
            ribbon: side,
            is_turned: turned,
        }
    }
}
