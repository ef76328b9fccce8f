//! What the app, the MIDI threads and the ports' callbacks share.

use std::{collections::VecDeque, sync::Arc, time::Duration};

use parking_lot::Mutex;
use tonescope_runtime::clock::Instant;

use crate::{ClockIn, ClockOut, ControlEvent, MessageSender, Port};

/// Events that may wait for one frame.
const MAX_WAITING: usize = 256;

/// Each port is a name, or a part of one. Empty means none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PortSelection {
    /// Knobs and pads come from these.
    pub controllers: Vec<String>,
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
    /// A line for each wanted port that is not open, or that floods.
    pub faults: Vec<String>,
}

pub(crate) struct MidiState {
    epoch: Instant,
    pub wake: fn(),
    pub wanted: Mutex<PortSelection>,
    pub status: Mutex<MidiStatus>,
    pub events: Mutex<VecDeque<ControlEvent>>,
    pub clock_in: Mutex<ClockIn>,
    pub clock_out: Mutex<ClockOut>,
    pub output: Mutex<Option<(Port, MessageSender)>>,
}

impl MidiState {
    pub fn new(epoch: Instant, wake: fn()) -> Arc<Self> {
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

    pub fn seconds(&self, at: Instant) -> f64 {
        (at - self.epoch).as_secs_f64()
    }

    /// A flood drops the oldest event of a control that has a later one, so it cannot crowd out a blackout.
    pub fn push_event(&self, event: ControlEvent) {
        let mut waiting = self.events.lock();
        if waiting.len() >= MAX_WAITING {
            let is_alike = |earlier: &ControlEvent| {
                earlier.control == event.control && earlier.port == event.port
            };
            let is_from_port = |earlier: &ControlEvent| earlier.port == event.port;
            let oldest = waiting.iter().position(is_alike);
            // A press and its release both stay, while there is room for that.
            let has_many = waiting.iter().filter(|earlier| is_alike(earlier)).count() > 2;
            let dropped = match oldest {
                Some(oldest) if has_many => Some(oldest),
                _ if waiting.len() < 2 * MAX_WAITING => None,
                _ => waiting.iter().position(is_from_port),
            };
            drop(dropped.map(|index| waiting.remove(index)));
        }
        waiting.push_back(event);
        if waiting.len() == 1 {
            (self.wake)();
        }
    }

    /// Sends what is due, and gives the time until more is, or None while there is no beat. Sending
    /// takes time, so `now` is asked again.
    pub fn send_clock(&self, now: impl Fn() -> Instant) -> Option<Duration> {
        let mut clock = self.clock_out.lock();
        let messages = clock.take(self.seconds(now()));
        let next_s = clock.next_s();
        drop(clock);
        self.send(&messages);
        let wait_s = next_s? - self.seconds(now());
        Some(Duration::from_secs_f64(wait_s.clamp(0.0, 1.0)))
    }

    /// Tells the receivers that the clock has ended, and closes their port.
    pub fn close_output(&self) {
        let messages = self.clock_out.lock().stop();
        self.send(&messages);
        *self.output.lock() = None;
    }

    fn send(&self, messages: &[u8]) {
        // A port that fails is opened again at the next look.
        self.output
            .lock()
            .take_if(|(_, send)| !messages.iter().all(|&byte| send(&[byte])));
    }
}
