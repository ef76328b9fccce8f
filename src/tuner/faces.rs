//! The four main faces.

use bevy_egui::egui::{
    Align2, Color32, Mesh, Pos2, Rect, Shape, Stroke, Vec2, emath::Rot2, epaint::TextShape, lerp, pos2, vec2,
};
use tonescope_dsp::{Note, choices, math::smoothstep, pitch::StrobeBand};

use super::{
    crt::{Crt, PHOSPHOR, PHOSPHOR_DIM, PHOSPHOR_OFF, WHITE_HOT},
    shown::Shown,
    state::TRACE_HOPS,
};
use crate::ui::{text, theme, widgets};

/// Red lights on each side of the green one.
const LEDS: i32 = 9;
const LEDS_FULL_CENTS: f64 = 50.0;
/// Faster flicker than this can cause seizures, so the stripes are gone by then.
const MAX_STROBE_HZ: f32 = 3.0;

choices! {
    MainFace {
        Leds = ("leds", "LED arc"),
        Wheel = ("wheel", "Note wheel"),
        Strobe = ("strobe", "Strobe"),
        Trace = ("trace", "Trace"),
    }
}

pub fn paint(face: MainFace, crt: Crt, shown: &Shown) {
    match face {
        MainFace::Leds => leds(crt, shown),
        MainFace::Wheel => wheel(crt, shown),
        MainFace::Strobe => strobe(crt, shown),
        MainFace::Trace => trace(crt, shown),
    }
}

/// How many red lights an error earns. The first few are finer, where tuning is done.
fn lit_leds(cents: f64, tolerance_cents: u32) -> i32 {
    let over =
        (cents.abs() - f64::from(tolerance_cents)).max(0.0) / (LEDS_FULL_CENTS - f64::from(tolerance_cents));
    ((over.powf(0.8) * f64::from(LEDS)).ceil() as i32).min(LEDS) * cents.signum() as i32
}

fn leds(crt: Crt, shown: &Shown) {
    let lit = shown.reading.map_or(0, |reading| lit_leds(reading.cents, shown.settings.tolerance_cents));
    let (pitch, top, bottom) = (0.087, 0.07, 0.17);
    for led in -LEDS..=LEDS {
        let (across, on) = (led as f32 * pitch, (lit.min(0)..=lit.max(0)).contains(&led));
        let (colour, halo) = match led {
            0 if shown.in_tune() => (Color32::WHITE, theme::IN_TUNE.gamma_multiply(0.85)),
            0 => (Color32::from_rgb(0x14, 0x50, 0x2f), Color32::TRANSPARENT),
            _ if on => (theme::OFF, theme::OFF.gamma_multiply(0.42)),
            _ => (Color32::from_rgb(0x3c, 0x15, 0x18), Color32::TRANSPARENT),
        };
        let [left, right] = [across - 0.43 * pitch, across + 0.43 * pitch];
        let corners =
            vec![crt.at(left, top), crt.at(right, top), crt.at(right, bottom), crt.at(left, bottom)];
        shown.painter.add(Shape::convex_polygon(corners, colour, Stroke::NONE));
        if halo != Color32::TRANSPARENT {
            widgets::glow(
                shown.painter,
                crt.at(across, top.midpoint(bottom)),
                vec2(0.08, 0.11) * crt.width(),
                halo,
            );
        }
    }
    shown.note(crt.flat(0.0, 0.4), 0.25 * crt.width());
    shown.signs(crt, 0.3, 0.42);
    shown.figures(crt, 0.6, 0.064);
}

fn wheel(crt: Crt, shown: &Shown) {
    const TICKS_PER_NOTE: i32 = 5;
    let (painter, width, dial) = (shown.painter, crt.width(), shown.tuner.dial);
    for depth in [0.062, 0.074] {
        painter.line(crt.arch(-0.9, 0.9, depth), Stroke::new(1.0, shown.phosphor().gamma_multiply(0.8)));
    }
    let nearest = (dial * TICKS_PER_NOTE as f32).round() as i32;
    for tick in nearest - 18..=nearest + 18 {
        let across = (tick as f32 / TICKS_PER_NOTE as f32 - dial) * 0.255;
        let (fade, is_note) = (smoothstep(0.92, 0.8, across.abs()), tick % TICKS_PER_NOTE == 0);
        let colour = if is_note && shown.reading.is_some() { PHOSPHOR } else { shown.phosphor() };
        let stroke = Stroke::new(width * if is_note { 0.006 } else { 0.0035 }, colour.gamma_multiply(fade));
        painter.line_segment(
            [crt.at(across, 0.215), crt.at(across, if is_note { 0.295 } else { 0.255 })],
            stroke,
        );
        if is_note {
            let note = Note(tick / TICKS_PER_NOTE);
            let (at, target) =
                (crt.at(across, 0.15), shown.reading.is_some_and(|reading| reading.note == note));
            let (size, colour) = if target { (0.078, WHITE_HOT) } else { (0.056, shown.phosphor()) };
            let name = text::spelt(note, shown.settings).0;
            let size = size * if name.chars().count() > 2 { 0.7 } else { 1.0 };
            let galley = painter.layout_no_wrap(
                name.into(),
                theme::semibold(size * width),
                colour.gamma_multiply(fade),
            );
            let angle = (crt.at(across + 0.01, 0.15) - at).angle();
            if target {
                widgets::glow(painter, at, Vec2::splat(0.09 * width), PHOSPHOR.gamma_multiply(0.3 * fade));
            }
            painter.add(
                TextShape::new(at - Rot2::from_angle(angle) * (0.5 * galley.size()), galley, colour)
                    .with_angle(angle),
            );
        }
    }
    shown.pointer(crt.at(0.0, 0.088), 0.045 * width);
    shown.note(crt.flat(0.0, 0.435), 0.13 * width);
    shown.signs(crt, 0.27, 0.5);
    shown.figures(crt, 0.58, 0.082);
}

/// How bright a band is at `across`, in 0..1. Each partial has more stripes, so that all drift together.
fn stripe(band: StrobeBand, partial: usize, across: f32) -> f32 {
    let turns = 2.9 * (partial + 1) as f32 * across - band.turns;
    let contrast = smoothstep(MAX_STROBE_HZ, 0.7 * MAX_STROBE_HZ, band.drift_hz.abs());
    let edge = 0.16 * (partial + 1) as f32;
    lerp(0.4..=smoothstep(-edge, edge, (std::f32::consts::TAU * turns).cos()), contrast)
}

fn strobe(crt: Crt, shown: &Shown) {
    const STEPS: u32 = 360;
    let feather = 1.0 / (crt.width() * shown.painter.pixels_per_point());
    for (partial, band) in
        shown.reading.map(|reading| reading.strobe).unwrap_or_default().into_iter().enumerate()
    {
        let top = 0.06 + 0.092 * partial as f32;
        let (mut mesh, strength) = (Mesh::default(), band.strength.sqrt());
        for step in 0..=STEPS {
            let across = lerp(-0.88..=0.88, step as f32 / STEPS as f32);
            let colour =
                PHOSPHOR.gamma_multiply(0.09 + 0.91 * strength * stripe(band, partial, across)).additive();
            let colour = colour.gamma_multiply(smoothstep(0.88, 0.8, across.abs()));
            // A clear row above and below smooths the edges.
            let rows = [
                (top - feather, Color32::TRANSPARENT),
                (top, colour),
                (top + 0.078, colour),
                (top + 0.078 + feather, Color32::TRANSPARENT),
            ];
            rows.into_iter().for_each(|(depth, colour)| mesh.colored_vertex(crt.at(across, depth), colour));
            for here in (4 * step..4 * step + 3).filter(|_| step > 0) {
                mesh.indices.extend([here, here + 1, here - 4, here + 1, here - 3, here - 4]);
            }
        }
        shown.painter.add(mesh);
    }
    shown.note(crt.flat(0.0, 0.55), 0.16 * crt.width());
    shown.signs(crt, 0.25, 0.6);
    let font = theme::semibold(0.05 * crt.width());
    text::digits(
        shown.painter,
        crt.flat(0.0, 0.68),
        Align2::CENTER_CENTER,
        &shown.cents_text(),
        font,
        shown.cents_colour(),
    );
}

fn trace(crt: Crt, shown: &Shown) {
    const RANGE_CENTS: f32 = 50.0;
    let (painter, width) = (shown.painter, crt.width());
    let plot = Rect::from_min_max(crt.flat(-0.29, 0.25), crt.flat(0.34, 0.69));
    let y_at = |cents: f32| plot.center().y - 0.5 * plot.height() * (cents / RANGE_CENTS).clamp(-1.0, 1.0);
    let tolerance = shown.settings.tolerance_cents as f32;
    painter.rect_filled(
        plot.with_min_y(y_at(tolerance)).with_max_y(y_at(-tolerance)),
        0.0,
        PHOSPHOR.gamma_multiply(0.16).additive(),
    );
    for (cents, label) in [(50.0, "+50"), (25.0, "+25"), (0.0, "0"), (-25.0, "-25"), (-50.0, "-50")] {
        painter.hline(plot.x_range(), y_at(cents), Stroke::new(1.0, PHOSPHOR_OFF));
        let font = theme::regular((0.028 * width).max(9.0));
        text::digits(
            painter,
            pos2(plot.left() - 4.0, y_at(cents)),
            Align2::RIGHT_CENTER,
            label,
            font,
            PHOSPHOR_DIM,
        );
    }
    let mut run = Vec::new();
    for (age, cents) in shown.tuner.trace_cents.iter().rev().chain([&None]).enumerate() {
        let point = cents
            .map(|cents| pos2(plot.right() - plot.width() * age as f32 / TRACE_HOPS as f32, y_at(cents)));
        // A gap or a change of note breaks the line.
        if point
            .zip(run.last())
            .is_none_or(|(point, last): (_, &Pos2)| (point.y - last.y).abs() > 0.25 * plot.height())
            && run.len() > 1
        {
            painter.line(std::mem::take(&mut run), Stroke::new((0.005 * width).max(1.5), PHOSPHOR));
        }
        match point {
            Some(point) if run.last().is_none_or(|last| last.distance(point) > 1.0) => run.push(point),
            Some(_) => {}
            None => run.clear(),
        }
    }
    if let Some(reading) = shown.reading {
        painter.circle_filled(pos2(plot.right(), y_at(reading.cents as f32)), 0.011 * width, WHITE_HOT);
    }
    shown.note(crt.flat(-0.13, 0.15), 0.12 * width);
    text::digits(
        painter,
        crt.flat(0.0, 0.158),
        Align2::LEFT_CENTER,
        &shown.cents_text(),
        theme::semibold(0.06 * width),
        shown.cents_colour(),
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_lights_come_on_toward_the_side_of_the_error() {
        assert_eq!(
            [-80.0, -14.2, -5.0, 0.0, 5.1, 50.0].map(|cents| lit_leds(cents, 5)),
            [-9, -3, 0, 0, 1, 9]
        );
    }

    #[test]
    fn stripes_move_right_as_the_phase_rises_and_fade_when_too_fast() {
        let band = |turns, drift_hz| StrobeBand { strength: 1.0, turns, drift_hz };
        let edge_at =
            |turns| (0..200).position(|step| stripe(band(turns, 0.5), 0, step as f32 / 1000.0) < 0.5);
        assert!(edge_at(0.1) > edge_at(0.0) && edge_at(-0.1) < edge_at(0.0));
        assert!((0..100).all(|step| stripe(band(0.0, -3.0), 1, step as f32 / 100.0) == 0.4));
    }
}
