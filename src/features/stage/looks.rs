//! Saved looks and palettes, and the set list that runs through the looks.

use std::collections::BTreeMap;

use super::show::Stage;
use crate::{
    model::settings::{Palette, Settings, palette_colours},
    support::failure::one_line,
};

const MAX_NAME_CHARS: usize = 60;

/// What was typed, tidied. With nothing typed, `fallback` is numbered until it is not among `kept`.
fn name_for<T>(typed: &str, fallback: &str, kept: &BTreeMap<String, T>) -> String {
    let name: String = one_line(typed)
        .trim()
        .chars()
        .take(MAX_NAME_CHARS)
        .collect();
    if !name.is_empty() {
        return name;
    }
    let mut names = (1..).map(|number| format!("{fallback} {number}"));
    names
        .find(|name| !kept.contains_key(name))
        .unwrap_or_default()
}

/// Keeps the picture with the filter, palette, layer and controls as they stand, and gives its name. A
/// typed name replaces a look of that name.
pub fn save(settings: &mut Settings, picture: &str, typed: &str, fallback: &str) -> String {
    let name = name_for(typed, fallback, &settings.looks);
    let look = settings.look_of(picture);
    settings.looks.insert(name.clone(), look);
    name
}

pub fn delete(settings: &mut Settings, name: &str) {
    settings.looks.remove(name);
    settings.stage.set_list.retain(|listed| listed != name);
}

/// Sets all of a look but its picture, which it gives.
pub fn recall(stage: &mut Stage, settings: &mut Settings, name: &str) -> Option<String> {
    let (name, look) = settings.look_called(name)?;
    let name = &name.clone();
    let picture = look.picture.clone();
    settings.put_in_force(look.clone());
    let list = &settings.stage.set_list;
    // A look may be in the list twice, and the place that was stepped to is the one that counts.
    if stage
        .place_in_list
        .and_then(|place| list.get(place))
        .is_none_or(|listed| listed != name)
    {
        stage.place_in_list = list
            .iter()
            .position(|listed| listed == name)
            .or(stage.place_in_list);
    }
    stage.look = name.into();
    stage.bars_shown = 0;
    Some(picture)
}

/// Moves along the set list, round and round, and gives the look that is there.
pub fn step(stage: &mut Stage, settings: &Settings, steps: isize) -> Option<String> {
    let list = &settings.stage.set_list;
    let place = stage
        .place_in_list
        .map_or(steps.min(0), |place| place as isize + steps);
    let place = place.checked_rem_euclid(list.len() as isize)? as usize;
    stage.place_in_list = Some(place);
    Some(list[place].clone())
}

/// Keeps a palette, in place of any of that name, and chooses it.
pub fn save_palette(
    settings: &mut Settings,
    typed_name: &str,
    colours: &str,
) -> Result<(), String> {
    palette_colours(colours).map_err(|advice| format!("That is no palette: {advice}"))?;
    let name = name_for(typed_name, "Palette", &settings.palettes);
    if settings
        .palette_called(&name)
        .is_some_and(|(palette, _)| palette != Palette::Own)
    {
        return Err(format!(
            "\"{name}\" is a built-in palette. Choose another name"
        ));
    }
    settings
        .palettes
        .insert(name.clone(), colours.trim().into());
    settings.choose_palette(&name);
    Ok(())
}

pub fn delete_palette(settings: &mut Settings, name: &str) {
    settings.palettes.remove(name);
    if settings.palette_called(settings.palette_name()).is_none() {
        settings.view.palette = Palette::default();
    }
}
