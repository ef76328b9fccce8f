//! OSC out, sent from the analysis thread on the audio clock. Nothing is ever read from the socket.

use std::{
    io,
    net::{SocketAddr, ToSocketAddrs, UdpSocket},
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use rosc::{OscMessage, OscPacket, OscType};
use tonescope_dsp::{Frame, spectrum::zone_levels};

const SENDS_PER_S: f32 = 60.0;
/// Fixed, so that a desk's patch does not change with the picture's settings.
const SPECTRUM_VALUES: usize = 32;
const LEVEL_RANGE_DB: f32 = 60.0;

pub fn check_osc_address(address: &str) -> Result<(), String> {
    match address.rsplit_once(':').map(|(host, port)| (host, port.parse::<u16>())) {
        Some((host, Ok(1..))) if !host.is_empty() && !host.contains(char::is_whitespace) => Ok(()),
        _ => Err("write an address like 127.0.0.1:9000".into()),
    }
}

type Connection = Mutex<Option<Result<UdpSocket, String>>>;

pub struct OscSender {
    connection: Arc<Connection>,
    /// Sends that the audio consumed so far has earned.
    due: f32,
}

fn connect(address: &str) -> io::Result<UdpSocket> {
    // Lighting desks mostly listen on IPv4 only.
    let peer = address.to_socket_addrs()?.min_by_key(SocketAddr::is_ipv6).ok_or(io::ErrorKind::NotFound)?;
    let local = match (peer.ip().is_loopback(), peer.is_ipv4()) {
        (true, true) => "127.0.0.1:0",
        (true, false) => "[::1]:0",
        (false, true) => "0.0.0.0:0",
        (false, false) => "[::]:0",
    };
    let socket = UdpSocket::bind(local)?;
    socket.set_broadcast(peer.is_ipv4())?;
    socket.set_nonblocking(true)?;
    socket.connect(peer)?;
    Ok(socket)
}

impl OscSender {
    /// Looking up a name can block, and the network may not be up yet, so a thread keeps trying.
    pub fn start(address: &str) -> Self {
        let connection = Arc::<Connection>::default();
        let (address, slot) = (address.to_owned(), Arc::downgrade(&connection));
        std::thread::spawn(move || {
            loop {
                let outcome =
                    connect(&address).map_err(|error| format!("OSC cannot reach {address}: {error}"));
                let (connected, Some(slot)) = (outcome.is_ok(), slot.upgrade()) else { return };
                *slot.lock().unwrap_or_else(PoisonError::into_inner) = Some(outcome);
                if connected {
                    return;
                }
                std::thread::sleep(Duration::from_secs(2));
            }
        });
        Self { connection, due: 0.0 }
    }

    pub fn fault(&self) -> Option<String> {
        self.connection.lock().ok()?.as_ref()?.as_ref().err().cloned()
    }

    pub fn send(&mut self, hop: &Frame) {
        let Ok(connection) = self.connection.lock() else { return };
        let Some(Ok(socket)) = &*connection else { return };
        let send = |name: &str, args: Vec<OscType>| {
            let packet = OscPacket::Message(OscMessage { addr: format!("/tonescope/{name}"), args });
            // A receiver that is absent, or a full buffer, loses this message and costs nothing more.
            drop(rosc::encoder::encode(&packet).map(|bytes| socket.send(&bytes)));
        };
        if hop.beat.on_beat {
            send("beat", vec![OscType::Int(hop.beat.count as i32)]);
        }
        self.due += hop.hop_s * SENDS_PER_S;
        if self.due < 1.0 {
            return;
        }
        self.due -= 1.0;
        let floats = |values: &[f32]| values.iter().copied().map(OscType::Float).collect();
        send("bpm", floats(&[hop.beat.bpm.unwrap_or(0.0) as f32]));
        send("phase", floats(&[hop.beat.phase]));
        send("level", floats(&[(1.0 + hop.level_dbfs / LEVEL_RANGE_DB).clamp(0.0, 1.0)]));
        send("bands", floats(&zone_levels(&hop.heights)));
        send(
            "spectrum",
            floats(&std::array::from_fn::<_, SPECTRUM_VALUES, _>(|index| {
                tallest_in_slice(&hop.heights, index)
            })),
        );
        let (name, hz, cents) =
            hop.pitch.map(|pitch| (pitch.note.to_string(), pitch.hz, pitch.cents)).unwrap_or_default();
        send("note", vec![OscType::String(name), OscType::Float(hz as f32), OscType::Float(cents as f32)]);
    }
}

fn tallest_in_slice(heights: &[f32], index: usize) -> f32 {
    let (first, end) =
        (index * heights.len() / SPECTRUM_VALUES, ((index + 1) * heights.len()).div_ceil(SPECTRUM_VALUES));
    heights[first..end].iter().copied().fold(0.0, f32::max)
}
