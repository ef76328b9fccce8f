//! The Web Audio back end. An AudioWorklet posts blocks, so both callbacks run on the main thread.

use std::sync::Arc;

use parking_lot::Mutex;
use serde::Deserialize;
use tonescope_audio::{
    Error,
    device::{Backend, DeviceInfo, Direction, InputCallback, OutputCallback, Stream},
    shifted,
};
use tonescope_runtime::clock;
use wasm_bindgen::prelude::wasm_bindgen;

const OUTPUT_CHANNELS: u16 = 2;

static INPUT: Mutex<Option<InputCallback>> = Mutex::new(None);
static OUTPUT: Mutex<Option<OutputCallback>> = Mutex::new(None);

#[wasm_bindgen(raw_module = "./capture.js")]
extern "C" {
    #[wasm_bindgen(js_name = listInputs)]
    fn list_inputs() -> String;

    /// Starts opening the input if it is not open, and does not wait for that.
    #[wasm_bindgen(js_name = locateInput)]
    fn locate_input(id: Option<&str>) -> String;

    #[wasm_bindgen(js_name = setRecording)]
    fn set_recording(is_recording: bool);

    /// Resumes the sound, and asks again for an input that was refused.
    #[wasm_bindgen(js_name = tryAgain)]
    pub fn try_again();
}

#[wasm_bindgen(raw_module = "./audio.js")]
extern "C" {
    /// None unless the context is running.
    #[wasm_bindgen(js_name = runningRateHz)]
    fn running_rate_hz() -> Option<u32>;

    #[wasm_bindgen(js_name = setPlaying)]
    fn set_playing(is_playing: bool);
}

#[derive(Deserialize)]
struct Input {
    id: String,
    name: String,
    channels: u16,
    rate_hz: u32,
    is_default: bool,
    is_shared_sound: bool,
}

impl From<Input> for DeviceInfo {
    fn from(input: Input) -> Self {
        Self {
            name: input.name,
            is_default: input.is_default,
            is_system_sound: input.is_shared_sound,
            ..Self::new(Direction::Input, &input.id, input.channels, input.rate_hz)
        }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Located {
    Open(Input),
    Denied,
    Busy,
    /// The cause, in words.
    Waiting(String),
}

struct WebAudio;

pub fn audio_backend() -> Arc<dyn Backend> {
    Arc::new(WebAudio)
}

fn parse<'a, T: Deserialize<'a>>(json: &'a str) -> Result<T, Error> {
    serde_json::from_str(json).map_err(|error| Error::Device(error.to_string()))
}

fn output() -> Result<DeviceInfo, Error> {
    let suspended = || Error::Device("the browser plays no sound until the page is touched".into());
    let rate_hz = running_rate_hz().ok_or_else(suspended)?;
    Ok(DeviceInfo {
        is_default: true,
        ..DeviceInfo::new(Direction::Output, "Web Audio", OUTPUT_CHANNELS, rate_hz)
    })
}

impl Backend for WebAudio {
    fn describe(&self) -> Result<String, Error> {
        Ok("Web Audio".into())
    }

    fn list(&self, direction: Direction) -> Result<Vec<DeviceInfo>, Error> {
        if direction == Direction::Output {
            return Ok(vec![output()?]);
        }
        let inputs: Vec<Input> = parse(&list_inputs())?;
        Ok(inputs.into_iter().map(DeviceInfo::from).collect())
    }

    fn locate(&self, direction: Direction, id: Option<&str>) -> Result<DeviceInfo, Error> {
        if direction == Direction::Output {
            return output();
        }
        match parse(&locate_input(id))? {
            Located::Open(input) => Ok(input.into()),
            Located::Denied => Err(Error::Denied),
            Located::Busy => Err(Error::Busy),
            Located::Waiting(cause) => Err(Error::Device(cause)),
        }
    }

    fn record(
        &self,
        _: &DeviceInfo,
        _: bool,
        new_callback: &mut dyn FnMut() -> InputCallback,
    ) -> Result<Stream, Error> {
        *INPUT.lock() = Some(new_callback());
        set_recording(true);
        Ok(Box::new(OpenStream(Direction::Input)))
    }

    fn play(
        &self,
        _: &DeviceInfo,
        new_callback: &mut dyn FnMut(usize) -> OutputCallback,
    ) -> Result<Stream, Error> {
        *OUTPUT.lock() = Some(new_callback(OUTPUT_CHANNELS.into()));
        set_playing(true);
        Ok(Box::new(OpenStream(Direction::Output)))
    }

    fn may_block(&self) -> bool {
        false
    }
}

/// The engine drops a stream before it opens the next, so there is one in each direction.
struct OpenStream(Direction);

impl Drop for OpenStream {
    fn drop(&mut self) {
        match self.0 {
            Direction::Input => {
                *INPUT.lock() = None;
                set_recording(false);
            }
            Direction::Output => {
                *OUTPUT.lock() = None;
                set_playing(false);
            }
        }
    }
}

/// Takes interleaved frames, of which the first was captured `age_s` ago.
#[wasm_bindgen]
pub fn accept_input(samples: &[f32], age_s: f64) {
    if let Some(input) = &mut *INPUT.lock() {
        input.accept_at(samples.iter().copied(), shifted(clock::now(), -age_s));
    }
}

/// Makes interleaved frames, of which the first will be heard in `delay_s`.
#[wasm_bindgen]
pub fn fill_output(samples: &mut [f32], delay_s: f64) {
    match &mut *OUTPUT.lock() {
        Some(output) => output.fill(samples, shifted(clock::now(), delay_s)),
        None => samples.fill(0.0),
    }
}
