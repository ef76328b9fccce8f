//! `render`: the app's own picture, with no window, on the sound's clock instead of the wall's.

mod studio;
mod video;

use std::path::PathBuf;

use image::{ExtendedColorType, ImageEncoder, codecs::png::PngEncoder};
use studio::Studio;
use tonescope_audio::{DemoSound, Sound, decode};
pub use video::video;

use crate::{
    app::Launch,
    failure::{Failure, Outcome},
    files::Draft,
};

pub struct Job {
    pub launch: Launch,
    /// None is the demo.
    pub file: Option<PathBuf>,
    pub output: PathBuf,
}

impl Job {
    fn open_sound(&self) -> Outcome<(Box<dyn Sound>, decode::Tags)> {
        match &self.file {
            Some(path) => decode::open(path).map_err(|error| Failure::in_file(path, error)),
            None => Ok((Box::new(DemoSound::new(None)), decode::Tags::default())),
        }
    }

    fn start_output(&self) -> Outcome<Draft> {
        if self.file.as_ref().is_some_and(|file| {
            file.canonicalize().ok() == Some(self.output.canonicalize().unwrap_or_default())
        }) {
            return Err(Failure::in_file(
                &self.output,
                "the output would replace the sound that it is made from",
            ));
        }
        Draft::new(&self.output).map_err(|error| Failure::in_file(&self.output, error))
    }
}

pub fn still(job: Job, at_s: f64) -> Outcome {
    let (mut draft, output) = (job.start_output()?, job.output.clone());
    let mut studio = Studio::at(job, at_s, false)?;
    studio.shoot(at_s)?;
    let (rgba, [width, height]) = (studio.finish()?.pop().unwrap_or_default(), studio.size_px);
    let rgb = image::DynamicImage::from(image::RgbaImage::from_raw(width, height, rgba).unwrap_or_default())
        .into_rgb8();
    let encoder = PngEncoder::new(std::io::BufWriter::new(&mut draft.file));
    encoder
        .write_image(&rgb, rgb.width(), rgb.height(), ExtendedColorType::Rgb8)
        .map_err(|error| Failure::in_file(&output, error))?;
    draft.finish().map_err(|error| Failure::in_file(&output, error))
}
