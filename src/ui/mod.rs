//! The interface: a shell around four screens, drawn with egui in our own theme.

mod axes;
mod fallback_fonts;
pub mod form;
mod hud;
mod keys;
mod notices;
mod options;
mod parts;
mod settings_screen;
mod sheets;
mod shell;
mod source;
mod tempo_panel;
#[cfg(test)]
mod tests;
pub mod text;
pub mod theme;
mod visualise;
pub mod widgets;

use bevy::prelude::*;
use bevy_egui::{EguiContext, EguiGlobalSettings, EguiInput, EguiPlugin, EguiPreUpdateSet, egui};
pub use keys::number as number_key;
pub use notices::Notices;
pub use parts::Parts;
pub use shell::{Screen, Sheet, Shell};
pub use source::{pill as source_pill, rows as source_rows, trouble};

use crate::app::Step;

pub fn plugin(app: &mut App) {
    app.add_plugins(EguiPlugin { bindless_mode_array_size: None })
        .insert_resource(EguiGlobalSettings { auto_create_primary_context: false, ..default() })
        .add_systems(
            PreUpdate,
            prepare.after(EguiPreUpdateSet::ProcessInput).before(EguiPreUpdateSet::BeginPass),
        )
        .add_systems(Update, draw.in_set(Step::Interface));
}

fn prepare(
    context: Single<(&mut EguiContext, &mut EguiInput)>,
    mut modifiers: Local<Option<egui::Modifiers>>,
) {
    let (mut context, mut input) = context.into_inner();
    if modifiers.is_none() {
        theme::install(context.get_mut());
    }
    // bevy_egui repeats this event on every frame, and any event makes egui ask for another frame.
    input.events.retain(
        |event| !matches!(event, egui::Event::ModifiersChanged(now) if modifiers.replace(*now) == Some(*now)),
    );
    modifiers.get_or_insert_default();
}

fn draw(mut context: Single<&mut EguiContext>, mut parts: Parts) {
    shell::show(context.get_mut(), &mut parts);
}
