//! The cookie, and the headers that keep caches from sharing a session's pages.

use std::os::unix::fs::MetadataExt;

use howdah_ext_standard_http::cookie::{Attributes, header_line, http_date, now};
use howdah_ext_standard_http::{Response, header};
use howdah_text::url::{Style, encode};
use howdah_vm::*;

use crate::settings::text;
use crate::state::{can_send_headers, current_id, session};

const LONG_AGO: &str = "Expires: Thu, 19 Nov 1981 08:52:00 GMT";

/// Tells the client the id, if it needs telling, and the script through `SID`.
pub fn announce_id(vm: &mut Vm) -> Result<()> {
    let (name, id) = (text(vm, "session.name"), current_id(vm));
    let is_unknown = std::mem::take(&mut session(vm).needs_cookie);
    if is_unknown && vm.ini_bool("session.use_cookies") && can_send_headers(vm, "Session cookies cannot be sent")? {
        send_cookie(vm, &name, &id)?;
    }
    let sid = if is_unknown && !vm.ini_bool("session.use_only_cookies") { format!("{name}={id}") } else { "".into() };
    vm.request.constants.shift_remove(&Str::from("SID"));
    vm.define_constant(&"SID".into(), sid.into(), None).map(drop)
}

fn send_cookie(vm: &mut Vm, name: &Str, id: &Str) -> Result<()> {
    let lifetime = vm.ini_int("session.cookie_lifetime");
    let attributes = Attributes {
        expires: if lifetime > 0 { now().saturating_add(lifetime) } else { 0 },
        path: text(vm, "session.cookie_path"),
        domain: text(vm, "session.cookie_domain"),
        same_site: text(vm, "session.cookie_samesite"),
        secure: vm.ini_bool("session.cookie_secure"),
        http_only: vm.ini_bool("session.cookie_httponly"),
        partitioned: vm.ini_bool("session.cookie_partitioned"),
    };
    let earlier = Str::concat(&[b"Set-Cookie: ", name, b"="]);
    vm.state::<Response>().headers.retain(|line| !line.starts_with(&earlier));
    let line = header_line(name, encode(id, Style::Form).as_deref().unwrap_or(id), &attributes);
    header::add(vm, &line, false, None).map(drop)
}

fn last_modified(vm: &Vm) -> Option<String> {
    let script = vm.system_path(vm.request.included_files.keys().next()?).ok()?;
    Some(format!("Last-Modified: {}", http_date(script.metadata().ok()?.mtime())))
}

/// False if it is too late.
pub fn limit_caching(vm: &mut Vm) -> Result<bool> {
    let limiter = text(vm, "session.cache_limiter").to_lowercase();
    if !limiter.is_empty() && !can_send_headers(vm, "Session cache limiter cannot be sent")? {
        return Ok(false);
    }
    let seconds = vm.ini_int("session.cache_expire").saturating_mul(60);
    let cacheable = |scope| [format!("Cache-Control: {scope}, max-age={seconds}")].into_iter().chain(last_modified(vm));
    let lines: Vec<String> = match &limiter[..] {
        b"nocache" => {
            [LONG_AGO, "Cache-Control: no-store, no-cache, must-revalidate", "Pragma: no-cache"].map(Into::into).into()
        }
        b"public" => {
            let expires = format!("Expires: {}", http_date(now().saturating_add(seconds)));
            [expires].into_iter().chain(cacheable("public")).collect()
        }
        b"private" => [LONG_AGO.into()].into_iter().chain(cacheable("private")).collect(),
        b"private_no_expire" => cacheable("private").collect(),
        _ => Vec::new(),
    };
    lines.iter().try_for_each(|line| header::add(vm, line.as_bytes(), true, None).map(drop)).map(|()| true)
}
