//! OSC in. A thread of its own reads the socket, so that no traffic can delay a frame.

use std::{
    io,
    mem::discriminant,
    net::{Ipv4Addr, SocketAddr, UdpSocket},
    sync::{Arc, Weak},
    thread::JoinHandle,
    time::Duration,
};

use parking_lot::Mutex;
use tonescope_runtime::thread;

use crate::{
    Cue,
    osc_packet::{LastMessage, MAX_PACKET_BYTES, decode},
};

/// Cues that may wait for one frame.
const MAX_WAITING: usize = 64;
/// How soon the thread finds that the listener has been dropped.
const PATIENCE: Duration = Duration::from_millis(50);
/// `WSAEMSGSIZE`: where other systems cut a long packet to fit, Windows gives an error.
const WINDOWS_MESSAGE_TOO_LONG: i32 = 10040;

/// Reads `PORT`, which is on loopback, or `ADDRESS:PORT`. The error says how to write one.
pub fn listen_address(text: &str) -> Result<SocketAddr, String> {
    let on_loopback =
        |port: &str| Some(SocketAddr::from((Ipv4Addr::LOCALHOST, port.parse().ok()?)));
    on_loopback(text.strip_prefix("localhost:").unwrap_or(text))
        .or_else(|| text.parse().ok())
        .filter(|address| address.port() != 0)
        .ok_or_else(|| "write a port like 9001, or an address and a port like 0.0.0.0:9001".into())
}

#[derive(Default)]
struct Inbox {
    cues: Vec<Cue>,
    last: Option<LastMessage>,
    /// Why the socket has stopped working.
    fault: Option<io::Error>,
}

/// Listens until it is dropped, or has a [fault](Self::take_fault).
pub struct OscListener {
    inbox: Arc<Mutex<Inbox>>,
    thread: Option<JoinHandle<()>>,
}

impl OscListener {
    /// `wake` is called when there is something to take.
    pub fn start(address: SocketAddr, wake: fn()) -> io::Result<Self> {
        let socket = UdpSocket::bind(address)?;
        socket.set_read_timeout(Some(PATIENCE))?;
        let inbox = Arc::default();
        let shared = Arc::downgrade(&inbox);
        let thread = Some(thread::try_spawn("OSC in", move || {
            listen(|packet| socket.recv(packet), &shared, wake)
        })?);
        tracing::info!("listening for OSC on {address}");
        Ok(Self { inbox, thread })
    }

    /// The cues since the last call, oldest first.
    pub fn take(&self) -> Vec<Cue> {
        std::mem::take(&mut self.inbox.lock().cues)
    }

    /// The latest message, if one has come since the last call.
    pub fn take_last(&self) -> Option<LastMessage> {
        self.inbox.lock().last.take()
    }

    /// The error that has ended it, as when iOS takes a suspended app's sockets back.
    pub fn take_fault(&self) -> Option<io::Error> {
        self.inbox.lock().fault.take()
    }
}

impl Drop for OscListener {
    /// Waits for the port to be free, since the next listener may want it.
    fn drop(&mut self) {
        self.inbox = Arc::default();
        drop(self.thread.take().map(JoinHandle::join));
    }
}

fn listen(
    mut receive: impl FnMut(&mut [u8]) -> io::Result<usize>,
    shared: &Weak<Mutex<Inbox>>,
    wake: fn(),
) {
    // One byte more than is allowed shows a packet that was cut to fit.
    let mut packet = [0; MAX_PACKET_BYTES + 1];
    loop {
        let received = receive(&mut packet);
        let Some(inbox) = shared.upgrade() else {
            return;
        };
        match received {
            Ok(size) => {
                let (cues, last) = decode(&packet[..size]);
                let mut inbox = inbox.lock();
                let mut is_news = inbox.last.replace(last).is_none();
                for cue in cues {
                    is_news |= add(&mut inbox.cues, cue);
                }
                drop(inbox);
                if is_news {
                    wake();
                }
            }
            Err(error) if is_passing(&error) => {}
            Err(error) => {
                inbox.lock().fault = Some(error);
                return wake();
            }
        }
    }
}

/// Whether the socket still works after this error.
fn is_passing(error: &io::Error) -> bool {
    use io::ErrorKind::{ConnectionRefused, ConnectionReset, Interrupted, TimedOut, WouldBlock};
    error.raw_os_error() == Some(WINDOWS_MESSAGE_TOO_LONG)
        || matches!(
            error.kind(),
            WouldBlock | TimedOut | Interrupted | ConnectionRefused | ConnectionReset
        )
}

/// True if nothing was waiting before.
fn add(waiting: &mut Vec<Cue>, cue: Cue) -> bool {
    let was_empty = waiting.is_empty();
    waiting.retain(|earlier| !cue.replaces(earlier));
    // A flood drops the oldest of its own kind, so it cannot crowd out a blackout.
    let is_alike = |earlier: &Cue| discriminant(earlier) == discriminant(&cue);
    if waiting.len() >= MAX_WAITING
        && let Some(oldest) = waiting.iter().position(is_alike)
    {
        waiting.remove(oldest);
    }
    waiting.push(cue);
    was_empty
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_values_for_one_target_are_merged() {
        let steps = [
            Cue::View("silk".into()),
            Cue::View("blur.fs".into()),
            Cue::Next,
            Cue::Next,
            Cue::Blackout(None),
            Cue::Blackout(None),
            Cue::Brightness(0.5),
        ];
        let mut waiting = Vec::new();
        for cue in [Cue::Brightness(0.2)].into_iter().chain(steps.clone()) {
            add(&mut waiting, cue);
        }
        assert_eq!(waiting, steps);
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

    #[test]
    fn a_socket_that_was_taken_back_ends_the_listener_and_a_long_packet_does_not() {
        let inbox = Arc::<Mutex<Inbox>>::default();
        let mut errors = [
            io::ErrorKind::WouldBlock.into(),
            io::Error::from_raw_os_error(WINDOWS_MESSAGE_TOO_LONG),
            io::ErrorKind::NotConnected.into(),
        ]
        .into_iter();
        listen(
            |_| Err(errors.next().unwrap()),
            &Arc::downgrade(&inbox),
            || {},
        );
        let fault = inbox.lock().fault.take().unwrap();
        assert_eq!(fault.kind(), io::ErrorKind::NotConnected);
    }
}
