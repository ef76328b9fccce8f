//! The main faces. Their places and sizes are shares of the face's width, and places across an
//! arch run from -1 to 1.

use bevy_egui::egui::{
    Align2, Color32, Mesh, Pos2, Rect, Shape, Stroke, Vec2, emath::Rot2, epaint::TextShape, lerp,
    pos2, vec2,
};
use tonescope_dsp::{Note, math::smoothstep, pitch::StrobeBand};

use super::{
    crt::{Crt, PHOSPHOR, PHOSPHOR_DIM, PHOSPHOR_OFF, WHITE_HOT},
    displayed_reading::DisplayedReading,
    state::TRACE_HOPS,
    strum_face,
};
use crate::{
    model::settings::MainFace,
    widgets::{paint, text::Text, theme},
};

/// Red lights on each side of the green one.
const LEDS: i32 = 9;
const LEDS_FULL_CENTS: f64 = 50.0;
/// Faster flicker than this can cause seizures, so the stripes are gone by then.
const MAX_STROBE_HZ: f32 = 3.0;

pub fn paint(face: MainFace, crt: Crt, display: &DisplayedReading) {
    match face {
        MainFace::Leds => leds(crt, display),
        MainFace::Wheel => wheel(crt, display),
        MainFace::Strobe => strobe(crt, display),
        MainFace::Trace => trace(crt, display),
        MainFace::Strum => strum_face::paint(crt, display),
    }
}

/// How many red lights an error earns. The first few are finer, where tuning is done.
fn lit_leds(cents: f64, tolerance_cents: u32) -> i32 {
    let over = (cents.abs() - f64::from(tolerance_cents)).max(0.0)
        / (LEDS_FULL_CENTS - f64::from(tolerance_cents));
    ((over.powf(0.8) * f64::from(LEDS)).ceil() as i32).min(LEDS) * cents.signum() as i32
}

fn leds(crt: Crt, display: &DisplayedReading) {
    const PITCH: f32 = 0.087;
    const TOP: f32 = 0.07;
    const BOTTOM: f32 = 0.17;
    const HALO: Vec2 = vec2(0.08, 0.11);
    const NOTE_Y: f32 = 0.4;
    const NOTE_SIZE: f32 = 0.25;
    const SIGNS: Vec2 = vec2(0.3, 0.42);
    const FIGURES_Y: f32 = 0.6;
    const FIGURES_SIZE: f32 = 0.064;
    const UNLIT_GREEN: Color32 = Color32::from_rgb(0x14, 0x50, 0x2f);
    const UNLIT_RED: Color32 = Color32::from_rgb(0x3c, 0x15, 0x18);
    let lit = display.reading.map_or(0, |reading| {
        lit_leds(reading.cents, display.settings.tolerance_cents)
    });
    for led in -LEDS..=LEDS {
        let across = led as f32 * PITCH;
        let on = (lit.min(0)..=lit.max(0)).contains(&led);
        let (colour, halo) = match led {
            0 if display.in_tune() => (Color32::WHITE, theme::IN_TUNE.gamma_multiply(0.85)),
            0 => (UNLIT_GREEN, Color32::TRANSPARENT),
            _ if on => (theme::OFF, theme::OFF.gamma_multiply(0.42)),
            _ => (UNLIT_RED, Color32::TRANSPARENT),
        };
        let [left, right] = [-0.43, 0.43].map(|side| across + side * PITCH);
        let corners = vec![
            crt.at(left, TOP),
            crt.at(right, TOP),
            crt.at(right, BOTTOM),
            crt.at(left, BOTTOM),
        ];
        display
            .painter
            .add(Shape::convex_polygon(corners, colour, Stroke::NONE));
        if halo != Color32::TRANSPARENT {
            paint::glow(
                display.painter,
                crt.at(across, TOP.midpoint(BOTTOM)),
                HALO * crt.width(),
                halo,
            );
        }
    }
    display.note(crt.flat(0.0, NOTE_Y), NOTE_SIZE * crt.width());
    display.signs(crt, SIGNS);
    display.figures(crt, FIGURES_Y, FIGURES_SIZE);
}

fn wheel(crt: Crt, display: &DisplayedReading) {
    const RAILS: [f32; 2] = [0.062, 0.074];
    const TICKS_PER_NOTE: i32 = 5;
    const TICKS_EACH_SIDE: i32 = 18;
    const NOTE_PITCH: f32 = 0.255;
    const TICK_TOP: f32 = 0.215;
    const SHORT_TICK: Vec2 = vec2(0.0035, 0.04);
    const LONG_TICK: Vec2 = vec2(0.006, 0.08);
    const POINTER_DEPTH: f32 = 0.088;
    const POINTER_SIZE: f32 = 0.045;
    const NOTE_Y: f32 = 0.435;
    const NOTE_SIZE: f32 = 0.13;
    const SIGNS: Vec2 = vec2(0.27, 0.5);
    const FIGURES_Y: f32 = 0.58;
    const FIGURES_SIZE: f32 = 0.082;
    let dial = display.tuner.dial;
    for depth in RAILS {
        display.painter.line(
            crt.arch(-0.9, 0.9, depth),
            Stroke::new(1.0, display.phosphor().gamma_multiply(0.8)),
        );
    }
    let nearest = (dial * TICKS_PER_NOTE as f32).round() as i32;
    for tick in nearest - TICKS_EACH_SIDE..=nearest + TICKS_EACH_SIDE {
        let across = (tick as f32 / TICKS_PER_NOTE as f32 - dial) * NOTE_PITCH;
        let fade = smoothstep(0.92, 0.8, across.abs());
        let is_note = tick % TICKS_PER_NOTE == 0;
        let size = if is_note { LONG_TICK } else { SHORT_TICK };
        let colour = if is_note && display.reading.is_some() {
            PHOSPHOR
        } else {
            display.phosphor()
        };
        let ends = [TICK_TOP, TICK_TOP + size.y].map(|depth| crt.at(across, depth));
        display.painter.line_segment(
            ends,
            Stroke::new(size.x * crt.width(), colour.gamma_multiply(fade)),
        );
        if is_note {
            wheel_name(crt, display, Note(tick / TICKS_PER_NOTE), across, fade);
        }
    }
    display.pointer(crt.at(0.0, POINTER_DEPTH), POINTER_SIZE * crt.width());
    display.note(crt.flat(0.0, NOTE_Y), NOTE_SIZE * crt.width());
    display.signs(crt, SIGNS);
    display.figures(crt, FIGURES_Y, FIGURES_SIZE);
}

fn wheel_name(crt: Crt, display: &DisplayedReading, note: Note, across: f32, fade: f32) {
    const DEPTH: f32 = 0.15;
    const SIZE: f32 = 0.056;
    const TARGET_SIZE: f32 = 0.078;
    const TARGET_GLOW: f32 = 0.09;
    let at = crt.at(across, DEPTH);
    let is_target = display.reading.is_some_and(|reading| reading.note == note);
    let name = display.settings.spelt(note).0;
    let size = if is_target { TARGET_SIZE } else { SIZE }
        * if name.chars().count() > 2 { 0.7 } else { 1.0 };
    let colour = if is_target {
        WHITE_HOT
    } else {
        display.phosphor()
    }
    .gamma_multiply(fade);
    let galley = Text::semibold(size * crt.width())
        .colour(colour)
        .galley(display.painter, name);
    if is_target {
        paint::glow(
            display.painter,
            at,
            Vec2::splat(TARGET_GLOW * crt.width()),
            PHOSPHOR.gamma_multiply(0.3 * fade),
        );
    }
    let angle = (crt.at(across + 0.01, DEPTH) - at).angle();
    let corner = at - Rot2::from_angle(angle) * (0.5 * galley.size());
    display
        .painter
        .add(TextShape::new(corner, galley, colour).with_angle(angle));
}

/// How bright a band is at `across`, in 0..1. Each partial has more stripes, so that all drift together.
fn stripe(band: StrobeBand, partial: usize, across: f32) -> f32 {
    let turns = 2.9 * (partial + 1) as f32 * across - band.turns;
    let contrast = smoothstep(MAX_STROBE_HZ, 0.7 * MAX_STROBE_HZ, band.drift_hz.abs());
    let edge = 0.16 * (partial + 1) as f32;
    lerp(
        0.4..=smoothstep(-edge, edge, (std::f32::consts::TAU * turns).cos()),
        contrast,
    )
}

fn strobe(crt: Crt, display: &DisplayedReading) {
    const STEPS: u32 = 360;
    const FIRST_BAND: f32 = 0.06;
    const BAND_PITCH: f32 = 0.092;
    const BAND_HEIGHT: f32 = 0.078;
    const REACH: f32 = 0.88;
    const NOTE_Y: f32 = 0.55;
    const NOTE_SIZE: f32 = 0.16;
    const SIGNS: Vec2 = vec2(0.25, 0.6);
    const CENTS_Y: f32 = 0.68;
    const CENTS_SIZE: f32 = 0.05;
    let feather = 1.0 / (crt.width() * display.painter.pixels_per_point());
    for (partial, band) in display
        .reading
        .map(|reading| reading.strobe)
        .unwrap_or_default()
        .into_iter()
        .enumerate()
    {
        let top = FIRST_BAND + BAND_PITCH * partial as f32;
        let mut mesh = Mesh::default();
        let strength = band.strength.sqrt();
        for step in 0..=STEPS {
            let across = lerp(-REACH..=REACH, step as f32 / STEPS as f32);
            let colour = PHOSPHOR
                .gamma_multiply(0.09 + 0.91 * strength * stripe(band, partial, across))
                .additive();
            let colour = colour.gamma_multiply(smoothstep(REACH, 0.8, across.abs()));
            // A clear row above and below smooths the edges.
            let rows = [
                (top - feather, Color32::TRANSPARENT),
                (top, colour),
                (top + BAND_HEIGHT, colour),
                (top + BAND_HEIGHT + feather, Color32::TRANSPARENT),
            ];
            rows.into_iter()
                .for_each(|(depth, colour)| mesh.colored_vertex(crt.at(across, depth), colour));
            for here in (4 * step..4 * step + 3).filter(|_| step > 0) {
                mesh.indices
                    .extend([here, here + 1, here - 4, here + 1, here - 3, here - 4]);
            }
        }
        display.painter.add(mesh);
    }
    display.note(crt.flat(0.0, NOTE_Y), NOTE_SIZE * crt.width());
    display.signs(crt, SIGNS);
    display.cents(
        crt.flat(0.0, CENTS_Y),
        Align2::CENTER_CENTER,
        CENTS_SIZE * crt.width(),
    );
}

fn trace(crt: Crt, display: &DisplayedReading) {
    const RANGE_CENTS: f32 = 50.0;
    const PLOT_FROM: Vec2 = vec2(-0.29, 0.25);
    const PLOT_TO: Vec2 = vec2(0.34, 0.69);
    const LABEL_SIZE: f32 = 0.028;
    const SMALLEST_LABEL_PT: f32 = 9.0;
    const LINE: f32 = 0.005;
    const THINNEST_LINE_PT: f32 = 1.5;
    const DOT_RADIUS: f32 = 0.011;
    const NOTE_AT: Vec2 = vec2(-0.13, 0.15);
    const NOTE_SIZE: f32 = 0.12;
    const CENTS_Y: f32 = 0.158;
    const CENTS_SIZE: f32 = 0.06;
    let painter = display.painter;
    let width = crt.width();
    let plot = Rect::from_min_max(
        crt.flat(PLOT_FROM.x, PLOT_FROM.y),
        crt.flat(PLOT_TO.x, PLOT_TO.y),
    );
    let y_at =
        |cents: f32| plot.center().y - 0.5 * plot.height() * (cents / RANGE_CENTS).clamp(-1.0, 1.0);
    let tolerance = display.settings.tolerance_cents as f32;
    painter.rect_filled(
        plot.with_min_y(y_at(tolerance))
            .with_max_y(y_at(-tolerance)),
        0.0,
        PHOSPHOR.gamma_multiply(0.16).additive(),
    );
    for (cents, label) in [
        (50.0, "+50"),
        (25.0, "+25"),
        (0.0, "0"),
        (-25.0, "-25"),
        (-50.0, "-50"),
    ] {
        painter.hline(plot.x_range(), y_at(cents), Stroke::new(1.0, PHOSPHOR_OFF));
        let style = Text::regular((LABEL_SIZE * width).max(SMALLEST_LABEL_PT)).colour(PHOSPHOR_DIM);
        style.digits().right(
            painter,
            pos2(plot.left() - theme::HALF_GAP, y_at(cents)),
            label,
        );
    }
    let mut run = Vec::new();
    for (age, cents) in display
        .tuner
        .trace_cents
        .iter()
        .rev()
        .chain([&None])
        .enumerate()
    {
        let point = cents.map(|cents| {
            pos2(
                plot.right() - plot.width() * age as f32 / TRACE_HOPS as f32,
                y_at(cents),
            )
        });
        // A gap or a change of note breaks the line.
        if point
            .zip(run.last())
            .is_none_or(|(point, last): (_, &Pos2)| (point.y - last.y).abs() > 0.25 * plot.height())
            && run.len() > 1
        {
            painter.line(
                std::mem::take(&mut run),
                Stroke::new((LINE * width).max(THINNEST_LINE_PT), PHOSPHOR),
            );
        }
        match point {
            Some(point) if run.last().is_none_or(|last| last.distance(point) > 1.0) => {
                run.push(point)
            }
            Some(_) => {}
            None => run.clear(),
        }
    }
    if let Some(reading) = display.reading {
        painter.circle_filled(
            pos2(plot.right(), y_at(reading.cents as f32)),
            DOT_RADIUS * width,
            WHITE_HOT,
        );
    }
    display.note(crt.flat(NOTE_AT.x, NOTE_AT.y), NOTE_SIZE * width);
    display.cents(
        crt.flat(0.0, CENTS_Y),
        Align2::LEFT_CENTER,
        CENTS_SIZE * width,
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
        let band = |turns, drift_hz| StrobeBand {
            strength: 1.0,
            turns,
            drift_hz,
        };
        let edge_at = |turns| {
            (0..200).position(|step| stripe(band(turns, 0.5), 0, step as f32 / 1000.0) < 0.5)
        };
        assert!(edge_at(0.1) > edge_at(0.0) && edge_at(-0.1) < edge_at(0.0));
        assert!((0..100).all(|step| stripe(band(0.0, -3.0), 1, step as f32 / 100.0) == 0.4));
    }
}
