//! Saved looks, and the set list that runs through them.

use super::show::Stage;
use crate::{
    model::settings::{Look, Settings},
    support::failure::one_line,
};

const MAX_NAME_CHARS: usize = 60;

fn belongs_to(key: &str, ids: [&str; 2]) -> bool {
    key.rsplit_once('/')
        .is_some_and(|(scene_id, _)| ids.contains(&scene_id))
}

/// Keeps the picture with the filter, palette and controls as they stand, and gives its name. A
/// typed name replaces a look of that name; with none, `fallback` is numbered until it is new.
pub fn save(settings: &mut Settings, picture: &str, typed: &str, fallback: &str) -> String {
    let mut name: String = one_line(typed)
        .trim()
        .chars()
        .take(MAX_NAME_CHARS)
        .collect();
    if name.is_empty() {
        let mut names = (1..).map(|number| format!("{fallback} {number}"));
        name = names
            .find(|name| !settings.looks.contains_key(name))
            .unwrap_or_default();
    }
    let mut look = Look {
        picture: picture.into(),
        filter: settings.stage.filter.clone(),
        palette: settings.view.palette,
        controls: settings.controls.clone(),
    };
    look.controls
        .retain(|key, _| belongs_to(key, [picture, &settings.stage.filter]));
    settings.looks.insert(name.clone(), look);
    name
}

pub fn delete(settings: &mut Settings, name: &str) {
    settings.looks.remove(name);
    settings.stage.set_list.retain(|listed| listed != name);
}

/// Sets all of a look but its picture, which it gives.
pub fn recall(stage: &mut Stage, settings: &mut Settings, name: &str) -> Option<String> {
    let look = settings.looks.get(name)?.clone();
    settings
        .controls
        .retain(|key, _| !belongs_to(key, [&look.picture, &look.filter]));
    settings.controls.extend(look.controls);
    settings.stage.filter = look.filter;
    settings.view.palette = look.palette;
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
    Some(look.picture)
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
