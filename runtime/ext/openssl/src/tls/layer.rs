//! A rustls connection between a stream and its socket.

use std::cell::{Cell, RefCell};
use std::io::{self, ErrorKind, Read, Write};

use howdah_ext_standard_io::socket::{Layer, Wire};
use howdah_vm::*;
use rustls::{Connection, ProtocolVersion};

use super::identity::Expectation;
use crate::certificate::Certificate;

pub struct Tls {
    connection: RefCell<Connection>,
    expectation: Expectation,
    is_established: Cell<bool>,
}

fn send(connection: &mut Connection, wire: &mut Wire<'_>) -> io::Result<()> {
    while connection.wants_write() {
        connection.write_tls(wire)?;
    }
    Ok(())
}

/// False at the end of the wire.
fn receive(connection: &mut Connection, wire: &mut Wire<'_>) -> io::Result<bool> {
    let count = connection.read_tls(wire)?;
    let processed = connection.process_new_packets();
    // The peer is told what was wrong, if that can be done at once.
    processed.map(|_| count > 0).inspect_err(|_| _ = send(connection, wire)).map_err(io::Error::other)
}

impl Tls {
    pub fn new(connection: Connection, expectation: Expectation) -> Self {
        Self { connection: connection.into(), expectation, is_established: false.into() }
    }

    pub fn is_established(&self) -> bool {
        self.is_established.get()
    }

    pub fn peer_chain(&self) -> Vec<Certificate> {
        self.connection
            .borrow()
            .peer_certificates()
            .unwrap_or_default()
            .iter()
            .map_while(|it| Certificate::decode(it))
            .collect()
    }

    /// Finishes the handshake, and checks who the peer is. No data passes before this has succeeded.
    pub fn establish(&self, wire: &mut Wire<'_>) -> io::Result<()> {
        while !self.is_established() {
            send(&mut self.connection.borrow_mut(), wire)?;
            if !self.connection.borrow().is_handshaking() {
                let verdict = self.expectation.check(self.peer_chain().first());
                verdict.map_err(|complaint| io::Error::new(ErrorKind::PermissionDenied, complaint))?;
                self.is_established.set(true);
            } else if !receive(&mut self.connection.borrow_mut(), wire)? {
                return Err(ErrorKind::UnexpectedEof.into());
            }
        }
        Ok(())
    }
}

impl Layer for Tls {
    fn read(&self, wire: &mut Wire<'_>, buffer: &mut [u8]) -> io::Result<usize> {
        self.establish(wire)?;
        let connection = &mut *self.connection.borrow_mut();
        loop {
            match connection.reader().read(buffer) {
                Err(problem) if problem.kind() == ErrorKind::WouldBlock => {
                    _ = send(connection, wire);
                    receive(connection, wire)?;
                }
                // Many servers hang up without a goodbye, and PHP takes that for the end.
                Err(problem) if problem.kind() == ErrorKind::UnexpectedEof => return Ok(0),
                outcome => return outcome,
            }
        }
    }

    fn write(&self, wire: &mut Wire<'_>, bytes: &[u8]) -> io::Result<usize> {
        self.establish(wire)?;
        self.flush(wire)?;
        self.connection.borrow_mut().writer().write(bytes)
    }

    fn flush(&self, wire: &mut Wire<'_>) -> io::Result<()> {
        send(&mut self.connection.borrow_mut(), wire)
    }

    fn has_pending_input(&self) -> bool {
        self.connection.borrow_mut().process_new_packets().is_ok_and(|state| state.plaintext_bytes_to_read() > 0)
    }

    fn close(&self, wire: &mut Wire<'_>) {
        self.connection.borrow_mut().send_close_notify();
        _ = self.flush(wire);
    }

    fn describe(&self, facts: &mut Array) {
        let connection = self.connection.borrow();
        let Some(suite) = connection.negotiated_cipher_suite().and_then(|suite| suite.suite().as_str()) else { return };
        let is_newest = connection.protocol_version() == Some(ProtocolVersion::TLSv1_3);
        let version = if is_newest { "TLSv1.3" } else { "TLSv1.2" };
        let name = match suite.strip_prefix("TLS13") {
            Some(rest) => format!("TLS{rest}"),
            None => {
                let name = suite
                    .replace("TLS_", "")
                    .replace("WITH_", "")
                    .replace("AES_", "AES")
                    .replace("1305_SHA256", "1305");
                name.replace('_', "-")
            }
        };
        let mut crypto = Array::from_entries([
            ("protocol", Value::from(version)),
            ("cipher_name", name.into()),
            ("cipher_bits", if suite.contains("AES_128") { 128 } else { 256 }.into()),
            ("cipher_version", version.into()),
        ]);
        connection.alpn_protocol().inspect(|&protocol| crypto.insert("alpn_protocol", protocol));
        facts.insert("crypto", crypto);
    }
}
