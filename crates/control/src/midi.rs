//! The app's MIDI: a thread that keeps the wanted ports open whenever they are there, and one that
//! sends the clock.

use std::{
    any::Any,
    collections::{BTreeMap, VecDeque},
    fmt,
    sync::{Arc, Weak},
    thread::Thread,
    time::Duration,
};

use parking_lot::Mutex;
use tonescope_runtime::{
    clock::{self, Instant},
    thread,
};

use crate::{Beat, ClockIn, ClockOut, ControlEvent, MessageSender, Ports, Tempo};

/// Shorter than any USB device takes to come back, so that no absence is missed.
const LOOK_EVERY: Duration = Duration::from_millis(200);
const MAX_WAITING: usize = 256;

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

struct Shared {
    epoch: Instant,
    wake: fn(),
    wanted: Mutex<PortSelection>,
    status: Mutex<MidiStatus>,
    events: Mutex<VecDeque<ControlEvent>>,
    clock_in: Mutex<ClockIn>,
    clock_out: Mutex<ClockOut>,
    output: Mutex<Option<(String, MessageSender)>>,
}

impl Shared {
    fn new(epoch: Instant, wake: fn()) -> Arc<Self> {
        Arc::new(Self {
            epoch,
            wake,
            wanted: Mutex::default(),
            status: Mutex::default(),
            events: Mutex::default(),
            clock_in: Mutex::default(),
            clock_out: Mutex::default(),
            output: Mutex::default(),
        })
    }

    /// Sends what is due, and gives the time until more is. Sending takes time, so `now` is asked again.
    fn send_clock(&self, now: impl Fn() -> Instant) -> Duration {
        let mut clock = self.clock_out.lock();
        let messages = clock.take(self.seconds(now()));
        let next_s = clock.next_s();
        drop(clock);
        self.send(&messages);
        let wait_s = next_s.map_or(1.0, |next_s| next_s - self.seconds(now()));
        Duration::from_secs_f64(wait_s.clamp(0.0, 1.0))
    }

    fn seconds(&self, at: Instant) -> f64 {
        (at - self.epoch).as_secs_f64()
    }

    fn send(&self, messages: &[u8]) {
        // A port that fails is opened again at the next look.
        self.output
            .lock()
            .take_if(|(_, send)| !messages.iter().all(|&byte| send(&[byte])));
    }
}

/// A handle. The ports close once the last clone has been dropped.
#[derive(Clone)]
pub struct Midi {
    shared: Arc<Shared>,
    /// The thread that sends the clock, unless a [`MidiDriver`] does.
    sender: Option<Thread>,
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
    /// Runs on threads of its own. `wake` is called when there is an event to take, or the status has changed.
    pub fn start(ports: Box<dyn Ports>, wake: fn()) -> Self {
        let shared = Shared::new(clock::now(), wake);
        let [for_ports, for_clock] = [(); 2].map(|()| Arc::downgrade(&shared));
        thread::spawn("MIDI ports", move || {
            let mut driver = MidiDriver::new(ports, for_ports);
            while driver.follow_ports() {
                std::thread::sleep(LOOK_EVERY);
            }
        });
        let sender = thread::spawn("MIDI clock", move || {
            while let Some(pause) = for_clock
                .upgrade()
                .map(|shared| shared.send_clock(clock::now))
            {
                std::thread::park_timeout(pause);
            }
        });
        Self {
            shared,
            sender: Some(sender.thread().clone()),
        }
    }

    /// Has no threads, and the caller's clock from `start` on. Ports open and the clock is sent only
    /// in the driver's steps.
    pub fn stepped(ports: Box<dyn Ports>, start: Instant) -> (Self, MidiDriver) {
        let shared = Shared::new(start, || {});
        let driver = MidiDriver::new(ports, Arc::downgrade(&shared));
        (
            Self {
                shared,
                sender: None,
            },
            driver,
        )
    }

    /// Says which ports should be open.
    pub fn want(&self, wanted: PortSelection) {
        self.shared.clock_out.lock().offset_s = wanted.offset_s;
        *self.shared.wanted.lock() = wanted;
    }

    /// As of the latest look.
    pub fn status(&self) -> MidiStatus {
        self.shared.status.lock().clone()
    }

    /// What the controller has done since the last call.
    pub fn take_events(&self) -> Vec<ControlEvent> {
        self.shared.events.lock().drain(..).collect()
    }

    /// See [`ClockOut::follow`].
    pub fn tell_beat(&self, now: Instant, heard_s: f64, beat: Option<Beat>) {
        if self.shared.output.lock().is_some() {
            let mut clock = self.shared.clock_out.lock();
            let was_idle = clock.next_s().is_none();
            clock.follow(self.shared.seconds(now), heard_s, beat);
            if was_idle && beat.is_some() {
                self.sender.iter().for_each(Thread::unpark);
            }
        }
    }

    /// The tempo of the clock that is coming in, with its beat counted from `now`.
    pub fn tempo(&self, now: Instant) -> Option<Tempo> {
        let now_s = self.shared.seconds(now);
        let tempo = self.shared.clock_in.lock().tempo(now_s)?;
        Some(Tempo {
            beat_s: tempo.beat_s - now_s,
            ..tempo
        })
    }

    /// See [`ClockIn::mark_downbeat`].
    pub fn mark_downbeat(&self) {
        self.shared.clock_in.lock().mark_downbeat();
    }

    /// Tells the receivers that the clock has ended, and closes their port.
    pub fn stop(&self) {
        self.want(PortSelection::default());
        close_output(&self.shared);
    }
}

fn close_output(shared: &Shared) {
    let messages = shared.clock_out.lock().stop();
    shared.send(&messages);
    *shared.output.lock() = None;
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

fn receive(shared: &Shared, roles: PortRoles, message: &[u8], at: Instant) {
    if roles.clock {
        shared.clock_in.lock().receive(shared.seconds(at), message);
    }
    for event in ControlEvent::all_in(message)
        .into_iter()
        .filter(|_| roles.controls)
    {
        let mut waiting = shared.events.lock();
        if waiting.len() == MAX_WAITING {
            waiting.pop_front();
        }
        waiting.push_back(event);
        if waiting.len() == 1 {
            (shared.wake)();
        }
    }
}

/// Keeps the selected ports open.
pub struct MidiDriver {
    ports: Box<dyn Ports>,
    shared: Weak<Shared>,
    open: BTreeMap<String, (PortRoles, Box<dyn Any>)>,
}

impl MidiDriver {
    fn new(ports: Box<dyn Ports>, shared: Weak<Shared>) -> Self {
        Self {
            ports,
            shared,
            open: BTreeMap::new(),
        }
    }

    /// Opens and closes ports, and sends the clock that is due at `now`.
    pub fn step(&mut self, now: Instant) {
        self.follow_ports();
        if let Some(shared) = self.shared.upgrade() {
            shared.send_clock(|| now);
        }
    }

    /// False once the last [`Midi`] has been dropped.
    fn follow_ports(&mut self) -> bool {
        let Self {
            ports,
            shared: weak,
            open,
        } = self;
        let Some(shared) = weak.upgrade() else {
            return false;
        };
        let wanted = shared.wanted.lock().clone();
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
            let pass_on = move |message: &[u8], at| {
                weak.upgrade()
                    .iter()
                    .for_each(|shared| receive(shared, role, message, at))
            };
            match ports.listen(&name, Box::new(pass_on)) {
                Ok(connection) => {
                    tracing::info!(port = name, "MIDI input opened");
                    open.insert(name, (role, connection));
                }
                Err(cause) => failed(&name, cause),
            }
        }
        let is_right = shared.output.lock().as_ref().map(|(name, _)| name) == output.as_ref();
        if !is_right {
            close_output(&shared);
            if let Some(name) = output {
                match ports.open(&name) {
                    Ok(send) => {
                        tracing::info!(port = name, "MIDI output opened");
                        *shared.output.lock() = Some((name, send));
                    }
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
        if std::mem::replace(&mut *shared.status.lock(), status.clone()) != status {
            (shared.wake)();
        }
        true
    }
}
