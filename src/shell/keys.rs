//! Turns keys into the actions that are bound to them, and lists them.

use bevy::prelude::{App, State, World};
use bevy_egui::egui::{Context, Event, FocusDirection, Key, Ui, Vec2, vec2};

use crate::{
    model::{
        Screen, Sheet,
        action::{Action, ShellAction},
    },
    registry::{AppState, Binding, Register, Registry, Scope, SheetStyle},
    widgets::{
        form,
        text::{self, Text},
    },
};

const LINE_PT: f32 = 24.0;
const LINE_GAP_PT: f32 = 2.0;
const MEANING_OFFSET: Vec2 = vec2(104.0, 0.0);
const KEYS: Text = Text::semibold(13.0);
/// A control that has the keyboard keeps these.
const CONTROL_KEYS: [Key; 5] = [
    Key::Space,
    Key::ArrowLeft,
    Key::ArrowRight,
    Key::ArrowUp,
    Key::ArrowDown,
];

pub fn plugin(app: &mut App) {
    let lines = [
        (
            10,
            "V  E  U  L  ,",
            "Visualise, Meters, Tune, Music, Settings",
        ),
        (18, "Tab  Enter", "Move to a control, and press it"),
        (19, "Esc", "Close, or leave the stage"),
    ];
    app.add_sheet(Sheet::Keys, SheetStyle::Plain, rows)
        .add_keys([Binding::new(
            Key::Escape,
            Scope::OffStage,
            ShellAction::Back,
        )])
        .explain_keys("Everywhere", &lines);
}

fn rows(ui: &mut Ui, app: &AppState) {
    ui.spacing_mut().item_spacing.y = LINE_GAP_PT;
    for lines in app
        .get::<Registry>()
        .key_help
        .chunk_by(|a, b| a.heading == b.heading)
    {
        form::heading(ui, lines[0].heading);
        for line in lines {
            let at = form::row(ui, LINE_PT).left_center();
            KEYS.left(ui.painter(), at, line.keys);
            text::DETAIL.left(ui.painter(), at + MEANING_OFFSET, line.meaning);
        }
    }
}

/// In the operator's window Escape only leaves a field, and never the stage.
pub fn handle(context: &Context, is_operator: bool, world: &mut World) {
    if context.text_edit_focused() {
        return;
    }
    let focused = context.memory(|memory| memory.focused().is_some());
    let events = context.input(|input| input.events.clone());
    for event in &events {
        let for_control =
            matches!(event, Event::Key { key, .. } if focused && CONTROL_KEYS.contains(key));
        let is_stray = is_operator
            && matches!(
                event,
                Event::Key {
                    key: Key::Escape,
                    ..
                }
            );
        if let Some(action) =
            action_for(event, &events, world).filter(|_| !for_control && !is_stray)
        {
            action.perform(world);
        }
    }
    // Left alone, egui would take the arrows to move the keyboard onto some control.
    if !focused && context.input(|input| !input.key_pressed(Key::Tab)) {
        context.memory_mut(|memory| memory.move_focus(FocusDirection::None));
    }
}

fn action_for(event: &Event, all_events: &[Event], world: &World) -> Option<Action> {
    let screen = **world.resource::<State<Screen>>();
    // The question mark is on a different key in every layout.
    if matches!(event, Event::Text(text) if text == "?") && Scope::OffStage.includes(screen) {
        return Some(ShellAction::Open(Sheet::Keys).into());
    }
    let &Event::Key {
        key,
        pressed: true,
        repeat,
        modifiers,
        ..
    } = event
    else {
        return None;
    };
    // A slow frame can hold Shift's press and its release, but the capital that it typed remains.
    let is_letter = matches!(key.name().as_bytes(), [b'A'..=b'Z']);
    let shift =
        modifiers.shift || (is_letter && all_events.contains(&Event::Text(key.name().into())));
    let fits = |binding: &&Binding| {
        binding.key == key
            && binding.scope.includes(screen)
            && binding.command == modifiers.command
            && (shift || !binding.shift)
    };
    let binding = world
        .resource::<Registry>()
        .bindings
        .iter()
        .filter(fits)
        .max_by_key(|binding| binding.shift)?;
    (!modifiers.alt && (binding.repeats || !repeat)).then(|| binding.action.clone())
}
