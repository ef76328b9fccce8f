//! Keeps the wanted MIDI ports open whenever they are there, and says why one is not.

use std::{
    any::Any,
    collections::BTreeMap,
    sync::{
        Arc, Weak,
        atomic::{AtomicU32, Ordering},
    },
};

use tonescope_runtime::clock::Instant;

use crate::{
    ControlEvent, MessageHandler, MidiStatus, Port, PortSelection, Ports,
    control_event::Decoder,
    midi_state::MidiState,
    port_names::{Found, PortNames},
};

/// About all that a DIN cable can carry, and more than hands keep up for a whole window.
const FLOOD_PER_S: f64 = 900.0;
const FLOOD_WINDOW_S: f64 = 2.0;
/// midir's words for a Windows port that another program has.
const IN_USE: &str = "MMSYSERR_ALLOCATED";

/// What is taken from an input. One port may give both, and Windows lets it be opened only once.
#[derive(Clone, Default, PartialEq)]
struct PortRoles {
    name: String,
    /// Its place among the controllers.
    controller: Option<usize>,
    clock: bool,
}

struct OpenInput {
    roles: PortRoles,
    _connection: Box<dyn Any>,
    /// Controls' messages since the window began.
    count: Arc<AtomicU32>,
    window_began_s: f64,
    floods: bool,
}

/// Keeps the selected ports open.
pub struct MidiDriver {
    ports: Box<dyn Ports>,
    state: Weak<MidiState>,
    inputs: PortNames,
    outputs: PortNames,
    open: BTreeMap<Port, OpenInput>,
}

impl MidiDriver {
    pub(crate) fn new(ports: Box<dyn Ports>, state: Weak<MidiState>) -> Self {
        Self {
            ports,
            state,
            inputs: PortNames::default(),
            outputs: PortNames::default(),
            open: BTreeMap::new(),
        }
    }

    /// Opens and closes ports, and sends the clock that is due at `now`.
    pub fn step(&mut self, now: Instant) {
        self.follow_ports(now);
        if let Some(state) = self.state.upgrade() {
            state.send_clock(|| now);
        }
    }

    /// False once the last [`Midi`](crate::Midi) has been dropped.
    pub(crate) fn follow_ports(&mut self, now: Instant) -> bool {
        let Some(state) = self.state.upgrade() else {
            return false;
        };
        let wanted = state.wanted.lock().clone();
        self.inputs.update(self.ports.inputs());
        self.outputs.update(self.ports.outputs());
        let mut faults = Vec::new();
        self.follow_inputs(&wanted, state.seconds(now), &mut faults);
        self.follow_output(&wanted, &state, &mut faults);
        self.watch_for_floods(state.seconds(now), &mut faults);
        let status = MidiStatus {
            inputs: self.inputs.names(),
            outputs: self.outputs.names(),
            faults,
        };
        if std::mem::replace(&mut *state.status.lock(), status.clone()) != status {
            (state.wake)();
        }
        true
    }

    fn follow_inputs(&mut self, wanted: &PortSelection, now_s: f64, faults: &mut Vec<String>) {
        let mut roles = BTreeMap::<Port, PortRoles>::new();
        if let Some(Some(found)) = find(&self.inputs, &[&wanted.clock_in], faults).pop() {
            let role = roles.entry(found.port).or_default();
            role.name = found.name;
            role.clock = true;
        }
        let controllers = Vec::from_iter(wanted.controllers.iter().map(String::as_str));
        for (place, found) in find(&self.inputs, &controllers, faults)
            .into_iter()
            .enumerate()
        {
            let Some(found) = found else { continue };
            let role = roles.entry(found.port).or_default();
            role.name = found.name;
            role.controller = Some(place);
        }
        self.open
            .retain(|port, input| roles.get(port) == Some(&input.roles));
        roles.retain(|port, _| !self.open.contains_key(port));
        for (port, roles) in roles {
            let count = Arc::<AtomicU32>::default();
            let handler = handler(self.state.clone(), &roles, count.clone());
            match self.ports.listen(&port, handler) {
                Ok(connection) => {
                    tracing::info!(port = roles.name, "MIDI input opened");
                    let input = OpenInput {
                        roles,
                        _connection: connection,
                        count,
                        window_began_s: now_s,
                        floods: false,
                    };
                    self.open.insert(port, input);
                }
                Err(cause) => faults.push(cannot_open(&roles.name, &cause)),
            }
        }
    }

    fn follow_output(&self, wanted: &PortSelection, state: &MidiState, faults: &mut Vec<String>) {
        let found = find(&self.outputs, &[&wanted.clock_out], faults)
            .pop()
            .flatten();
        let port = found.as_ref().map(|found| &found.port);
        if state.output.lock().as_ref().map(|(open, _)| open) == port {
            return;
        }
        state.close_output();
        let Some(Found { port, name }) = found else {
            return;
        };
        match self.ports.open(&port) {
            Ok(send) => {
                tracing::info!(port = name, "MIDI output opened");
                *state.output.lock() = Some((port, send));
            }
            Err(cause) => faults.push(cannot_open(&name, &cause)),
        }
    }

    fn watch_for_floods(&mut self, now_s: f64, faults: &mut Vec<String>) {
        for input in self.open.values_mut() {
            let window_s = now_s - input.window_began_s;
            if window_s >= FLOOD_WINDOW_S {
                let count = input.count.swap(0, Ordering::Relaxed);
                input.floods = f64::from(count) / window_s > FLOOD_PER_S;
                input.window_began_s = now_s;
            }
            if input.floods {
                faults.push(format!(
                    "The MIDI port \"{}\" is flooding, and some of it is dropped. Look for a MIDI loop, or switch that controller off.",
                    input.roles.name
                ));
            }
        }
    }
}

fn find(names: &PortNames, wanted: &[&str], faults: &mut Vec<String>) -> Vec<Option<Found>> {
    let found = names.find(wanted);
    for (wanted, found) in wanted.iter().zip(&found) {
        let fault = format!("Waiting for the MIDI port \"{wanted}\"");
        if found.is_none() && !wanted.is_empty() && !faults.contains(&fault) {
            faults.push(fault);
        }
    }
    found
}

fn cannot_open(name: &str, cause: &str) -> String {
    if cause.contains(IN_USE) {
        format!("Another program has the MIDI port \"{name}\". Close it there, and it opens here.")
    } else {
        format!("The MIDI port \"{name}\" cannot be opened: {cause}. Plug it in again.")
    }
}

fn handler(state: Weak<MidiState>, roles: &PortRoles, count: Arc<AtomicU32>) -> MessageHandler {
    let port = Arc::<str>::from(roles.name.as_str());
    let roles = roles.clone();
    let mut decoder = Decoder::default();
    Box::new(move |message, at| {
        let Some(state) = state.upgrade() else { return };
        if roles.clock {
            state.clock_in.lock().receive(state.seconds(at), message);
        }
        let Some(place) = roles.controller else {
            return;
        };
        let moved = decoder.decode(message);
        count.fetch_add((!moved.is_empty()).into(), Ordering::Relaxed);
        for (control, value) in moved {
            state.push_event(ControlEvent {
                port: port.clone(),
                is_from_first: place == 0,
                control,
                value,
            });
        }
    })
}
