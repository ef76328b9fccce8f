//! Setting up MIDI and OSC.

use bevy_egui::egui::Ui;
use tonescope_control::listen_address;
use tonescope_engine::check_osc_address;
use tonescope_runtime::HAS_THREADS;

use super::{addresses, controllers};
use crate::{
    engine_link::EngineReport,
    features::stage::{midi::MidiLink, osc::OscIn},
    model::{action::PageAction, settings::CLOCK_OFFSET_MS},
    platform::{Conditions, MidiAccess, capabilities},
    registry::AppState,
    widgets::form,
};

pub fn rows(ui: &mut Ui, app: &AppState) {
    let has_osc = capabilities().has_udp;
    if has_osc {
        form::heading(ui, "MIDI");
    }
    match (
        app.get::<Conditions>().midi,
        app.get::<MidiLink>().absence(),
    ) {
        (MidiAccess::Granted, Some(cause)) => form::note(ui, &format!("MIDI is off: {cause}.")),
        (MidiAccess::Granted, None) => midi_rows(ui, app),
        (access, _) => access_rows(ui, access, app),
    }
    if has_osc {
        form::heading(ui, "OSC");
        osc_rows(ui, app);
    }
}

fn access_rows(ui: &mut Ui, access: MidiAccess, app: &AppState) {
    match access {
        _ if !capabilities().has_midi => return form::note(ui, "This browser has no MIDI."),
        MidiAccess::Asking => form::note(ui, "Allow MIDI when the browser asks."),
        MidiAccess::Denied => form::warning(
            ui,
            "MIDI is not allowed. Allow it for this site, in the menu beside the browser's address.",
        ),
        _ => form::note(
            ui,
            "A controller can steer the show, and a MIDI clock can set its tempo.",
        ),
    }
    if form::primary_button(ui, "Use MIDI").clicked() {
        app.send(PageAction::AskForMidi);
    }
}

/// A port that is chosen and away is offered too.
fn port_row(ui: &mut Ui, title: &str, chosen: &mut String, present: &[String]) {
    let away = Some(chosen.clone()).filter(|name| !name.is_empty() && !present.contains(name));
    let ports = present
        .iter()
        .cloned()
        .chain(away)
        .map(|name| (name.clone(), name));
    form::chips(
        ui,
        title,
        chosen,
        [(String::new(), "None".into())].into_iter().chain(ports),
    );
}

fn midi_rows(ui: &mut Ui, app: &AppState) {
    let link = app.get::<MidiLink>();
    link.status
        .faults
        .iter()
        .for_each(|fault| form::warning(ui, fault));
    controllers::rows(ui, app);
    app.edit_settings(|settings| {
        let options = &mut settings.midi;
        port_row(
            ui,
            "Take the tempo from",
            &mut options.clock_in,
            &link.status.inputs,
        );
        if !HAS_THREADS {
            return;
        }
        port_row(
            ui,
            "Send the clock to",
            &mut options.clock_out,
            &link.status.outputs,
        );
        if !options.clock_out.is_empty() {
            let shown = |ms: f64| format!("{ms:+.0} ms");
            form::slider(
                ui,
                "Clock offset",
                &mut options.clock_offset_ms,
                CLOCK_OFFSET_MS,
                1.0,
                shown,
            );
        }
    });
}

pub fn osc_rows(ui: &mut Ui, app: &AppState) {
    app.edit_settings(|settings| {
        let options = &mut settings.osc;
        form::toggle(ui, "Send OSC", &mut options.enabled);
        if options.enabled {
            addresses::field(ui, "Address", "host:port", &mut options.address, check_osc_address);
            addresses::list(ui, ("Address", 2), "Another, if you want", &mut options.more_addresses, check_osc_address);
        }
        form::toggle(ui, "Take control by OSC", &mut options.listens);
        if options.listens {
            let check = |text: &str| listen_address(text).map(drop);
            addresses::field(ui, "Port, or address and port", "9001", &mut options.listen_address, check);
            form::note(ui, "A port alone takes control only from this device. With 0.0.0.0:9001, anyone on the network can.");
        }
    });
    match &app.get::<OscIn>().last {
        Some((text, None)) => form::note(ui, &format!("Last message: {text}. Done.")),
        Some((text, Some(cause))) => form::warning(
            ui,
            &format!("Last message: {text}. Nothing happened: {cause}."),
        ),
        None if app.settings().osc.listens => form::note(ui, "No message has come yet."),
        None => {}
    }
    app.get::<OscIn>()
        .fault()
        .iter()
        .for_each(|fault| form::warning(ui, fault));
    let faults = &app.get::<EngineReport>().sink_faults;
    for fault in faults.iter().filter(|fault| fault.name != "Lights") {
        form::warning(ui, &format!("{}: {}", fault.name, fault.cause));
    }
    if app.settings().osc.enabled && !faults.is_empty() && app.get::<Conditions>().is_phone() {
        form::note(
            ui,
            "An iPhone cannot broadcast: give one device's address. Also allow Local Network for Tonescope in Settings.",
        );
    }
}
