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
    platform::{Conditions, Permission, capabilities},
    support::wake::wake,
};

/// A browser opens an input in the background, and until then it cannot be told from one that is away.
const BROWSER_OPENING_S: f64 = 1.0;

pub fn report(
    mut source_fault: ResMut<SourceFault>,
    settings: Res<Settings>,
    power: Res<Power>,
    conditions: Res<Conditions>,
    engine: Res<EngineReport>,
    time: Res<Time<Real>>,
    mut waiting_since_s: Local<Option<f64>>,
) {
    let now_s = time.elapsed_secs_f64();
    let is_waiting = matches!(engine.input, Some(StreamState::Waiting(_)));
    *waiting_since_s = is_waiting.then(|| waiting_since_s.unwrap_or(now_s));
    let may_be_opening = waiting_since_s.is_some_and(|since_s| now_s - since_s < BROWSER_OPENING_S);
    if !power.on {
        let detail = "Nothing is listening or playing.";
        source_fault.0 = Some(FaultCard::new(
            "The power is off",
            detail,
            "Switch on",
            SourceAction::PowerOn,
        ));
    } else if may_be_opening && capabilities().has_host_page {
        wake();
    } else if settings.source.kind == SourceKind::Input {
        source_fault.0 =
            of_system(&conditions, &engine).or_else(|| of_input(&settings.source, &engine));
    }
}

/// A browser is asked again only at a press, or it would prompt for ever.
fn refused_by_browser(engine: &EngineReport) -> Option<FaultCard> {
    let Some(StreamState::Waiting(cause)) = &engine.input else {
        return None;
    };
    let (headline, detail) = match cause.next_step() {
        Some(next_step) => (
            "The microphone is not allowed",
            format!("To listen, {next_step}."),
        ),
        None => ("No sound is shared", format!("For now, {cause}.")),
    };
    Some(FaultCard::new(
        headline,
        &detail,
        "Try again",
        SystemAction::Resume,
    ))
}

fn of_system(conditions: &Conditions, engine: &EngineReport) -> Option<FaultCard> {
    if conditions.sound.microphone == Permission::Denied {
        if capabilities().has_host_page {
            return refused_by_browser(engine);
        }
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
                true if capabilities().taps_system_sound => {
                    "Nothing is playing, or Tonescope is not allowed System Audio Recording, under Privacy & Security in System Settings."
                }
                true => "This input carries what the computer plays, and nothing is playing.",
                false => "It may be muted, or Tonescope may not be allowed to use the microphone.",
            };
            Some(card("The input is silent", detail))
        }
        _ => None,
    }
}
