//! `render`: the app's own picture, with no window, on the sound's clock instead of the wall's.

mod frame_rate;
mod offline_renderer;
mod request;
mod video;

pub use frame_rate::FrameRate;
use image::{ExtendedColorType, ImageEncoder, codecs::png::PngEncoder};
use offline_renderer::OfflineRenderer;
pub use request::RenderRequest;
pub use video::video;

use crate::support::failure::{Failure, Outcome};

pub fn still(request: RenderRequest, at_s: f64) -> Outcome {
    let mut unfinished = request.start_output()?;
    let output = request.output.clone();
    let mut renderer = OfflineRenderer::at(request, at_s, false)?;
    renderer.request_picture(at_s)?;
    let rgba = renderer.finish()?.pop().unwrap_or_default();
    let [width, height] = renderer.size_px;
    let rgb = image::DynamicImage::from(
        image::RgbaImage::from_raw(width, height, rgba).unwrap_or_default(),
    )
    .into_rgb8();
    let encoder = PngEncoder::new(std::io::BufWriter::new(&mut unfinished.file));
    encoder
        .write_image(&rgb, rgb.width(), rgb.height(), ExtendedColorType::Rgb8)
        .map_err(|error| Failure::in_file(&output, error))?;
    unfinished
        .finish()
        .map_err(|error| Failure::in_file(&output, error))
}
