//! OSC out, as a sink. Nothing is ever read from the socket.

use std::{io, sync::LazyLock};

use rosc::{OscMessage, OscPacket, OscType};
use tonescope_dsp::{
    BeatState, Config, Frame,
    readings::{CatalogueEntry, Readings, Requests, catalogue},
    spectrum::zone_levels,
};

use crate::{
    reconnecting_socket::ReconnectingSocket,
    sink::{PlannedSink, Sink},
};

const SENDS_PER_S: f32 = 60.0;
/// Fixed, so that a desk's patch does not change with the picture's settings.
const SPECTRUM_VALUES: usize = 32;
const LEVEL_RANGE_DB: f32 = 60.0;
/// After a slow look-up, older frames than these would only be a burst of stale beats.
const FRESH_FRAMES: usize = 100;

/// Whether `address` has the form `host:port`. The error says how to write one.
pub fn check_osc_address(address: &str) -> Result<(), String> {
    match address
        .rsplit_once(':')
        .map(|(host, port)| (host, port.parse::<u16>()))
    {
        Some((host, Ok(1..))) if !host.is_empty() && !host.contains(char::is_whitespace) => Ok(()),
        _ => Err("write an address like 127.0.0.1:9000".into()),
    }
}

/// The sink that sends OSC to `address`, for a plan to list.
pub fn osc_sink(address: &str) -> PlannedSink {
    PlannedSink {
        name: "OSC",
        destination: address.into(),
        needs: NEEDS.clone(),
        open: |address| Box::new(Osc::new(address)),
    }
}

/// The spectrum, the note, the beat, and every reading that has a message.
static NEEDS: LazyLock<Config> = LazyLock::new(|| {
    sent_readings()
        .iter()
        .fold(Config::default(), |config, entry| {
            config.or(&entry.request.into())
        })
});

type Entry = CatalogueEntry<Requests, Readings>;

fn sent_readings() -> Vec<Entry> {
    let mut entries = catalogue();
    entries.retain(|entry| {
        entry
            .fields
            .iter()
            .any(|field| field.osc_placeholder.is_some())
    });
    entries
}

struct Osc {
    readings: Vec<Entry>,
    socket: ReconnectingSocket,
    /// Sends that the audio consumed so far has earned.
    due: f32,
}

impl Osc {
    fn new(address: &str) -> Self {
        Self {
            readings: sent_readings(),
            socket: ReconnectingSocket::new(address),
            due: 0.0,
        }
    }
}

impl Sink for Osc {
    fn needs(&self) -> Config {
        NEEDS.clone()
    }

    fn receive(&mut self, frames: &[Frame]) -> io::Result<()> {
        let socket = &mut self.socket;
        socket.wait(frames.iter().map(|frame| frame.hop_s).sum());
        for frame in &frames[frames.len().saturating_sub(FRESH_FRAMES)..] {
            if frame.beat.on_beat {
                send_beat(socket, &frame.beat);
            }
            self.due += frame.hop_s * SENDS_PER_S;
            if self.due >= 1.0 {
                self.due -= 1.0;
                send_readings(socket, frame, &self.readings);
            }
        }
        socket.health()
    }
}

fn send(socket: &mut ReconnectingSocket, name: &str, args: Vec<OscType>) {
    let packet = OscPacket::Message(OscMessage {
        addr: format!("/tonescope/{name}"),
        args,
    });
    if let Ok(bytes) = rosc::encoder::encode(&packet) {
        socket.send(&bytes);
    }
}

/// The place and the bar go first, so that a desk already has them when the beat arrives.
fn send_beat(socket: &mut ReconnectingSocket, beat: &BeatState) {
    let place = beat
        .bar
        .map_or([0, 0], |place| [place.beat, place.beats_per_bar]);
    send(
        socket,
        "bar_beat",
        place.map(|count| OscType::Int(count.into())).into(),
    );
    if beat.on_downbeat() {
        send(socket, "bar", vec![OscType::Int(beat.bar_count as i32)]);
    }
    send(socket, "beat", vec![OscType::Int(beat.count as i32)]);
}

fn send_readings(socket: &mut ReconnectingSocket, frame: &Frame, readings: &[Entry]) {
    let mut send_floats = |name, values: &[f32]| {
        send(
            socket,
            name,
            values.iter().copied().map(OscType::Float).collect(),
        )
    };
    send_floats("bpm", &[frame.beat.bpm.unwrap_or(0.0) as f32]);
    send_floats("phase", &[frame.beat.phase]);
    send_floats(
        "level",
        &[(1.0 + frame.level_dbfs / LEVEL_RANGE_DB).clamp(0.0, 1.0)],
    );
    for entry in readings {
        let numbers = entry.fields.iter().filter_map(|field| {
            let placeholder = field.osc_placeholder?;
            Some((field.number)(&frame.readings).unwrap_or(placeholder))
        });
        send_floats(entry.id, &Vec::from_iter(numbers));
    }
    send_floats("bands", &zone_levels(&frame.heights));
    let spectrum: [f32; SPECTRUM_VALUES] =
        std::array::from_fn(|index| tallest_in_slice(&frame.heights, index));
    send_floats("spectrum", &spectrum);
    let key = frame.key.map(|key| [key.to_string(), key.camelot()]);
    send(
        socket,
        "key",
        key.unwrap_or_default().map(OscType::String).into(),
    );
    let (name, hz, cents) = frame
        .pitch
        .map(|pitch| (pitch.note.to_string(), pitch.hz, pitch.cents))
        .unwrap_or_default();
    send(
        socket,
        "note",
        vec![
            OscType::String(name),
            OscType::Float(hz as f32),
            OscType::Float(cents as f32),
        ],
    );
}

fn tallest_in_slice(heights: &[f32], index: usize) -> f32 {
    let first = index * heights.len() / SPECTRUM_VALUES;
    let end = ((index + 1) * heights.len()).div_ceil(SPECTRUM_VALUES);
    heights[first..end].iter().copied().fold(0.0, f32::max)
}
