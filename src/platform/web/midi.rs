//! Web MIDI's inputs. midir's own back end asks for system-exclusive access, at once and with a
//! sterner prompt, and leaves a port's handler behind when its connection is dropped.

use std::{any::Any, collections::BTreeMap};

use parking_lot::Mutex;
use tonescope_audio::shifted;
use tonescope_control::{MessageHandler, MessageSender, Ports};
use tonescope_runtime::clock;
use wasm_bindgen::prelude::wasm_bindgen;

/// By the port's name.
static HANDLERS: Mutex<BTreeMap<String, MessageHandler>> = Mutex::new(BTreeMap::new());

#[wasm_bindgen(raw_module = "./midi.js")]
extern "C" {
    #[wasm_bindgen(js_name = askForMidi)]
    pub fn ask_for_midi();

    #[wasm_bindgen(js_name = inputNames)]
    fn input_names() -> Vec<String>;

    #[wasm_bindgen(js_name = setListening)]
    fn set_listening(name: &str, is_listening: bool);
}

struct WebMidi;

pub fn midi_ports() -> Result<Box<dyn Ports>, String> {
    Ok(Box::new(WebMidi))
}

impl Ports for WebMidi {
    fn inputs(&self) -> Vec<String> {
        input_names()
    }

    /// A clock that is sent between frames would jitter too much to follow.
    fn outputs(&self) -> Vec<String> {
        Vec::new()
    }

    fn listen(&self, name: &str, receive: MessageHandler) -> Result<Box<dyn Any>, String> {
        HANDLERS.lock().insert(name.into(), receive);
        set_listening(name, true);
        Ok(Box::new(Connection(name.into())))
    }

    fn open(&self, _: &str) -> Result<MessageSender, String> {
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
