//! The source's pill, and the list that it opens.

use bevy::prelude::{Res, ResMut, Resource};
use bevy_egui::egui::{Rect, Ui};
use tonescope_audio::device::{DeviceInfo, StreamState};

use super::inputs::Inputs;
use crate::{
    engine_link::EngineReport,
    model::{
        PlayAlong, Power, Sheet, SourceFault,
        action::{ShellAction, SourceAction},
        settings::SourceKind,
    },
    platform::capabilities,
    registry::AppState,
    widgets::{
        controls::{MENU_PILL_PADDING_PT, icon_button, menu_pill},
        form, icon,
        layout::cut_left,
        text, theme,
    },
};

const WIDEST_PILL_PT: f32 = 300.0;
/// With less room than this, or than its label needs, the pill is only an icon.
const NARROWEST_PILL_PT: f32 = 150.0;
const ITEM_PT: f32 = 52.0;

/// What is remembered of the input while the power is off.
#[derive(Resource, Default)]
pub struct LastInput {
    is_system_sound: bool,
}

pub fn remember_input(mut last: ResMut<LastInput>, report: Res<EngineReport>) {
    if let Some(StreamState::Live(device)) = &report.input {
        last.is_system_sound = device.is_system_sound;
    }
}

/// Draws at the left of `room`, as wide as its label needs.
pub fn pill(ui: &mut Ui, room: &mut Rect, app: &AppState) {
    let source = &app.settings().source;
    let is_system_sound = app.get::<LastInput>().is_system_sound;
    let label = match source.kind {
        _ if app.get::<PlayAlong>().on => "Playing along",
        SourceKind::Music => "Music",
        SourceKind::Demo => "Demo",
        SourceKind::Input => source.named_device().unwrap_or(if is_system_sound {
            "System sound"
        } else {
            "Microphone"
        }),
    };
    let light = match app.get::<SourceFault>().0 {
        _ if !app.get::<Power>().on => theme::OFF,
        Some(_) => theme::NEAR,
        None => theme::IN_TUNE,
    };
    let width = (text::LABEL.width(ui.painter(), label) + MENU_PILL_PADDING_PT).min(WIDEST_PILL_PT);
    let response = if room.width() >= width.min(NARROWEST_PILL_PT) {
        let width = width.min(room.width());
        menu_pill(ui, cut_left(room, width, 0.0), "Source", label, Some(light))
    } else {
        let glyph = if source.kind == SourceKind::Input {
            icon::MICROPHONE
        } else {
            icon::MUSIC_NOTE
        };
        icon_button(
            ui,
            cut_left(room, theme::TARGET, 0.0),
            glyph,
            "Source",
            false,
        )
    };
    if response.clicked() {
        app.send(ShellAction::Open(Sheet::Source));
    }
}

fn describe(input: &DeviceInfo) -> String {
    let kind = if input.is_system_sound {
        "What this computer plays · "
    } else {
        ""
    };
    format!(
        "{kind}{} ch · {} kHz",
        input.channels,
        f64::from(input.rate_hz) / 1000.0
    )
}

pub fn list(ui: &mut Ui, app: &AppState) {
    let source = &app.settings().source;
    let inputs = app.get::<Inputs>().found.clone();
    // An input that was waited for by name has an id of its own once it is there.
    let chosen_id = match &app.get::<EngineReport>().input {
        Some(StreamState::Live(device)) if !source.device.is_empty() => &device.id,
        _ => &source.device,
    };
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut item = |kind: SourceKind, input_id: Option<&str>, name: &str, detail: &str| {
            let chosen = source.kind == kind && input_id.is_none_or(|id| id == chosen_id);
            let rect = form::row(ui, ITEM_PT);
            if form::list_item(ui, rect, name, detail, chosen).clicked() {
                if let Some(id) = input_id {
                    app.send(SourceAction::ChooseInput {
                        id: id.into(),
                        name: name.into(),
                    });
                }
                app.send(SourceAction::Choose(kind));
            }
        };
        let default = inputs.iter().find(|input| input.is_default);
        let default_name = default.map_or("Follows the system's choice", |input| &input.name);
        item(SourceKind::Input, Some(""), "Default input", default_name);
        for input in &inputs {
            item(
                SourceKind::Input,
                Some(&input.id),
                &input.name,
                &describe(input),
            );
        }
        if !chosen_id.is_empty() && inputs.iter().all(|input| input.id != *chosen_id) {
            item(
                SourceKind::Input,
                Some(chosen_id),
                &source.device_name,
                "Not connected",
            );
        }
        item(SourceKind::Music, None, "Music", "Your own files");
        item(SourceKind::Demo, None, "Demo", "A built-in groove");
    });
    if capabilities().taps_system_sound {
        form::note(
            ui,
            "An output that also has inputs, like most USB interfaces, is not listed as \"Sound of\". Use its own loopback channels, or a loopback driver.",
        );
    }
    if capabilities().has_raw_microphone {
        app.edit_settings(|settings| {
            form::toggle(ui, "Raw microphone", &mut settings.source.raw_microphone)
        });
        form::note(
            ui,
            "Turns off the phone's own processing, which measures better and makes all sound quieter.",
        );
    }
}
