//! The bars, tabs and sheets around the screens, filled by what the features register.

mod about;
mod auto_hide;
mod frame;
mod keys;
mod navigation;
mod notices;
mod screen_reader;
mod settings_screen;
mod sheets;
mod soft_keyboard;
mod wordmark;

use bevy::{asset::AssetEventSystems, prelude::*};
use bevy_egui::{
    EguiContext, EguiGlobalSettings, EguiInput, EguiPlugin, EguiPostUpdateSet, EguiPreUpdateSet,
    egui,
};
pub use frame::Interface;
pub use wordmark::Wordmark;

use crate::{
    model::{
        OpenSheet, Screen, Sheet, Step,
        action::{Handle, ShellAction},
    },
    registry::OperatorCamera,
    widgets::theme,
};

pub fn plugin(app: &mut App) {
    app.add_plugins((
        about::plugin,
        frame::plugin,
        keys::plugin,
        settings_screen::plugin,
    ))
    .handle(navigate);
}

/// Draws the interface through bevy_egui. Tests give it a context of their own instead.
pub fn gpu_plugin(app: &mut App) {
    let prepare = (
        prepare,
        screen_reader::connect,
        soft_keyboard::receive_typing,
    )
        .after(EguiPreUpdateSet::ProcessInput)
        .before(EguiPreUpdateSet::BeginPass);
    app.add_plugins(EguiPlugin {
        bindless_mode_array_size: None,
    })
    .insert_resource(EguiGlobalSettings {
        auto_create_primary_context: false,
        ..default()
    })
    // Otherwise a new glyph can reach the GPU a frame after the text that uses it.
    .configure_sets(
        PostUpdate,
        EguiPostUpdateSet::PostProcessOutput.before(AssetEventSystems),
    )
    .add_message::<bevy::a11y::ActionRequest>()
    .add_systems(First, soft_keyboard::translate_return)
    .add_systems(PreUpdate, prepare)
    .add_systems(Update, take_context.before(Step::Interface));
}

fn navigate(
    In(action): In<ShellAction>,
    mut sheet: ResMut<OpenSheet>,
    mut next: ResMut<NextState<Screen>>,
    mut commands: Commands,
) {
    let open = sheet.0.take();
    let screen = match action {
        ShellAction::GoTo(screen) => screen,
        ShellAction::Back if open.is_none() => Screen::default(),
        ShellAction::Back | ShellAction::CloseSheet => {
            return sheet.0 = open.and_then(Sheet::parent);
        }
        ShellAction::Open(wanted) => return sheet.0 = Some(wanted),
    };
    NextState::set_if_neq(&mut next, screen);
    // At once, so that the next key of the same frame finds the new screen.
    commands.run_schedule(StateTransition);
}

fn take_context(
    mut contexts: Query<(&mut EguiContext, Has<OperatorCamera>)>,
    mut interface: ResMut<Interface>,
) {
    for (mut context, is_operator) in &mut contexts {
        let context = context.get_mut();
        // One that has only just been made has no fonts until its next pass.
        if context
            .data(|data| data.get_temp::<egui::Modifiers>(modifiers_id()))
            .is_some()
        {
            let slot = if is_operator {
                &mut interface.operator_context
            } else {
                &mut interface.context
            };
            *slot = Some(context.clone());
        }
    }
}

/// Under this, a context that has been prepared keeps the modifiers that it was last told of.
fn modifiers_id() -> egui::Id {
    egui::Id::new("modifiers")
}

fn prepare(mut contexts: Query<(&mut EguiContext, &mut EguiInput)>) {
    for (mut context, mut input) in &mut contexts {
        let context = context.get_mut();
        let mut modifiers = context.data(|data| data.get_temp::<egui::Modifiers>(modifiers_id()));
        if modifiers.is_none() {
            theme::install(context);
        }
        // bevy_egui repeats this event on every frame, and any event makes egui ask for another frame.
        input.events.retain(|event| match event {
            egui::Event::ModifiersChanged(now) => modifiers.replace(*now) != Some(*now),
            _ => true,
        });
        context.data_mut(|data| data.insert_temp(modifiers_id(), modifiers.unwrap_or_default()));
    }
}
