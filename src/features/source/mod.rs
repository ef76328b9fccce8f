//! Choosing where the sound comes from, the power switch, and saying when sound does not come.

mod channels;
mod input_fault;
mod inputs;
mod polarity;
mod rows;

use bevy::prelude::*;
use bevy_egui::egui::{Key, Ui};
use tonescope_audio::device::StreamState;
use tonescope_engine::Transport;

use crate::{
    engine_link::{EngineLink, EngineReport},
    model::{
        Advance, MakePlan, Phase, PlayAlong, Power, Sheet,
        action::{Handle, ShellAction, SourceAction},
        settings::{Settings, SourceKind},
    },
    registry::{AppState, Binding, Register, Scope, SheetStyle, Slot},
    widgets::form,
};

pub fn plugin(app: &mut App) {
    app.init_resource::<inputs::Inputs>()
        .init_resource::<rows::LastInput>()
        .add_systems(
            Advance,
            (input_fault::report, rows::remember_input).in_set(Phase::Decide),
        )
        .add_systems(Update, inputs::refresh)
        .add_systems(MakePlan, polarity::plan)
        .handle(handle)
        .fill_slot(Slot::SourcePill, rows::pill)
        .fill_slot(Slot::SourceRows, |ui, _, app| all_rows(ui, app))
        .fill_slot(Slot::InputMeters, |ui, _, app| {
            polarity::rows(ui, app);
            channels::rows(ui, app);
        })
        .add_sheet(Sheet::Source, SheetStyle::AtLeft, all_rows)
        .add_section(10, |ui, app| {
            form::heading(ui, "Source");
            all_rows(ui, app);
        })
        .add_keys([
            Binding::new(Key::I, Scope::OffStage, ShellAction::Open(Sheet::Source)),
            Binding::new(Key::P, Scope::OffStage, SourceAction::TogglePower),
        ])
        .explain_keys(
            "Everywhere",
            &[(11, "I", "Choose the source"), (15, "P", "Power")],
        );
}

fn all_rows(ui: &mut Ui, app: &AppState) {
    polarity::rows(ui, app);
    rows::list(ui, app);
    channels::rows(ui, app);
}

fn handle(
    In(action): In<SourceAction>,
    mut settings: ResMut<Settings>,
    mut power: ResMut<Power>,
    mut play_along: ResMut<PlayAlong>,
    engine: Res<EngineLink>,
    report: Res<EngineReport>,
) {
    let source = &mut settings.source;
    match action {
        SourceAction::Choose(kind) => {
            source.kind = kind;
            play_along.on &= kind == SourceKind::Input;
            power.on = true;
            if kind == SourceKind::Music {
                engine.transport(Transport::Play);
            }
        }
        SourceAction::ChooseInput { id, name } if id != source.device => {
            source.device = id;
            source.device_name = name;
            source.channels.clear();
        }
        SourceAction::ChooseInput { .. } => {}
        SourceAction::ToggleChannel(channel) => {
            if let Some(StreamState::Live(device)) = &report.input {
                channels::toggle(&mut source.channels, channel, device.channels);
            }
        }
        SourceAction::PowerOn => power.on = true,
        SourceAction::TogglePower => power.on ^= true,
    }
}
