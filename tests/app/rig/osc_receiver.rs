//! Receives the app's OSC.

use std::{
    net::UdpSocket,
    sync::mpsc::{self, Receiver},
    time::Instant,
};

use rosc::{OscPacket, OscType};

use super::PATIENCE;

/// A lighting desk on a loopback port.
pub struct OscReceiver(UdpSocket);

impl OscReceiver {
    pub fn new() -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        Self(socket)
    }

    pub fn flag(&self) -> String {
        format!("--osc {}", self.0.local_addr().unwrap())
    }

    /// The count of every beat, read in the background until the app falls silent.
    pub fn beats(self) -> Receiver<i32> {
        let (sender, beats) = mpsc::channel();
        std::thread::spawn(move || {
            let mut bytes = [0; 2048];
            while let Ok(size) = self.0.recv(&mut bytes) {
                if let Ok((_, OscPacket::Message(message))) =
                    rosc::decoder::decode_udp(&bytes[..size])
                    && let ("/tonescope/beat", [OscType::Int(count), ..]) =
                        (&*message.addr, &*message.args)
                {
                    _ = sender.send(*count);
                }
            }
        });
        beats
    }

    /// Drops the messages that are waiting.
    pub fn forget(&self) {
        self.0.set_nonblocking(true).unwrap();
        while self.0.recv(&mut [0; 2048]).is_ok() {}
        self.0.set_nonblocking(false).unwrap();
    }

    /// Every message up to and including the first that `wanted` accepts.
    #[track_caller]
    pub fn read_until(
        &self,
        mut wanted: impl FnMut(&str, &[OscType]) -> bool,
    ) -> Vec<(String, Vec<OscType>)> {
        let start = Instant::now();
        let mut messages = Vec::new();
        let mut bytes = [0; 2048];
        while start.elapsed() < PATIENCE {
            let size = self.0.recv(&mut bytes).expect("OSC keeps arriving");
            let OscPacket::Message(message) = rosc::decoder::decode_udp(&bytes[..size]).unwrap().1
            else {
                continue;
            };
            let done = wanted(&message.addr, &message.args);
            messages.push((message.addr, message.args));
            if done {
                return messages;
            }
        }
        panic!(
            "the message never came; the last were {:?}",
            &messages[messages.len().saturating_sub(6)..]
        );
    }

    #[track_caller]
    pub fn wait_for_note(&self, name: &str) {
        self.read_until(|address, values| {
            address == "/tonescope/note" && values[0] == OscType::String(name.into())
        });
    }
}
