//! The landscape's history and its camera.

use bevy::prelude::*;
use tonescope_dsp::{
    Frame,
    math::{sample_at, smoothstep},
    spectrum::Motion,
};

use super::textures::{Target, Uploads};

pub const COLUMNS: usize = 256;
pub const ROWS: usize = 72;
pub const RING: usize = 128;
const ROWS_PER_S: f64 = ROWS as f64 / 3.0;
/// Hills read better than spikes, so rows are blurred over this many columns either side.
const BLUR_COLUMNS: usize = 2;

#[derive(Default)]
pub struct History {
    motion: Motion,
    /// Rows since the start; the fraction is how far the newest has slid back.
    rows: f64,
}

impl History {
    pub fn advance(&mut self, hops: &[Frame], snappy: bool, uploads: &mut Uploads) {
        for (index, hop) in hops.iter().enumerate() {
            self.motion.advance(&hop.heights, hop.hop_s, snappy);
            let finished = (self.rows + f64::from(hop.hop_s) * ROWS_PER_S).floor() > self.rows.floor();
            if finished {
                self.write_front(uploads);
            }
            self.rows += f64::from(hop.hop_s) * ROWS_PER_S;
            if index + 1 == hops.len() {
                self.write_front(uploads);
            }
        }
    }

    fn write_front(&self, uploads: &mut Uploads) {
        let heights = &self.motion.heights;
        let stride = (heights.len() as f32 - 1.001) / (COLUMNS - 1) as f32;
        let mut row: [f32; COLUMNS] =
            std::array::from_fn(|column| sample_at(heights, column as f32 * stride));
        for _ in 0..2 {
            let sharp = row;
            for (column, height) in row.iter_mut().enumerate() {
                let around =
                    &sharp[column.saturating_sub(BLUR_COLUMNS)..COLUMNS.min(column + BLUR_COLUMNS + 1)];
                *height = around.iter().sum::<f32>() / around.len() as f32;
            }
        }
        // Flattening the lowlands makes the peaks stand out.
        uploads.push(
            Target::History,
            (self.rows as usize + 1) % RING,
            &row.map(|height| height * (0.25 + 0.75 * height)),
        );
    }

    /// The newest finished row's place in the ring, and how far it has slid.
    pub fn head(&self) -> Vec2 {
        Vec2::new((self.rows as usize % RING) as f32, self.rows.fract() as f32)
    }
}

/// How the person has turned and zoomed the landscape.
#[derive(Resource, Clone, Copy, Debug, Default, PartialEq)]
pub struct Orbit {
    yaw: f32,
    pitch: f32,
    zoom_log2: f32,
}

impl Orbit {
    pub fn drag(&mut self, delta_pt: Vec2) {
        self.yaw = (self.yaw - 0.006 * delta_pt.x) % std::f32::consts::TAU;
        self.pitch = (self.pitch + 0.005 * delta_pt.y).clamp(-0.4, 0.7);
    }

    pub fn zoom(&mut self, factor: f32) {
        self.zoom_log2 = (self.zoom_log2 + factor.log2()).clamp(-1.0, 1.5);
    }

    /// The matrix that fits the whole landscape into `area`, and the height scale that goes with it.
    pub(super) fn camera(self, area: Rect, resolution: Vec2) -> (Mat4, f32) {
        let aspect = area.width() / area.height().max(1.0);
        let wide = smoothstep(0.6, 2.0, aspect);
        let (height_scale, pitch) = (1.2.lerp(0.6, wide), 0.78.lerp(0.44, wide) + self.pitch);
        let centre = Vec3::new(0.0, 0.25 * height_scale, 0.0);
        let eye = centre
            + Quat::from_euler(EulerRot::YXZ, self.yaw, -pitch, 0.0) * Vec3::Z * 9.0.lerp(3.6, wide.sqrt());
        let stretch = Mat4::from_scale(Vec3::new(0.85.lerp(1.25, wide), 1.0, 2.0.lerp(1.0, wide.sqrt())));
        let seen = Mat4::perspective_infinite_reverse_rh(0.8, 1.0, 0.5)
            * Mat4::look_at_rh(eye, centre, Vec3::Y)
            * stretch;
        // The far end has faded out, so its tallest peaks need no room.
        let corners = [(-0.02, 1.0), (0.0, -1.0), (height_scale, 1.0), (height_scale, -0.7)];
        let corners = corners.into_iter().flat_map(|(y, z)| [Vec3::new(-1.0, y, z), Vec3::new(1.0, y, z)]);
        let bounds =
            corners.fold(Rect::EMPTY, |bounds, corner| bounds.union_point(seen.project_point3(corner).xy()));
        let scale = 2.0 * area.size() / resolution / bounds.size() * self.zoom_log2.exp2();
        let middle = (2.0 * area.center() / resolution - 1.0) * Vec2::new(1.0, -1.0);
        let fit = Mat4::from_translation((middle - bounds.center() * scale).extend(0.0))
            * Mat4::from_scale(scale.extend(1.0));
        (fit * seen, height_scale)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ground_fills_its_area_and_is_never_cut_off() {
        for (size, turn) in [
            (Vec2::new(390.0, 844.0), 0.0),
            (Vec2::new(1920.0, 1080.0), 0.0),
            (Vec2::new(844.0, 390.0), 130.0),
        ] {
            let (mut orbit, area) = (Orbit::default(), Rect::from_corners(0.1 * size, 0.8 * size));
            orbit.drag(Vec2::splat(turn));
            let (camera, top) = orbit.camera(area, size);
            let corners = [-1.0, 1.0]
                .into_iter()
                .flat_map(|x| [(0.0, -1.0), (0.0, 1.0), (top, 1.0)].map(|(y, z)| Vec3::new(x, y, z)));
            let pixel = |corner| (camera.project_point3(corner).xy() * Vec2::new(0.5, -0.5) + 0.5) * size;
            let drawn = corners.fold(Rect::EMPTY, |bounds, corner| bounds.union_point(pixel(corner)));
            assert!(
                area.inflate(0.5).contains(drawn.min) && area.inflate(0.5).contains(drawn.max),
                "{drawn:?}"
            );
            assert!(drawn.width() > 0.9 * area.width());
        }
    }
}
