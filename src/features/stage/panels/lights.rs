//! Setting up lights.

use bevy_egui::egui::Ui;
use tonescope_engine::LightOutput;

use super::addresses;
use crate::{engine_link::EngineReport, platform::capabilities, registry::AppState, widgets::form};

pub fn rows(ui: &mut Ui, app: &AppState) {
    if !capabilities().has_udp {
        return form::note(ui, "A browser cannot reach lights. The desktop app can.");
    }
    app.edit_settings(|settings| {
        form::toggle(ui, "Send to lights", &mut settings.lights.enabled);
        let check = |url: &str| url.parse::<LightOutput>().map(drop);
        addresses::list(
            ui,
            ("Output", 1),
            "ddp://wled.local?pixels=60",
            &mut settings.lights.outputs,
            check,
        );
    });
    let faults = app.get::<EngineReport>().sink_faults.iter();
    for fault in faults.filter(|fault| fault.name == "Lights") {
        form::warning(
            ui,
            &format!("Lights {}. Tonescope keeps trying.", fault.cause),
        );
    }
    form::note(
        ui,
        "For a desk or a node, write sacn:// or artnet://, with universe=1. RGB lamps go by address, as lamps=1,4,7. Add &mode=pulse for the beat, or &mode=picture for the picture's colours.",
    );
}
