//! The three small faces, under the main one.

use bevy_egui::egui::{
    Align2, Painter, Rect, Shape, Stroke, Vec2,
    epaint::{CornerRadiusF32, tessellator::path},
    pos2, vec2,
};
use tonescope_dsp::Note;

use super::{
    crt::{PHOSPHOR, PHOSPHOR_OFF, WHITE_HOT, paint_glass},
    displayed_reading::DisplayedReading,
};
use crate::{
    model::settings::SmallFace,
    widgets::{paint, text::Text, theme},
};

const INSET_PT: f32 = 2.0;
const BEZEL_PT: f32 = 3.0;
const PADDING_PT: Vec2 = vec2(14.0, 6.0);
const STRIP_NOTES_EACH_SIDE: i32 = 4;
const STRIP_NAME_PT: f32 = 13.0;
const STRIP_LIT_NAME_PT: f32 = 18.0;
const RULER_MARGIN_PT: f32 = 10.0;
const RULER_LABELS_PT: f32 = 12.0;
const RULER_LABEL_SIZE_PT: f32 = 9.0;
const RULER_NEEDLE_PT: f32 = 2.0;
const RULER_POINTER_PT: f32 = 6.0;
/// The info face needs this width at its plain size.
const INFO_WIDTH_PT: f32 = 270.0;
const INFO_HZ_PT: f32 = 12.5;
const INFO_CENTS_PT: f32 = 14.0;
const INFO_NOTE_PT: f32 = 20.0;
const INFO_ARROWS_PT: [f32; 2] = [31.0, 43.0];
const INFO_ARROW_SIZE_PT: Vec2 = vec2(9.0, 6.5);

pub fn paint_window(painter: &Painter, rect: Rect, light: f32) {
    let mut outline = Vec::new();
    path::rounded_rectangle(
        &mut outline,
        rect.shrink(INSET_PT),
        CornerRadiusF32::same(theme::FIELD_RADIUS),
    );
    paint_glass(painter, outline, rect.center(), light, BEZEL_PT);
}

/// `scale` sizes the text.
pub fn paint(face: SmallFace, rect: Rect, scale: f32, display: &DisplayedReading) {
    let rect = rect.shrink2(PADDING_PT);
    match face {
        SmallFace::Strip => strip(rect, scale, display),
        SmallFace::Ruler => ruler(rect, scale, display),
        SmallFace::Info => info(rect, scale, display),
    }
}

fn strip(rect: Rect, scale: f32, display: &DisplayedReading) {
    let target = display
        .reading
        .map_or(Note(display.tuner.dial.round() as i32), |reading| {
            reading.note
        });
    let pitch_pt = rect.width() / (2 * STRIP_NOTES_EACH_SIDE + 1) as f32;
    for offset in -STRIP_NOTES_EACH_SIDE..=STRIP_NOTES_EACH_SIDE {
        let at = rect.center() + vec2(offset as f32 * pitch_pt, 0.0);
        let lit = offset == 0 && display.reading.is_some();
        let name = display.settings.spelt(target.shifted(offset)).0;
        let size = (scale
            * if lit {
                STRIP_LIT_NAME_PT
            } else {
                STRIP_NAME_PT
            })
        .min(1.55 * pitch_pt / name.chars().count() as f32);
        if lit {
            paint::glow(
                display.painter,
                at,
                Vec2::splat(1.3 * size),
                PHOSPHOR.gamma_multiply(0.25),
            );
        }
        Text::semibold(size)
            .colour(if lit { WHITE_HOT } else { display.phosphor() })
            .centred(display.painter, at, name);
    }
    let semitones = if display.reading.is_some() {
        (display.tuner.dial - target.0 as f32).clamp(-4.4, 4.4)
    } else {
        0.0
    };
    let x = rect.center().x + semitones * pitch_pt;
    let size = 0.16 * rect.height();
    display.pointer(pos2(x, rect.top() + size + INSET_PT), size);
    display.pointer(pos2(x, rect.bottom() - size - INSET_PT), -size);
}

fn ruler(rect: Rect, scale: f32, display: &DisplayedReading) {
    let painter = display.painter;
    let rect = rect.shrink2(vec2(RULER_MARGIN_PT * scale, INSET_PT));
    let x_at =
        |cents: f32| rect.center().x + 0.5 * rect.width() * cents.clamp(-100.0, 100.0) / 100.0;
    let base = rect.bottom() - RULER_LABELS_PT * scale;
    for cents in -100..=100 {
        let (height, strength) = match cents {
            0 => (1.0, 1.0),
            _ if cents % 25 == 0 => (0.72, 1.0),
            _ if cents % 10 == 0 => (0.5, 0.9),
            _ if cents % 5 == 0 => (0.34, 0.75),
            _ => (0.14, 0.45),
        };
        let stroke = Stroke::new(
            if cents % 5 == 0 { 1.0 } else { 0.5 },
            display.phosphor().gamma_multiply(strength),
        );
        painter.vline(
            x_at(cents as f32),
            base - height * (base - rect.top())..=base,
            stroke,
        );
        if cents % 50 == 0 {
            let label = if cents == 0 {
                "0".into()
            } else {
                format!("{cents:+}")
            };
            let style = Text::regular(RULER_LABEL_SIZE_PT * scale).colour(display.phosphor());
            style.digits().paint(
                painter,
                pos2(x_at(cents as f32), rect.bottom() + 1.0),
                Align2::CENTER_BOTTOM,
                &label,
            );
        }
    }
    if let Some(reading) = display.reading {
        let x = x_at(100.0 * (display.tuner.dial - reading.note.0 as f32));
        painter.vline(
            x,
            rect.top()..=base + 1.0,
            Stroke::new(
                RULER_NEEDLE_PT,
                if display.in_tune() {
                    WHITE_HOT
                } else {
                    display.cents_colour()
                },
            ),
        );
        display.pointer(
            pos2(x, rect.top() + RULER_POINTER_PT - 1.0),
            RULER_POINTER_PT,
        );
    }
}

fn info(rect: Rect, scale: f32, display: &DisplayedReading) {
    let scale = scale.min(rect.width() / INFO_WIDTH_PT);
    display.hz(rect.left_center(), Align2::LEFT_CENTER, INFO_HZ_PT * scale);
    display.cents(
        rect.right_center(),
        Align2::RIGHT_CENTER,
        INFO_CENTS_PT * scale,
    );
    display.note(rect.center(), INFO_NOTE_PT * scale);
    let cents = display.reading.map_or(0.0, |reading| reading.cents);
    // The arrows stand on the side of the error and point the way to turn.
    for (side, arrow) in [(-1.0, 0), (-1.0, 1), (1.0, 0), (1.0, 1)] {
        let lit = !display.in_tune() && cents * f64::from(side) > [0.0, theme::NEAR_CENTS][arrow];
        let tip = rect.center() + vec2(side * INFO_ARROWS_PT[arrow] * scale, 0.0);
        let corner = |down: f32| tip + vec2(side, down) * INFO_ARROW_SIZE_PT * scale;
        let corners = vec![tip, corner(-1.0), corner(1.0)];
        display.painter.add(Shape::convex_polygon(
            corners,
            if lit {
                display.cents_colour()
            } else {
                PHOSPHOR_OFF
            },
            Stroke::NONE,
        ));
    }
}
