//! MIDI ports behind one trait: the system's, and mock ones for tests.

use std::{
    any::Any,
    collections::BTreeMap,
    sync::{Arc, Weak},
};

use midir::{Ignore, MidiIO, MidiInput, MidiOutput};
use parking_lot::Mutex;
use tonescope_runtime::clock::{self, Instant};

const CLIENT: &str = "Tonescope";

/// Takes each message, and the time at which it arrived.
pub type MessageHandler = Box<dyn FnMut(&[u8], Instant) + Send>;
/// Sends a message, and says whether it went.
pub type MessageSender = Box<dyn FnMut(&[u8]) -> bool + Send>;

/// Ports go by names that stay the same when a device is plugged in again.
pub trait Ports: Send {
    /// Those that can be listened to.
    fn inputs(&self) -> Vec<String>;
    /// Those that can be sent to.
    fn outputs(&self) -> Vec<String>;
    /// Listens until the result is dropped.
    fn listen(&self, name: &str, receive: MessageHandler) -> Result<Box<dyn Any>, String>;
    /// The port is open until the result is dropped.
    fn open(&self, name: &str) -> Result<MessageSender, String>;
}

struct System {
    input: MidiInput,
    output: MidiOutput,
}

/// Call it on the main thread: Core MIDI tells of new devices through the run loop of the thread that
/// made the first client.
pub fn system_ports() -> Result<Box<dyn Ports>, String> {
    let absent = |_| "this system has no MIDI service".to_owned();
    Ok(Box::new(System {
        input: MidiInput::new(CLIENT).map_err(absent)?,
        output: MidiOutput::new(CLIENT).map_err(absent)?,
    }))
}

/// ALSA ends a name with its address, like `24:0`, which changes when the device returns.
fn lasting_name(name: &str) -> &str {
    let is_address = |word: &str| {
        word.split_once(':').is_some_and(|(client, port)| {
            [client, port].iter().all(|part| part.parse::<u8>().is_ok())
        })
    };
    match name.rsplit_once(' ') {
        Some((rest, last)) if is_address(last) => rest,
        _ => name,
    }
}

/// Our own ports are left out, or the clock could be sent back to itself.
fn named_ports<Side: MidiIO>(side: &Side) -> impl Iterator<Item = (String, Side::Port)> {
    let named = |port| Some((lasting_name(&side.port_name(&port).ok()?).to_owned(), port));
    side.ports()
        .into_iter()
        .filter_map(named)
        .filter(|(name, _)| !name.starts_with(CLIENT))
}

fn port_called<Side: MidiIO>(side: &Side, wanted: &str) -> Result<Side::Port, String> {
    let found = named_ports(side).find(|(name, _)| name == wanted);
    Ok(found.ok_or("it has gone")?.1)
}

impl Ports for System {
    fn inputs(&self) -> Vec<String> {
        named_ports(&self.input).map(|(name, _)| name).collect()
    }

    fn outputs(&self) -> Vec<String> {
        named_ports(&self.output).map(|(name, _)| name).collect()
    }

    fn listen(&self, name: &str, mut receive: MessageHandler) -> Result<Box<dyn Any>, String> {
        let mut input = MidiInput::new(CLIENT).map_err(|error| error.to_string())?;
        input.ignore(Ignore::SysexAndActiveSense);
        let port = port_called(&input, name)?;
        let connection = input.connect(
            &port,
            "in",
            move |_, message: &[u8], _: &mut ()| receive(message, clock::now()),
            (),
        );
        Ok(Box::new(connection.map_err(|error| error.to_string())?))
    }

    fn open(&self, name: &str) -> Result<MessageSender, String> {
        let output = MidiOutput::new(CLIENT).map_err(|error| error.to_string())?;
        let port = port_called(&output, name)?;
        let mut connection = output
            .connect(&port, "clock")
            .map_err(|error| error.to_string())?;
        Ok(Box::new(move |message| connection.send(message).is_ok()))
    }
}

/// Devices that are plugged in and played by a test. Each is both an input and an output.
#[derive(Clone, Default)]
pub struct MockPorts(
    Arc<Mutex<BTreeMap<String, Weak<Mutex<MessageHandler>>>>>,
    Arc<Mutex<Vec<u8>>>,
);

impl MockPorts {
    /// Adds a device that nothing is listening to.
    pub fn plug(&self, name: &str) {
        self.0.lock().insert(name.into(), Weak::new());
    }

    /// Takes it away.
    pub fn unplug(&self, name: &str) {
        self.0.lock().remove(name);
    }

    /// Sends from a device. False if nothing is listening to it.
    pub fn play(&self, name: &str, message: &[u8]) -> bool {
        self.play_at(name, message, clock::now())
    }

    /// The same, at a time of the caller's.
    pub fn play_at(&self, name: &str, message: &[u8], at: Instant) -> bool {
        let receive = self.0.lock().get(name).and_then(Weak::upgrade);
        receive.map(|receive| receive.lock()(message, at)).is_some()
    }

    /// All the bytes that have been sent to any of them.
    pub fn received(&self) -> Vec<u8> {
        self.1.lock().clone()
    }
}

impl Ports for MockPorts {
    fn inputs(&self) -> Vec<String> {
        self.0.lock().keys().cloned().collect()
    }

    fn outputs(&self) -> Vec<String> {
        self.inputs()
    }

    fn listen(&self, name: &str, receive: MessageHandler) -> Result<Box<dyn Any>, String> {
        let receive = Arc::new(Mutex::new(receive));
        *self.0.lock().get_mut(name).ok_or("it has gone")? = Arc::downgrade(&receive);
        Ok(Box::new(receive))
    }

    fn open(&self, _: &str) -> Result<MessageSender, String> {
        let received = self.1.clone();
        Ok(Box::new(move |message| {
            received.lock().extend(message);
            true
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_alsa_address_is_cut_from_a_name() {
        assert_eq!(lasting_name("Pad:Pad MIDI 1 24:0"), "Pad:Pad MIDI 1");
        assert_eq!(lasting_name("Mixer 2:Out"), "Mixer 2:Out");
    }
}
