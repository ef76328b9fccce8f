//! Shapes that take no input.

use bevy_egui::egui::{
    Align2, Color32, Mesh, Painter, Pos2, Rect, Stroke, StrokeKind, Vec2, pos2, vec2,
};
use tonescope_dsp::BeatState;

use super::{
    text::{self, Text},
    theme,
};

pub const WHOLE_TEXTURE: Rect = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));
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

/// A line that only lightens, so that it seems to lie behind the picture.
pub fn faint_line() -> Stroke {
    Stroke::new(1.0, Color32::from_rgb_additive(24, 28, 38))
}

/// The unbroken stretches of a line with gaps.
pub fn runs(points: &[Option<Pos2>]) -> impl Iterator<Item = Vec<Pos2>> {
    points
        .split(Option::is_none)
        .filter(|run| run.len() > 1)
        .map(|run| run.iter().flatten().copied().collect())
}

/// Fills between a line and the level `foot_y`, with a colour for each y.
pub fn fill_to(painter: &Painter, line: &[Pos2], foot_y: f32, colour: impl Fn(f32) -> Color32) {
    let mut mesh = Mesh::default();
    for (point, index) in line.iter().zip((0..).step_by(2)) {
        mesh.colored_vertex(*point, colour(point.y));
        mesh.colored_vertex(pos2(point.x, foot_y), colour(foot_y));
        if index > 0 {
            mesh.add_triangle(index - 2, index - 1, index);
            mesh.add_triangle(index - 1, index + 1, index);
        }
    }
    painter.add(mesh);
}

/// Names with a dot of their colour, in a row that ends at `end`. Empty names are left out.
pub fn legend(painter: &Painter, mut end: Pos2, entries: &[(&str, Color32)], style: Text) {
    let em = style.size_pt;
    for (name, colour) in entries.iter().rev().filter(|(name, _)| !name.is_empty()) {
        end.x = style.right(painter, end, name).left() - 0.7 * em;
        painter.circle_filled(end, 0.28 * em, *colour);
        end.x -= 1.3 * em;
    }
}

/// A few words on a plate, in a corner of `area`, to be read over a picture.
pub fn tag(painter: &Painter, area: Rect, corner: Align2, words: &str) {
    let galley = text::CAPTION
        .colour(theme::TEXT)
        .digits()
        .galley(painter, words);
    let plate =
        corner.align_size_within_rect(galley.size() + vec2(theme::MARGIN, theme::GAP), area);
    card(painter, plate, theme::KEY_RADIUS, theme::PANEL);
    painter.galley(plate.center() - galley.size() / 2.0, galley, theme::TEXT);
}
