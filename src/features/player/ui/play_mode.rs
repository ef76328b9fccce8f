//! Sorting, shuffle, repeat and levelling.

use bevy::prelude::*;
use bevy_egui::egui::{Rect, Ui};
use tonescope_dsp::Choice;
use tonescope_engine::{Repeat, Transport};

use crate::{
    engine_link::EngineLink,
    model::{
        Advance, Phase, Sheet,
        settings::{Repeating, Settings},
    },
    registry::{AppState, Register, SheetStyle},
    widgets::{controls::quiet_button, form, icon, layout::cut_left, theme},
};

pub fn plugin(app: &mut App) {
    app.add_systems(Advance, tell_engine.in_set(Phase::Decide))
        .add_sheet(Sheet::Order, SheetStyle::Plain, |ui, app| {
            app.edit_settings(|settings| {
                form::choice(ui, "Sort by", &mut settings.music.order);
                form::choice(ui, "Repeat", &mut settings.music.repeat);
                form::toggle(ui, "Shuffle", &mut settings.music.shuffle);
                form::toggle(ui, "Level by ReplayGain", &mut settings.music.replay_gain);
            });
        });
}

fn tell_engine(
    settings: Res<Settings>,
    engine: Res<EngineLink>,
    mut told: Local<(bool, Repeating)>,
) {
    let music = &settings.music;
    let (shuffle, repeat) = std::mem::replace(&mut *told, (music.shuffle, music.repeat));
    if shuffle != music.shuffle {
        engine.transport(Transport::Shuffle(music.shuffle));
    }
    if repeat != music.repeat {
        engine.transport(Transport::Repeat(match music.repeat {
            Repeating::Off => Repeat::Off,
            Repeating::List => Repeat::List,
            Repeating::Track => Repeat::Track,
        }));
    }
}

/// Shuffle and repeat, side by side.
pub fn buttons(ui: &mut Ui, mut rect: Rect, app: &AppState) {
    let music = &app.settings().music;
    let shuffle = cut_left(&mut rect, theme::TARGET, 0.0);
    if quiet_button(ui, shuffle, icon::SHUFFLE, "Shuffle", music.shuffle) {
        app.edit_settings(|settings| settings.music.shuffle ^= true);
    }
    let glyph = match music.repeat {
        Repeating::Track => icon::REPEAT_ONCE,
        _ => icon::REPEAT,
    };
    if quiet_button(ui, rect, glyph, "Repeat", music.repeat != Repeating::Off) {
        app.edit_settings(|settings| settings.music.repeat = music.repeat.stepped(1));
    }
}
