//! The app's MIDI: a thread that keeps the wanted ports open whenever they are there, and one that
//! sends the clock.

use std::{
    any::Any,
    collections::{BTreeMap, VecDeque},
    fmt,
    sync::{Arc, Mutex, Weak},
    thread::{self, Thread},
    time::{Duration, Instant},
};

use crate::{Beat, ClockIn, ClockOut, Ports, Send, Tempo, lock};

/// Shorter than any USB device takes to come back, so that no absence is missed.
const LOOK_EVERY: Duration = Duration::from_millis(200);
const MAX_WAITING: usize = 256;
const NOTE_OFF: u8 = 0x80;
const NOTE_ON: u8 = 0x90;
const CONTROL_CHANGE: u8 = 0xb0;
const PROGRAM_CHANGE: u8 = 0xc0;
const PITCH_BEND: u8 = 0xe0;

/// Each port is a name, or a part of one. Empty means none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PortSelection {
    /// Knobs and pads come from here.
    pub controller: String,
    /// The tempo comes from here.
    pub clock_in: String,
    /// The clock goes here.
    pub clock_out: String,
    /// Above zero, the clock is sent later than the beat.
    pub offset_s: f64,
}

/// What is there.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MidiStatus {
    /// Ports that can be listened to.
    pub inputs: Vec<String>,
    /// Ports that can be sent to.
    pub outputs: Vec<String>,
    /// A line for each wanted port that is not open.
    pub faults: Vec<String>,
}

/// A knob, key or pad has moved.
#[derive(Clone, Debug, PartialEq)]
pub struct ControlEvent {
    /// Like `cc 1 74`: its kind, its channel from 1, and its number.
    pub control: String,
    /// From 0 to 1. A key that is down is 1, however softly it was struck.
    pub value: f32,
}

impl ControlEvent {
    fn all_in(message: &[u8]) -> Vec<Self> {
        let [status, data @ ..] = message else {
            return Vec::new();
        };
        let channel = (status & 0x0f) + 1;
        let share = |value: u8| f32::from(value.min(127)) / 127.0;
        let (control, values) = match (status & 0xf0, data) {
            (NOTE_OFF, [note, _]) | (NOTE_ON, [note, 0]) => {
                (format!("note {channel} {note}"), vec![0.0])
            }
            (NOTE_ON, [note, _]) => (format!("note {channel} {note}"), vec![1.0]),
            (CONTROL_CHANGE, &[number, value]) => {
                (format!("cc {channel} {number}"), vec![share(value)])
            }
            (PROGRAM_CHANGE, [number]) => (format!("program {channel} {number}"), vec![1.0, 0.0]),
            (PITCH_BEND, &[_, coarse]) => (format!("bend {channel}"), vec![share(coarse)]),
            _ => return Vec::new(),
        };
        let event = |value| Self {
            control: control.clone(),
            value,
        };
        values.into_iter().map(event).collect()
    }
}

struct Shared {
    epoch: Instant,
    wake: fn(),
    wanted: Mutex<PortSelection>,
    status: Mutex<MidiStatus>,
    events: Mutex<VecDeque<ControlEvent>>,
    clock_in: Mutex<ClockIn>,
    clock_out: Mutex<ClockOut>,
    output: Mutex<Option<(String, Send)>>,
}

impl Shared {
    fn seconds(&self, at: Instant) -> f64 {
        (at - self.epoch).as_secs_f64()
    }

    fn send(&self, messages: &[u8]) {
        // A port that fails is opened again at the next look.
        lock(&self.output).take_if(|(_, send)| !messages.iter().all(|&byte| send(&[byte])));
    }
}

/// A handle. The ports close once the last clone has been dropped.
#[derive(Clone)]
pub struct Midi {
    shared: Arc<Shared>,
    sender: Thread,
}

impl PartialEq for Midi {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shared, &other.shared)
    }
}

impl fmt::Debug for Midi {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("Midi")
    }
}

impl Midi {
    /// `wake` is called when there is a movement to take, or the status has changed.
    pub fn start(ports: Box<dyn Ports>, wake: fn()) -> Self {
        let shared = Arc::new(Shared {
            epoch: Instant::now(),
            wake,
            wanted: Mutex::default(),
            status: Mutex::default(),
            events: Mutex::default(),
            clock_in: Mutex::default(),
            clock_out: Mutex::default(),
            output: Mutex::default(),
        });
        let [for_ports, for_clock] = [(); 2].map(|()| Arc::downgrade(&shared));
        thread::spawn(move || watch(ports.as_ref(), &for_ports));
        let sender = thread::spawn(move || send_clock(&for_clock))
            .thread()
            .clone();
        Self { shared, sender }
    }

    /// Says which ports should be open.
    pub fn want(&self, wanted: PortSelection) {
        lock(&self.shared.clock_out).offset_s = wanted.offset_s;
        *lock(&self.shared.wanted) = wanted;
    }

    /// As of the latest look.
    pub fn status(&self) -> MidiStatus {
        lock(&self.shared.status).clone()
    }

    /// What the controller has done since the last call.
    pub fn take_events(&self) -> Vec<ControlEvent> {
        lock(&self.shared.events).drain(..).collect()
    }

    /// See [`ClockOut::follow`].
    pub fn tell_beat(&self, now: Instant, heard_s: f64, beat: Option<Beat>) {
        if lock(&self.shared.output).is_some() {
            let mut clock = lock(&self.shared.clock_out);
            let was_idle = clock.next_s().is_none();
            clock.follow(self.shared.seconds(now), heard_s, beat);
            if was_idle && beat.is_some() {
                self.sender.unpark();
            }
        }
    }

    /// The tempo of the clock that is coming in, with its beat counted from `now`.
    pub fn tempo(&self, now: Instant) -> Option<Tempo> {
        let now_s = self.shared.seconds(now);
        let tempo = lock(&self.shared.clock_in).tempo(now_s)?;
        Some(Tempo {
            beat_s: tempo.beat_s - now_s,
            ..tempo
        })
    }

    /// See [`ClockIn::mark_downbeat`].
    pub fn mark_downbeat(&self) {
        lock(&self.shared.clock_in).mark_downbeat();
    }

    /// Tells the receivers that the clock has ended, and closes their port.
    pub fn stop(&self) {
        self.want(PortSelection::default());
        close_output(&self.shared);
    }
}

fn close_output(shared: &Shared) {
    let messages = lock(&shared.clock_out).stop();
    shared.send(&messages);
    *lock(&shared.output) = None;
}

fn send_clock(shared: &Weak<Shared>) {
    while let Some(shared) = shared.upgrade() {
        let mut clock = lock(&shared.clock_out);
        let messages = clock.take(shared.seconds(Instant::now()));
        let next_s = clock.next_s();
        drop(clock);
        shared.send(&messages);
        let wait_s = next_s.map_or(1.0, |next_s| next_s - shared.seconds(Instant::now()));
        drop(shared);
        thread::park_timeout(Duration::from_secs_f64(wait_s.clamp(0.0, 1.0)));
    }
}

/// The port that `wanted` names, or is a part of.
fn find(names: &[String], wanted: &str, faults: &mut Vec<String>) -> Option<String> {
    if wanted.is_empty() {
        return None;
    }
    let has_part = |name: &&String| name.to_lowercase().contains(&wanted.to_lowercase());
    let found = names
        .iter()
        .find(|name| *name == wanted)
        .or(names.iter().find(has_part));
    if found.is_none() {
        faults.push(format!("Waiting for the MIDI port \"{wanted}\""));
    }
    found.cloned()
}

/// What is taken from an input. One port may give both, and Windows lets it be opened only once.
#[derive(Clone, Copy, Default, PartialEq)]
struct PortRoles {
    controls: bool,
    clock: bool,
}

fn receive(shared: &Shared, roles: PortRoles, message: &[u8]) {
    if roles.clock {
        lock(&shared.clock_in).receive(shared.seconds(Instant::now()), message);
    }
    for event in ControlEvent::all_in(message)
        .into_iter()
        .filter(|_| roles.controls)
    {
        let mut waiting = lock(&shared.events);
        if waiting.len() == MAX_WAITING {
            waiting.pop_front();
        }
        waiting.push_back(event);
        if waiting.len() == 1 {
            (shared.wake)();
        }
    }
}

fn watch(ports: &dyn Ports, weak: &Weak<Shared>) {
    let mut open = BTreeMap::<String, (PortRoles, Box<dyn Any>)>::new();
    while let Some(shared) = weak.upgrade() {
        let wanted = lock(&shared.wanted).clone();
        let inputs = ports.inputs();
        let outputs = ports.outputs();
        let mut faults = Vec::new();
        let mut roles = BTreeMap::<String, PortRoles>::new();
        if let Some(name) = find(&inputs, &wanted.controller, &mut faults) {
            roles.entry(name).or_default().controls = true;
        }
        if let Some(name) = find(&inputs, &wanted.clock_in, &mut faults) {
            roles.entry(name).or_default().clock = true;
        }
        let output = find(&outputs, &wanted.clock_out, &mut faults);
        let mut failed = |name: &str, cause| {
            faults.push(format!(
                "The MIDI port \"{name}\" cannot be opened: {cause}"
            ))
        };
        open.retain(|name, (role, _)| roles.get(name) == Some(role));
        roles.retain(|name, _| !open.contains_key(name));
        for (name, role) in roles {
            let weak = weak.clone();
            let pass_on = move |message: &[u8]| {
                weak.upgrade()
                    .iter()
                    .for_each(|shared| receive(shared, role, message))
            };
            match ports.listen(&name, Box::new(pass_on)) {
                Ok(connection) => _ = open.insert(name, (role, connection)),
                Err(cause) => failed(&name, cause),
            }
        }
        let is_right = lock(&shared.output).as_ref().map(|(name, _)| name) == output.as_ref();
        if !is_right {
            close_output(&shared);
            if let Some(name) = output {
                match ports.open(&name) {
                    Ok(send) => *lock(&shared.output) = Some((name, send)),
                    Err(cause) => failed(&name, cause),
                }
            }
        }
        faults.dedup();
        let status = MidiStatus {
            inputs,
            outputs,
            faults,
        };
        if std::mem::replace(&mut *lock(&shared.status), status.clone()) != status {
            (shared.wake)();
        }
        drop(shared);
        thread::sleep(LOOK_EVERY);
    }
}
