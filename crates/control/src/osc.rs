//! OSC in. A thread of its own reads the socket, so that no traffic can delay a frame.

use std::{
    io,
    net::{Ipv4Addr, SocketAddr, UdpSocket},
    sync::{Arc, Weak},
    thread::JoinHandle,
    time::Duration,
};

use parking_lot::Mutex;
use rosc::{OscMessage, OscPacket, OscType};
use tonescope_runtime::thread;

use crate::Cue;

const PREFIX: &str = "/tonescope/control/";
const MAX_PACKET_BYTES: usize = 4096;
/// The decoder recurses into each bundle.
const MAX_BUNDLES: usize = 8;
/// Cues that may wait for one frame. A newer one replaces an older of its kind.
const MAX_WAITING: usize = 64;
/// How soon the thread finds that the listener has been dropped.
const PATIENCE: Duration = Duration::from_millis(50);

/// Reads `PORT`, which is on loopback, or `ADDRESS:PORT`. The error says how to write one.
pub fn listen_address(text: &str) -> Result<SocketAddr, String> {
    let on_loopback =
        |port: &str| Some(SocketAddr::from((Ipv4Addr::LOCALHOST, port.parse().ok()?)));
    on_loopback(text.strip_prefix("localhost:").unwrap_or(text))
        .or_else(|| text.parse().ok())
        .filter(|address| address.port() != 0)
        .ok_or_else(|| "write a port like 9001, or an address and a port like 0.0.0.0:9001".into())
}

/// Listens until it is dropped.
pub struct OscListener {
    waiting: Arc<Mutex<Vec<Cue>>>,
    thread: Option<JoinHandle<()>>,
}

impl OscListener {
    /// `wake` is called when there is something to take.
    pub fn start(address: SocketAddr, wake: fn()) -> io::Result<Self> {
        let socket = UdpSocket::bind(address)?;
        socket.set_read_timeout(Some(PATIENCE))?;
        let waiting = Arc::default();
        let shared = Arc::downgrade(&waiting);
        let thread = Some(thread::try_spawn("OSC in", move || {
            listen(&socket, &shared, wake)
        })?);
        tracing::info!("listening for OSC on {address}");
        Ok(Self { waiting, thread })
    }

    /// The cues since the last call, oldest first.
    pub fn take(&self) -> Vec<Cue> {
        std::mem::take(&mut self.waiting.lock())
    }
}

impl Drop for OscListener {
    /// Waits for the port to be free, since the next listener may want it.
    fn drop(&mut self) {
        self.waiting = Arc::default();
        drop(self.thread.take().map(JoinHandle::join));
    }
}

fn listen(socket: &UdpSocket, shared: &Weak<Mutex<Vec<Cue>>>, wake: fn()) {
    // One byte more than is allowed shows a packet that was cut to fit.
    let mut packet = [0; MAX_PACKET_BYTES + 1];
    loop {
        let size = socket.recv(&mut packet).unwrap_or(0);
        let Some(waiting) = shared.upgrade() else {
            return;
        };
        for cue in decode(&packet[..size]) {
            if add(&mut waiting.lock(), cue) {
                wake();
            }
        }
    }
}

/// True if nothing was waiting before.
fn add(waiting: &mut Vec<Cue>, cue: Cue) -> bool {
    let was_empty = waiting.is_empty();
    waiting.retain(|earlier| !cue.replaces(earlier));
    // Only scenes' controls come in any number, so a flood of those cannot crowd out a blackout.
    if waiting.len() < MAX_WAITING || !matches!(cue, Cue::Scene(..)) {
        waiting.push(cue);
    }
    was_empty
}

fn decode(packet: &[u8]) -> Vec<Cue> {
    let mut cues = Vec::new();
    let bundles = packet.windows(7).filter(|word| word == b"#bundle").count();
    if packet.len() <= MAX_PACKET_BYTES
        && bundles <= MAX_BUNDLES
        && let Ok((_, decoded)) = rosc::decoder::decode_udp(packet)
    {
        gather(decoded, &mut cues);
    }
    cues
}

fn gather(packet: OscPacket, cues: &mut Vec<Cue>) {
    match packet {
        OscPacket::Message(message) => cues.extend(cue_of(&message)),
        OscPacket::Bundle(bundle) => bundle
            .content
            .into_iter()
            .for_each(|inner| gather(inner, cues)),
    }
}

fn cue_of(message: &OscMessage) -> Option<Cue> {
    let target = message.addr.strip_prefix(PREFIX)?;
    if let [OscType::String(name)] = &message.args[..] {
        return Cue::aimed(&format!("{target}/{name}"), &[])
            .filter(|cue| !matches!(cue, Cue::Scene(..)));
    }
    let number = |argument: &OscType| match *argument {
        OscType::Float(value) => Some(value),
        OscType::Double(value) => Some(value as f32),
        OscType::Int(value) => Some(value as f32),
        OscType::Long(value) => Some(value as f32),
        OscType::Bool(value) => Some(value.into()),
        OscType::Inf => Some(1.0),
        _ => None,
    };
    let values: Option<Vec<f32>> = message.args.iter().map(number).collect();
    Cue::aimed(target, &values?)
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};
    use rosc::{OscBundle, encoder::encode};

    use super::*;

    fn message(target: &str, args: Vec<OscType>) -> OscPacket {
        let addr = format!("{PREFIX}{target}");
        OscPacket::Message(OscMessage { addr, args })
    }

    fn nested(depth: usize) -> Vec<u8> {
        let wrap = |inner, _| {
            OscPacket::Bundle(OscBundle {
                timetag: (0, 1).into(),
                content: vec![inner],
            })
        };
        encode(&(0..depth).fold(message("scene/speed", vec![0.5f32.into()]), wrap)).unwrap()
    }

    #[test]
    fn numbers_may_be_of_any_kind_and_a_release_does_nothing() {
        for (target, args, expected) in [
            ("blackout", vec![1.into()], Some(Cue::Blackout(Some(true)))),
            (
                "blackout",
                vec![0f32.into()],
                Some(Cue::Blackout(Some(false))),
            ),
            ("brightness", vec![7f64.into()], Some(Cue::Brightness(1.0))),
            ("brightness", vec![f32::NAN.into()], None),
            ("next", vec![], Some(Cue::Next)),
            ("next", vec![0.into()], None),
            ("view", vec!["silk".into()], Some(Cue::View("silk".into()))),
            ("view", vec![3.into()], None),
            ("blackout", vec!["yes".into()], None),
            ("quit", vec![], None),
        ] {
            let cues = decode(&encode(&message(target, args)).unwrap());
            assert_eq!(cues, Vec::from_iter(expected), "{target}");
        }
    }

    #[test]
    fn bundles_are_opened_unless_they_nest_too_deeply() {
        assert_eq!(decode(&nested(MAX_BUNDLES)).len(), 1);
        assert_eq!(decode(&nested(MAX_BUNDLES + 1)), []);
    }

    #[test]
    fn a_flood_leaves_a_frame_little_to_do_and_loses_no_blackout() {
        let mut waiting = Vec::new();
        for index in 0..100_000 {
            add(&mut waiting, Cue::Scene(index.to_string(), vec![0.0]));
            add(&mut waiting, Cue::View(index.to_string()));
            if index == 5000 {
                add(&mut waiting, Cue::Blackout(Some(true)));
            }
        }
        assert!(waiting.len() < 2 * MAX_WAITING && waiting.contains(&Cue::Blackout(Some(true))));
    }

    #[test]
    fn a_port_alone_is_on_loopback() {
        assert_eq!(
            listen_address("9001").unwrap().to_string(),
            "127.0.0.1:9001"
        );
        assert!(
            listen_address("0.0.0.0:9001")
                .unwrap()
                .ip()
                .is_unspecified()
        );
        assert!(
            ["", "0", "70000", "desk:9001"]
                .iter()
                .all(|text| listen_address(text).is_err())
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_damaged_packet_gives_only_values_in_range(
            depth in 0..4usize,
            changes in prop::collection::vec((0..200usize, prop_oneof![any::<u8>(), prop::sample::select(&b"\0[],bifsThdtmrcNI"[..])]), 0..6),
            kept in 0..200usize,
        ) {
            let mut packet = nested(depth);
            for (at, byte) in changes {
                let size = packet.len();
                packet[at % size] = byte;
            }
            packet.truncate(kept);
            for cue in decode(&packet) {
                if let Cue::Scene(_, shares) = cue {
                    prop_assert!(shares.iter().all(|share| (0.0..=1.0).contains(share)));
                }
            }
        }
    }
}
