//! cpal's streams, in whatever sample format the device has.

use std::{sync::Arc, time::Duration};

use cpal::{
    BufferSize, ErrorKind, FromSample, InputCallbackInfo, OutputCallbackInfo, Sample, SampleFormat,
    SizedSample, StreamConfig, SupportedBufferSize,
    traits::{DeviceTrait, StreamTrait},
};
use tonescope_runtime::clock;

use super::find::CpalDevice;
use crate::{
    Error,
    device::{
        InputCallback, OutputCallback, Stream, health::StreamHealth, input_callback,
        output_callback,
    },
    sample_clock::shifted,
};

/// Output is mixed as floats, this many frames at a time.
const MIX_FRAMES: usize = 4096;

/// Calls a function that is generic over the sample type with the type of `$format`.
macro_rules! with_sample_type {
    ($format:expr, $function:ident $arguments:tt) => {
        match $format {
            SampleFormat::I8 => $function::<i8> $arguments,
            SampleFormat::U8 => $function::<u8> $arguments,
            SampleFormat::I16 => $function::<i16> $arguments,
            SampleFormat::U16 => $function::<u16> $arguments,
            SampleFormat::I24 => $function::<cpal::I24> $arguments,
            SampleFormat::U24 => $function::<cpal::U24> $arguments,
            SampleFormat::I32 => $function::<i32> $arguments,
            SampleFormat::U32 => $function::<u32> $arguments,
            SampleFormat::I64 => $function::<i64> $arguments,
            SampleFormat::U64 => $function::<u64> $arguments,
            SampleFormat::F32 => $function::<f32> $arguments,
            SampleFormat::F64 => $function::<f64> $arguments,
            other => Err(Error::Unsupported(format!("the sample format {other}"))),
        }
    };
}

pub(super) fn record(
    found: &CpalDevice,
    new_callback: &mut dyn FnMut() -> InputCallback,
) -> Result<Stream, Error> {
    start(found, input_callback::BLOCK_S, |config| {
        with_sample_type!(
            found.config.sample_format(),
            input_stream(found, config, new_callback())
        )
    })
}

pub(super) fn play(
    found: &CpalDevice,
    new_callback: &mut dyn FnMut(usize) -> OutputCallback,
) -> Result<Stream, Error> {
    start(found, output_callback::BLOCK_S, |config| {
        let output_callback = new_callback(usize::from(config.channels).max(1));
        with_sample_type!(
            found.config.sample_format(),
            output_stream(found, config, output_callback)
        )
    })
}

/// Tries blocks near `block_s` long, and then whatever the device likes.
fn start(
    found: &CpalDevice,
    block_s: f64,
    mut build: impl FnMut(StreamConfig) -> Result<cpal::Stream, Error>,
) -> Result<Stream, Error> {
    let wanted = ((f64::from(found.config.sample_rate()) * block_s) as u32).next_power_of_two();
    let buffer_size = match *found.config.buffer_size() {
        // There the size belongs to the audio session, and two streams would fight over it.
        _ if cfg!(target_os = "ios") => BufferSize::Default,
        SupportedBufferSize::Range { min, max } if min <= max => {
            BufferSize::Fixed(wanted.clamp(min, max))
        }
        _ => BufferSize::Default,
    };
    let mut attempt = |buffer_size| -> Result<Stream, Error> {
        let stream = build(StreamConfig {
            buffer_size,
            ..found.config.config()
        })?;
        stream.play()?;
        Ok(Box::new(stream))
    };
    attempt(buffer_size).or_else(|_| attempt(BufferSize::Default))
}

fn on_error(health: Arc<StreamHealth>) -> impl FnMut(cpal::Error) + Send + 'static {
    move |error| {
        match error.kind() {
            ErrorKind::Xrun | ErrorKind::RealtimeDenied | ErrorKind::DeviceChanged => {}
            // iOS says this of every change of category or route. The app hears of those itself.
            ErrorKind::StreamInvalidated if cfg!(target_os = "ios") => {}
            _ => health.note_failure(),
        }
    }
}

fn input_stream<T: SizedSample>(
    found: &CpalDevice,
    config: StreamConfig,
    mut input_callback: InputCallback,
) -> Result<cpal::Stream, Error>
where
    f32: FromSample<T>,
{
    let on_error = on_error(input_callback.health.clone());
    let callback = move |samples: &[T], info: &InputCallbackInfo| {
        let stamps = info.timestamp();
        let age = stamps.callback.saturating_duration_since(stamps.capture);
        input_callback.accept_at(
            samples.iter().map(|&sample| f32::from_sample(sample)),
            shifted(clock::now(), -age.as_secs_f64()),
        )
    };
    Ok(found
        .device
        .build_input_stream(config, callback, on_error, None)?)
}

fn output_stream<T: SizedSample + FromSample<f32>>(
    found: &CpalDevice,
    config: StreamConfig,
    mut output_callback: OutputCallback,
) -> Result<cpal::Stream, Error> {
    let on_error = on_error(output_callback.health.clone());
    let mut mixed = vec![0.0; MIX_FRAMES * output_callback.channels];
    let mix_length = Duration::from_secs_f64(MIX_FRAMES as f64 / f64::from(config.sample_rate));
    let callback = move |output: &mut [T], info: &OutputCallbackInfo| {
        let latency = info
            .timestamp()
            .playback
            .saturating_duration_since(info.timestamp().callback);
        let mut heard_at = clock::now() + latency;
        for piece in output.chunks_mut(mixed.len()) {
            output_callback.fill(&mut mixed[..piece.len()], heard_at);
            piece
                .iter_mut()
                .zip(&mixed)
                .for_each(|(out, &sample)| *out = T::from_sample(sample));
            heard_at += mix_length;
        }
    };
    Ok(found
        .device
        .build_output_stream(config, callback, on_error, None)?)
}
