//! The PulseAudio client, against a server of its own. The first byte chooses one of the server's
//! answers, and the rest is XORed over it.
#![no_main]

use std::{
    io::{BufReader, Read, Write},
    net::Shutdown,
    os::unix::net::{UnixListener, UnixStream},
    sync::{Arc, LazyLock, Mutex},
    thread,
    time::Instant,
};

use pulseaudio::protocol::{self, *};
use tonescope_audio::{
    Error,
    device::{
        Backend, DeviceInfo, Direction, InputCallback, InputStream, OutputCallback, Stream, system,
    },
    play::OutputStream,
};

const ANSWERS: u8 = 10;
static INPUT: Mutex<Vec<u8>> = Mutex::new(Vec::new());
static SERVER: LazyLock<tempfile::TempDir> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("native");
    let listener = UnixListener::bind(&path).unwrap();
    // SAFETY: no other thread reads the environment yet.
    unsafe { std::env::set_var("PULSE_SERVER", format!("unix:{}", path.display())) };
    thread::spawn(move || {
        for socket in listener.incoming().flatten() {
            thread::spawn(move || serve(socket));
        }
    });
    folder
});

fn reply(reply: impl CommandReply, version: u16) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_reply_message(&mut bytes, 0, &reply, version).unwrap();
    bytes
}

/// The answer's number, and its bytes.
fn answer(command: &Command, version: u16) -> Option<(u8, Vec<u8>)> {
    let name = c"card".to_owned();
    let sample_spec = SampleSpec {
        format: SampleFormat::S16Le,
        channels: 2,
        sample_rate: 48_000,
    };
    let channel_map = ChannelMap::stereo();
    let source = SourceInfo {
        name: name.clone(),
        sample_spec,
        channel_map,
        ..Default::default()
    };
    let sink = SinkInfo {
        name: name.clone(),
        sample_spec,
        ..SinkInfo::new_dummy(0)
    };
    let server = ServerInfo {
        default_sink_name: Some(name.clone()),
        default_source_name: Some(name),
        ..Default::default()
    };
    Some(match command {
        Command::Auth(_) => (
            0,
            reply(
                AuthReply {
                    version,
                    ..Default::default()
                },
                version,
            ),
        ),
        Command::SetClientName(_) => (1, reply(SetClientNameReply { client_id: 1 }, version)),
        Command::GetServerInfo => (2, reply(server, version)),
        Command::GetSourceInfoList => (3, reply(vec![source], version)),
        Command::GetSinkInfoList => (4, reply(vec![sink], version)),
        Command::GetSourceInfo(_) => (5, reply(source, version)),
        Command::CreateRecordStream(_) => (6, reply(CreateRecordStreamReply::default(), version)),
        Command::CreatePlaybackStream(_) => {
            (7, reply(CreatePlaybackStreamReply::default(), version))
        }
        _ => return None,
    })
}

/// What a running stream is sent.
fn traffic(version: u16) -> Vec<u8> {
    let now = std::time::SystemTime::UNIX_EPOCH;
    let latency = PlaybackLatency {
        sink_usec: 0,
        source_usec: 0,
        playing: true,
        local_time: now,
        remote_time: now,
        write_offset: 0,
        read_offset: 0,
        underrun_for: 0,
        playing_for: 0,
    };
    let mut bytes = reply(latency, version);
    let request = Command::Request(Request {
        channel: 0,
        length: 64,
    });
    write_command_message(&mut bytes, 0, &request, version).unwrap();
    write_memblock(&mut bytes, 0, &[0; 21], 0).unwrap();
    bytes
}

/// True if it was the chosen one.
fn send(mut socket: &UnixStream, number: u8, mut bytes: Vec<u8>) -> bool {
    let input = INPUT.lock().unwrap().clone();
    let chosen = input
        .split_first()
        .filter(|(first, _)| *first % ANSWERS == number);
    if let Some((_, changes)) = chosen {
        bytes.resize(bytes.len().max(changes.len()), 0);
        bytes
            .iter_mut()
            .zip(changes)
            .for_each(|(byte, change)| *byte ^= change);
    }
    _ = socket.write_all(&bytes);
    chosen.is_some()
}

fn serve(socket: UnixStream) {
    let mut reader = BufReader::new(&socket);
    let mut version = protocol::MAX_VERSION;
    while let Ok((_, command)) = read_command_message(&mut reader, version) {
        if let Command::Auth(greeting) = &command {
            version = greeting.version;
        }
        let Some((number, bytes)) = answer(&command, version) else {
            break;
        };
        if send(&socket, number, bytes) {
            break;
        }
        if number >= 6 {
            send(&socket, number + 2, traffic(version));
            break;
        }
    }
    _ = socket.shutdown(Shutdown::Write);
    _ = std::io::copy(&mut reader.take(1 << 16), &mut std::io::sink());
}

/// The real back end, opened on the caller's thread.
struct AtOnce;

impl Backend for AtOnce {
    fn describe(&self) -> Result<String, Error> {
        system().describe()
    }

    fn list(&self, direction: Direction) -> Result<Vec<DeviceInfo>, Error> {
        system().list(direction)
    }

    fn record(
        &self,
        device: &DeviceInfo,
        pinned: bool,
        new_callback: &mut dyn FnMut() -> InputCallback,
    ) -> Result<Stream, Error> {
        system().record(device, pinned, new_callback)
    }

    fn play(
        &self,
        device: &DeviceInfo,
        new_callback: &mut dyn FnMut(usize) -> OutputCallback,
    ) -> Result<Stream, Error> {
        system().play(device, new_callback)
    }

    fn may_block(&self) -> bool {
        false
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    LazyLock::force(&SERVER);
    *INPUT.lock().unwrap() = bytes.into();
    _ = AtOnce.describe();
    let mut input = InputStream::start(Arc::new(AtOnce), Default::default());
    let mut output = OutputStream::start(Arc::new(AtOnce));
    for _ in 0..2 {
        input.read(Instant::now());
        output.refresh(Instant::now());
        thread::yield_now();
    }
});
