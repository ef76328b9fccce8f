//! A track's cover, small enough to draw.

use std::{
    ffi::OsStr,
    io::Cursor,
    path::{Path, PathBuf},
};

use bevy_egui::egui::{ColorImage, Image, Rect, TextureHandle, Ui};
use image::{DynamicImage, ImageReader, RgbImage, RgbaImage};
use serde::{Deserialize, Serialize};
use tonescope_audio::decode::Tags;
use tonescope_library::track::describe;
use tonescope_runtime::{
    files,
    job::{self, Task},
    storage::read_file,
};

use crate::{
    platform::{open_sound, spawn_file_job},
    widgets::{icon, text::Text, theme},
};

const MAX_COVER_PIXELS: u64 = 64_000_000;
const MAX_COVER_BYTES: u64 = 16 << 20;
/// What a folder's cover is called, the likeliest first.
const COVER_NAMES: [&str; 4] = ["cover", "folder", "front", "album"];
const COVER_EXTENSIONS: [&str; 4] = ["jpg", "jpeg", "png", "webp"];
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
            &describe(track).map(|opened| opened.1).unwrap_or_default(),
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
    let in_folder = || {
        decode_cover(
            &read_file(&folder_cover(track)?, MAX_COVER_BYTES).ok()?,
            side_px,
        )
    };
    tags.cover
        .as_ref()
        .and_then(|bytes| decode_cover(bytes, side_px))
        .or_else(in_folder)
}

/// The picture beside a track that has its name or is named like a cover, or else the only one.
fn folder_cover(track: &Path) -> Option<PathBuf> {
    let lowered = |part: Option<&OsStr>| part.unwrap_or_default().to_string_lossy().to_lowercase();
    let mut pictures = files::list(track.parent()?);
    pictures.retain(|path| {
        COVER_EXTENSIONS.contains(&&*lowered(path.extension()))
            && !lowered(path.file_name()).starts_with('.')
    });
    pictures.sort();
    let own = lowered(track.file_stem());
    let with_stem = |fits: &dyn Fn(&str) -> bool| {
        pictures
            .iter()
            .find(|path| fits(&lowered(path.file_stem())))
    };
    let exact = [&own[..]]
        .into_iter()
        .chain(COVER_NAMES)
        .find_map(|name| with_stem(&|stem| stem == name));
    let is_front =
        |stem: &str| COVER_NAMES.iter().any(|name| stem.contains(name)) && !stem.contains("back");
    let only = pictures.first().filter(|_| pictures.len() == 1);
    exact.or_else(|| with_stem(&is_front)).or(only).cloned()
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

fn is_within_limit((width, height): (u32, u32)) -> bool {
    u64::from(width) * u64::from(height) <= MAX_COVER_PIXELS
}

fn decode_webp(bytes: &[u8]) -> Option<DynamicImage> {
    let mut decoder = image_webp::WebPDecoder::new(Cursor::new(bytes)).ok()?;
    let (width, height) = Some(decoder.dimensions()).filter(|&size| is_within_limit(size))?;
    let mut pixels = vec![0; decoder.output_buffer_size()?];
    decoder.read_image(&mut pixels).ok()?;
    Some(match decoder.has_alpha() {
        true => RgbaImage::from_raw(width, height, pixels)?.into(),
        false => RgbImage::from_raw(width, height, pixels)?.into(),
    })
}

fn decode_jpeg_or_png(bytes: &[u8]) -> Option<DynamicImage> {
    let reader = || {
        ImageReader::new(Cursor::new(bytes))
            .with_guessed_format()
            .ok()
    };
    is_within_limit(reader()?.into_dimensions().ok()?)
        .then(reader)??
        .decode()
        .ok()
}

/// A small square copy of a stored cover. None if it is damaged or too large.
fn decode_cover(bytes: &[u8], side_px: u32) -> Option<Cover> {
    let picture = decode_jpeg_or_png(bytes).or_else(|| decode_webp(bytes))?;
    let width = picture.width();
    let height = picture.height();
    let side = width.min(height);
    let square = picture.crop_imm((width - side) / 2, (height - side) / 2, side, side);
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
    fn a_folders_cover_is_found_by_its_name_in_any_case_or_as_the_only_picture() {
        for (names, wanted) in [
            (&["back.jpg", "Front.PNG"][..], Some("Front.PNG")),
            (&["cover.webp", "Song.jpg"], Some("Song.jpg")),
            (&["back cover.jpg", "x - front.jpg"], Some("x - front.jpg")),
            (&["scan.jpeg", "._scan.jpeg"], Some("scan.jpeg")),
            (&["cat.jpg", "dog.jpg"], None),
        ] {
            let folder = tempfile::tempdir().unwrap();
            names
                .iter()
                .for_each(|name| std::fs::write(folder.path().join(name), "").unwrap());
            let found = folder_cover(&folder.path().join("song.ogg"));
            assert_eq!(found, wanted.map(|name| folder.path().join(name)));
        }
    }

    #[test]
    fn a_webp_cover_is_read() {
        let mut webp = Vec::new();
        let encoder = image_webp::WebPEncoder::new(&mut webp);
        encoder
            .encode(&[255, 0, 255].repeat(6), 3, 2, image_webp::ColorType::Rgb8)
            .unwrap();
        assert_eq!(
            decode_cover(&webp, 2).unwrap().rgba,
            [255, 0, 255, 255].repeat(4)
        );
    }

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
