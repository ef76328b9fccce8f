//! MIDI: opening the ports that the settings name, learning bindings, and turning movements into cues.

use bevy::{platform::collections::HashMap, prelude::*};
use tonescope_control::{Cue, Midi, MidiDriver, MidiStatus, PortSelection, Ports};
use tonescope_runtime::{HAS_THREADS, clock};

use super::show::Stage;
use crate::{
    engine_link::{CurrentPlan, Offline},
    model::{Advance, MakePlan, Notices, OpenSheet, Phase, Sheet, action::Act, settings::Settings},
    platform::{Conditions, MidiAccess, midi_ports},
    support::wake::wake,
};

pub fn plugin(app: &mut App) {
    let receive = (open, receive)
        .chain()
        .run_if(not(resource_exists::<Offline>));
    app.init_resource::<MidiLink>()
        .init_non_send::<Option<MidiDriver>>()
        .add_systems(Advance, receive.in_set(Phase::Receive))
        .add_systems(MakePlan, plan)
        .add_systems(Last, stop.after(bevy::window::ExitSystems));
}

#[derive(Resource, Default)]
pub struct MidiLink {
    /// None until MIDI is first wanted.
    midi: Option<Result<Midi, String>>,
    pub status: MidiStatus,
    /// While learning, the target of the control that was last touched, or empty.
    pub learning: Option<String>,
    /// Where each knob and key last was.
    values: HashMap<String, f32>,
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

    /// Why there is no MIDI at all.
    pub fn absence(&self) -> Option<&str> {
        self.midi.as_ref()?.as_ref().err().map(String::as_str)
    }
}

fn open(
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
    let ports = [&options.controller, &options.clock_in, &options.clock_out];
    let is_used = ports.iter().any(|name| !name.is_empty());
    if link.midi.is_none() && (is_used || stage.has_operator || sheet.0 == Some(Sheet::Control)) {
        *driver = link.start(midi_ports());
        if let Some(cause) = link.absence().filter(|_| is_used) {
            notices.warn(format!("MIDI is off: {cause}"));
        }
    }
    let Some(midi) = link.running() else { return };
    midi.want(PortSelection {
        controller: options.controller.clone(),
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

fn receive(mut link: ResMut<MidiLink>, mut settings: ResMut<Settings>, mut commands: Commands) {
    for moved in link.running().map(Midi::take_events).unwrap_or_default() {
        let before = link
            .values
            .insert(moved.control.clone(), moved.value)
            .unwrap_or(0.0);
        // A key coming up is the end of an earlier press, and no choice.
        let is_release = moved.value == 0.0 && !moved.control.starts_with("cc");
        if let Some(target) = link
            .learning
            .as_mut()
            .filter(|target| !target.is_empty() && !is_release)
        {
            settings
                .bindings
                .insert(moved.control, std::mem::take(target));
        } else if let Some(target) = settings.bindings.get(&moved.control)
            && let Some(cue) = Cue::from_midi(target, before, moved.value)
        {
            commands.act(cue);
        }
    }
}

fn plan(mut plan: ResMut<CurrentPlan>, link: Res<MidiLink>, settings: Res<Settings>) {
    let has_clock = !settings.midi.clock_in.is_empty() || !settings.midi.clock_out.is_empty();
    if let Some(midi) = link.running().filter(|_| has_clock) {
        plan.midi = Some(midi.clone());
        plan.analysis.tempo = Some(settings.tempo.range);
    }
}

/// Otherwise a drum machine would wait for the next pulse for ever.
fn stop(link: Res<MidiLink>, exits: MessageReader<AppExit>) {
    if let Some(midi) = link.running().filter(|_| !exits.is_empty()) {
        midi.stop();
    }
}
