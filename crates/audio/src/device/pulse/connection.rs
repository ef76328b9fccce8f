//! One connection to the server. No call on it waits for ever.

use std::{
    io::{self, BufReader, ErrorKind, Read},
    net::Shutdown,
    os::unix::net::UnixStream,
    sync::Arc,
    time::Duration,
};

use pulseaudio::protocol::{self, Command, CommandReply, ProtocolError, PulseError};
use socket2::{Domain, SockAddr, SockRef, Socket, Type};
use tonescope_runtime::thread;

use crate::{
    Error,
    device::{Stream, health::StreamHealth},
};

/// A server that takes longer to answer has hung. Waking a sleeping card can take a second or two.
const PATIENCE: Duration = Duration::from_secs(4);
/// The channel on which commands travel; any other carries a stream's sound.
pub const CONTROL_CHANNEL: u32 = u32::MAX;
const COOKIE_BYTES: usize = 256;

pub struct Connection {
    pub socket: BufReader<UnixStream>,
    pub version: u16,
}

/// Ends a stream's thread, by closing its connection, when it is dropped.
struct ShutdownGuard(UnixStream);

impl Drop for ShutdownGuard {
    fn drop(&mut self) {
        _ = self.0.shutdown(Shutdown::Both);
    }
}

fn explain(error: ProtocolError) -> Error {
    match error {
        ProtocolError::Io(error) => match error.kind() {
            ErrorKind::WouldBlock | ErrorKind::TimedOut => {
                Error::Device("the sound server does not answer".into())
            }
            ErrorKind::PermissionDenied => Error::Denied,
            _ => Error::NoServer,
        },
        ProtocolError::ServerError(PulseError::AccessDenied | PulseError::AuthKey) => Error::Denied,
        ProtocolError::ServerError(PulseError::Busy) => Error::Busy,
        ProtocolError::ServerError(PulseError::NoEntity) => {
            Error::Device("it is not connected".into())
        }
        other => Error::Device(format!("the sound server refused: {other}")),
    }
}

fn connect() -> io::Result<UnixStream> {
    let path = pulseaudio::socket_path_from_env().ok_or(ErrorKind::NotFound)?;
    let socket = Socket::new(Domain::UNIX, Type::STREAM, None)?;
    // Set first, since connecting to a hung server waits too once its backlog is full.
    socket.set_write_timeout(Some(PATIENCE))?;
    socket.set_read_timeout(Some(PATIENCE))?;
    socket.connect(&SockAddr::unix(path)?)?;
    Ok(std::os::fd::OwnedFd::from(socket).into())
}

impl Connection {
    /// Connects, speaking the protocol up to `version`.
    pub fn open(version: u16) -> Result<Self, Error> {
        let socket = connect().map_err(|error| explain(error.into()))?;
        let mut connection = Self {
            socket: BufReader::new(socket),
            version,
        };
        let cookie = pulseaudio::cookie_path_from_env().and_then(|path| std::fs::read(path).ok());
        let greeting = protocol::AuthParams {
            version,
            supports_shm: false,
            supports_memfd: false,
            cookie: cookie.unwrap_or_else(|| vec![0; COOKIE_BYTES]),
        };
        let reply: protocol::AuthReply = connection.ask(&Command::Auth(greeting))?;
        connection.version = version.min(reply.version);
        let mut client = protocol::Props::new();
        client.set(protocol::Prop::ApplicationName, c"Tonescope");
        connection.ask::<protocol::SetClientNameReply>(&Command::SetClientName(client))?;
        Ok(connection)
    }

    /// False once the server has hung up on an idle connection.
    pub fn is_open(&self) -> bool {
        let socket = SockRef::from(self.socket.get_ref());
        let peeked = socket.recv_with_flags(
            &mut [std::mem::MaybeUninit::uninit()],
            libc::MSG_PEEK | libc::MSG_DONTWAIT,
        );
        peeked.is_err_and(|error| error.kind() == ErrorKind::WouldBlock)
    }

    pub fn ask<Reply: CommandReply>(&mut self, command: &Command) -> Result<Reply, Error> {
        self.exchange(command).map_err(explain)
    }

    fn exchange<Reply: CommandReply>(&mut self, command: &Command) -> Result<Reply, ProtocolError> {
        protocol::write_command_message(self.socket.get_mut(), 0, command, self.version)?;
        loop {
            let mut message = Vec::new();
            let descriptor = protocol::read_descriptor(&mut self.socket)?;
            protocol::write_descriptor(&mut message, &descriptor)?;
            self.read_body(descriptor.length, &mut message)?;
            // Sound and notices can come ahead of the reply.
            match protocol::read_reply_message(&mut &message[..], self.version) {
                _ if descriptor.channel != CONTROL_CHANNEL => {}
                Err(ProtocolError::UnexpectedCommand(_)) => {}
                reply => return Ok(reply?.1),
            }
        }
    }

    /// Appends the `length` bytes that follow a message's descriptor.
    pub fn read_body(&mut self, length: u32, bytes: &mut Vec<u8>) -> io::Result<()> {
        if length as usize > protocol::MAX_MEMBLOCKQ_LENGTH {
            return Err(ErrorKind::InvalidData.into());
        }
        let start = bytes.len();
        bytes.resize(start + length as usize, 0);
        self.socket.read_exact(&mut bytes[start..])
    }

    /// Runs a stream on a thread of its own, until it fails or the result is dropped.
    pub fn into_stream(
        mut self,
        health: Arc<StreamHealth>,
        run: impl FnOnce(&mut Self) -> Result<(), ProtocolError> + Send + 'static,
    ) -> Result<Stream, Error> {
        let guard = ShutdownGuard(self.socket.get_ref().try_clone()?);
        thread::try_spawn("audio stream", move || {
            _ = run(&mut self);
            health.note_failure();
        })?;
        Ok(Box::new(guard))
    }
}
