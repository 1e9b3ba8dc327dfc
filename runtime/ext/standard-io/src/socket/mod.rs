//! Streams on TCP, UDP and Unix sockets.
//!
//! An `address` says where; `establish` makes the descriptor; the [`Socket`] device moves bytes over it, directly or
//! through a [`Layer`] such as TLS, and keeps the time limit.

mod address;
mod device;
mod establish;
pub(crate) mod functions;
pub(crate) mod names;

use std::io;
use std::time::Duration;

pub use address::{Address, Transport};
pub use device::{Layer, Socket, Wire};
pub use establish::{Patience, connect};
use howdah_vm::*;

use crate::Handle;
use crate::problem::describe;

/// A transport, such as `tls://`, that is TCP with a [`Layer`] on it. An extension lists it among its services.
pub struct SecureTransport {
    pub name: &'static str,
    /// Shakes hands on a new connection, with the options of the stream's context, and installs the layer. The last
    /// argument is the transport's name. False, once it has warned, if that fails.
    pub secure: fn(&mut Vm, &Handle, Side<'_>, &str) -> Result<bool>,
}

#[derive(Clone, Copy)]
pub enum Side<'a> {
    Client { host: &'a str },
    Server,
}

/// Why there is no socket, as `$error_code` and `$error_message` tell it.
#[derive(Debug, Default)]
pub struct Refusal {
    pub code: i32,
    pub message: String,
}

impl Refusal {
    fn because(message: String) -> Self {
        Self { code: 0, message }
    }
}

impl From<io::Error> for Refusal {
    fn from(problem: io::Error) -> Self {
        Self { code: problem.raw_os_error().unwrap_or(0), message: describe(&problem) }
    }
}

/// A negative or endless number of seconds is no limit.
pub fn time_limit(vm: &Vm, seconds: Option<f64>) -> Option<Duration> {
    Duration::try_from_secs_f64(seconds.unwrap_or_else(|| vm.ini_int("default_socket_timeout") as f64)).ok()
}
