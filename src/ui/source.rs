//! Choosing where the sound comes from, and saying when it does not come.

use std::{
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use bevy_egui::egui::{Rect, Ui};
use egui_phosphor::regular as icon;
use tonescope_audio::device::{DeviceInfo, Direction, LinkState, list};

use super::{Parts, Screen, Sheet, form, text, theme, widgets};
use crate::{
    ios::{Permission, Request},
    settings::SourceKind,
};

const RELIST_EVERY: Duration = Duration::from_secs(2);

/// The inputs, listed in the background while someone is looking at them.
#[derive(Default)]
pub struct InputList {
    found: Arc<Mutex<Vec<DeviceInfo>>>,
    asked: Option<Instant>,
}

impl InputList {
    fn get(&mut self) -> Vec<DeviceInfo> {
        if self.asked.is_none_or(|asked| asked.elapsed() > RELIST_EVERY)
            && Arc::strong_count(&self.found) == 1
        {
            self.asked = Some(Instant::now());
            let found = self.found.clone();
            std::thread::spawn(move || {
                let inputs = list(Direction::Input).unwrap_or_default();
                if std::mem::replace(
                    &mut *found.lock().unwrap_or_else(PoisonError::into_inner),
                    inputs.clone(),
                ) != inputs
                {
                    crate::app::wake();
                }
            });
        }
        self.found.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// Why there is no sound, and the next step.
pub struct Trouble {
    pub headline: String,
    pub detail: String,
    pub action: &'static str,
    pub act: fn(&mut Parts),
}

pub fn trouble(parts: &Parts) -> Option<Trouble> {
    let trouble = |headline: &str, detail: &str, action, act| {
        Some(Trouble { headline: headline.into(), detail: detail.into(), action, act })
    };
    let choose: fn(&mut Parts) = |parts| parts.shell.sheet = Some(Sheet::Source);
    let source = &parts.settings.source;
    match (source.kind, &parts.status.input) {
        _ if !parts.tuner.powered => {
            trouble("The power is off", "Nothing is listening or playing.", "Switch on", |parts| {
                parts.tuner.powered = true
            })
        }
        (SourceKind::Music, _)
            if parts.music.loaded.is_none() && !parts.music.playing && !parts.library.is_scanning() =>
        {
            trouble("No track is playing", "Pick one from your music.", "Open Music", |parts| {
                parts.shell.screen = Screen::Music
            })
        }
        (SourceKind::Music | SourceKind::Demo, _) => None,
        _ if parts.platform.microphone == Permission::Denied => {
            let detail =
                "Allow it for Tonescope in Settings. Sound is analysed on this device and never recorded.";
            trouble("The microphone is not allowed", detail, "Open Settings", |parts| {
                parts.platform.request(Request::OpenSettings)
            })
        }
        _ if parts.platform.interrupted => trouble(
            "Another app has the sound",
            "Listening resumes when it has finished.",
            "Resume now",
            |parts| parts.platform.request(Request::Resume),
        ),
        (_, Some(LinkState::Waiting(cause))) => {
            let name = if source.device.is_empty() || source.device_name.is_empty() {
                "an input"
            } else {
                &source.device_name
            };
            trouble(
                &format!("Waiting for {name}"),
                &format!("Listening resumes by itself. For now, {cause}."),
                "Choose a source",
                choose,
            )
        }
        (_, Some(LinkState::Live(device))) if parts.status.input_seems_muted => {
            let detail = match device.is_system_sound {
                true => "This input carries what the computer plays, and nothing is playing.",
                false => "It may be muted, or Tonescope may not be allowed to use the microphone.",
            };
            trouble("The input is silent", detail, "Choose a source", choose)
        }
        _ => None,
    }
}

/// Draws at the left of `room`, as wide as its label needs.
pub fn pill(ui: &mut Ui, room: Rect, parts: &mut Parts) {
    let source = &parts.settings.source;
    let label = match (source.kind, &parts.status.input) {
        (SourceKind::Music, _) => "Music",
        (SourceKind::Demo, _) => "Demo",
        _ if !source.device.is_empty() && !source.device_name.is_empty() => &source.device_name,
        (_, Some(LinkState::Live(device))) if device.is_system_sound => "System sound",
        _ => "Microphone",
    };
    let light = match trouble(parts) {
        _ if !parts.tuner.powered => theme::OFF,
        Some(_) => theme::NEAR,
        None => theme::IN_TUNE,
    };
    let width =
        (text::width(ui.painter(), label, theme::regular(14.0)) + widgets::MENU_PILL_PADDING).min(300.0);
    let response = if room.width() >= width.min(150.0) {
        widgets::menu_pill(ui, room.with_max_x(room.right().min(room.left() + width)), "Source", label, light)
    } else {
        let glyph = if source.kind == SourceKind::Input { icon::MICROPHONE } else { icon::MUSIC_NOTE };
        widgets::icon_button(ui, room.with_max_x(room.left() + theme::TARGET), glyph, "Source", false)
    };
    if response.clicked() {
        parts.shell.sheet = Some(Sheet::Source);
    }
}

pub fn rows(ui: &mut Ui, parts: &mut Parts) {
    let (inputs, source) = (parts.shell.inputs.get(), &mut parts.settings.source);
    let describe = |input: &DeviceInfo| {
        let kind = if input.is_system_sound { "What this computer plays · " } else { "" };
        format!("{kind}{} ch · {} kHz", input.channels, f64::from(input.rate_hz) / 1000.0)
    };
    let default_name = inputs
        .iter()
        .find(|input| input.is_default)
        .map_or("Follows the system's choice", |input| &input.name);
    let mut entries =
        vec![(SourceKind::Input, String::new(), "Default input".to_owned(), default_name.to_owned())];
    entries.extend(
        inputs.iter().map(|input| (SourceKind::Input, input.id.clone(), input.name.clone(), describe(input))),
    );
    if entries.iter().all(|(_, id, ..)| *id != source.device) {
        entries.push((
            SourceKind::Input,
            source.device.clone(),
            source.device_name.clone(),
            "Not connected".into(),
        ));
    }
    entries.push((SourceKind::Music, String::new(), "Music".into(), "Your own files".into()));
    entries.push((SourceKind::Demo, String::new(), "Demo".into(), "A built-in groove".into()));
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for (kind, id, name, detail) in entries {
            let (rect, is_input) = (form::row(ui, 52.0), kind == SourceKind::Input);
            if form::list_item(
                ui,
                rect,
                &name,
                &detail,
                source.kind == kind && (!is_input || source.device == id),
            )
            .clicked()
            {
                if is_input && source.device != id {
                    (source.device, source.device_name, source.channels) = (id, name, Vec::new());
                }
                (source.kind, parts.tuner.powered) = (kind, true);
                parts.music.playing |= kind == SourceKind::Music && parts.music.loaded.is_some();
            }
        }
    });
    if cfg!(target_os = "ios") {
        form::toggle(ui, "Raw microphone", &mut source.raw_microphone);
        form::note(
            ui,
            "Turns off the phone's own processing, which measures better and makes all sound quieter.",
        );
    }
}
