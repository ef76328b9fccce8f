//! The settings that a show is made of: how scenes' controls stand, and saved looks.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::choices::{Follow, Palette};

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
    /// Those of the picture and the filter that have been set.
    pub controls: BTreeMap<String, ControlSetting>,
}
