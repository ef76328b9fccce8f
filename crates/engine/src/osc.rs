//! OSC out, as a sink. Nothing is ever read from the socket.

use std::{io, sync::LazyLock, time::Duration};

use rosc::{OscMessage, OscPacket, OscType};
use tonescope_dsp::{
    BeatState, Config, Frame,
    readings::{CatalogueEntry, Readings, Requests, catalogue},
    spectrum::zone_levels,
};
use tonescope_runtime::clock::{self, Instant};

use crate::{
    reconnecting_socket::ReconnectingSocket,
    show_state::{Feedback, Show},
    sink::{PlannedSink, Sink},
};

const SENDS_PER_S: f32 = 60.0;
/// Fixed, so that a desk's patch does not change with the picture's settings.
const SPECTRUM_VALUES: usize = 32;
const LEVEL_RANGE_DB: f32 = 60.0;
/// After a slow look-up, older frames than these would only be a burst of stale beats.
const FRESH_FRAMES: usize = 100;
const TICK: Duration = Duration::from_millis(33);
/// A pulse ends at the first tick after this.
const PULSE_LENGTH: Duration = Duration::from_millis(80);
/// A tablet that has only just been switched on catches up within this.
const FEEDBACK_REPEAT: Duration = Duration::from_secs(1);
const COLOUR_SLICES: usize = 4;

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
    next_tick: Instant,
    pulse_until: Option<Instant>,
    /// What was last sent, and when all of it was.
    feedback: Vec<(&'static str, Feedback)>,
    feedback_at: Instant,
}

impl Osc {
    fn new(address: &str) -> Self {
        Self {
            readings: sent_readings(),
            socket: ReconnectingSocket::new(address),
            due: 0.0,
            next_tick: clock::now(),
            pulse_until: None,
            feedback: Vec::new(),
            feedback_at: clock::now(),
        }
    }

    fn send_feedback(&mut self, feedback: &[(&'static str, Feedback)], now: Instant) {
        if now > self.feedback_at + FEEDBACK_REPEAT {
            self.feedback_at = now;
            self.feedback.clear();
        }
        for (name, value) in feedback.iter().filter(|item| !self.feedback.contains(item)) {
            let argument = match value {
                Feedback::Share(share) => OscType::Float(*share),
                Feedback::Name(name) => OscType::String(name.clone()),
            };
            send(&mut self.socket, &format!("state/{name}"), vec![argument]);
        }
        feedback.clone_into(&mut self.feedback);
    }
}

impl Sink for Osc {
    fn needs(&self) -> Config {
        NEEDS.clone()
    }

    fn receive(&mut self, frames: &[Frame]) -> io::Result<()> {
        let socket = &mut self.socket;
        socket.wait(0.0);
        for frame in &frames[frames.len().saturating_sub(FRESH_FRAMES)..] {
            if frame.beat.on_beat {
                send_beat(socket, &frame.beat);
                self.pulse_until = Some(clock::now() + PULSE_LENGTH);
            }
            self.due += frame.hop_s * SENDS_PER_S;
            if self.due >= 1.0 {
                self.due -= 1.0;
                send_readings(socket, frame, &self.readings);
            }
        }
        socket.health()
    }

    fn next_tick(&self) -> Option<Instant> {
        Some(self.next_tick)
    }

    fn tick(&mut self, show: &Show, now: Instant) -> io::Result<()> {
        self.next_tick = now + TICK;
        self.socket.wait(TICK.as_secs_f32());
        if self.pulse_until.take_if(|until| *until <= now).is_some() {
            send(&mut self.socket, "pulse", vec![OscType::Float(0.0)]);
        }
        if !show.colours.is_empty() {
            let parts =
                (0..COLOUR_SLICES).flat_map(|slice| show.colour_of_slice(slice, COLOUR_SLICES));
            send(
                &mut self.socket,
                "colours",
                parts.map(OscType::Float).collect(),
            );
        }
        self.send_feedback(&show.state.feedback, now);
        self.socket.health()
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
    send(socket, "pulse", vec![OscType::Float(1.0)]);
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
