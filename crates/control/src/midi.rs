//! The app's MIDI: a thread that keeps the wanted ports open whenever they are there, and one that
//! sends the clock.

use std::{fmt, sync::Arc, thread::Thread, time::Duration};

use tonescope_runtime::{
    clock::{self, Instant},
    thread,
};

use crate::{
    Beat, ControlEvent, MidiDriver, MidiStatus, PortSelection, Ports, Tempo, midi_state::MidiState,
};

/// Shorter than any USB device takes to come back, so that no absence is missed.
const LOOK_EVERY: Duration = Duration::from_millis(200);
/// How soon an idle clock thread finds that the last handle has been dropped.
const IDLE_PATIENCE: Duration = Duration::from_secs(1);

/// A handle. The ports close once the last clone has been dropped.
#[derive(Clone)]
pub struct Midi {
    state: Arc<MidiState>,
    /// The thread that sends the clock, unless a [`MidiDriver`] does.
    sender: Option<Thread>,
}

impl PartialEq for Midi {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.state, &other.state)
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
        let state = MidiState::new(clock::now(), wake);
        let [for_ports, for_clock] = [(); 2].map(|()| Arc::downgrade(&state));
        thread::spawn("MIDI ports", move || {
            let mut driver = MidiDriver::new(ports, for_ports);
            while driver.follow_ports(clock::now()) {
                std::thread::sleep(LOOK_EVERY);
            }
        });
        let sender = thread::spawn("MIDI clock", move || {
            while let Some(pause) = for_clock
                .upgrade()
                .map(|state| state.send_clock(clock::now))
            {
                match pause {
                    // On Windows only `sleep` has a fine timer. Parking wakes on the 15.6 ms tick.
                    Some(pause) => std::thread::sleep(pause),
                    None => std::thread::park_timeout(IDLE_PATIENCE),
                }
            }
        });
        Self {
            state,
            sender: Some(sender.thread().clone()),
        }
    }

    /// Has no threads, and the caller's clock from `start` on. Ports open and the clock is sent only
    /// in the driver's steps.
    pub fn stepped(ports: Box<dyn Ports>, start: Instant) -> (Self, MidiDriver) {
        let state = MidiState::new(start, || {});
        let driver = MidiDriver::new(ports, Arc::downgrade(&state));
        (
            Self {
                state,
                sender: None,
            },
            driver,
        )
    }

    /// Says which ports should be open.
    pub fn want(&self, wanted: PortSelection) {
        self.state.clock_out.lock().offset_s = wanted.offset_s;
        *self.state.wanted.lock() = wanted;
    }

    /// As of the latest look.
    pub fn status(&self) -> MidiStatus {
        self.state.status.lock().clone()
    }

    /// What the controllers have done since the last call.
    pub fn take_events(&self) -> Vec<ControlEvent> {
        self.state.events.lock().drain(..).collect()
    }

    /// See [`ClockOut::follow`].
    pub fn tell_beat(&self, now: Instant, heard_s: f64, beat: Option<Beat>) {
        if self.state.output.lock().is_some() {
            let mut clock = self.state.clock_out.lock();
            let was_idle = clock.next_s().is_none();
            clock.follow(self.state.seconds(now), heard_s, beat);
            if was_idle && beat.is_some() {
                self.sender.iter().for_each(Thread::unpark);
            }
        }
    }

    /// The tempo of the clock that is coming in, with its beat counted from `now`.
    pub fn tempo(&self, now: Instant) -> Option<Tempo> {
        let now_s = self.state.seconds(now);
        let tempo = self.state.clock_in.lock().tempo(now_s)?;
        Some(Tempo {
            beat_s: tempo.beat_s - now_s,
            ..tempo
        })
    }

    /// See [`ClockIn::mark_downbeat`].
    pub fn mark_downbeat(&self) {
        self.state.clock_in.lock().mark_downbeat();
    }

    /// Tells the receivers that the clock has ended, and closes their port.
    pub fn stop(&self) {
        self.want(PortSelection::default());
        self.state.close_output();
    }
}
