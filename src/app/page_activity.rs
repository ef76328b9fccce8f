//! Puts what is on the canvas into words and rectangles, for the web page around it.

use bevy::prelude::*;
use tonescope_dsp::Choice;

use super::link;
use crate::{
    engine_link::{Beat, CurrentPlan, LatestReadings},
    features::tuner,
    model::{Notices, Screen, SourceFault},
    platform::PageActivity,
    shell::Interface,
    widgets::accessibility,
};

#[derive(Resource, Default)]
pub struct Latest(pub PageActivity);

pub fn update(world: &mut World) {
    let interface = world.resource::<Interface>();
    let notice = world.resource::<Notices>().newest_first().next();
    let page = PageActivity {
        status: status(world),
        notice: notice.unwrap_or_default().into(),
        focused: interface.focused_control.clone(),
        text_fields_pt: interface.text_fields_pt.clone(),
        link: link::of(world),
    };
    world.resource_mut::<Latest>().0 = page;
}

/// The reading that matters most on this screen.
pub fn status(world: &World) -> String {
    if let Some(card) = &world.resource::<SourceFault>().0 {
        return format!("{}. {}", card.headline, card.detail);
    }
    if let Some(words) = tuner::practice_in_words(world) {
        return words;
    }
    let screen = **world.resource::<State<Screen>>();
    if screen == Screen::Tune {
        return tuner::reading_in_words(world);
    }
    if world.resource::<CurrentPlan>().analysis.tempo.is_some() {
        return accessibility::tempo(world.resource::<Beat>().bpm);
    }
    let loudness = world.resource::<LatestReadings>().loudness.as_ref();
    match loudness.and_then(|loudness| loudness.programme.short_term_lufs) {
        Some(lufs) if screen == Screen::Meters => format!("{lufs:.0} LUFS"),
        _ => screen.label().into(),
    }
}
