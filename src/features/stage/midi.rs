//! MIDI: opening the ports that the settings name.

use bevy::prelude::*;
use tonescope_control::{ControlEvent, Midi, MidiDriver, MidiStatus, PortSelection, Ports};
use tonescope_runtime::{HAS_THREADS, clock};

use super::show::Stage;
use crate::{
    engine_link::{CurrentPlan, Offline},
    model::{Advance, MakePlan, Notices, OpenSheet, Phase, Sheet, settings::Settings},
    platform::{Conditions, MidiAccess, midi_ports},
    support::wake::wake,
};

pub fn plugin(app: &mut App) {
    let open = open.run_if(not(resource_exists::<Offline>));
    app.init_resource::<MidiLink>()
        .init_non_send::<Option<MidiDriver>>()
        .add_systems(Advance, open.in_set(Phase::Receive))
        .add_systems(MakePlan, plan);
}

#[derive(Resource, Default)]
pub struct MidiLink {
    /// None until MIDI is first wanted.
    midi: Option<Result<Midi, String>>,
    pub status: MidiStatus,
}

/// Otherwise a drum machine would wait for the next pulse for ever. Cmd-Q on a Mac drops it with no
/// `AppExit`, and with no further frame.
impl Drop for MidiLink {
    fn drop(&mut self) {
        self.running().into_iter().for_each(Midi::stop);
    }
}

#[cfg(test)]
impl From<Midi> for MidiLink {
    fn from(midi: Midi) -> Self {
        Self {
            midi: Some(Ok(midi)),
            status: MidiStatus::default(),
        }
    }
}

impl MidiLink {
    /// Where there are no threads, it gives the driver that has to be stepped.
    pub fn start(&mut self, ports: Result<Box<dyn Ports>, String>) -> Option<MidiDriver> {
        let mut driver = None;
        self.midi = Some(ports.map(|ports| {
            if HAS_THREADS {
                return Midi::start(ports, wake);
            }
            let (midi, stepped) = Midi::stepped(ports, clock::now());
            driver = Some(stepped);
            midi
        }));
        driver
    }

    fn running(&self) -> Option<&Midi> {
        self.midi.as_ref()?.as_ref().ok()
    }

    pub fn take_events(&self) -> Vec<ControlEvent> {
        self.running().map(Midi::take_events).unwrap_or_default()
    }

    /// Why there is no MIDI at all.
    pub fn absence(&self) -> Option<&str> {
        self.midi.as_ref()?.as_ref().err().map(String::as_str)
    }
}

pub fn open(
    mut link: ResMut<MidiLink>,
    mut notices: ResMut<Notices>,
    settings: Res<Settings>,
    sheet: Res<OpenSheet>,
    stage: Res<Stage>,
    conditions: Res<Conditions>,
    // This also keeps it on the main thread, where ports must be listed.
    mut driver: NonSendMut<Option<MidiDriver>>,
) {
    if conditions.midi != MidiAccess::Granted {
        return;
    }
    let options = &settings.midi;
    let is_used =
        options.has_controller() || !options.clock_in.is_empty() || !options.clock_out.is_empty();
    if link.midi.is_none() && (is_used || stage.has_operator || sheet.0 == Some(Sheet::Control)) {
        *driver = link.start(midi_ports());
        if let Some(cause) = link.absence().filter(|_| is_used) {
            notices.warn(format!("MIDI is off: {cause}"));
        }
    }
    let Some(midi) = link.running() else { return };
    midi.want(PortSelection {
        controllers: options.controllers(),
        clock_in: options.clock_in.clone(),
        // The clock is sent from a thread of its own.
        clock_out: if HAS_THREADS {
            options.clock_out.clone()
        } else {
            String::new()
        },
        offset_s: options.clock_offset_ms / 1000.0,
    });
    if let Some(driver) = &mut *driver {
        driver.step(clock::now());
    }
    let status = midi.status();
    for fault in status
        .faults
        .iter()
        .filter(|fault| !link.status.faults.contains(fault))
    {
        notices.warn(fault);
    }
    link.status = status;
}

fn plan(mut plan: ResMut<CurrentPlan>, link: Res<MidiLink>, settings: Res<Settings>) {
    let has_clock = !settings.midi.clock_in.is_empty() || !settings.midi.clock_out.is_empty();
    if let Some(midi) = link.running().filter(|_| has_clock) {
        plan.midi = Some(midi.clone());
        plan.analysis.tempo = Some(settings.tempo.range);
    }
}
