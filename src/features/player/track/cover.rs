//! A track's cover, small enough to draw.

use std::{io::Cursor, path::Path};

use bevy_egui::egui::{ColorImage, Image, Rect, TextureHandle, Ui};
use serde::{Deserialize, Serialize};
use tonescope_audio::decode::{self, Tags};
use tonescope_runtime::{
    job::{self, Task},
    storage::read_file,
};

use crate::{
    platform::{open_sound, spawn_file_job},
    widgets::{icon, text::Text, theme},
};

const MAX_COVER_PIXELS: u64 = 64_000_000;
const MAX_COVER_BYTES: u64 = 16 << 20;
const FOLDER_COVERS: [&str; 6] = [
    "cover.jpg",
    "Cover.jpg",
    "folder.jpg",
    "Folder.jpg",
    "cover.png",
    "front.jpg",
];
const RADIUS_PT: f32 = 8.0;

/// A square picture.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Cover {
    side_px: usize,
    rgba: Vec<u8>,
}

impl From<Cover> for ColorImage {
    fn from(cover: Cover) -> Self {
        Self::from_rgba_unmultiplied([cover.side_px; 2], &cover.rgba)
    }
}

/// For a row of the library. It reads no more of the file than its tags.
pub fn read_listed(track: &Path, side_px: u32) -> Task<Option<Cover>> {
    spawn_file_job(track, side_px, |track, side_px| {
        let cover = find_cover(
            track,
            &decode::describe(track).unwrap_or_default().0,
            side_px,
        )?;
        Some(job::once(|| cover))
    })
}

/// For the playing track, which may be no file.
pub fn read_playing(track: &Path, side_px: u32) -> Task<Option<Cover>> {
    spawn_file_job(track, side_px, |track, side_px| {
        let cover = find_cover(track, &open_sound(track).ok()?.1, side_px)?;
        Some(job::once(|| cover))
    })
}

/// The cover in a track's tags, or failing that the one in its folder.
fn find_cover(track: &Path, tags: &Tags, side_px: u32) -> Option<Cover> {
    let beside = |name| read_file(&track.with_file_name(name), MAX_COVER_BYTES).ok();
    match &tags.cover {
        Some(bytes) => decode_cover(bytes, side_px),
        None => decode_cover(&FOLDER_COVERS.into_iter().find_map(beside)?, side_px),
    }
}

pub fn paint_cover(ui: &Ui, rect: Rect, texture: Option<&TextureHandle>) {
    if let Some(texture) = texture {
        return Image::new(texture)
            .corner_radius(RADIUS_PT)
            .paint_at(ui, rect);
    }
    ui.painter().rect_filled(rect, RADIUS_PT, theme::LINE);
    let style = Text::icon(0.45 * rect.height()).colour(theme::MUTED);
    style.centred(ui.painter(), rect.center(), icon::MUSIC_NOTE);
}

/// A small square copy of a stored cover. None if it is damaged or too large.
fn decode_cover(bytes: &[u8], side_px: u32) -> Option<Cover> {
    let reader = || {
        image::ImageReader::new(Cursor::new(bytes))
            .with_guessed_format()
            .ok()
    };
    let (width, height) = reader()?.into_dimensions().ok()?;
    if u64::from(width) * u64::from(height) > MAX_COVER_PIXELS {
        return None;
    }
    let side = width.min(height);
    let square =
        reader()?
            .decode()
            .ok()?
            .crop_imm((width - side) / 2, (height - side) / 2, side, side);
    let small = square.thumbnail(side_px, side_px).into_rgba8();
    Some(Cover {
        side_px: small.width() as usize,
        rgba: small.into_raw(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cover_past_the_limit_is_left_out() {
        let mut jpeg = Vec::new();
        image::RgbImage::new(300, 200)
            .write_to(&mut Cursor::new(&mut jpeg), image::ImageFormat::Jpeg)
            .unwrap();
        assert_eq!(
            ColorImage::from(decode_cover(&jpeg, 192).unwrap()).size,
            [192, 192]
        );
        let size_at = jpeg
            .windows(2)
            .position(|marker| marker == [0xff, 0xc0])
            .unwrap()
            + 5;
        jpeg[size_at..size_at + 4]
            .copy_from_slice(&[8001u16.to_be_bytes(), 8000u16.to_be_bytes()].concat());
        assert!(decode_cover(&jpeg, 192).is_none());
    }
}
