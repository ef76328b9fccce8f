//! The default output device, with the mixer in its callback.

use std::{sync::Arc, time::Duration};

use tonescope_dsp::synth::{ClickPattern, Drill, SynthCommand};
use tonescope_runtime::clock::Instant;

use super::mixer::{Click, MixerCommand, MixerHandle, POWER_FADE_S, Volumes, mixer};
use crate::{
    Error,
    device::{Backend, Direction, Fill, OutputCallback, ReconnectingStream, StreamState},
};

/// The system's default output, which reconnects by itself.
pub struct OutputStream {
    stream: ReconnectingStream<MixerHandle>,
    is_clicking: bool,
    latest_click: Option<Click>,
}

impl OutputStream {
    /// How long the sound takes to fade after `set_power(false)`.
    pub const POWER_FADE: Duration = Duration::from_millis((POWER_FADE_S * 1000.0) as u64);

    /// Starts opening the device. Dropping the output closes it.
    pub fn start(backend: Arc<dyn Backend>) -> Self {
        let stream = ReconnectingStream::start(
            backend,
            Direction::Output,
            None,
            Box::new(|backend, device, health| {
                let mut end = None;
                let stream = backend.play(device, &mut |channels| {
                    let (mut mixer, handle) = mixer(device.rate_hz, channels);
                    end = Some(handle);
                    let fill: Fill = Box::new(move |output, heard_at| mixer.fill(output, heard_at));
                    OutputCallback::new(fill, channels, health.clone())
                })?;
                Ok((stream, end.ok_or(Error::NoDevice("output"))?))
            }),
        );
        Self {
            stream,
            is_clicking: false,
            latest_click: None,
        }
    }

    /// True when the stream has changed: a new one knows nothing, so tell it everything again.
    pub fn refresh(&mut self, now: Instant) -> bool {
        let changed = self.stream.refresh(now);
        while let Some(click) = self.mixer().and_then(|mixer| mixer.take_click(now)) {
            self.latest_click = Some(click);
        }
        self.latest_click.take_if(|_| changed || !self.is_clicking);
        changed
    }

    /// How the stream was doing at the last refresh.
    pub fn state(&self) -> &StreamState {
        &self.stream.state
    }

    /// Plays or releases a reference tone.
    pub fn command_synth(&mut self, command: SynthCommand) {
        self.send(MixerCommand::Synth(command));
    }

    /// Starts, changes or stops the metronome.
    pub fn set_click(&mut self, pattern: Option<ClickPattern>, drill: Drill) {
        self.is_clicking = pattern.is_some();
        self.latest_click.take_if(|_| pattern.is_none());
        self.send(MixerCommand::Click(pattern, drill));
    }

    /// The metronome's latest click that had been heard at the last refresh.
    pub fn latest_click(&self) -> Option<Click> {
        self.latest_click
    }

    /// They change smoothly.
    pub fn set_volumes(&mut self, volumes: Volumes) {
        self.send(MixerCommand::Volumes(volumes));
    }

    /// Fades everything out, or back in.
    pub fn set_power(&mut self, on: bool) {
        self.send(MixerCommand::Power(on));
    }

    pub(super) fn mixer(&mut self) -> Option<&mut MixerHandle> {
        self.stream.end.as_mut()
    }

    fn send(&mut self, command: MixerCommand) {
        if let Some(mixer) = self.mixer() {
            mixer.send(command);
        }
    }
}
