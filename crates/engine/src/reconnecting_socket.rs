//! A UDP socket that is made again when it stops working. Connecting fixes its source address, so it
//! dies when the machine's address changes, and iOS may take it back from a suspended app.

use std::{
    io::{self, ErrorKind},
    net::{SocketAddr, ToSocketAddrs, UdpSocket},
};

/// The least time between two tries to connect.
const RETRY_S: f32 = 2.0;
/// `ENOBUFS`, with which Apple's systems say that an interface's queue is full.
const APPLE_NO_BUFFERS: i32 = 55;

type Sender = Box<dyn FnMut(&[u8]) -> io::Result<usize> + Send>;
type Connector = Box<dyn FnMut(&str) -> io::Result<Sender> + Send>;

pub struct ReconnectingSocket {
    address: String,
    connect: Connector,
    sender: Option<Sender>,
    until_retry_s: f32,
    /// Stands until a packet has gone.
    fault: Option<String>,
}

impl ReconnectingSocket {
    pub fn new(address: &str) -> Self {
        Self {
            address: address.into(),
            connect: Box::new(connect),
            sender: None,
            until_retry_s: 0.0,
            fault: None,
        }
    }

    /// Lets time pass, and looks the name up and connects if that is due.
    pub fn wait(&mut self, passed_s: f32) {
        self.until_retry_s = (self.until_retry_s - passed_s).max(0.0);
        if self.sender.is_none() && self.until_retry_s == 0.0 {
            self.until_retry_s = RETRY_S;
            match (self.connect)(&self.address) {
                Ok(sender) => self.sender = Some(sender),
                Err(error) => self.fail(&error),
            }
        }
    }

    pub fn send(&mut self, packet: &[u8]) {
        match self.sender.as_mut().map(|send| send(packet)) {
            Some(Err(error)) if !costs_one_packet(&error) => self.fail(&error),
            Some(_) => self.fault = None,
            None => {}
        }
    }

    pub fn health(&self) -> io::Result<()> {
        self.fault
            .as_deref()
            .map_or(Ok(()), |fault| Err(io::Error::other(fault)))
    }

    fn fail(&mut self, error: &io::Error) {
        self.sender = None;
        self.fault = Some(format!("cannot reach {}: {error}", self.address));
    }
}

/// A full buffer, or a receiver that is absent.
fn costs_one_packet(error: &io::Error) -> bool {
    use ErrorKind::{ConnectionRefused, ConnectionReset, Interrupted, WouldBlock};
    error.raw_os_error() == Some(APPLE_NO_BUFFERS)
        || matches!(
            error.kind(),
            WouldBlock | Interrupted | ConnectionRefused | ConnectionReset
        )
}

fn connect(address: &str) -> io::Result<Sender> {
    // Lighting desks mostly listen on IPv4 only.
    let peer = address
        .to_socket_addrs()?
        .min_by_key(SocketAddr::is_ipv6)
        .ok_or(ErrorKind::NotFound)?;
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
    Ok(Box::new(move |packet| socket.send(packet)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each socket in turn fails with its error, or works. Gives whether there is a fault, every second.
    fn faults(errors: &'static [Option<ErrorKind>], seconds: usize) -> Vec<bool> {
        let mut errors = errors.iter().copied();
        let mut socket = ReconnectingSocket::new("desk:9000");
        socket.connect = Box::new(move |_| {
            let error = errors
                .next()
                .expect("it connects no more often than it must");
            Ok(Box::new(move |_| {
                error.map_or(Ok(1), |kind| Err(kind.into()))
            }))
        });
        let second = |_| {
            socket.wait(1.0);
            let had_fault = socket.health().is_err();
            socket.send(&[0]);
            had_fault || socket.health().is_err()
        };
        (0..seconds).map(second).collect()
    }

    #[test]
    fn a_dead_socket_is_a_fault_until_a_new_one_has_sent() {
        const DEAD: Option<ErrorKind> = Some(ErrorKind::NetworkUnreachable);
        assert_eq!(
            faults(&[DEAD, DEAD, None], 7),
            [true, true, true, true, true, false, false]
        );
    }

    #[test]
    fn an_absent_receiver_is_no_fault() {
        assert_eq!(faults(&[Some(ErrorKind::ConnectionRefused)], 5), [false; 5]);
    }
}
