//! Finding looks and palettes by name, and putting them in force.

use std::collections::BTreeMap;

use tonescope_dsp::Choice;

use super::{Look, Palette, Settings};

/// The exact name comes first, and then one in any case.
fn find<'a, T>(named: &'a BTreeMap<String, T>, name: &str) -> Option<(&'a String, &'a T)> {
    let lowered = name.trim().to_lowercase();
    named.get_key_value(name).or_else(|| {
        named
            .iter()
            .find(|(known, _)| known.to_lowercase() == lowered)
    })
}

fn belongs_to(key: &str, ids: [&str; 2]) -> bool {
    key.rsplit_once('/')
        .is_some_and(|(scene_id, _)| ids.contains(&scene_id))
}

impl Settings {
    pub fn look_called(&self, name: &str) -> Option<(&String, &Look)> {
        find(&self.looks, name)
    }

    /// The picture with the filter, palette, layer and controls as they stand.
    pub fn look_of(&self, picture: &str) -> Look {
        let mut controls = self.controls.clone();
        controls.retain(|key, _| belongs_to(key, [picture, &self.stage.filter]));
        Look {
            picture: picture.into(),
            filter: self.stage.filter.clone(),
            palette: self.view.palette,
            own_palette: self.view.own_palette.clone(),
            layer: Some(self.layer.clone()),
            controls,
        }
    }

    /// Sets all of a look but its picture.
    pub fn put_in_force(&mut self, look: Look) {
        self.controls
            .retain(|key, _| !belongs_to(key, [&look.picture, &look.filter]));
        self.controls.extend(look.controls);
        self.stage.filter = look.filter;
        self.view.palette = look.palette;
        self.view.own_palette = look.own_palette;
        if let Some(layer) = look.layer {
            self.layer = layer;
        }
    }

    /// The name and the label of each: the built-in ones, the cover's, and the person's own.
    pub fn palettes_offered(&self) -> Vec<(String, String)> {
        let built_in = Palette::ALL
            .iter()
            .filter(|&&palette| palette != Palette::Own);
        let built_in = built_in.map(|palette| (palette.id().into(), palette.label().into()));
        built_in
            .chain(
                self.palettes
                    .keys()
                    .map(|name| (name.clone(), name.clone())),
            )
            .collect()
    }

    pub fn palette_name(&self) -> &str {
        match self.view.palette {
            Palette::Own => &self.view.own_palette,
            other => other.id(),
        }
    }

    /// With the name of an own one.
    pub fn palette_called(&self, name: &str) -> Option<(Palette, String)> {
        let is_called = |palette: &&Palette| {
            **palette != Palette::Own && palette.id().eq_ignore_ascii_case(name)
        };
        match Palette::ALL.iter().find(is_called) {
            Some(&palette) => Some((palette, String::new())),
            None => Some((Palette::Own, find(&self.palettes, name)?.0.clone())),
        }
    }

    pub fn choose_palette(&mut self, name: &str) {
        if let Some((palette, own_name)) = self.palette_called(name) {
            self.view.palette = palette;
            self.view.own_palette = own_name;
        }
    }

    /// It passes over the cover's, which with no cover would seem to do nothing.
    pub fn choose_next_palette(&mut self) {
        let offered = self.palettes_offered();
        let names = offered.iter().map(|(name, _)| name.as_str());
        let later = names.skip_while(|&name| name != self.palette_name());
        let next = later.skip(1).find(|&name| name != Palette::Cover.id());
        self.choose_palette(next.unwrap_or(Palette::default().id()));
    }
}
