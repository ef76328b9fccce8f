//! The settings that a show is made of: how scenes' controls stand, the layer, palettes and saved looks.

use std::{collections::BTreeMap, ops::RangeInclusive};

use serde::{Deserialize, Serialize};

use super::choices::{Follow, Palette, Place};

/// These two are shares of the screen's shorter side.
pub const PICTURE_SIZES: RangeInclusive<f64> = 0.05..=0.8;
pub const TEXT_SIZES: RangeInclusive<f64> = 0.02..=0.15;
const PALETTE_FORM: &str = "write 2 to 5 colours from bass to treble, like #ff0066 #ffcc00";

/// Reads colours like `#ff0066` or `f06`, with spaces or commas between them.
pub fn palette_colours(text: &str) -> Result<Vec<[u8; 3]>, String> {
    let colour = |word: &str| {
        let digits: Option<Vec<u8>> = word
            .chars()
            .map(|digit| Some(digit.to_digit(16)? as u8))
            .collect();
        match digits?[..] {
            [red, green, blue] => Some([red, green, blue].map(|digit| 17 * digit)),
            ref six @ [_, _, _, _, _, _] => Some([0, 2, 4].map(|at| 16 * six[at] + six[at + 1])),
            _ => None,
        }
    };
    let is_gap = |letter: char| letter.is_whitespace() || ",;#".contains(letter);
    let colours: Option<Vec<_>> = text
        .split(is_gap)
        .filter(|word| !word.is_empty())
        .map(colour)
        .collect();
    colours
        .filter(|colours| (2..=5).contains(&colours.len()))
        .ok_or(PALETTE_FORM.into())
}

/// What goes over the picture. An empty line does not show.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct LayerSettings {
    pub logo: bool,
    pub logo_size: f64,
    pub logo_place: Place,
    pub cover: bool,
    pub cover_size: f64,
    pub cover_place: Place,
    pub first_line: String,
    pub first_size: f64,
    pub first_place: Place,
    pub second_line: String,
    pub second_size: f64,
    pub second_place: Place,
}

impl Default for LayerSettings {
    fn default() -> Self {
        Self {
            logo: false,
            logo_size: 0.16,
            logo_place: Place::TopRight,
            cover: false,
            cover_size: 0.24,
            cover_place: Place::BottomLeft,
            first_line: String::new(),
            first_size: 0.055,
            first_place: Place::BottomLeft,
            second_line: String::new(),
            second_size: 0.035,
            second_place: Place::BottomLeft,
        }
    }
}

impl LayerSettings {
    pub(super) fn check(&self) -> Result<(), String> {
        let fits = [self.logo_size, self.cover_size]
            .iter()
            .all(|size| PICTURE_SIZES.contains(size))
            && [self.first_size, self.second_size]
                .iter()
                .all(|size| TEXT_SIZES.contains(size));
        let sizes = || {
            format!("a picture's size must be in {PICTURE_SIZES:?}, and a line's in {TEXT_SIZES:?}")
        };
        fits.then_some(()).ok_or_else(sizes)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ControlSetting {
    /// Up to four shares from 0 to 1. Those left out are at the control's default.
    pub value: Vec<f64>,
    pub follows: Follow,
    /// How far what it follows moves its first share, from -1 to 1.
    pub depth: f64,
}

impl Default for ControlSetting {
    fn default() -> Self {
        Self {
            value: Vec::new(),
            follows: Follow::Nothing,
            depth: 0.5,
        }
    }
}

impl ControlSetting {
    pub(super) fn check(&self) -> Result<(), String> {
        let are_shares = self.value.iter().all(|share| (0.0..=1.0).contains(share));
        match are_shares && (-1.0..=1.0).contains(&self.depth) {
            true => Ok(()),
            false => {
                Err("a control's values must be from 0 to 1, and its depth from -1 to 1".into())
            }
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Look {
    pub picture: String,
    /// Empty for none.
    pub filter: String,
    pub palette: Palette,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub own_palette: String,
    /// A look without one leaves the layer as it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layer: Option<LayerSettings>,
    /// Those of the picture and the filter that have been set.
    pub controls: BTreeMap<String, ControlSetting>,
}
