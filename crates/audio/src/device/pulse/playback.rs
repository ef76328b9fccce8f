//! Plays on the default sink, and keeps track of when each frame will be heard.

use std::{io::Write, time::Duration};

use pulseaudio::protocol::{self, Command, CommandTag, ProtocolError, TagStructReader};
use tonescope_runtime::clock::{self, Instant};

use super::connection::Connection;
use crate::{
    Error,
    device::{OutputCallback, Stream, output_callback::BLOCK_S},
};

/// The server knows best where stereo goes on a multichannel card.
pub const CHANNELS: usize = 2;
const FRAME_BYTES: usize = CHANNELS * size_of::<f32>();
/// Blocks between the mixer and the speaker.
const BLOCKS_IN_FLIGHT: usize = 3;
const MAX_WRITE_FRAMES: usize = 4096;
/// In a latency reply, it follows five tagged fields of 64 bits and a boolean.
const READ_OFFSET_AT: usize = 5 * 9 + 1;
const ASK_LATENCY_EVERY: Duration = Duration::from_millis(250);

struct PlaybackStream {
    output_callback: OutputCallback,
    channel: u32,
    bytes_per_s: f64,
    written_bytes: u64,
    /// The newest report: this byte of the stream is heard at this time.
    anchor_byte: i64,
    anchor_heard_at: Instant,
    samples: Vec<f32>,
    message: Vec<u8>,
}

pub fn start(rate_hz: u32, output_callback: OutputCallback) -> Result<Stream, Error> {
    let block_bytes = (f64::from(rate_hz) * BLOCK_S) as usize * FRAME_BYTES;
    let mut stream = protocol::PlaybackStreamParams {
        sample_spec: protocol::SampleSpec {
            format: protocol::SampleFormat::Float32Le,
            channels: CHANNELS as u8,
            sample_rate: rate_hz,
        },
        channel_map: protocol::ChannelMap::stereo(),
        ..Default::default()
    };
    stream.buffer_attr.target_length = (BLOCKS_IN_FLIGHT * block_bytes) as u32;
    stream.buffer_attr.minimum_request_length = block_bytes as u32 / 2;
    stream.flags.adjust_latency = true;
    let mut connection = Connection::open(protocol::MAX_VERSION)?;
    let reply: protocol::CreatePlaybackStreamReply =
        connection.ask(&Command::CreatePlaybackStream(stream))?;
    let health = output_callback.health.clone();
    let mut playback = PlaybackStream {
        output_callback,
        channel: reply.channel,
        bytes_per_s: f64::from(rate_hz) * FRAME_BYTES as f64,
        written_bytes: 0,
        anchor_byte: 0,
        anchor_heard_at: clock::now() + Duration::from_micros(reply.stream_latency),
        samples: vec![0.0; MAX_WRITE_FRAMES * CHANNELS],
        message: Vec::with_capacity(protocol::DESCRIPTOR_SIZE + MAX_WRITE_FRAMES * FRAME_BYTES),
    };
    connection.into_stream(health, move |connection| {
        playback.run(connection, reply.requested_bytes)
    })
}

/// The sink's latency and the stream's read offset. The crate's own reader overflows on a bad time of day.
fn latency_in(mut reply: &[u8], version: u16) -> Result<(Duration, i64), ProtocolError> {
    let mut rest = reply.get(READ_OFFSET_AT..).unwrap_or_default();
    let latency_us = TagStructReader::new(&mut reply, version).read_usec()?;
    let read_offset = TagStructReader::new(&mut rest, version).read_i64()?;
    Ok((Duration::from_micros(latency_us), read_offset))
}

impl PlaybackStream {
    fn run(
        &mut self,
        connection: &mut Connection,
        first_request_bytes: u32,
    ) -> Result<(), ProtocolError> {
        let mut question = Vec::new();
        let latency = protocol::LatencyParams {
            channel: self.channel,
            now: clock::wall_time(),
        };
        protocol::write_command_message(
            &mut question,
            1,
            &Command::GetPlaybackLatency(latency),
            connection.version,
        )?;
        let mut notice = Vec::with_capacity(1024);
        let mut ask_at = clock::now();
        let mut owed_bytes = first_request_bytes as usize;
        loop {
            while owed_bytes >= FRAME_BYTES {
                owed_bytes -=
                    self.write(connection, (owed_bytes / FRAME_BYTES).min(MAX_WRITE_FRAMES))?;
            }
            if clock::now() >= ask_at {
                connection.socket.get_mut().write_all(&question)?;
                ask_at = clock::now() + ASK_LATENCY_EVERY;
            }
            notice.clear();
            let length = protocol::read_descriptor(&mut connection.socket)?.length;
            connection.read_body(length, &mut notice)?;
            let mut body = &notice[..];
            let mut fields = TagStructReader::new(&mut body, connection.version);
            let tag = fields.read_enum();
            let _sequence = fields.read_u32()?;
            match tag {
                Ok(CommandTag::Request) => {
                    owed_bytes += fields.read::<protocol::Request>()?.length as usize
                }
                Ok(CommandTag::Reply) => {
                    let (latency, read_offset) = latency_in(body, connection.version)?;
                    self.anchor_byte = read_offset;
                    self.anchor_heard_at = clock::now() + latency;
                }
                Ok(CommandTag::PlaybackStreamKilled) => return Ok(()),
                _ => {}
            }
        }
    }

    /// Mixes and sends `frames`, and gives their size.
    fn write(
        &mut self,
        connection: &mut Connection,
        frames: usize,
    ) -> Result<usize, ProtocolError> {
        let ahead_bytes = (self.written_bytes as i64 - self.anchor_byte.max(0)).max(0);
        let heard_at =
            self.anchor_heard_at + Duration::from_secs_f64(ahead_bytes as f64 / self.bytes_per_s);
        let samples = &mut self.samples[..frames * CHANNELS];
        self.output_callback
            .fill(samples, heard_at.max(clock::now()));
        let length = frames * FRAME_BYTES;
        let descriptor = protocol::Descriptor {
            length: length as u32,
            channel: self.channel,
            offset: 0,
            flags: Default::default(),
        };
        self.message.clear();
        protocol::write_descriptor(&mut self.message, &descriptor)?;
        self.message
            .extend(samples.iter().flat_map(|sample| sample.to_le_bytes()));
        connection.socket.get_mut().write_all(&self.message)?;
        self.written_bytes += length as u64;
        Ok(length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_latency_is_read_whatever_its_times_of_day() {
        let latency = protocol::PlaybackLatency {
            sink_usec: 1500,
            source_usec: 1,
            playing: true,
            local_time: std::time::UNIX_EPOCH,
            remote_time: std::time::UNIX_EPOCH,
            write_offset: 9000,
            read_offset: 4096,
            underrun_for: 0,
            playing_for: 0,
        };
        let mut reply = Vec::new();
        protocol::TagStructWriter::new(&mut reply, protocol::MAX_VERSION)
            .write(latency)
            .unwrap();
        // The microseconds of the first time.
        reply[24..28].fill(0xff);
        let read = latency_in(&reply, protocol::MAX_VERSION).unwrap();
        assert_eq!(read, (Duration::from_micros(1500), 4096));
    }
}
