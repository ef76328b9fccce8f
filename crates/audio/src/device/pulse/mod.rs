//! PulseAudio, and PipeWire through the same protocol.
//!
//! cpal's client is not used. It drops the rest of a chunk that is larger than it asked for, lets the
//! server remix an interface's channels and move a stream whose device has gone, lists nothing if one
//! sink offers an encoding that it does not know, and never closes a connection.

mod connection;
mod playback;
mod recording;

use std::ffi::{CStr, CString};

use connection::Connection;
use parking_lot::Mutex;
use pulseaudio::protocol::{self, Command, CommandReply, SampleSpec};

use super::{Backend, DeviceInfo, Direction, InputCallback, OutputCallback, Stream};
use crate::Error;

/// Stored settings name their device with this in front.
const ID_PREFIX: &str = "pulseaudio:";
/// Devices are asked about in an old version of the protocol. It has all that is needed, and none of
/// the encodings, port types and states whose newer values the `pulseaudio` crate refuses.
const LISTING_VERSION: u16 = 14;

#[derive(Default)]
pub(super) struct PulseAudioBackend {
    /// One connection answers every question, until it fails. Each stream has its own.
    control: Mutex<Option<Connection>>,
}

fn text(words: Option<&CStr>) -> String {
    words.unwrap_or_default().to_string_lossy().into_owned()
}

fn server_name(device: &DeviceInfo) -> Option<CString> {
    CString::new(device.id.strip_prefix(ID_PREFIX)?).ok()
}

impl PulseAudioBackend {
    /// Whether there is a server, or the environment says that there should be.
    pub fn is_expected(&self) -> bool {
        std::env::var_os("PULSE_SERVER").is_some() || self.describe() != Err(Error::NoServer)
    }

    fn ask<Reply: CommandReply>(&self, command: Command) -> Result<Reply, Error> {
        let mut control = self.control.lock();
        let mut connection = match control.take().filter(Connection::is_open) {
            Some(connection) => connection,
            None => Connection::open(LISTING_VERSION)?,
        };
        let reply = connection.ask(&command)?;
        *control = Some(connection);
        Ok(reply)
    }
}

impl Backend for PulseAudioBackend {
    fn describe(&self) -> Result<String, Error> {
        let server: protocol::ServerInfo = self.ask(Command::GetServerInfo)?;
        let name = text(server.server_name.as_deref());
        // PipeWire calls itself "PulseAudio (on PipeWire 1.2.7)".
        Ok(match name.split_once("(on ") {
            Some((_, own)) => own.trim_end_matches(')').into(),
            None => format!("{name} {}", text(server.server_version.as_deref())),
        })
    }

    fn list(&self, direction: Direction) -> Result<Vec<DeviceInfo>, Error> {
        let server: protocol::ServerInfo = self.ask(Command::GetServerInfo)?;
        let default = match direction {
            Direction::Input => server.default_source_name,
            Direction::Output => server.default_sink_name,
        };
        let describe = |name: &CStr, description: Option<&CStr>, spec: SampleSpec| {
            let id = format!("{ID_PREFIX}{}", text(Some(name)));
            DeviceInfo {
                name: text(description.or(Some(name))),
                is_default: default.as_deref() == Some(name),
                is_system_sound: id.ends_with(".monitor"),
                ..DeviceInfo::new(direction, &id, spec.channels.into(), spec.sample_rate)
            }
        };
        Ok(match direction {
            Direction::Input => {
                let sources: protocol::SourceInfoList = self.ask(Command::GetSourceInfoList)?;
                sources
                    .iter()
                    .map(|source| {
                        describe(
                            &source.name,
                            source.description.as_deref(),
                            source.sample_spec,
                        )
                    })
                    .collect()
            }
            Direction::Output => {
                let sinks: protocol::SinkInfoList = self.ask(Command::GetSinkInfoList)?;
                sinks
                    .iter()
                    .map(|sink| describe(&sink.name, sink.description.as_deref(), sink.sample_spec))
                    .collect()
            }
        })
    }

    fn record(
        &self,
        device: &DeviceInfo,
        pinned: bool,
        new_callback: &mut dyn FnMut() -> InputCallback,
    ) -> Result<Stream, Error> {
        let query = protocol::GetSourceInfo {
            name: server_name(device),
            ..Default::default()
        };
        let source: protocol::SourceInfo = self.ask(Command::GetSourceInfo(query))?;
        let spec = source.sample_spec;
        if u16::from(spec.channels) != device.channels || spec.sample_rate != device.rate_hz {
            return Err(Error::Device("it is changing its format".into()));
        }
        // Moved to another device, an interface's numbered channels would be remixed into nonsense.
        recording::start(&source, pinned || device.channels > 2, new_callback())
    }

    fn play(
        &self,
        device: &DeviceInfo,
        new_callback: &mut dyn FnMut(usize) -> OutputCallback,
    ) -> Result<Stream, Error> {
        playback::start(device.rate_hz, new_callback(playback::CHANNELS))
    }
}
