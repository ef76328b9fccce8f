//! Why the source gives no sound.

use bevy::prelude::*;
use tonescope_audio::{Error, device::StreamState};

use crate::{
    engine_link::EngineReport,
    model::{
        FaultCard, Power, Sheet, SourceFault,
        action::{ShellAction, SourceAction, SystemAction},
        settings::{Settings, SourceKind, SourceSettings},
    },
    platform::{Conditions, Permission},
};

pub fn report(
    mut source_fault: ResMut<SourceFault>,
    settings: Res<Settings>,
    power: Res<Power>,
    conditions: Res<Conditions>,
    engine: Res<EngineReport>,
) {
    if !power.on {
        let detail = "Nothing is listening or playing.";
        source_fault.0 = Some(FaultCard::new(
            "The power is off",
            detail,
            "Switch on",
            SourceAction::PowerOn,
        ));
    } else if settings.source.kind == SourceKind::Input {
        source_fault.0 = of_system(&conditions).or_else(|| of_input(&settings.source, &engine));
    }
}

fn of_system(conditions: &Conditions) -> Option<FaultCard> {
    if conditions.sound.microphone == Permission::Denied {
        let detail = "Allow it for Tonescope in Settings. Sound is analysed on this device and never recorded.";
        return Some(FaultCard::new(
            "The microphone is not allowed",
            detail,
            "Open Settings",
            SystemAction::OpenSettings,
        ));
    }
    let detail = "Listening resumes when it has finished.";
    conditions.sound.interrupted.then(|| {
        FaultCard::new(
            "Another app has the sound",
            detail,
            "Resume now",
            SystemAction::Resume,
        )
    })
}

fn of_input(source: &SourceSettings, engine: &EngineReport) -> Option<FaultCard> {
    let card = |headline: &str, detail: &str| {
        FaultCard::new(
            headline,
            detail,
            "Choose a source",
            ShellAction::Open(Sheet::Source),
        )
    };
    match engine.input.as_ref()? {
        StreamState::Waiting(cause) => {
            let headline = match cause {
                Error::Denied => "The input is not allowed".into(),
                Error::Busy => "The input is busy".into(),
                _ => format!(
                    "Waiting for {}",
                    source.named_device().unwrap_or("an input")
                ),
            };
            Some(card(
                &headline,
                &format!("Listening resumes by itself. For now, {cause}."),
            ))
        }
        StreamState::Live(device) if engine.input_seems_muted => {
            let detail = match device.is_system_sound {
                true => "This input carries what the computer plays, and nothing is playing.",
                false => "It may be muted, or Tonescope may not be allowed to use the microphone.",
            };
            Some(card("The input is silent", detail))
        }
        _ => None,
    }
}
