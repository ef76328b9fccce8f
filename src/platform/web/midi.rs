//! Web MIDI's inputs. midir's own back end asks for system-exclusive access, at once and with a
//! sterner prompt, and leaves a port's handler behind when its connection is dropped.

use std::{any::Any, collections::BTreeMap};

use parking_lot::Mutex;
use tonescope_audio::shifted;
use tonescope_control::{MessageHandler, MessageSender, Port, Ports};
use tonescope_runtime::clock;
use wasm_bindgen::prelude::wasm_bindgen;

/// By the port's id.
static HANDLERS: Mutex<BTreeMap<String, MessageHandler>> = Mutex::new(BTreeMap::new());

#[wasm_bindgen(raw_module = "./midi.js")]
extern "C" {
    #[wasm_bindgen(js_name = askForMidi)]
    pub fn ask_for_midi();

    #[wasm_bindgen(js_name = inputIds)]
    fn input_ids() -> Vec<String>;

    #[wasm_bindgen(js_name = inputName)]
    fn input_name(id: &str) -> String;

    #[wasm_bindgen(js_name = setListening)]
    fn set_listening(id: &str, is_listening: bool);
}

struct WebMidi;

pub fn midi_ports() -> Result<Box<dyn Ports>, String> {
    Ok(Box::new(WebMidi))
}

impl Ports for WebMidi {
    fn inputs(&mut self) -> Vec<Port> {
        let port = |id: String| Port {
            name: input_name(&id),
            id,
        };
        input_ids().into_iter().map(port).collect()
    }

    /// A clock that is sent between frames would jitter too much to follow.
    fn outputs(&mut self) -> Vec<Port> {
        Vec::new()
    }

    fn listen(&self, port: &Port, receive: MessageHandler) -> Result<Box<dyn Any>, String> {
        HANDLERS.lock().insert(port.id.clone(), receive);
        set_listening(&port.id, true);
        Ok(Box::new(Connection(port.id.clone())))
    }

    fn open(&self, _: &Port) -> Result<MessageSender, String> {
        Err("a browser sends no MIDI clock".into())
    }
}

struct Connection(String);

impl Drop for Connection {
    fn drop(&mut self) {
        set_listening(&self.0, false);
        HANDLERS.lock().remove(&self.0);
    }
}

/// Takes a message that arrived `age_s` ago.
#[wasm_bindgen]
pub fn receive_midi(port: &str, message: &[u8], age_s: f64) {
    if let Some(receive) = HANDLERS.lock().get_mut(port) {
        receive(message, shifted(clock::now(), -age_s));
    }
}
