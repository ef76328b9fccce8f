//! Keyboard shortcuts, and the list of them. The ribbon reads its own number keys.

use bevy_egui::egui::{Align2, Context, Event, Key, Ui, vec2};
use tonescope_dsp::Choice;

use super::{Parts, Screen, Sheet, form, shell::go_to, tempo_panel, theme, visualise::choose_view};
use crate::{
    player,
    settings::SourceKind,
    views::{Orbit, View},
};

const LIST: [(&str, &[(&str, &str)]); 5] = [
    (
        "Everywhere",
        &[
            ("V  U  L  ,", "Visualise, Tune, Music, Settings"),
            ("I", "Choose the source"),
            ("S", "Stage; with Shift, the sound check"),
            ("T", "Tap tempo; with Shift, the tempo panel"),
            ("P", "Power"),
            ("Tab  Enter", "Move to a control, and press it"),
            ("Esc", "Close, or leave the stage"),
        ],
    ),
    (
        "Picture",
        &[
            ("1 to 7  ←  →", "Change the view"),
            ("F", "Freeze"),
            ("C", "Next palette"),
            ("O", "View options"),
            ("Shift+arrows", "Orbit the landscape"),
            ("+  −  0", "Zoom it, or reset it"),
        ],
    ),
    (
        "Music",
        &[
            ("Space", "Play or pause"),
            ("J  K", "Previous and next track"),
            ("[  ]", "Back and on 10 seconds"),
            ("↑  ↓", "Volume"),
            ("Ctrl+O", "Open files"),
        ],
    ),
    ("Tuner", &[("1 to 0", "Sound a key; with Shift, latch it"), ("M", "Mode"), ("X", "Lock the string")]),
    ("Stage", &[("←  →", "Change the picture"), ("B", "Blackout")]),
];

pub fn rows(ui: &mut Ui) {
    ui.spacing_mut().item_spacing.y = 2.0;
    for (heading, keys) in LIST {
        form::heading(ui, heading);
        for (key, action) in keys {
            let row = form::row(ui, 24.0);
            ui.painter().text(
                row.left_center(),
                Align2::LEFT_CENTER,
                key,
                theme::semibold(13.0),
                theme::TEXT,
            );
            ui.painter().text(
                row.left_center() + vec2(104.0, 0.0),
                Align2::LEFT_CENTER,
                action,
                theme::regular(13.0),
                theme::MUTED,
            );
        }
    }
}

/// The place of a number key in the row from 1 to 0.
pub fn number(key: Key) -> Option<usize> {
    use Key::*;
    [Num1, Num2, Num3, Num4, Num5, Num6, Num7, Num8, Num9, Num0].iter().position(|&number| number == key)
}

pub fn handle(context: &Context, parts: &mut Parts) {
    if context.text_edit_focused() {
        return;
    }
    // A control with the keyboard keeps the keys that work it.
    let focused = context.memory(|memory| memory.focused().is_some());
    let (events, time_s) = context.input(|input| (input.events.clone(), input.time));
    // A slow frame can hold Shift's press and its release, but the capital that it typed remains.
    let typed_capital = |key: Key| {
        key.name().len() == 1
            && !key.name().starts_with(|c: char| c.is_ascii_digit())
            && events.contains(&Event::Text(key.name().into()))
    };
    for event in events.iter().cloned() {
        match event {
            Event::Text(text) if text == "?" && !parts.stage.on => parts.shell.sheet = Some(Sheet::Keys),
            Event::Key {
                key: Key::Space | Key::ArrowLeft | Key::ArrowRight | Key::ArrowUp | Key::ArrowDown,
                ..
            } if focused => {}
            Event::Key { key: Key::O, pressed: true, modifiers, .. }
                if modifiers.command && !parts.stage.on =>
            {
                player::pick(parts, false)
            }
            Event::Key { key, pressed: true, repeat, modifiers, .. }
                if !modifiers.command && !modifiers.alt =>
            {
                let shift = modifiers.shift || typed_capital(key);
                let taken = adjust(key, shift, parts) || repeat || everywhere(key, shift, time_s, parts);
                match (taken, parts.stage.on) {
                    (true, _) => {}
                    (_, true) => on_stage(key, parts),
                    _ => off_stage(key, shift, parts),
                }
            }
            _ => {}
        }
    }
    // Left alone, egui would take these arrows to move the keyboard onto some control.
    if !focused && context.input(|input| !input.key_pressed(Key::Tab)) {
        context.memory_mut(|memory| memory.move_focus(bevy_egui::egui::FocusDirection::None));
    }
}

/// The keys that may be held down. Returns whether `key` is one.
fn adjust(key: Key, shift: bool, parts: &mut Parts) -> bool {
    let (volume, position_s) = (&mut parts.settings.music.volume, parts.music.position_s);
    match key {
        Key::ArrowLeft if shift => parts.orbit.drag([-20.0, 0.0].into()),
        Key::ArrowRight if shift => parts.orbit.drag([20.0, 0.0].into()),
        Key::ArrowUp if shift => parts.orbit.drag([0.0, -20.0].into()),
        Key::ArrowDown if shift => parts.orbit.drag([0.0, 20.0].into()),
        Key::Plus | Key::Equals => parts.orbit.zoom(1.1),
        Key::Minus => parts.orbit.zoom(1.0 / 1.1),
        Key::ArrowUp => *volume = ((*volume * 20.0).round() + 1.0).min(20.0) / 20.0,
        Key::ArrowDown => *volume = ((*volume * 20.0).round() - 1.0).max(0.0) / 20.0,
        Key::OpenBracket => parts.music.seek(position_s - 10.0),
        Key::CloseBracket => parts.music.seek(position_s + 10.0),
        _ => return false,
    }
    true
}

/// The keys that work on and off the stage. Returns whether `key` is one.
fn everywhere(key: Key, shift: bool, time_s: f64, parts: &mut Parts) -> bool {
    let music = parts.settings.source.kind == SourceKind::Music;
    match key {
        Key::F => parts.showing.frozen ^= true,
        Key::C => parts.settings.view.palette = parts.settings.view.palette.stepped(1),
        Key::T if !shift => tempo_panel::tap(parts, time_s),
        // A stray key must not swap a show's line input for music.
        Key::Space if music || !parts.stage.on => player::toggle_playing(parts),
        Key::J if music => parts.music.previous(),
        Key::K if music => parts.music.next(),
        _ => return false,
    }
    true
}

fn on_stage(key: Key, parts: &mut Parts) {
    match key {
        Key::Escape => parts.stage.on = false,
        Key::B => parts.stage.blackout ^= true,
        Key::ArrowLeft => parts.stage.step_picture(&parts.catalogue, -1),
        Key::ArrowRight => parts.stage.step_picture(&parts.catalogue, 1),
        _ => {
            if let Some(picture) = number(key).and_then(|index| parts.catalogue.pictures.get(index)) {
                parts.stage.picture.clone_from(&picture.id);
            }
        }
    }
}

fn off_stage(key: Key, shift: bool, parts: &mut Parts) {
    let (screen, view) = (parts.shell.screen, parts.settings.view.name);
    match key {
        Key::Escape if parts.shell.sheet.is_some() => parts.shell.sheet = None,
        Key::Escape | Key::V => go_to(parts, Screen::Visualise),
        Key::U => go_to(parts, Screen::Tune),
        Key::L => go_to(parts, Screen::Music),
        Key::Comma => go_to(parts, Screen::Settings),
        Key::I => parts.shell.sheet = Some(Sheet::Source),
        Key::O => parts.shell.sheet = Some(Sheet::ViewOptions),
        Key::T => parts.shell.sheet = Some(Sheet::Tempo),
        Key::S if shift => parts.shell.sheet = Some(Sheet::SoundCheck),
        Key::S => (parts.stage.on, parts.shell.sheet) = (true, None),
        Key::P => parts.tuner.powered ^= true,
        Key::M if screen == Screen::Tune => crate::tuner::step_mode(&mut parts.settings.tuner),
        Key::X if screen == Screen::Tune => parts.tuner.toggle_lock(),
        _ if screen != Screen::Visualise => {}
        Key::ArrowLeft => choose_view(parts, view.stepped(-1)),
        Key::ArrowRight => choose_view(parts, view.stepped(1)),
        Key::Num0 => *parts.orbit = Orbit::default(),
        _ => number(key)
            .and_then(|index| View::ALL.get(index))
            .into_iter()
            .for_each(|&view| choose_view(parts, view)),
    }
}
