//! `stream_socket_*` and `fsockopen`.

use howdah_vm::*;
use rustix::event::PollFlags;
use rustix::net::{RecvFlags, SendFlags, Shutdown};

use super::address::name_of;
use super::{Patience, Refusal, Socket, Transport, establish, time_limit};
use crate::argument::positive;
use crate::device::Device;
use crate::problem::{describe, fail, or_warn};
use crate::{Handle, context};

pub const FUNCTIONS: &[Builtin] = functions![
    stream_socket_client,
    fsockopen,
    pfsockopen,
    stream_socket_server,
    stream_socket_accept,
    stream_socket_pair,
    stream_socket_get_name,
    stream_socket_recvfrom,
    stream_socket_sendto,
    stream_socket_shutdown,
    stream_get_transports,
];

constants! {
    STREAM_CLIENT_PERSISTENT: i64 = 1;
    STREAM_CLIENT_ASYNC_CONNECT: i64 = 2;
    STREAM_CLIENT_CONNECT: i64 = 4;
    STREAM_SERVER_BIND: i64 = 4;
    STREAM_SERVER_LISTEN: i64 = 8;
    STREAM_SHUT_RD: i64 = 0;
    STREAM_SHUT_WR: i64 = 1;
    STREAM_SHUT_RDWR: i64 = 2;
    STREAM_OOB: i64 = 1;
    STREAM_PEEK: i64 = 2;
    STREAM_PF_INET: i64 = libc::AF_INET as i64;
    STREAM_PF_INET6: i64 = libc::AF_INET6 as i64;
    STREAM_PF_UNIX: i64 = libc::AF_UNIX as i64;
    STREAM_IPPROTO_IP: i64 = 0;
    STREAM_IPPROTO_ICMP: i64 = 1;
    STREAM_IPPROTO_TCP: i64 = 6;
    STREAM_IPPROTO_UDP: i64 = 17;
    STREAM_IPPROTO_IPV6: i64 = 41;
    STREAM_IPPROTO_RAW: i64 = 255;
    STREAM_SOCK_STREAM: i64 = libc::SOCK_STREAM as i64;
    STREAM_SOCK_DGRAM: i64 = libc::SOCK_DGRAM as i64;
    STREAM_SOCK_RAW: i64 = libc::SOCK_RAW as i64;
    STREAM_SOCK_RDM: i64 = libc::SOCK_RDM as i64;
    STREAM_SOCK_SEQPACKET: i64 = libc::SOCK_SEQPACKET as i64;
}

/// The most that one datagram or one `recv` gives.
const LARGEST_MESSAGE: usize = 1 << 20;

/// Persistent connections, by address. They last until the request ends.
#[derive(Default)]
struct Persistent(Array);

fn connect_once(vm: &mut Vm, url: &[u8], patience: Patience, context: &Resource) -> Result<Result<Handle, Refusal>> {
    let known = vm.state::<Persistent>().0.get(Str::new(url)).and_then(Value::as_resource).and_then(Handle::of);
    if let Some(stream) = known
        && !stream.is_at_end(vm)?
    {
        return Ok(Ok(stream));
    }
    let outcome = establish::connect(vm, url, patience, context)?;
    Ok(outcome.inspect(|stream| vm.state::<Persistent>().0.insert(Str::new(url), stream.clone())))
}

/// Warns of a refusal, and fills in `$error_code` and `$error_message`.
fn report(
    vm: &mut Vm,
    place: &[u8],
    outcome: Result<Handle, Refusal>,
    [code, message]: [Option<&Ref>; 2],
) -> Result<OrFalse<Resource>> {
    let none = Refusal::default();
    let refusal = outcome.as_ref().err().unwrap_or(&none);
    if outcome.is_err() {
        let reason = if refusal.message.is_empty() { "Unknown error" } else { &refusal.message };
        vm.function_warning(format!("Unable to connect to {} ({reason})", show(place)))?;
    }
    code.map(|code| vm.assign(code, i64::from(refusal.code))).transpose()?;
    message.map(|message| vm.assign(message, refusal.message.as_str())).transpose()?;
    Ok(outcome.ok().map(|stream| stream.resource).into())
}

fn finite(position: u32, seconds: Option<f64>) -> Result<Option<f64>> {
    match seconds {
        Some(seconds) if !seconds.is_finite() => Err(argument_error(position, "must be a finite value")),
        _ => Ok(seconds),
    }
}

#[php_function(returns = "")]
fn stream_socket_client(
    vm: &mut Vm,
    address: &[u8],
    #[default(null)] error_code: Option<&Ref>,
    #[default(null)] error_message: Option<&Ref>,
    #[default(null)] timeout: Option<f64>,
    #[default(STREAM_CLIENT_CONNECT)] flags: i64,
    #[default(null)] context: Option<&Resource>,
) -> Result<OrFalse<Resource>> {
    let patience = match flags & STREAM_CLIENT_ASYNC_CONNECT {
        0 => Patience::Wait(time_limit(vm, finite(4, timeout)?)),
        _ => Patience::Asynchronous,
    };
    let context = context::or_default(vm, context)?;
    let connect = if flags & STREAM_CLIENT_PERSISTENT == 0 { establish::connect } else { connect_once };
    let outcome = connect(vm, address, patience, &context)?;
    report(vm, address, outcome, [error_code, error_message])
}

type Connect = fn(&mut Vm, &[u8], Patience, &Resource) -> Result<Result<Handle, Refusal>>;

fn open_by_port(
    vm: &mut Vm,
    (hostname, port): (&[u8], i64),
    errors: [Option<&Ref>; 2],
    timeout: Option<f64>,
    connect: Connect,
) -> Result<OrFalse<Resource>> {
    const LONGEST_WAIT: f64 = (u64::MAX / 1_000_000) as f64;
    if timeout.is_some_and(|seconds| seconds != -1.0 && !(0.0..=LONGEST_WAIT).contains(&seconds)) {
        return Err(argument_error(6, format!("timeout must be -1 or a value between 0 and {LONGEST_WAIT}")));
    }
    let with_port = [hostname, format!(":{port}").as_bytes()].concat();
    let context = context::or_default(vm, None)?;
    let patience = Patience::Wait(time_limit(vm, timeout));
    let outcome = connect(vm, if port > 0 { &with_port } else { hostname }, patience, &context)?;
    report(vm, &with_port, outcome, errors)
}

#[php_function(returns = "")]
fn fsockopen(
    vm: &mut Vm,
    hostname: &[u8],
    #[default(-1)] port: i64,
    #[default(null)] error_code: Option<&Ref>,
    #[default(null)] error_message: Option<&Ref>,
    #[default(null)] timeout: Option<f64>,
) -> Result<OrFalse<Resource>> {
    open_by_port(vm, (hostname, port), [error_code, error_message], timeout, establish::connect)
}

#[php_function(returns = "")]
fn pfsockopen(
    vm: &mut Vm,
    hostname: &[u8],
    #[default(-1)] port: i64,
    #[default(null)] error_code: Option<&Ref>,
    #[default(null)] error_message: Option<&Ref>,
    #[default(null)] timeout: Option<f64>,
) -> Result<OrFalse<Resource>> {
    open_by_port(vm, (hostname, port), [error_code, error_message], timeout, connect_once)
}

#[php_function(returns = "")]
fn stream_socket_server(
    vm: &mut Vm,
    address: &[u8],
    #[default(null)] error_code: Option<&Ref>,
    #[default(null)] error_message: Option<&Ref>,
    #[default(STREAM_SERVER_BIND | STREAM_SERVER_LISTEN)] flags: i64,
    #[default(null)] context: Option<&Resource>,
) -> Result<OrFalse<Resource>> {
    let context = context::or_default(vm, context)?;
    let outcome = establish::serve(vm, address, flags & STREAM_SERVER_LISTEN != 0, &context)?;
    report(vm, address, outcome, [error_code, error_message])
}

#[php_function(returns = "")]
fn stream_socket_accept(
    vm: &mut Vm,
    socket: Handle,
    #[default(null)] timeout: Option<f64>,
    #[default(null)] peer_name: Option<&Ref>,
) -> Result<OrFalse<Resource>> {
    let limit = time_limit(vm, finite(2, timeout)?);
    let accepted = establish::accept(vm, &socket, limit)?;
    let Some((stream, peer)) = or_warn(vm, b"", "Accept failed: ", accepted)? else { return Ok(OrFalse::FALSE) };
    peer_name.map(|peer_name| vm.assign(peer_name, peer)).transpose()?;
    Ok(OrFalse::some(stream.resource))
}

#[php_function]
fn stream_socket_pair(vm: &mut Vm, domain: i64, r#type: i64, protocol: i64) -> Result<OrFalse<Array>> {
    match establish::pair(vm, domain, r#type, protocol) {
        Ok(ends) => Ok(OrFalse::some(ends.into_iter().map(Value::from).collect())),
        Err(problem) => {
            let number = problem.raw_os_error().unwrap_or(0);
            fail(vm, format!("Failed to create sockets: [{number}]: {}", describe(&problem)))
        }
    }
}

#[php_function]
fn stream_socket_get_name(socket: Handle, remote: bool) -> OrFalse<Str> {
    let address = socket.file().and_then(|file| match remote {
        true => rustix::net::getpeername(&*file).ok()?,
        false => rustix::net::getsockname(&*file).ok(),
    });
    Some(name_of(address)).filter(|name| !name.is_empty()).into()
}

/// Goes past the stream's buffer and filters.
#[php_function]
fn stream_socket_recvfrom(
    vm: &mut Vm,
    socket: Handle,
    length: i64,
    #[default(0)] flags: i64,
    #[default(null)] address: Option<&Ref>,
) -> Result<OrFalse<Str>> {
    address.map(|address| vm.assign(address, Value::NULL)).transpose()?;
    let mut bytes = vec![0; positive(2, length)?.min(LARGEST_MESSAGE)];
    let Some(device) = Socket::of(&socket) else { return Ok(OrFalse::FALSE) };
    let mut options = RecvFlags::DONTWAIT;
    options.set(RecvFlags::OOB, flags & STREAM_OOB != 0);
    options.set(RecvFlags::PEEK, flags & STREAM_PEEK != 0);
    let event = if flags & STREAM_OOB == 0 { PollFlags::IN } else { PollFlags::PRI };
    let received = loop {
        let outcome =
            device.perform(vm, |wire| Ok(rustix::net::recvfrom(wire.awaiting(event), &mut bytes[..], options)?))?;
        // The time limit is only for `fread` and its like.
        if !device.has_timed_out() {
            break outcome;
        }
    };
    let Ok((length, _, sender)) = received else { return Ok(OrFalse::FALSE) };
    address.map(|address| vm.assign(address, name_of(sender))).transpose()?;
    Ok(OrFalse::some(bytes[..length].into()))
}

#[php_function(returns = "int|false")]
fn stream_socket_sendto(
    vm: &mut Vm,
    socket: Handle,
    data: &[u8],
    #[default(0)] flags: i64,
    #[default("")] address: &[u8],
) -> Result<OrFalse<i64>> {
    let destination = establish::destination(vm, address);
    if destination.is_none() && !address.is_empty() {
        return fail(vm, format!("Failed to parse `{}' into a valid network address", show(address)));
    }
    let Some(device) = Socket::of(&socket) else { return Ok(OrFalse::some(-1)) };
    let mut options = SendFlags::DONTWAIT | SendFlags::NOSIGNAL;
    options.set(SendFlags::OOB, flags & STREAM_OOB != 0);
    let mut sent = 0;
    loop {
        let outcome = device.perform(vm, |wire| match &destination {
            Some(destination) => Ok(rustix::net::sendto(wire.awaiting(PollFlags::OUT), data, options, destination)?),
            None => Ok(rustix::net::send(wire.awaiting(PollFlags::OUT), &data[sent..], options)?),
        })?;
        match outcome {
            Ok(count) => sent += count,
            Err(_) if sent > 0 => break,
            Err(problem) => return vm.function_warning(describe(&problem) + "\n").map(|()| OrFalse::some(-1)),
        }
        if sent >= data.len() {
            break;
        }
    }
    Ok(OrFalse::some(sent as i64))
}

#[php_function]
fn stream_socket_shutdown(stream: Handle, mode: i64) -> Result<bool> {
    let direction = match mode {
        STREAM_SHUT_RD => Shutdown::Read,
        STREAM_SHUT_WR => Shutdown::Write,
        STREAM_SHUT_RDWR => Shutdown::Both,
        _ => return Err(argument_error(2, "must be one of STREAM_SHUT_RD, STREAM_SHUT_WR, or STREAM_SHUT_RDWR")),
    };
    Ok(Socket::of(&stream).and_then(Socket::file).is_some_and(|file| rustix::net::shutdown(&*file, direction).is_ok()))
}

#[php_function]
fn stream_get_transports(vm: &mut Vm) -> Array {
    Transport::all(vm).into_iter().map(|(name, _)| Value::from(name)).collect()
}
