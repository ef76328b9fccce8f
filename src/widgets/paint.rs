//! Shapes that take no input.

use bevy_egui::egui::{Color32, Mesh, Painter, Pos2, Rect, StrokeKind, Vec2, pos2};
use tonescope_dsp::BeatState;

use super::theme;

const METER_RANGE_DB: f32 = 60.0;
const METER_HOT_DBFS: f32 = -3.0;
const METER_RADIUS_PT: f32 = 3.0;
/// Between the bar and its clip light.
const METER_GAP_PT: f32 = 6.0;

/// A light for each beat of the bar, or a single one while the bars are unknown.
pub fn beat_lights(painter: &Painter, centre: Pos2, beat: &BeatState, pitch_pt: f32) {
    let (lit, count) = beat
        .bar
        .map_or((1, 1), |place| (place.beat, place.beats_per_bar));
    let radius_pt = pitch_pt * if count == 1 { 0.6 } else { 0.36 };
    let flash = beat
        .bpm
        .map_or(0.0, |_| 0.45 + 0.55 * (1.0 - beat.phase).powi(3));
    for light in 1..=count {
        let at = centre + Vec2::X * pitch_pt * (f32::from(light) - f32::from(count + 1) / 2.0);
        let brightness = if light == lit { flash } else { 0.0 };
        // The one is white, so that it reads from across a room.
        let colour = if light == 1 && count > 1 {
            theme::TEXT
        } else {
            theme::ACCENT
        };
        if brightness > 0.0 {
            glow(
                painter,
                at,
                Vec2::splat(3.0 * radius_pt),
                colour.gamma_multiply(0.6 * brightness),
            );
        }
        painter.circle_filled(at, radius_pt, theme::LINE.lerp_to_gamma(colour, brightness));
    }
}

pub fn card(painter: &Painter, rect: Rect, radius_pt: f32, fill: Color32) {
    painter.rect(rect, radius_pt, fill, theme::outline(), StrokeKind::Inside);
}

pub fn level_meter(painter: &Painter, rect: Rect, level_dbfs: f32, clipping: bool) {
    let track = rect.with_max_x(rect.right() - rect.height() - METER_GAP_PT);
    let share = (1.0 + level_dbfs / METER_RANGE_DB).clamp(0.0, 1.0);
    let lit = track.with_max_x(track.left() + track.width() * share);
    painter.rect_filled(track, METER_RADIUS_PT, theme::LINE);
    if lit.width() > 1.0 {
        let colour = if level_dbfs > METER_HOT_DBFS {
            theme::NEAR
        } else {
            theme::IN_TUNE
        };
        painter.rect_filled(lit, METER_RADIUS_PT, colour);
    }
    let light = pos2(rect.right() - rect.height() / 2.0, rect.center().y);
    let colour = if clipping { theme::OFF } else { theme::LINE };
    painter.circle_filled(light, 0.5 * rect.height() + 1.0, colour);
}

/// A soft pool of light.
pub fn glow(painter: &Painter, centre: Pos2, radius: Vec2, colour: Color32) {
    const SPOKES: u32 = 28;
    const RINGS: u32 = 8;
    let mut mesh = Mesh::default();
    for (ring, spoke) in (0..=RINGS).flat_map(|ring| (0..SPOKES).map(move |spoke| (ring, spoke))) {
        let out = ring as f32 / RINGS as f32;
        let angle = std::f32::consts::TAU * spoke as f32 / SPOKES as f32;
        mesh.colored_vertex(
            centre + radius * out * Vec2::angled(angle),
            colour.gamma_multiply((1.0 - out * out).powi(3)).additive(),
        );
        if ring > 0 {
            let here = ring * SPOKES + spoke;
            let next = ring * SPOKES + (spoke + 1) % SPOKES;
            mesh.add_triangle(here, next, here - SPOKES);
            mesh.add_triangle(next, next - SPOKES, here - SPOKES);
        }
    }
    painter.add(mesh);
}
