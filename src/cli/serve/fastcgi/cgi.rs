//! What FastCGI carries: CGI's variables one way, and its headers the other.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::record;
use crate::Engine;
use crate::cli::serve::body::Spool;
use crate::cli::serve::reply::{Reply, Responder};
use crate::cli::serve::{Server, files, log};
use crate::web::http::{Method, Request, Response, StatusCode};
use crate::web::{Page, Wording};

/// On a worker.
pub fn answer(server: &Server, engine: &Engine, parameters: &[u8], body: Spool, responder: Responder) {
    match prepare(server, parameters).and_then(|(page, request)| Ok((page, body.attach(request)?))) {
        Ok((page, request)) => drop(engine.stream(&page, request, responder)),
        Err(status) => responder.reply(Reply::of_status(status)),
    }
}

/// The variables go to the script as they are, so the request itself needs only its method.
fn prepare(server: &Server, parameters: &[u8]) -> Result<(Page, Request<()>), StatusCode> {
    let variables = record::pairs(parameters).ok_or(StatusCode::BAD_REQUEST)?;
    let get = |wanted: &str| variables.iter().rfind(|(name, _)| *name == wanted.as_bytes()).map(|&(_, value)| value);
    let mut request = Request::new(());
    *request.method_mut() =
        get("REQUEST_METHOD").and_then(|name| Method::from_bytes(name).ok()).ok_or(StatusCode::BAD_REQUEST)?;
    let script = Path::new(OsStr::from_bytes(get("SCRIPT_FILENAME").unwrap_or_default()));
    check_script(server, script)
        .inspect_err(|status| log::line(&format!("{status}: SCRIPT_FILENAME is {script:?}")))?;
    let page = Page::new(script).variable("FCGI_ROLE", "RESPONDER");
    let safe = variables.iter().filter(|(name, _)| *name != b"HTTP_PROXY");
    Ok((safe.fold(page, |page, (name, value)| page.variable(String::from_utf8_lossy(name), *value)), request))
}

/// No shorter path is tried in its place, so `/upload.jpg/x.php` runs nothing.
fn check_script(server: &Server, script: &Path) -> Result<(), StatusCode> {
    if !script.is_absolute() || !script.is_file() {
        return Err(StatusCode::NOT_FOUND);
    }
    let is_inside =
        server.document_root.as_ref().is_none_or(|root| script.canonicalize().is_ok_and(|real| real.starts_with(root)));
    if is_inside && files::is_script(script) { Ok(()) } else { Err(StatusCode::FORBIDDEN) }
}

pub fn head_text(head: &Response<()>) -> Vec<u8> {
    let (wording, status, mut text) = (head.extensions().get::<Wording>(), head.status(), Vec::with_capacity(256));
    let reason = wording.and_then(|wording| wording.reason.as_deref());
    let mut add = |parts: &[&[u8]]| parts.iter().chain([&&b"\r\n"[..]]).for_each(|part| text.extend_from_slice(part));
    if !head.headers().contains_key("status")
        && (status != StatusCode::OK || reason.is_some() || head.headers().contains_key("location"))
    {
        add(&[
            b"Status: ",
            status.as_str().as_bytes(),
            b" ",
            reason.unwrap_or(status.canonical_reason().unwrap_or_default().as_bytes()),
        ]);
    }
    for (name, value) in head.headers() {
        let spelled =
            wording.and_then(|wording| wording.header_names.iter().find(|it| it.eq_ignore_ascii_case(name.as_str())));
        add(&[spelled.map_or(name.as_str(), String::as_str).as_bytes(), b": ", value.as_bytes()]);
    }
    add(&[]);
    text
}
