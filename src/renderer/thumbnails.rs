//! Small live pictures of the scenes. They share one image, in which a cell goes to whichever scene
//! the interface asks for.

use bevy::{prelude::*, render::render_resource::TextureFormat};
use bevy_egui::{
    EguiTextureHandle, EguiUserTextures,
    egui::{Rect, TextureId, pos2, vec2},
};
use parking_lot::{Mutex, MutexGuard};

pub(super) const CELL_PX: [u32; 2] = [384, 216];
const FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;
const CELLS_A_SIDE: usize = 6;
/// The others wait their turn, so that the gallery costs a show little.
const DRAWN_A_FRAME: usize = 4;
const LONGEST_STEP_S: f32 = 0.1;

struct Cell {
    scene_id: String,
    is_wanted: bool,
    /// Since it was last drawn.
    waited_s: f32,
}

#[derive(Resource, Default)]
pub struct Thumbnails {
    pub(super) sheet: Option<(Handle<Image>, TextureId)>,
    cells: Mutex<Vec<Cell>>,
}

/// A thumbnail to draw on this frame.
pub(super) struct DueThumbnail {
    pub scene_id: String,
    pub corner_px: [u32; 2],
    pub step_s: f32,
}

impl Thumbnails {
    fn cells(&self) -> MutexGuard<'_, Vec<Cell>> {
        self.cells.lock()
    }

    /// Has the scene drawn for as long as it is asked for, and gives where. None until there is room for it.
    pub fn ask_for(&self, scene_id: &str) -> Option<(TextureId, Rect)> {
        let mut cells = self.cells();
        let new = Cell {
            scene_id: scene_id.into(),
            is_wanted: true,
            waited_s: f32::INFINITY,
        };
        let index = match cells.iter().position(|cell| cell.scene_id == scene_id) {
            Some(index) => index,
            None if cells.len() < CELLS_A_SIDE * CELLS_A_SIDE => {
                cells.push(new);
                cells.len() - 1
            }
            None => {
                let unused = cells.iter().enumerate().filter(|(_, cell)| !cell.is_wanted);
                let (index, _) = unused.max_by(|a, b| a.1.waited_s.total_cmp(&b.1.waited_s))?;
                cells[index] = new;
                index
            }
        };
        cells[index].is_wanted = true;
        let side = 1.0 / CELLS_A_SIDE as f32;
        let corner = pos2((index % CELLS_A_SIDE) as f32, (index / CELLS_A_SIDE) as f32) * side;
        // Without its edge, into which the next cell would blur.
        let inside = Rect::from_min_size(corner, vec2(side, side)).shrink(side / CELL_PX[1] as f32);
        Some((self.sheet.as_ref()?.1, inside)).filter(|_| cells[index].waited_s.is_finite())
    }

    /// Those that have waited longest, or `all` that are wanted.
    pub(super) fn take_due(&self, step_s: f32, all: bool) -> Vec<DueThumbnail> {
        let mut cells = self.cells();
        let mut wanted = Vec::new();
        for (index, cell) in cells
            .iter_mut()
            .enumerate()
            .filter(|_| self.sheet.is_some())
        {
            cell.waited_s += step_s;
            if std::mem::take(&mut cell.is_wanted) {
                wanted.push((index, cell));
            }
        }
        wanted.sort_by(|a, b| b.1.waited_s.total_cmp(&a.1.waited_s));
        wanted.truncate(if all { usize::MAX } else { DRAWN_A_FRAME });
        let due = |(index, cell): (usize, &mut Cell)| DueThumbnail {
            scene_id: cell.scene_id.clone(),
            corner_px: [
                (index % CELLS_A_SIDE) as u32 * CELL_PX[0],
                (index / CELLS_A_SIDE) as u32 * CELL_PX[1],
            ],
            step_s: std::mem::take(&mut cell.waited_s).min(LONGEST_STEP_S),
        };
        wanted.into_iter().map(due).collect()
    }
}

/// The image is made only once a thumbnail has been asked for.
pub(super) fn make_sheet(
    mut thumbnails: ResMut<Thumbnails>,
    mut images: ResMut<Assets<Image>>,
    mut egui_textures: ResMut<EguiUserTextures>,
) {
    if thumbnails.sheet.is_none() && !thumbnails.cells().is_empty() {
        let [width, height] = CELL_PX.map(|px| px * CELLS_A_SIDE as u32);
        let mut image = Image::new_target_texture(width, height, FORMAT, None);
        image.sampler = bevy::image::ImageSampler::linear();
        image.data = None;
        let image = images.add(image);
        let texture = egui_textures.add_image(EguiTextureHandle::Strong(image.clone()));
        thumbnails.sheet = Some((image, texture));
    }
}
