//! The meshes that views are made of. A vertex holds no position, only its place in the pattern.

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};

use super::textures::{HISTORY_SHOWN, HISTORY_WIDTH, LIVE_WIDTH, TRACE_RING};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Quad,
    /// This many lines across the picture.
    Lines(u8),
    /// One long line, whose light builds up where it crosses itself.
    Beam,
    Ground,
}

impl Shape {
    /// The WGSL that goes with it.
    pub fn helpers(self) -> &'static str {
        match self {
            Self::Quad => include_str!("../../shaders/quad.wgsl"),
            Self::Lines(_) | Self::Beam => include_str!("../../shaders/line.wgsl"),
            Self::Ground => "",
        }
    }

    pub fn mesh(self) -> Mesh {
        let mut vertices = Vec::<[f32; 3]>::new();
        let mut indices = Vec::new();
        let mut add_grid = |columns: usize, rows: usize, vertex: &dyn Fn(f32, f32) -> [f32; 3]| {
            let first = vertices.len();
            for (row, column) in
                (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)))
            {
                vertices.push(vertex(column as f32, row as f32));
                if row > 0 && column > 0 {
                    let here = first + row * columns + column;
                    let corners = [
                        here - columns - 1,
                        here - columns,
                        here - 1,
                        here - 1,
                        here - columns,
                        here,
                    ];
                    indices.extend(corners.map(|corner| corner as u32));
                }
            }
        };
        match self {
            Self::Quad => add_grid(2, 2, &|x, y| [x, y, 0.0]),
            Self::Lines(count) => {
                for (line, segment) in (0..count)
                    .flat_map(|line| (0..LIVE_WIDTH - 1).map(move |segment| (line, segment)))
                {
                    add_grid(2, 2, &|end, side| {
                        [segment as f32, end, side + 2.0 * f32::from(line)]
                    });
                }
            }
            Self::Beam => {
                for segment in 0..TRACE_RING {
                    add_grid(2, 2, &|end, side| [segment as f32, end, side]);
                }
            }
            Self::Ground => {
                let last_column = (HISTORY_WIDTH - 1) as f32;
                add_grid(HISTORY_WIDTH, HISTORY_SHOWN + 2, &|column, row| {
                    [column / last_column, row - 1.0, 0.0]
                });
            }
        }
        Mesh::new(
            PrimitiveTopology::TriangleList,
            RenderAssetUsages::default(),
        )
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, vertices)
        .with_inserted_indices(Indices::U32(indices))
    }
}
