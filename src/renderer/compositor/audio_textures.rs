//! The sound as ISF and Shadertoy expect it: as small pictures. They carry the heights of the views,
//! so a shader looks the same at any input level.

use half::f16;
use tonescope_dsp::spectrum::log_axis_position;
use tonescope_scenes::Image;

/// The top of an ISF spectrum is that of sound at 44.1 kHz. Shadertoy has the lower half of it.
const TOP_HZ: f32 = 22_050.0;
const SHADERTOY_TEXELS: u32 = 512;

/// The value furthest from zero between two shares of `values`.
fn strongest(values: &[f32], from: f32, to: f32) -> f32 {
    let count = values.len() as f32;
    let first = (from * count) as usize;
    let end = ((to * count).ceil() as usize)
        .max(first + 1)
        .min(values.len());
    let part = values.get(first..end).unwrap_or_default();
    part.iter()
        .copied()
        .max_by(|a, b| a.abs().total_cmp(&b.abs()))
        .unwrap_or(0.0)
}

fn spectrum(heights: &[f32], count: u32, top_hz: f32) -> impl Iterator<Item = f32> {
    let edge = move |bin: u32| log_axis_position((top_hz * bin as f32 / count as f32).max(20.0));
    (0..count).map(move |bin| strongest(heights, edge(bin), edge(bin + 1)))
}

fn wave(samples: &[f32], count: u32) -> impl Iterator<Item = f32> {
    let edge = move |texel: u32| texel as f32 / count as f32;
    (0..count).map(move |texel| 0.5 + 0.5 * strongest(samples, edge(texel), edge(texel + 1)))
}

/// The image's size, and the bits of its grey half-float texels.
pub fn texels(image: &Image, heights: &[f32], samples: &[f32]) -> ([u32; 2], Vec<[u16; 4]>) {
    let grey = |value: f32| [value, value, value, 1.0].map(|part| f16::from_f32(part).to_bits());
    match *image {
        Image::Wave(count) => ([count, 1], wave(samples, count).map(grey).collect()),
        Image::Spectrum(count) => (
            [count, 1],
            spectrum(heights, count, TOP_HZ).map(grey).collect(),
        ),
        _ => {
            let rows = spectrum(heights, SHADERTOY_TEXELS, TOP_HZ / 2.0)
                .chain(wave(samples, SHADERTOY_TEXELS));
            ([SHADERTOY_TEXELS, 2], rows.map(grey).collect())
        }
    }
}
