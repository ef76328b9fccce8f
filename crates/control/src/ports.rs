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
const GONE: &str = "it has gone";

/// Takes each message, and the time at which it arrived.
pub type MessageHandler = Box<dyn FnMut(&[u8], Instant) + Send>;
/// Sends a message, and says whether it went.
pub type MessageSender = Box<dyn FnMut(&[u8]) -> bool + Send>;

/// A port as its system lists it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Port {
    /// With whatever address or number the system has added.
    pub name: String,
    /// Tells ports of one name apart.
    pub id: String,
}

/// A system's MIDI service. An error is the system's own words.
pub trait Ports: Send {
    /// Those that can be listened to.
    fn inputs(&mut self) -> Vec<Port>;
    /// Those that can be sent to.
    fn outputs(&mut self) -> Vec<Port>;
    /// Listens until the result is dropped.
    fn listen(&self, port: &Port, receive: MessageHandler) -> Result<Box<dyn Any>, String>;
    /// The port is open until the result is dropped.
    fn open(&self, port: &Port) -> Result<MessageSender, String>;
}

/// The inputs or the outputs.
struct Side<Client: MidiIO> {
    client: Client,
    /// As of the latest listing.
    listed: Vec<(Port, Client::Port)>,
    ids_given: u64,
}

impl<Client: MidiIO<Port: PartialEq>> Side<Client> {
    fn new(client: Client) -> Self {
        Self {
            client,
            listed: Vec::new(),
            ids_given: 0,
        }
    }

    /// Our own ports are left out, or the clock could be sent back to itself.
    fn list(&mut self) -> Vec<Port> {
        let mut before = std::mem::take(&mut self.listed);
        for handle in self.client.ports() {
            let name = self.client.port_name(&handle).unwrap_or_default();
            let known = before
                .iter()
                .position(|(port, known)| port.name == name && *known == handle);
            if let Some(index) = known {
                self.listed.push((before.remove(index).0, handle));
            } else if !name.is_empty() && !name.starts_with(CLIENT) {
                self.ids_given += 1;
                let id = self.ids_given.to_string();
                self.listed.push((Port { name, id }, handle));
            }
        }
        self.listed.iter().map(|(port, _)| port.clone()).collect()
    }

    fn handle(&self, wanted: &Port) -> Result<&Client::Port, String> {
        let found = self.listed.iter().find(|(port, _)| port == wanted);
        Ok(&found.ok_or(GONE)?.1)
    }
}

struct System {
    inputs: Side<MidiInput>,
    outputs: Side<MidiOutput>,
}

/// Call it on the main thread: Core MIDI tells of new devices through the run loop of the thread that
/// made the first client.
pub fn system_ports() -> Result<Box<dyn Ports>, String> {
    let absent = |_| "this system has no MIDI service".to_owned();
    Ok(Box::new(System {
        inputs: Side::new(MidiInput::new(CLIENT).map_err(absent)?),
        outputs: Side::new(MidiOutput::new(CLIENT).map_err(absent)?),
    }))
}

impl Ports for System {
    fn inputs(&mut self) -> Vec<Port> {
        self.inputs.list()
    }

    fn outputs(&mut self) -> Vec<Port> {
        self.outputs.list()
    }

    fn listen(&self, port: &Port, mut receive: MessageHandler) -> Result<Box<dyn Any>, String> {
        let mut input = MidiInput::new(CLIENT).map_err(|error| error.to_string())?;
        input.ignore(Ignore::SysexAndActiveSense);
        let connection = input.connect(
            self.inputs.handle(port)?,
            "in",
            move |_, message: &[u8], _: &mut ()| receive(message, clock::now()),
            (),
        );
        Ok(Box::new(connection.map_err(|error| error.to_string())?))
    }

    fn open(&self, port: &Port) -> Result<MessageSender, String> {
        let output = MidiOutput::new(CLIENT).map_err(|error| error.to_string())?;
        let mut connection = output
            .connect(self.outputs.handle(port)?, "clock")
            .map_err(|error| error.to_string())?;
        Ok(Box::new(move |message| connection.send(message).is_ok()))
    }
}

#[derive(Default)]
struct MockDevice {
    listener: Weak<Mutex<MessageHandler>>,
    refusal: Option<String>,
}

/// Devices that are plugged in and played by a test. Each is both an input and an output.
#[derive(Clone, Default)]
pub struct MockPorts {
    devices: Arc<Mutex<BTreeMap<String, MockDevice>>>,
    received: Arc<Mutex<Vec<u8>>>,
}

impl MockPorts {
    /// Adds a device that nothing is listening to.
    pub fn plug(&self, name: &str) {
        self.devices
            .lock()
            .insert(name.into(), MockDevice::default());
    }

    /// Adds one that fails to open, with these words.
    pub fn plug_refusing(&self, name: &str, error: &str) {
        let device = MockDevice {
            refusal: Some(error.into()),
            ..MockDevice::default()
        };
        self.devices.lock().insert(name.into(), device);
    }

    /// Takes it away.
    pub fn unplug(&self, name: &str) {
        self.devices.lock().remove(name);
    }

    /// Sends from a device. False if nothing is listening to it.
    pub fn play(&self, name: &str, message: &[u8]) -> bool {
        self.play_at(name, message, clock::now())
    }

    /// The same, at a time of the caller's.
    pub fn play_at(&self, name: &str, message: &[u8], at: Instant) -> bool {
        let listener = |device: &MockDevice| device.listener.upgrade();
        let receive = self.devices.lock().get(name).and_then(listener);
        receive.map(|receive| receive.lock()(message, at)).is_some()
    }

    /// All the bytes that have been sent to any of them.
    pub fn received(&self) -> Vec<u8> {
        self.received.lock().clone()
    }
}

impl Ports for MockPorts {
    fn inputs(&mut self) -> Vec<Port> {
        let port = |name: &String| Port {
            name: name.clone(),
            id: String::new(),
        };
        self.devices.lock().keys().map(port).collect()
    }

    fn outputs(&mut self) -> Vec<Port> {
        self.inputs()
    }

    fn listen(&self, port: &Port, receive: MessageHandler) -> Result<Box<dyn Any>, String> {
        let mut devices = self.devices.lock();
        let device = devices.get_mut(&port.name).ok_or(GONE)?;
        device.refusal.clone().map_or(Ok(()), Err)?;
        let receive = Arc::new(Mutex::new(receive));
        device.listener = Arc::downgrade(&receive);
        Ok(Box::new(receive))
    }

    fn open(&self, _: &Port) -> Result<MessageSender, String> {
        let received = self.received.clone();
        Ok(Box::new(move |message| {
            received.lock().extend(message);
            true
        }))
    }
}
