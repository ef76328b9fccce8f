//! The three small faces, under the main one.

use bevy_egui::egui::{
    Align2, Rect, Shape, Stroke, Vec2,
    epaint::{CornerRadiusF32, tessellator::path},
    pos2, vec2,
};
use tonescope_dsp::{Note, choices};

use super::{
    crt::{PHOSPHOR, PHOSPHOR_OFF, WHITE_HOT, paint_glass},
    shown::Shown,
};
use crate::ui::{text, theme, widgets};

choices! {
    SmallFace {
        Strip = ("strip", "Strip"),
        Ruler = ("ruler", "Ruler"),
        Info = ("info", "Info"),
    }
}

pub fn paint_window(painter: &bevy_egui::egui::Painter, rect: Rect, light: f32) {
    let mut outline = Vec::new();
    path::rounded_rectangle(&mut outline, rect.shrink(2.0), CornerRadiusF32::same(12.0));
    paint_glass(painter, outline, rect.center(), light, 3.0);
}

/// `scale` sizes the text.
pub fn paint(face: SmallFace, rect: Rect, scale: f32, shown: &Shown) {
    let rect = rect.shrink2(vec2(14.0, 6.0));
    match face {
        SmallFace::Strip => strip(rect, scale, shown),
        SmallFace::Ruler => ruler(rect, scale, shown),
        SmallFace::Info => info(rect, scale, shown),
    }
}

fn strip(rect: Rect, scale: f32, shown: &Shown) {
    let target = shown.reading.map_or(Note(shown.tuner.dial.round() as i32), |reading| reading.note);
    let pitch_pt = rect.width() / 9.0;
    for offset in -4..=4 {
        let (at, lit) =
            (rect.center() + vec2(offset as f32 * pitch_pt, 0.0), offset == 0 && shown.reading.is_some());
        let name = text::spelt(target.shifted(offset), shown.settings).0;
        let size = (scale * if lit { 18.0 } else { 13.0 }).min(1.55 * pitch_pt / name.chars().count() as f32);
        if lit {
            widgets::glow(shown.painter, at, Vec2::splat(1.3 * size), PHOSPHOR.gamma_multiply(0.25));
        }
        shown.painter.text(
            at,
            Align2::CENTER_CENTER,
            name,
            theme::semibold(size),
            if lit { WHITE_HOT } else { shown.phosphor() },
        );
    }
    let semitones =
        if shown.reading.is_some() { (shown.tuner.dial - target.0 as f32).clamp(-4.4, 4.4) } else { 0.0 };
    let (x, size) = (rect.center().x + semitones * pitch_pt, 0.16 * rect.height());
    shown.pointer(pos2(x, rect.top() + size + 2.0), size);
    shown.pointer(pos2(x, rect.bottom() - size - 2.0), -size);
}

fn ruler(rect: Rect, scale: f32, shown: &Shown) {
    let (painter, rect) = (shown.painter, rect.shrink2(vec2(10.0 * scale, 2.0)));
    let x_at = |cents: f32| rect.center().x + 0.5 * rect.width() * cents.clamp(-100.0, 100.0) / 100.0;
    let base = rect.bottom() - 12.0 * scale;
    for cents in -100..=100 {
        let (height, strength) = match cents {
            0 => (1.0, 1.0),
            _ if cents % 25 == 0 => (0.72, 1.0),
            _ if cents % 10 == 0 => (0.5, 0.9),
            _ if cents % 5 == 0 => (0.34, 0.75),
            _ => (0.14, 0.45),
        };
        let stroke =
            Stroke::new(if cents % 5 == 0 { 1.0 } else { 0.5 }, shown.phosphor().gamma_multiply(strength));
        painter.vline(x_at(cents as f32), base - height * (base - rect.top())..=base, stroke);
        if cents % 50 == 0 {
            let label = if cents == 0 { "0".into() } else { format!("{cents:+}") };
            text::digits(
                painter,
                pos2(x_at(cents as f32), rect.bottom() + 1.0),
                Align2::CENTER_BOTTOM,
                &label,
                theme::regular(9.0 * scale),
                shown.phosphor(),
            );
        }
    }
    if let Some(reading) = shown.reading {
        let x = x_at(100.0 * (shown.tuner.dial - reading.note.0 as f32));
        painter.vline(
            x,
            rect.top()..=base + 1.0,
            Stroke::new(2.0, if shown.in_tune() { WHITE_HOT } else { shown.cents_colour() }),
        );
        shown.pointer(pos2(x, rect.top() + 5.0), 6.0);
    }
}

fn info(rect: Rect, scale: f32, shown: &Shown) {
    let (painter, scale) = (shown.painter, scale.min(rect.width() / 270.0));
    text::digits(
        painter,
        rect.left_center(),
        Align2::LEFT_CENTER,
        &shown.hz_text(),
        theme::regular(12.5 * scale),
        shown.phosphor(),
    );
    text::digits(
        painter,
        rect.right_center(),
        Align2::RIGHT_CENTER,
        &shown.cents_text(),
        theme::semibold(14.0 * scale),
        shown.cents_colour(),
    );
    shown.note(rect.center(), 20.0 * scale);
    let cents = shown.reading.map_or(0.0, |reading| reading.cents);
    // The arrows stand on the side of the error and point the way to turn.
    for (side, arrow) in [(-1.0, 0), (-1.0, 1), (1.0, 0), (1.0, 1)] {
        let lit = !shown.in_tune() && cents * f64::from(side) > [0.0, theme::NEAR_CENTS][arrow];
        let tip = rect.center() + vec2(side * (31.0 + 12.0 * arrow as f32) * scale, 0.0);
        let corners = vec![tip, tip + vec2(side * 9.0, -6.5) * scale, tip + vec2(side * 9.0, 6.5) * scale];
        painter.add(Shape::convex_polygon(
            corners,
            if lit { shown.cents_colour() } else { PHOSPHOR_OFF },
            Stroke::NONE,
        ));
    }
}
