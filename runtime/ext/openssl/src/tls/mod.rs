//! `ssl://`, `tls://` and `stream_socket_enable_crypto`.
//!
//! The context's `options` become a rustls `configuration`. Whether the peer's chain leads to an authority is settled
//! during the handshake, by `trust`; whether it is the peer that was meant, right after it, by `identity`.

#![expect(non_upper_case_globals, reason = "PHP's names")]

mod configuration;
mod identity;
mod layer;
mod options;
pub mod trust;

use std::any::Any;
use std::io::{self, ErrorKind};
use std::rc::Rc;

use howdah_ext_standard_io::Handle;
use howdah_ext_standard_io::problem::{describe, fail};
use howdah_ext_standard_io::socket::{Layer, SecureTransport, Side, Socket};
use howdah_vm::*;
use layer::Tls;
use options::Options;

pub const FUNCTIONS: &[Builtin] = functions![stream_socket_enable_crypto];

const IS_CLIENT: i64 = 1;

constants! {
    STREAM_CRYPTO_METHOD_SSLv2_CLIENT: i64 = 3;
    STREAM_CRYPTO_METHOD_SSLv3_CLIENT: i64 = 5;
    STREAM_CRYPTO_METHOD_SSLv23_CLIENT: i64 = 57;
    STREAM_CRYPTO_METHOD_ANY_CLIENT: i64 = 127;
    STREAM_CRYPTO_METHOD_TLS_CLIENT: i64 = 121;
    STREAM_CRYPTO_METHOD_TLSv1_0_CLIENT: i64 = 9;
    STREAM_CRYPTO_METHOD_TLSv1_1_CLIENT: i64 = 17;
    STREAM_CRYPTO_METHOD_TLSv1_2_CLIENT: i64 = 33;
    STREAM_CRYPTO_METHOD_TLSv1_3_CLIENT: i64 = 65;
    STREAM_CRYPTO_METHOD_SSLv2_SERVER: i64 = 2;
    STREAM_CRYPTO_METHOD_SSLv3_SERVER: i64 = 4;
    STREAM_CRYPTO_METHOD_SSLv23_SERVER: i64 = 120;
    STREAM_CRYPTO_METHOD_ANY_SERVER: i64 = 126;
    STREAM_CRYPTO_METHOD_TLS_SERVER: i64 = 120;
    STREAM_CRYPTO_METHOD_TLSv1_0_SERVER: i64 = 8;
    STREAM_CRYPTO_METHOD_TLSv1_1_SERVER: i64 = 16;
    STREAM_CRYPTO_METHOD_TLSv1_2_SERVER: i64 = 32;
    STREAM_CRYPTO_METHOD_TLSv1_3_SERVER: i64 = 64;
    STREAM_CRYPTO_PROTO_SSLv3: i64 = 4;
    STREAM_CRYPTO_PROTO_TLSv1_0: i64 = 8;
    STREAM_CRYPTO_PROTO_TLSv1_1: i64 = 16;
    STREAM_CRYPTO_PROTO_TLSv1_2: i64 = 32;
    STREAM_CRYPTO_PROTO_TLSv1_3: i64 = 64;
}

pub const TRANSPORTS: &[&(dyn Any + Send + Sync)] = &[
    &SecureTransport { name: "ssl", secure },
    &SecureTransport { name: "tls", secure },
    &SecureTransport { name: "tlsv1.2", secure },
    &SecureTransport { name: "tlsv1.3", secure },
];

fn secure(vm: &mut Vm, stream: &Handle, side: Side<'_>, transport: &str) -> Result<bool> {
    let versions = match transport {
        "tlsv1.2" => STREAM_CRYPTO_PROTO_TLSv1_2,
        "tlsv1.3" => STREAM_CRYPTO_PROTO_TLSv1_3,
        _ => Options::of(stream).integer("crypto_method").unwrap_or(STREAM_CRYPTO_METHOD_ANY_SERVER),
    };
    // A socket that does not block goes on shaking hands as it is used, but hands over no data before the checks.
    Ok(start(vm, stream, side, versions)? && shake_hands(vm, stream)? != Some(false))
}

fn tls_on(socket: &Socket) -> Option<Rc<Tls>> {
    (socket.layer()? as Rc<dyn Any>).downcast().ok()
}

/// Installs the layer. False, once it has warned, if the options do not allow that.
fn start(vm: &mut Vm, stream: &Handle, side: Side<'_>, versions: i64) -> Result<bool> {
    let Some(socket) = Socket::of(stream) else { return fail(vm, "This stream does not support SSL/crypto") };
    match configuration::new_layer(vm, &Options::of(stream), side, versions)? {
        Ok(tls) => socket.set_layer(Some(Rc::new(tls))),
        Err(complaint) => return fail(vm, complaint),
    }
    Ok(true)
}

fn complaint_about(problem: &io::Error) -> String {
    let failed = |reason: &str| format!("SSL operation failed with code 1. OpenSSL Error messages:\nerror:{reason}");
    match (problem.kind(), problem.get_ref().and_then(|inner| inner.downcast_ref())) {
        (_, Some(rustls::Error::InvalidCertificate(_))) => failed("0A000086:SSL routines::certificate verify failed"),
        (_, Some(other)) => failed(&format!("0A000000:SSL routines::{other}")),
        (ErrorKind::PermissionDenied, _) if problem.get_ref().is_some() => problem.to_string(),
        (ErrorKind::TimedOut, _) => "SSL: Handshake timed out".into(),
        _ => format!("SSL: {}", describe(problem)),
    }
}

/// `None` if the socket does not block, and there is more to do.
fn shake_hands(vm: &mut Vm, stream: &Handle) -> Result<Option<bool>> {
    let Some((socket, tls)) = Socket::of(stream).and_then(|socket| Some((socket, tls_on(socket)?))) else {
        return Ok(Some(false));
    };
    match socket.perform(vm, |wire| tls.establish(wire))? {
        Ok(()) => Options::of(stream).capture(vm, &tls.peer_chain()).map(|()| Some(true)),
        Err(problem) if problem.kind() == ErrorKind::WouldBlock => Ok(None),
        Err(problem) => {
            socket.set_layer(None);
            vm.function_warning(complaint_about(&problem)).map(|()| Some(false))
        }
    }
}

/// rustls resumes no session from another stream, which costs only time.
#[php_function(returns = "int|bool")]
fn stream_socket_enable_crypto(
    vm: &mut Vm,
    stream: Handle,
    enable: bool,
    #[default(null)] crypto_method: Option<i64>,
    #[default(null)] _session_stream: Option<&Resource>,
) -> Result<Value> {
    let Some(socket) = Socket::of(&stream) else {
        return fail::<bool>(vm, "This stream does not support SSL/crypto").map(Value::from);
    };
    match tls_on(socket) {
        Some(tls) if !enable => {
            _ = socket.perform(vm, |wire| Ok(tls.close(wire)))?;
            socket.set_layer(None);
            return Ok(Value::TRUE);
        }
        None if !enable => return Ok(Value::FALSE),
        Some(tls) if tls.is_established() => {
            return fail::<bool>(vm, "SSL/TLS already set-up for this stream").map(Value::from);
        }
        Some(_) => {}
        None => {
            let method = crypto_method.or(Options::of(&stream).integer("crypto_method"));
            let method = method.ok_or_else(|| argument_error(3, "must be specified when enabling encryption"))?;
            let host = socket.host.as_deref().unwrap_or_default();
            if !start(vm, &stream, if method & IS_CLIENT == 0 { Side::Server } else { Side::Client { host } }, method)?
            {
                return Ok(Value::FALSE);
            }
        }
    }
    Ok(shake_hands(vm, &stream)?.map_or(0.into(), Value::from))
}
