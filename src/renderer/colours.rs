//! Palettes for the views and colour maps for the spectrogram.

use bevy::math::Vec4;
use tonescope_dsp::Choice;

use crate::model::settings::{ColourMap, Palette, Settings, palette_colours};

/// A palette, from bass to treble.
pub type Stops = [Vec4; 5];

fn unpack(rgb: u32) -> Vec4 {
    let [_, red, green, blue] = rgb.to_be_bytes().map(|byte| f32::from(byte) / 255.0);
    Vec4::new(red, green, blue, 1.0)
}

/// Five even steps through one or more colours.
pub fn stops_through(colours: &[Vec4]) -> Stops {
    std::array::from_fn(|stop| {
        let position = (stop * (colours.len() - 1)) as f32 / 4.0;
        colours[position as usize].lerp(colours[position.ceil() as usize], position.fract())
    })
}

/// None if `text` is not the colours of a palette.
pub fn typed_stops(text: &str) -> Option<Stops> {
    let colour = |[red, green, blue]: [u8; 3]| unpack(u32::from_be_bytes([0, red, green, blue]));
    Some(stops_through(&Vec::from_iter(
        palette_colours(text).ok()?.into_iter().map(colour),
    )))
}

pub fn chosen_stops(settings: &Settings, of_cover: Option<Stops>) -> Stops {
    let view = &settings.view;
    let made = match view.palette {
        Palette::Cover => of_cover,
        Palette::Own => settings
            .palettes
            .get(&view.own_palette)
            .and_then(|text| typed_stops(text)),
        _ => None,
    };
    made.unwrap_or(built_in_stops(view.palette))
}

/// The first stands in for a cover or an own palette that is not there.
pub fn built_in_stops(palette: Palette) -> Stops {
    let stops = match palette {
        Palette::Spectrum | Palette::Cover | Palette::Own => {
            [0x3b6cff, 0x22d3ee, 0x34e07a, 0xffd23f, 0xff4d4d]
        }
        Palette::Neon => [0x5b4bff, 0xb13dff, 0xff3dbe, 0xff7ad9, 0x35e6ff],
        Palette::Ember => [0xb0175a, 0xf0402e, 0xff8a1f, 0xffc247, 0xfff0b8],
        Palette::Lagoon => [0x1749d6, 0x0e9fd8, 0x14dcc0, 0x62f58d, 0xdcff7a],
        Palette::Ice => [0x4656d8, 0x5b96f5, 0x8fd0ff, 0xd2efff, 0xffffff],
    };
    stops.map(unpack)
}

/// The colour for a level in 0..1.
pub fn colour_at(map: ColourMap, level: f32) -> [u8; 4] {
    let through = |stops: &[u32]| {
        let position = level * (stops.len() - 1) as f32;
        let index = (position as usize).min(stops.len() - 2);
        let colour = unpack(stops[index]).lerp(unpack(stops[index + 1]), position - index as f32);
        colour.to_array().map(|part| (255.0 * part).round() as u8)
    };
    let published = |gradient: colorous::Gradient| {
        let colour = gradient.eval_continuous(level.into());
        [colour.r, colour.g, colour.b, 255]
    };
    match map {
        ColourMap::Heat => through(&[0x07090e, 0x0a1140, 0x11329a, 0x16c2e6, 0xffe14a, 0xff3b30]),
        ColourMap::Forest => through(&[0x070b24, 0x2a1458, 0xa01e3c, 0xe0662a, 0xb8d832, 0x5dff6a]),
        ColourMap::Magma => published(colorous::MAGMA),
        ColourMap::Viridis => published(colorous::VIRIDIS),
    }
}

/// The middle of the map's row in the texture of colour maps, in 0..1.
pub fn colour_map_row(map: ColourMap) -> f32 {
    (map as usize as f32 + 0.5) / ColourMap::ALL.len() as f32
}
