//! The default output device, with the mixer in its callback.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use cpal::{
    FromSample, OutputCallbackInfo, SampleFormat, SizedSample,
    traits::{DeviceTrait, StreamTrait},
};
use tonescope_dsp::synth::SynthCommand;

use super::mixer::{MixerHandle, Order, POWER_FADE_S, mixer};
use crate::{
    Error,
    device::{Direction, Found, Health, Link, LinkState, Opened, stream_config},
};

/// Short enough that a key answers at once, long enough to survive a busy machine.
const BLOCK_S: f64 = 0.02;

pub struct Output {
    link: Link<MixerHandle>,
}

impl Output {
    /// How long the sound takes to fade after `set_power(false)`.
    pub const POWER_FADE: Duration = Duration::from_millis((POWER_FADE_S * 1000.0) as u64);

    /// Starts opening the device. Dropping the output closes it.
    pub fn start() -> Self {
        Self { link: Link::start(Direction::Output, None, open) }
    }

    /// True when the stream has changed: a new one knows nothing, so tell it everything again.
    pub fn refresh(&mut self) -> bool {
        self.link.refresh()
    }

    pub fn state(&self) -> &LinkState {
        &self.link.state
    }

    pub fn command_synth(&mut self, command: SynthCommand) {
        self.send(Order::Synth(command));
    }

    /// The music's gain, in 0..1.
    pub fn set_volume(&mut self, volume: f32) {
        self.send(Order::Volume(volume));
    }

    pub fn set_power(&mut self, on: bool) {
        self.send(Order::Power(on));
    }

    pub(super) fn mixer(&mut self) -> Option<&mut MixerHandle> {
        self.link.end.as_mut()
    }

    fn send(&mut self, order: Order) {
        if let Some(mixer) = self.mixer() {
            mixer.send(order);
        }
    }
}

fn open(found: &Found, health: &Arc<Health>) -> Result<Opened<MixerHandle>, Error> {
    match found.stream_format() {
        SampleFormat::U8 => open_as::<u8>(found, health),
        SampleFormat::I16 => open_as::<i16>(found, health),
        SampleFormat::U16 => open_as::<u16>(found, health),
        SampleFormat::I24 => open_as::<cpal::I24>(found, health),
        SampleFormat::I32 => open_as::<i32>(found, health),
        SampleFormat::F64 => open_as::<f64>(found, health),
        _ => open_as::<f32>(found, health),
    }
}

fn open_as<T: SizedSample + FromSample<f32>>(
    found: &Found,
    health: &Arc<Health>,
) -> Result<Opened<MixerHandle>, Error> {
    let build = |mut config: cpal::StreamConfig| -> Result<_, Error> {
        if found.is_on_sound_server() {
            // The server knows best where stereo goes on a multichannel card.
            config.channels = 2;
        }
        let (mut mixer, end) = mixer(config.sample_rate, usize::from(config.channels).max(1));
        let watched = health.clone();
        let callback = move |output: &mut [T], info: &OutputCallbackInfo| {
            let latency = info.timestamp().playback.saturating_duration_since(info.timestamp().callback);
            mixer.fill(output, Instant::now() + latency);
            watched.note_callback();
        };
        let stream = found.device.build_output_stream(config, callback, health.error_callback(), None)?;
        stream.play()?;
        Ok(Opened { stream: Box::new(stream), end })
    };
    build(stream_config(&found.config, BLOCK_S)).or_else(|_| build(found.config.config()))
}
