//! `tcp://host:port`, `unix:///path` and their like.

use std::net::{SocketAddr, ToSocketAddrs};

use howdah_vm::*;
use rustix::net::{SocketAddrAny, SocketAddrUnix, SocketType};

use super::{Refusal, SecureTransport};

/// What fits in a `sockaddr_un`, with its NUL.
const LONGEST_PATH: usize = 107;

#[derive(Clone, Copy)]
pub enum Transport {
    Tcp,
    Udp,
    Unix,
    UnixDatagram,
    Secure(&'static SecureTransport),
}

impl Transport {
    pub(super) fn all(vm: &Vm) -> Vec<(&'static str, Self)> {
        let plain = [("tcp", Self::Tcp), ("udp", Self::Udp), ("unix", Self::Unix), ("udg", Self::UnixDatagram)];
        let secure = vm.engine.services::<SecureTransport>().map(|transport| (transport.name, Self::Secure(transport)));
        plain.into_iter().chain(secure).collect()
    }

    pub(super) fn socket_type(self) -> SocketType {
        if matches!(self, Self::Udp | Self::UnixDatagram) { SocketType::DGRAM } else { SocketType::STREAM }
    }

    /// The `stream_type` of `stream_get_meta_data`.
    pub(super) fn stream_type(self) -> &'static str {
        match self {
            Self::Tcp | Self::Secure(_) => "tcp_socket/ssl",
            Self::Udp => "udp_socket",
            Self::Unix => "unix_socket",
            Self::UnixDatagram => "udg_socket",
        }
    }
}

pub struct Address<'a> {
    pub transport: Transport,
    /// `host:port`, or a path.
    pub place: &'a [u8],
}

impl<'a> Address<'a> {
    pub fn parse(vm: &Vm, url: &'a [u8]) -> Result<Self, Refusal> {
        let scheme_length = url.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte)).count();
        let (scheme, rest) = url.split_at(scheme_length);
        let Some(place) = rest.strip_prefix(b"://").filter(|_| scheme.len() > 1) else {
            return Ok(Self { transport: Transport::Tcp, place: url });
        };
        match Transport::all(vm).into_iter().find(|(name, _)| name.as_bytes() == scheme) {
            Some((_, transport)) => Ok(Self { transport, place }),
            None => Err(Refusal::because(format!(
                "Unable to find the socket transport \"{}\" - did you forget to enable it when you configured PHP?",
                show(scheme)
            ))),
        }
    }

    /// The places to try, in order.
    pub(super) fn resolve(&self, vm: &mut Vm) -> Result<Result<Vec<SocketAddrAny>, Refusal>> {
        if !vm.request.environment.grants.network {
            return Ok(Err(std::io::Error::from_raw_os_error(libc::EPERM).into()));
        }
        if matches!(self.transport, Transport::Unix | Transport::UnixDatagram) {
            return Ok(resolve_path(vm, self.place)?.map(|address| vec![address.into()]).map_err(Into::into));
        }
        let (host, port) = match split_port(self.place) {
            Ok(parts) => parts,
            Err(refusal) => return Ok(Err(refusal)),
        };
        match look_up(&host, port) {
            Ok(addresses) => Ok(Ok(addresses.into_iter().map(Into::into).collect())),
            Err(reason) => {
                let message = format!("php_network_getaddresses: getaddrinfo for {host} failed: {reason}");
                vm.function_warning(message.as_str()).map(|()| Err(Refusal::because(message)))
            }
        }
    }
}

fn resolve_path(vm: &mut Vm, path: &[u8]) -> Result<std::io::Result<SocketAddrUnix>> {
    let longest = LONGEST_PATH + usize::from(path.starts_with(b"\0"));
    if path.len() > longest {
        vm.function_notice(format!(
            "socket path exceeded the maximum allowed length of {longest} bytes and was truncated"
        ))?;
    }
    Ok(match &path[..path.len().min(longest)] {
        [0, name @ ..] => SocketAddrUnix::new_abstract_name(name).map_err(Into::into),
        path => vm.system_path(text::until_nul(path)).and_then(|path| Ok(SocketAddrUnix::new(path)?)),
    })
}

/// `host:port` or `[host]:port`. Whatever follows the port's digits, such as a path, is ignored.
pub(super) fn split_port(place: &[u8]) -> Result<(String, u16), Refusal> {
    if place.contains(&0) {
        return Err(Refusal::because("The hostname must not contain null bytes".into()));
    }
    let text = String::from_utf8_lossy(place);
    let (parts, kind) = match text.strip_prefix('[') {
        Some(bracketed) => (bracketed.split_once("]:"), "IPv6 "),
        None => (text.split_once(':').filter(|(_, port)| !port.is_empty()), ""),
    };
    let (host, port) = parts.ok_or_else(|| Refusal::because(format!("Failed to parse {kind}address \"{text}\"")))?;
    let digits = port.bytes().take_while(u8::is_ascii_digit);
    Ok((host.to_owned(), digits.fold(0u16, |port, digit| port.wrapping_mul(10).wrapping_add((digit - b'0').into()))))
}

/// An error is in the resolver's words.
pub(super) fn look_up(host: &str, port: u16) -> Result<Vec<SocketAddr>, String> {
    (host, port).to_socket_addrs().map(Iterator::collect).map_err(|problem| {
        let text = crate::problem::describe(&problem);
        text.rsplit(": ").next().unwrap_or(&text).to_owned()
    })
}

/// As scripts see it. Empty for a socket without a name.
pub(super) fn name_of(address: Option<SocketAddrAny>) -> Str {
    let Some(address) = address else { return Str::empty() };
    if let Ok(address) = SocketAddr::try_from(address.clone()) {
        return SocketAddr::new(address.ip(), address.port()).to_string().into();
    }
    let Ok(address) = SocketAddrUnix::try_from(address) else { return Str::empty() };
    match address.abstract_name() {
        Some(name) => Str::concat(&[b"\0", name]),
        None => address.path_bytes().unwrap_or_default().into(),
    }
}
