//! The pictures that scenes read: the person's logo, and those that an ISF file brings.

use std::{io::BufReader, path::Path, sync::Arc};

use bevy::prelude::{Resource, Vec2};
use image::{ImageReader, Limits, Rgba, RgbaImage, imageops};
use tonescope_runtime::files::{self, OpenFile};

use super::colours::built_in_stops;
use crate::model::settings::Palette;

const MAX_SIDE_PX: u32 = 8192;
/// A larger picture is scaled down to this, since it is sampled without mipmaps.
const KEPT_SIDE_PX: u32 = 1536;
const MARK_PX: u32 = 768;
/// Half the height of each of the mark's bars, where the whole is 2.
const MARK_BARS: [f32; 5] = [0.24, 0.55, 0.86, 0.55, 0.24];
const MARK_PITCH: f32 = 0.4;
const MARK_RADIUS: f32 = 0.13;

/// With its bottom row first.
pub type Bitmap = Arc<RgbaImage>;

/// Reads a PNG or a JPEG, whatever its name, and turns it the way that its camera was held.
pub fn read_bitmap(path: &Path) -> Result<Bitmap, String> {
    let file =
        files::open(path).map_err(|error| tonescope_audio::Error::from(error).to_string())?;
    let picture = decode(file).map_err(|error| match error {
        image::ImageError::Limits(_) => {
            format!("it is past the limit of {MAX_SIDE_PX} pixels a side")
        }
        image::ImageError::Unsupported(_) => "it is not a PNG or JPEG picture".into(),
        other => other.to_string(),
    })?;
    let mut picture = match picture.width().max(picture.height()) > KEPT_SIDE_PX {
        true => picture.thumbnail(KEPT_SIDE_PX, KEPT_SIDE_PX).into_rgba8(),
        false => picture.into_rgba8(),
    };
    imageops::flip_vertical_in_place(&mut picture);
    Ok(Arc::new(picture))
}

fn decode(file: OpenFile) -> image::ImageResult<image::DynamicImage> {
    use image::ImageDecoder;
    let mut limits = Limits::default();
    limits.max_image_width = Some(MAX_SIDE_PX);
    limits.max_image_height = Some(MAX_SIDE_PX);
    let mut reader = ImageReader::new(BufReader::new(file)).with_guessed_format()?;
    reader.limits(limits);
    let mut decoder = reader.into_decoder()?;
    let orientation = decoder.orientation()?;
    let mut picture = image::DynamicImage::from_decoder(decoder)?;
    picture.apply_orientation(orientation);
    Ok(picture)
}

/// The person's picture. Until there is one, scenes get Tonescope's own mark.
#[derive(Resource, Default)]
pub struct Logo(pub Option<Bitmap>);

pub fn own_mark() -> Bitmap {
    let colours = built_in_stops(Palette::Spectrum);
    let pixel = 2.0 / MARK_PX as f32;
    Arc::new(RgbaImage::from_fn(MARK_PX, MARK_PX, |x, y| {
        let point = (Vec2::new(x as f32, y as f32) + 0.5) * pixel - 1.0;
        let bar = (point.x / MARK_PITCH + 2.0).round().clamp(0.0, 4.0);
        let reach = MARK_BARS[bar as usize] - MARK_RADIUS;
        let nearest = Vec2::new((bar - 2.0) * MARK_PITCH, point.y.clamp(-reach, reach));
        let cover = (0.5 + (MARK_RADIUS - point.distance(nearest)) / pixel).clamp(0.0, 1.0);
        Rgba(
            colours[bar as usize]
                .with_w(cover)
                .to_array()
                .map(|part| (255.0 * part) as u8),
        )
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_picture_is_known_by_its_content_and_one_past_the_limit_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("logo.jpg");
        let read = |width| {
            let picture = RgbaImage::new(width, 8);
            picture
                .save_with_format(&path, image::ImageFormat::Png)
                .unwrap();
            read_bitmap(&path).map(|picture| picture.width())
        };
        assert_eq!(read(4000), Ok(KEPT_SIDE_PX));
        assert!(read(MAX_SIDE_PX + 1).unwrap_err().contains("limit of 8192"));
        std::fs::write(folder.path().join("logo.svg"), "<svg/>").unwrap();
        assert!(
            read_bitmap(&folder.path().join("logo.svg"))
                .unwrap_err()
                .contains("not a PNG")
        );
    }
}
