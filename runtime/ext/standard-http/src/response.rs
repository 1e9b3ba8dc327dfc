//! The head of a web request's response, as it goes to the host.

use howdah_vm::*;

use crate::Response;
use crate::header::name_of;

pub struct Head {
    pub status: i64,
    pub reason: Option<Str>,
    /// Each is one line, without its line break.
    pub headers: Vec<Str>,
}

/// Makes the request one that has a response. `send` is called just before the first output, or at the end.
pub fn start_response(vm: &mut Vm, send: fn(&mut Vm) -> Result<()>) {
    vm.request.output.send_head = Some(send);
    let signature = vm.ini_bool("expose_php").then(|| Str::concat(&[b"X-Powered-By: PHP/", PHP_VERSION.as_bytes()]));
    *vm.state() = Response { status: Some(200), headers: signature.into_iter().collect(), ..Response::default() };
}

/// A textual type gets the default character set, unless it has one.
pub(crate) fn with_charset(vm: &Vm, media_type: &[u8], separator: &str) -> Option<Str> {
    let charset = vm.ini("default_charset").filter(|charset| !charset.is_empty())?;
    let has_charset = media_type.windows(8).any(|part| part == b"charset=");
    (media_type.starts_with(b"text/") && !has_charset)
        .then(|| Str::concat(&[b"Content-type: ", media_type, separator.as_bytes(), b"charset=", &charset]))
}

impl Head {
    pub fn of(vm: &mut Vm) -> Self {
        let has_failed_silently = vm.request.fatal_error.is_some() && !vm.displays_errors();
        let media_type = vm.ini("default_mimetype").filter(|media_type| !media_type.is_empty());
        let default_type =
            media_type.map(|it| with_charset(vm, &it, "; ").unwrap_or_else(|| Str::concat(&[b"Content-type: ", &it])));
        let response = vm.state::<Response>();
        if has_failed_silently && response.status == Some(200) {
            (response.status, response.status_line) = (Some(500), None);
        }
        let status = response.status.unwrap_or(200);
        if !response.has_chosen_type && status != 304 {
            response.headers.extend(default_type);
        }
        let phrase = |line: &Str| line.splitn(3, |&byte| byte == b' ').nth(2).map(Str::new);
        let is_empty_type = |line: &Str| {
            name_of(line).is_some_and(|name| name.eq_ignore_ascii_case(b"Content-Type") && name.len() + 1 == line.len())
        };
        let headers = response.headers.iter().filter(|line| !is_empty_type(line)).cloned().collect();
        Self { status, reason: response.status_line.as_ref().and_then(phrase), headers }
    }
}
