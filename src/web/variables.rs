//! `$_SERVER`, as CGI has it.

use std::os::unix::ffi::OsStrExt;

use howdah_text::transfer::base64_decode;
use howdah_vm::{Array, Str, Value, name};
use http::request::Parts;
use http::{Version, header};

use super::Page;

fn protocol(version: Version) -> &'static Str {
    match version {
        Version::HTTP_09 => name!("HTTP/0.9"),
        Version::HTTP_10 => name!("HTTP/1.0"),
        Version::HTTP_2 => name!("HTTP/2.0"),
        Version::HTTP_3 => name!("HTTP/3.0"),
        _ => name!("HTTP/1.1"),
    }
}

pub fn server_variables(page: &Page, request: &Parts) -> Array {
    let mut server = Array::map_with_capacity(64);
    let uri = &request.uri;
    if let Some(script) = page.script.as_ref().or(page.router.as_ref()) {
        let name = Str::concat(&[b"/", script.file_name().unwrap_or_default().as_bytes()]);
        server.insert(name!("DOCUMENT_ROOT"), script.parent().unwrap_or(script).as_os_str().as_bytes());
        server.insert(name!("SCRIPT_FILENAME"), script.as_os_str().as_bytes());
        server.insert(name!("SCRIPT_NAME"), name);
    }
    server.insert(name!("SERVER_SOFTWARE"), name!("Howdah"));
    server.insert(name!("SERVER_PROTOCOL"), protocol(request.version));
    server.insert(name!("REQUEST_URI"), uri.path_and_query().map_or("/", |target| target.as_str()).as_bytes());
    server.insert(name!("REQUEST_METHOD"), request.method.as_str().as_bytes());
    uri.query().inspect(|query| server.insert(name!("QUERY_STRING"), query.as_bytes()));
    uri.authority().inspect(|authority| server.insert(name!("HTTP_HOST"), authority.as_str().as_bytes()));
    if uri.scheme_str() == Some("https") {
        server.insert(name!("HTTPS"), name!("on"));
    }
    add_headers(&mut server, request);
    page.variables.iter().for_each(|(name, value)| server.insert(name.as_bytes(), &value[..]));
    add_derived(&mut server);
    server
}

fn add_headers(server: &mut Array, request: &Parts) {
    // `X_Real_IP` could pass for `X-Real-IP`, and `HTTP_PROXY` for the environment variable.
    let is_safe = |name: &str| name != "proxy" && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
    for name in request.headers.keys().filter(|name| is_safe(name.as_str())) {
        let mut key = Str::concat(&[b"HTTP_", name.as_ref()]);
        key.make_mut().iter_mut().for_each(|byte| *byte = if *byte == b'-' { b'_' } else { byte.to_ascii_uppercase() });
        let mut value = Str::empty();
        for (index, line) in request.headers.get_all(name).iter().enumerate() {
            if index > 0 {
                value.push(if name == header::COOKIE { b"; " } else { b", " });
            }
            value.push(line.as_bytes());
        }
        if name == header::CONTENT_TYPE || name == header::CONTENT_LENGTH {
            server.insert(&key["HTTP_".len()..], &value);
        }
        server.insert(&key, value);
    }
}

/// What follows from the other entries, unless the host has given it.
fn add_derived(server: &mut Array) {
    let text = |server: &Array, name: &Str| server.get(name).and_then(Value::as_str).cloned().unwrap_or_default();
    let mut derived = vec![(
        name!("PHP_SELF"),
        Str::concat(&[&text(server, name!("SCRIPT_NAME")), &text(server, name!("PATH_INFO"))]),
    )];
    let host = text(server, name!("HTTP_HOST"));
    if let Ok(authority) = http::uri::Authority::try_from(&host[..]) {
        let port = authority.port_u16().unwrap_or(if server.contains_key(name!("HTTPS")) { 443 } else { 80 });
        derived.extend([
            (name!("SERVER_NAME"), authority.host().into()),
            (name!("SERVER_PORT"), Str::from_int(port.into())),
        ]);
    }
    let authorization = text(server, name!("HTTP_AUTHORIZATION"));
    let after = |scheme: &str| {
        let (start, rest) = authorization.split_at_checked(scheme.len())?;
        start.eq_ignore_ascii_case(scheme.as_bytes()).then_some(rest)
    };
    if let Some(credentials) = after("Basic ").and_then(|encoded| base64_decode(encoded, false))
        && let Some(colon) = credentials.iter().position(|&byte| byte == b':')
    {
        derived.push((name!("PHP_AUTH_USER"), credentials[..colon].into()));
        derived
            .extend((colon + 1 < credentials.len()).then(|| (name!("PHP_AUTH_PW"), credentials[colon + 1..].into())));
    }
    derived.extend(after("Digest ").map(|digest| (name!("PHP_AUTH_DIGEST"), digest.into())));
    for (name, value) in derived {
        if !server.contains_key(name) {
            server.insert(name, value);
        }
    }
}
