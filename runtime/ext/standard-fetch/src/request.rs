//! The bytes of a request.

use base64::prelude::{BASE64_STANDARD, Engine};
use howdah_vm::*;

use crate::options::Options;
use crate::target::Target;

pub const PROXY_AUTHORIZATION: &str = "Proxy-Authorization";

/// Asks a proxy for a tunnel.
pub fn connect(target: &Target, options: &Options) -> Vec<u8> {
    let first = format!("CONNECT {} HTTP/1.0", target.address());
    let lines = [first.as_bytes()].into_iter().chain(options.header(PROXY_AUTHORIZATION)).chain([&b""[..]; 2]);
    lines.collect::<Vec<_>>().join(&b"\r\n"[..])
}

/// The inner error is for a method or a value that would not stay on its line.
pub fn compose(vm: &mut Vm, target: &Target, options: &Options) -> Result<Result<Vec<u8>, String>> {
    let Options { method, content, .. } = options;
    let has_length = !content.is_empty() || matches!(&method[..], b"POST" | b"PUT" | b"PATCH");
    let assumes_type = !content.is_empty() && options.header("Content-Type").is_none();
    if assumes_type {
        vm.function_notice("Content-type not specified assuming application/x-www-form-urlencoded")?;
    }
    let defaults: [(&str, Option<Str>); 7] = [
        ("Authorization", target.credentials.as_ref().map(|it| format!("Basic {}", BASE64_STANDARD.encode(it)).into())),
        ("From", vm.ini("from").filter(|from| !from.is_empty())),
        ("Host", Some(target.authority().into())),
        ("Connection", Some("close".into())),
        ("User-Agent", options.user_agent.clone()),
        ("Content-Length", has_length.then(|| Str::from_int(content.len() as i64))),
        ("Content-Type", assumes_type.then(|| "application/x-www-form-urlencoded".into())),
    ];
    let origin = if options.requests_full_uri { target.origin() } else { String::new() };
    let version = format!(" HTTP/{:.1}", options.version);
    let mut lines = vec![[method, &b" "[..], origin.as_bytes(), &target.path, version.as_bytes()].concat()];
    for (name, value) in defaults.iter().filter(|(name, _)| options.header(name).is_none()) {
        lines.extend(value.iter().map(|value| [name.as_bytes(), b": ", value].concat()));
    }
    if method.contains(&b' ') || lines.iter().flatten().any(|byte| b"\r\n\0".contains(byte)) {
        return Ok(Err("HTTP wrapper does not allow line breaks in the method, user_agent or from".into()));
    }
    // What is inside a tunnel is not for the proxy.
    let for_proxy = options.header(PROXY_AUTHORIZATION).filter(|_| target.is_secure && options.proxy.is_some());
    lines.extend(options.headers.iter().filter(|line| Some(&line[..]) != for_proxy).cloned());
    lines.extend([Vec::new(), content.to_vec()]);
    Ok(Ok(lines.join(&b"\r\n"[..])))
}
