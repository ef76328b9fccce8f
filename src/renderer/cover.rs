//! The playing track's cover, and the palette that is taken from it.

use std::sync::Arc;

use bevy::prelude::*;
use bevy_egui::egui::ColorImage;

use super::{
    canvas::Canvas,
    colours::{Stops, chosen_stops, stops_through},
};
use crate::model::settings::Settings;

const HUE_BINS: usize = 12;
/// A hue counts if it has this share of the strongest one's weight.
const LEAST_SHARE: f32 = 0.08;
/// With less weight than this for each pixel, a cover is grey.
const LEAST_WEIGHT: f32 = 0.002;
const SAMPLES: usize = 4096;

/// The player fills it while something wants it.
#[derive(Resource, Default)]
pub struct TrackCover(Option<(Arc<ColorImage>, Stops)>);

impl TrackCover {
    pub fn set(&mut self, image: Option<&Arc<ColorImage>>) {
        if image.map(Arc::as_ptr) != self.image().map(Arc::as_ptr) {
            self.0 = image.map(|image| (image.clone(), stops_of(image)));
        }
    }

    pub fn image(&self) -> Option<&Arc<ColorImage>> {
        self.0.as_ref().map(|(image, _)| image)
    }
}

pub fn choose_palette(mut canvas: ResMut<Canvas>, cover: Res<TrackCover>, settings: Res<Settings>) {
    canvas.palette = chosen_stops(&settings, cover.0.as_ref().map(|(_, stops)| *stops));
}

/// The strongest hues at full brightness, since they are drawn on black, with the darkest for the bass.
fn stops_of(image: &ColorImage) -> Stops {
    // The weighted sum of the colours, and of the weights.
    let mut bins = [Vec4::ZERO; HUE_BINS];
    // Odd, so that the samples do not line up in columns.
    let samples = image
        .pixels
        .iter()
        .step_by((image.pixels.len() / SAMPLES) | 1);
    let count = samples.len();
    for pixel in samples {
        let colour = Vec4::from(pixel.to_normalized_gamma_f32()).truncate();
        let chroma = colour.max_element() - colour.min_element();
        let hue = Hsva::from(Srgba::from_vec3(colour)).hue / 360.0;
        bins[(hue * HUE_BINS as f32).round() as usize % HUE_BINS] +=
            colour.extend(1.0) * chroma * chroma;
    }
    bins.sort_by(|a, b| b.w.total_cmp(&a.w));
    let least = (LEAST_SHARE * bins[0].w).max(LEAST_WEIGHT * count as f32);
    let strong = bins.iter().take(5).filter(|bin| bin.w > least);
    let mut colours = Vec::from_iter(
        strong.map(|bin| (bin.truncate() / bin.truncate().max_element()).extend(1.0)),
    );
    let luminance = |colour: &Vec4| Srgba::from_vec4(*colour).luminance();
    colours.sort_by(|a, b| luminance(a).total_cmp(&luminance(b)));
    match colours[..] {
        [] => stops_through(&[Vec4::new(0.45, 0.47, 0.52, 1.0), Vec4::ONE]),
        [only] => stops_through(&[only.lerp(Vec4::W, 0.3), only, only.lerp(Vec4::ONE, 0.7)]),
        _ => stops_through(&colours),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ends(pixels: &[([u8; 3], usize)]) -> [[u8; 3]; 2] {
        let bytes = Vec::from_iter(
            pixels
                .iter()
                .flat_map(|(colour, count)| colour.repeat(*count)),
        );
        let stops = stops_of(&ColorImage::from_rgb([bytes.len() / 3, 1], &bytes));
        [stops[0], stops[4]].map(|stop| Srgba::from_vec4(stop).to_u8_array_no_alpha())
    }

    #[test]
    fn a_dark_cover_gives_its_hues_at_full_brightness_and_a_grey_one_gives_greys() {
        let dark = [
            ([10; 3], 600),
            ([0, 0, 120], 300),
            ([150, 75, 0], 100),
            ([0, 200, 0], 1),
        ];
        assert_eq!(ends(&dark), [[0, 0, 255], [255, 128, 0]]);
        assert_eq!(ends(&[([0; 3], 50), ([200, 201, 200], 50)])[1], [255; 3]);
    }
}
