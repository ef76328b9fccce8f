//! Records a PulseAudio source exactly as it is, which cpal cannot ask for.
//!
//! cpal requests a surround layout, and the server remixes to fit it: channel 3 of an interface would
//! arrive on other channels, or not at all. And when a source is unplugged, the server moves cpal's
//! stream to another one, so a named device would be swapped.

use std::{
    ffi::CString,
    io::{BufReader, Read},
    net::Shutdown,
    os::unix::net::UnixStream,
    sync::Arc,
    time::Duration,
};

use pulseaudio::protocol::{self, Command, CommandReply, ProtocolError};

use super::{
    Health,
    capture::{BLOCK_S, Intake},
};
use crate::Error;

/// Dropping it closes the connection, which ends the reading thread.
pub(super) struct Recording(UnixStream);

impl Drop for Recording {
    fn drop(&mut self) {
        drop(self.0.shutdown(Shutdown::Both));
    }
}

struct Connection {
    socket: BufReader<UnixStream>,
    version: u16,
}

impl Connection {
    fn ask<Reply: CommandReply>(&mut self, command: Command) -> Result<Reply, ProtocolError> {
        protocol::write_command_message(self.socket.get_mut(), 0, &command, self.version)?;
        Ok(protocol::read_reply_message(&mut self.socket, self.version)?.1)
    }

    /// Starts the stream and gives the size of one frame.
    fn start(&mut self, source: &str) -> Result<usize, ProtocolError> {
        let cookie = pulseaudio::cookie_path_from_env().and_then(|path| std::fs::read(path).ok());
        let greeting = protocol::AuthParams {
            version: self.version,
            supports_shm: false,
            supports_memfd: false,
            cookie: cookie.unwrap_or_else(|| vec![0; 256]),
        };
        self.version = self.version.min(self.ask::<protocol::AuthReply>(Command::Auth(greeting))?.version);
        let mut client = protocol::Props::new();
        client.set(protocol::Prop::ApplicationName, c"Tonescope");
        self.ask::<protocol::SetClientNameReply>(Command::SetClientName(client))?;
        let query = protocol::GetSourceInfo { name: CString::new(source).ok(), ..Default::default() };
        let source: protocol::SourceInfo = self.ask(Command::GetSourceInfo(query))?;
        let frame_bytes = 4 * usize::from(source.sample_spec.channels);
        let mut stream = protocol::RecordStreamParams {
            source_index: Some(source.index),
            sample_spec: protocol::SampleSpec {
                format: protocol::SampleFormat::Float32Le,
                ..source.sample_spec
            },
            channel_map: source.channel_map,
            ..Default::default()
        };
        stream.buffer_attr.fragment_size =
            (f64::from(source.sample_spec.sample_rate) * BLOCK_S) as u32 * frame_bytes as u32;
        (stream.flags.adjust_latency, stream.flags.no_move) = (true, true);
        self.ask::<protocol::CreateRecordStreamReply>(Command::CreateRecordStream(stream))?;
        Ok(frame_bytes)
    }

    fn forward(&mut self, frame_bytes: usize, intake: &mut Intake) -> Result<(), ProtocolError> {
        let mut bytes = Vec::with_capacity(1 << 17);
        loop {
            let message = protocol::read_descriptor(&mut self.socket)?;
            let kept = bytes.len();
            (&mut self.socket).take(u64::from(message.length)).read_to_end(&mut bytes)?;
            // Notices from the server come on the control channel; silence tells of those that matter.
            if message.channel == u32::MAX {
                bytes.truncate(kept);
                continue;
            }
            let whole = bytes.len() / frame_bytes * frame_bytes;
            intake.accept(bytes[..whole].as_chunks().0.iter().map(|&sample| f32::from_le_bytes(sample)));
            bytes.drain(..whole);
        }
    }
}

pub(super) fn record(source: &str, mut intake: Intake, health: Arc<Health>) -> Result<Recording, Error> {
    let socket = UnixStream::connect(pulseaudio::socket_path_from_env().ok_or(Error::NoDevice("input"))?)?;
    socket.set_read_timeout(Some(Duration::from_secs(5)))?;
    let recording = Recording(socket.try_clone()?);
    let mut connection = Connection { socket: BufReader::new(socket), version: protocol::MAX_VERSION };
    let frame_bytes = connection.start(source).map_err(|error| Error::Device(error.to_string()))?;
    std::thread::spawn(move || {
        drop(connection.forward(frame_bytes, &mut intake));
        health.note_failure();
    });
    Ok(recording)
}
