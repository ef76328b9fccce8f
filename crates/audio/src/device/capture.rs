//! The input callback: it copies frames into a ring and wakes the reader.

use std::{sync::Arc, thread::Thread};

use cpal::{
    Data, FromSample, Sample, SampleFormat, SizedSample,
    traits::{DeviceTrait, StreamTrait},
};
use rtrb::{Consumer, Producer, RingBuffer};

use super::{Health, Opened, host::Found, stream_config};
use crate::Error;

/// One hop. Shorter blocks would show nothing sooner, and each costs a round trip to the sound server.
pub(super) const BLOCK_S: f64 = 0.01;
const RING_S: usize = 2;

pub(super) struct Intake {
    ring: Producer<f32>,
    channels: usize,
    health: Arc<Health>,
    reader: Thread,
}

impl Intake {
    /// Takes whole frames, dropping those that do not fit.
    pub fn accept(&mut self, samples: impl ExactSizeIterator<Item = f32>) {
        let count = samples.len().min(self.ring.slots()) / self.channels * self.channels;
        if let Ok(chunk) = self.ring.write_chunk_uninit(count) {
            chunk.fill_from_iter(samples);
        }
        self.health.note_callback();
        self.reader.unpark();
    }

    fn accept_as<T: SizedSample>(&mut self, data: &Data)
    where
        f32: FromSample<T>,
    {
        self.accept(data.as_slice::<T>().unwrap_or_default().iter().map(|&sample| f32::from_sample(sample)));
    }
}

pub(super) fn open(
    found: &Found,
    health: &Arc<Health>,
    reader: &Thread,
) -> Result<Opened<Consumer<f32>>, Error> {
    let channels = usize::from(found.info.channels).max(1);
    let intake = || {
        let (ring, end) = RingBuffer::new(RING_S * found.info.rate_hz as usize * channels);
        (Intake { ring, channels, health: health.clone(), reader: reader.clone() }, end)
    };
    #[cfg(target_os = "linux")]
    if let Some(source) = found.info.id.strip_prefix("pulseaudio:").filter(|_| found.named || channels > 2) {
        let (intake, end) = intake();
        return Ok(Opened {
            stream: Box::new(super::pulse_pinned::record(source, intake, health.clone())?),
            end,
        });
    }
    let format = found.stream_format();
    let accept: fn(&mut Intake, &Data) = match format {
        SampleFormat::I8 => Intake::accept_as::<i8>,
        SampleFormat::U8 => Intake::accept_as::<u8>,
        SampleFormat::I16 => Intake::accept_as::<i16>,
        SampleFormat::U16 => Intake::accept_as::<u16>,
        SampleFormat::I24 => Intake::accept_as::<cpal::I24>,
        SampleFormat::U24 => Intake::accept_as::<cpal::U24>,
        SampleFormat::I32 => Intake::accept_as::<i32>,
        SampleFormat::U32 => Intake::accept_as::<u32>,
        SampleFormat::I64 => Intake::accept_as::<i64>,
        SampleFormat::U64 => Intake::accept_as::<u64>,
        SampleFormat::F32 => Intake::accept_as::<f32>,
        SampleFormat::F64 => Intake::accept_as::<f64>,
        other => return Err(Error::Unsupported(format!("the sample format {other}"))),
    };
    let build = |config| -> Result<_, Error> {
        let (mut intake, end) = intake();
        let callback = move |data: &Data, _: &_| accept(&mut intake, data);
        let stream =
            found.device.build_input_stream_raw(config, format, callback, health.error_callback(), None)?;
        stream.play()?;
        Ok(Opened { stream: Box::new(stream), end })
    };
    build(stream_config(&found.config, BLOCK_S)).or_else(|_| build(found.config.config()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_ring_drops_whole_frames_and_nothing_is_allocated() {
        let (ring, end) = RingBuffer::new(10);
        let mut intake = Intake { ring, channels: 3, health: Arc::default(), reader: std::thread::current() };
        let allocations = allocation_counter::measure(|| intake.accept([0.5; 12].into_iter()));
        assert_eq!((end.slots(), allocations.count_total), (9, 0));
    }
}
