//! Connecting, listening and accepting, with the context's `socket` options.

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::os::fd::OwnedFd;
use std::time::Duration;

use howdah_vm::*;
use rustix::event::{PollFd, PollFlags};
use rustix::io::{Errno, ioctl_fionbio};
use rustix::net::{AddressFamily, SocketAddrAny, SocketFlags, SocketType, sockopt};

use super::address::{look_up, name_of, split_port};
use super::{Address, Refusal, Side, Socket, Transport};
use crate::device::Device;
use crate::wait::{Deadline, until_ready};
use crate::{Handle, context};

const DEFAULT_BACKLOG: i64 = 32;

/// How long to wait for a connection.
#[derive(Clone, Copy)]
pub enum Patience {
    /// `None` is for ever.
    Wait(Option<Duration>),
    /// The stream becomes writable once it is connected.
    Asynchronous,
}

fn option(context: &Resource, name: &str) -> Option<Value> {
    context::options_for(Some(context), "socket").get(name).map(Value::to_plain).filter(|value| !value.is_null())
}

fn flag(context: Option<&Resource>, name: &str) -> Option<bool> {
    option(context?, name).map(|value| value.to_bool())
}

fn create(transport: Transport, family: AddressFamily, context: &Resource) -> io::Result<OwnedFd> {
    let socket = rustix::net::socket_with(family, transport.socket_type(), SocketFlags::CLOEXEC, None)?;
    // An option that does not apply to this kind of socket is no error.
    if flag(Some(context), "so_broadcast") == Some(true) {
        _ = sockopt::set_socket_broadcast(&socket, true);
    }
    if flag(Some(context), "tcp_nodelay") == Some(true) {
        _ = sockopt::set_tcp_nodelay(&socket, true);
    }
    Ok(socket)
}

/// Gives a client the local address that `bindto` asks for. Failing that, it connects from any.
fn bind_client(
    vm: &mut Vm,
    socket: &OwnedFd,
    family: AddressFamily,
    context: &Resource,
) -> Result<Result<(), Refusal>> {
    let Some(wanted) = option(context, "bindto").filter(|_| family != AddressFamily::UNIX) else {
        return Ok(Ok(()));
    };
    let Some(wanted) = wanted.as_str() else {
        return Ok(Err(Refusal::because("local_addr context option is not a string.".into())));
    };
    let (host, port) = match split_port(wanted) {
        Ok(parts) => parts,
        Err(refusal) => return Ok(Err(refusal)),
    };
    let is_ipv6 = family == AddressFamily::INET6;
    let local = match host.parse() {
        Ok(address) => SocketAddr::new(address, port),
        Err(_) if host == "0" && is_ipv6 => (Ipv6Addr::UNSPECIFIED, port).into(),
        Err(_) if host == "0" => (Ipv4Addr::UNSPECIFIED, port).into(),
        Err(_) => return vm.function_warning(format!("Invalid IP Address: {host}")).map(Ok),
    };
    if local.is_ipv6() == is_ipv6
        && let Err(problem) = rustix::net::bind(socket, &local)
    {
        let reason = crate::problem::describe(&problem.into());
        vm.function_warning(format!("Failed to bind to '{host}:{port}', system said: {reason}"))?;
    }
    Ok(Ok(()))
}

/// Without a deadline, the socket is left to connect by itself, and does not block.
fn reach(vm: &mut Vm, socket: &OwnedFd, target: &SocketAddrAny, deadline: Option<Deadline>) -> Result<io::Result<()>> {
    let started = ioctl_fionbio(socket, true).and_then(|()| rustix::net::connect(socket, target));
    let connected = match (started, deadline) {
        (Err(Errno::INPROGRESS) | Ok(()), None) => return Ok(Ok(())),
        (Err(Errno::INPROGRESS), Some(deadline)) => {
            match until_ready(vm, &mut [PollFd::new(socket, PollFlags::OUT)], deadline)? {
                true => sockopt::socket_error(socket).flatten(),
                false => Err(Errno::TIMEDOUT),
            }
        }
        (outcome, _) => outcome,
    };
    Ok(connected.and_then(|()| ioctl_fionbio(socket, false)).map_err(Into::into))
}

/// Passes a refusal on to the caller, as `?` passes an exception.
macro_rules! or_refuse {
    ($outcome:expr) => {
        match $outcome {
            Ok(value) => value,
            Err(refusal) => return Ok(Err(refusal.into())),
        }
    };
}

/// Connects to `tcp://host:port` or its like, trying each of the host's addresses.
pub fn connect(vm: &mut Vm, url: &[u8], patience: Patience, context: &Resource) -> Result<Result<Handle, Refusal>> {
    let address = or_refuse!(Address::parse(vm, url));
    let deadline = if let Patience::Wait(limit) = patience { Some(Deadline::after(limit)) } else { None };
    let mut refusal = Refusal::default();
    for target in or_refuse!(address.resolve(vm)?) {
        let outcome = match create(address.transport, target.address_family(), context) {
            Ok(descriptor) => {
                or_refuse!(bind_client(vm, &descriptor, target.address_family(), context)?);
                reach(vm, &descriptor, &target, deadline)?.map(|()| descriptor)
            }
            Err(problem) => Err(problem),
        };
        match outcome {
            Ok(descriptor) => return adopt_client(vm, descriptor, url, &address, patience, context),
            Err(problem) => refusal = problem.into(),
        }
    }
    Ok(Err(refusal))
}

fn adopt_client(
    vm: &mut Vm,
    descriptor: OwnedFd,
    url: &[u8],
    address: &Address<'_>,
    patience: Patience,
    context: &Resource,
) -> Result<Result<Handle, Refusal>> {
    let host = split_port(address.place).ok().map(|(host, _)| host.trim_end_matches('.').to_owned());
    let mut socket = Socket::new(vm, descriptor, Some(address.transport));
    socket.host.clone_from(&host);
    let stream = socket.into_stream(vm, Some(url.into()), Some(context.clone()));
    let side = Side::Client { host: host.as_deref().unwrap_or_default() };
    let limit = if let Patience::Wait(limit) = patience { limit } else { None };
    Ok(if secure(vm, &stream, side, limit)? { Ok(stream) } else { Err(Refusal::default()) })
}

/// Does the handshake that the stream's transport calls for, if any, within `limit`.
fn secure(vm: &mut Vm, stream: &Handle, side: Side<'_>, limit: Option<Duration>) -> Result<bool> {
    let Some(socket @ Socket { transport: Some(Transport::Secure(transport)), .. }) = Socket::of(stream) else {
        return Ok(true);
    };
    let usual_limit = socket.time_limit.replace(limit.or(socket.time_limit.get()));
    let is_secure = (transport.secure)(vm, stream, side, transport.name)?;
    socket.time_limit.set(usual_limit);
    if is_secure { Ok(true) } else { crate::problem::fail(vm, "Failed to enable crypto") }
}

fn bind_server(transport: Transport, place: &SocketAddrAny, context: &Resource) -> io::Result<OwnedFd> {
    let socket = create(transport, place.address_family(), context)?;
    _ = sockopt::set_socket_reuseaddr(&socket, flag(Some(context), "so_reuseaddr") != Some(false));
    if flag(Some(context), "so_reuseport") == Some(true) {
        _ = sockopt::set_socket_reuseport(&socket, true);
    }
    if let Some(is_exclusive) = flag(Some(context), "ipv6_v6only") {
        _ = sockopt::set_ipv6_v6only(&socket, is_exclusive);
    }
    rustix::net::bind(&socket, place)?;
    Ok(socket)
}

pub(super) fn serve(vm: &mut Vm, url: &[u8], listens: bool, context: &Resource) -> Result<Result<Handle, Refusal>> {
    let address = or_refuse!(Address::parse(vm, url));
    let mut bound = Err(io::Error::from_raw_os_error(libc::EADDRNOTAVAIL));
    for place in or_refuse!(address.resolve(vm)?) {
        bound = bound.or_else(|_| bind_server(address.transport, &place, context));
    }
    // PHP gives no number for a failure to bind.
    let descriptor = or_refuse!(bound.map_err(|problem| Refusal { code: 0, ..problem.into() }));
    if listens {
        let backlog = option(context, "backlog").map_or(Ok(DEFAULT_BACKLOG), |it| it.to_int(vm))?;
        or_refuse!(rustix::net::listen(&descriptor, backlog as i32).map_err(|_| Refusal::default()));
    }
    let socket = Socket::new(vm, descriptor, Some(address.transport));
    Ok(Ok(socket.into_stream(vm, Some(url.into()), Some(context.clone()))))
}

/// The next connection to `server`, and its peer's name.
pub(super) fn accept(vm: &mut Vm, server: &Handle, limit: Option<Duration>) -> Result<io::Result<(Handle, Str)>> {
    let (listener, file) = or_refuse!(Socket::of(server).and_then(|it| Some((it, it.file()?))).ok_or(Errno::NOTSOCK));
    if !until_ready(vm, &mut [PollFd::new(&*file, PollFlags::IN)], Deadline::after(limit))? {
        return Ok(Err(Errno::TIMEDOUT.into()));
    }
    let (descriptor, peer) = or_refuse!(rustix::net::acceptfrom_with(&*file, SocketFlags::CLOEXEC));
    let context = server.context.borrow().clone();
    if flag(context.as_ref(), "tcp_nodelay") == Some(true) {
        _ = sockopt::set_tcp_nodelay(&descriptor, true);
    }
    let socket = Socket::new(vm, descriptor, listener.transport);
    socket.time_limit.set(listener.time_limit.get());
    let stream = socket.into_stream(vm, None, context);
    let is_secure = secure(vm, &stream, Side::Server, limit)?;
    Ok(if is_secure { Ok((stream, name_of(peer))) } else { Err(io::Error::from_raw_os_error(0)) })
}

pub(super) fn pair(vm: &mut Vm, domain: i64, kind: i64, protocol: i64) -> io::Result<[Handle; 2]> {
    let protocol = std::num::NonZeroU32::new(protocol as u32).map(rustix::net::Protocol::from_raw);
    let (family, kind) = (AddressFamily::from_raw(domain as _), SocketType::from_raw(kind as _));
    let ends: [OwnedFd; 2] = rustix::net::socketpair(family, kind, SocketFlags::CLOEXEC, protocol)?.into();
    Ok(ends.map(|end| Socket::new(vm, end, None).into_stream(vm, None, None)))
}

/// Where `stream_socket_sendto` is to send, if `place` can be understood.
pub(super) fn destination(vm: &Vm, place: &[u8]) -> Option<SocketAddr> {
    let (host, port) = split_port(place).ok().filter(|_| vm.request.environment.grants.network)?;
    look_up(&host, port).ok()?.into_iter().next()
}
