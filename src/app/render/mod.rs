//! `render`: the app's own picture, with no window, on the sound's clock instead of the wall's.

mod frame_rate;
mod offline_renderer;
mod request;
mod video;

pub use frame_rate::FrameRate;
use image::{DynamicImage, RgbaImage, codecs::png::PngEncoder};
use offline_renderer::OfflineRenderer;
pub use request::RenderRequest;
pub use video::{Container, video};

use crate::support::failure::{Failure, Outcome};

pub fn still(request: RenderRequest, at_s: f64) -> Outcome {
    let mut unfinished = request.start_output()?;
    let output = request.output.clone();
    let mut renderer = OfflineRenderer::at(request, at_s, false)?;
    renderer.request_picture(at_s)?;
    let rgba = renderer.finish()?.pop().unwrap_or_default();
    let [width, height] = renderer.size_px;
    let mut picture =
        DynamicImage::from(RgbaImage::from_raw(width, height, rgba).unwrap_or_default());
    if !renderer.is_transparent {
        picture = picture.into_rgb8().into();
    }
    picture
        .write_with_encoder(PngEncoder::new(std::io::BufWriter::new(
            &mut unfinished.file,
        )))
        .map_err(|error| Failure::in_file(&output, error))?;
    unfinished
        .finish()
        .map_err(|error| Failure::in_file(&output, error))
}
