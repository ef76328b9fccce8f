//! Records a source exactly as it is: its own rate and channels, in chunks of any size.

use pulseaudio::protocol::{self, Command, CommandTag, ProtocolError, SourceInfo, TagStructReader};

use super::connection::{CONTROL_CHANNEL, Connection};
use crate::{
    Error,
    device::{InputCallback, Stream, input_callback::BLOCK_S},
};

/// Room for the largest chunk that servers send, so that the reading thread does not allocate.
const CHUNK_BYTES: usize = 1 << 17;

pub fn start(
    source: &SourceInfo,
    pinned: bool,
    mut input_callback: InputCallback,
) -> Result<Stream, Error> {
    let frame_bytes = size_of::<f32>() * usize::from(source.sample_spec.channels);
    let mut stream = protocol::RecordStreamParams {
        source_name: Some(source.name.clone()),
        sample_spec: protocol::SampleSpec {
            format: protocol::SampleFormat::Float32Le,
            ..source.sample_spec
        },
        channel_map: source.channel_map,
        ..Default::default()
    };
    let block_frames = (f64::from(source.sample_spec.sample_rate) * BLOCK_S) as usize;
    stream.buffer_attr.fragment_size = (block_frames * frame_bytes) as u32;
    stream.flags.adjust_latency = true;
    stream.flags.no_move = pinned;
    let mut connection = Connection::open(protocol::MAX_VERSION)?;
    connection.ask::<protocol::CreateRecordStreamReply>(&Command::CreateRecordStream(stream))?;
    connection.into_stream(input_callback.health.clone(), move |connection| {
        forward(connection, frame_bytes, &mut input_callback)
    })
}

fn forward(
    connection: &mut Connection,
    frame_bytes: usize,
    input_callback: &mut InputCallback,
) -> Result<(), ProtocolError> {
    let mut bytes = Vec::with_capacity(CHUNK_BYTES);
    loop {
        let message = protocol::read_descriptor(&mut connection.socket)?;
        let kept = bytes.len();
        connection.read_body(message.length, &mut bytes)?;
        if message.channel == CONTROL_CHANNEL {
            let notice = TagStructReader::new(&mut &bytes[kept..], connection.version).read_enum();
            if matches!(notice, Ok(CommandTag::RecordStreamKilled)) {
                return Ok(());
            }
            bytes.truncate(kept);
            continue;
        }
        // A chunk may end in the middle of a frame.
        let whole = bytes.len() / frame_bytes * frame_bytes;
        input_callback.accept(
            bytes[..whole]
                .as_chunks()
                .0
                .iter()
                .map(|&sample| f32::from_le_bytes(sample)),
        );
        bytes.drain(..whole);
    }
}
