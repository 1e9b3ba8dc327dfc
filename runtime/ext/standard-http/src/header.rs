//! The status and the headers, which can be changed until output starts.

use howdah_vm::*;

use crate::response::with_charset;

pub const FUNCTIONS: &[Builtin] =
    functions![header, header_remove, header_register_callback, headers_sent, headers_list, http_response_code];

/// What the script has asked to be sent. A host finds it in [`Vm::state`].
#[derive(Default)]
pub struct Response {
    pub status: Option<i64>,
    /// A whole `HTTP/…` line, if the script gave one.
    pub status_line: Option<Str>,
    /// Each is one line, without its line break.
    pub headers: Vec<Str>,
    /// The script has set a `Content-Type`, so there is no default, even if it has removed that again.
    pub has_chosen_type: bool,
}

impl Response {
    fn set_status(&mut self, status: i64) {
        if self.status.replace(status) != Some(status) {
            self.status_line = None;
        }
    }

    pub fn remove(&mut self, name: &[u8]) {
        self.headers.retain(|line| !name_of(line).is_some_and(|known| known.eq_ignore_ascii_case(name)));
    }
}

pub(crate) fn name_of(line: &[u8]) -> Option<&[u8]> {
    line.iter().position(|&byte| byte == b':').map(|colon| &line[..colon])
}

/// Warns if it is.
fn is_too_late(vm: &mut Vm) -> Result<bool> {
    let Some(Location { file, line }) = vm.request.output.started_at.clone() else { return Ok(false) };
    vm.warning(format!(
        "Cannot modify header information - headers already sent by (output started at {file}:{line})"
    ))?;
    Ok(true)
}

/// Says whether the header was accepted.
pub fn add(vm: &mut Vm, line: &[u8], replace: bool, status: Option<i64>) -> Result<bool> {
    if is_too_late(vm)? || line.is_empty() {
        return Ok(false);
    }
    let line = line.trim_ascii_end();
    if let Some(&byte) = line.iter().find(|byte| b"\r\n\0".contains(byte)) {
        let complaint = if byte == 0 { "NUL bytes" } else { "more than a single header, new line detected" };
        return vm.warning(format!("Header may not contain {complaint}")).map(|()| false);
    }
    let name = name_of(line).unwrap_or_default();
    let is_type = name.eq_ignore_ascii_case(b"Content-Type");
    let completed = is_type.then(|| with_charset(vm, line[name.len() + 1..].trim_ascii_start(), ";")).flatten();
    let response = vm.state::<Response>();
    response.has_chosen_type |= is_type;
    if line.get(..5).is_some_and(|start| start.eq_ignore_ascii_case(b"HTTP/")) {
        response.set_status(status.unwrap_or_else(|| status_in(line)));
        response.status_line = Some(line.into());
        return Ok(true);
    }
    let implied = match &name.to_ascii_lowercase()[..] {
        b"location" if !matches!(response.status, Some(201 | 300..=399)) => Some(302),
        b"www-authenticate" => Some(401),
        _ => None,
    };
    if let Some(status) = status.or(implied) {
        response.set_status(status);
    }
    if replace {
        response.remove(name);
    }
    response.headers.push(completed.unwrap_or_else(|| line.into()));
    Ok(true)
}

fn status_in(line: &[u8]) -> i64 {
    let Some(word) = line.split(|&byte| byte == b' ').filter(|word| !word.is_empty()).nth(1) else { return 200 };
    let digits = word.iter().take_while(|byte| byte.is_ascii_digit());
    digits.fold(0, |number: i64, digit| number.saturating_mul(10).saturating_add((digit - b'0').into()))
}

#[php_function]
fn header(vm: &mut Vm, header: &[u8], #[default(true)] replace: bool, #[default(0)] response_code: i64) -> Result<()> {
    add(vm, header, replace, Some(response_code).filter(|&code| code != 0)).map(drop)
}

#[php_function]
fn header_remove(vm: &mut Vm, #[default(null)] name: Option<&[u8]>) -> Result<()> {
    match name {
        _ if is_too_late(vm)? => Ok(()),
        Some(name) if name.contains(&b':') => vm.warning("Header to delete may not contain colon."),
        Some(name) => Ok(vm.state::<Response>().remove(name.trim_ascii_end())),
        None => Ok(vm.state::<Response>().headers.clear()),
    }
}

#[php_function]
fn header_register_callback(vm: &mut Vm, callback: Callable) -> bool {
    if vm.request.output.started_at.is_none() {
        vm.request.output.before_start = Some(callback);
    }
    true
}

#[php_function]
fn headers_sent(
    vm: &mut Vm,
    #[default(null)] filename: Option<&Ref>,
    #[default(null)] line: Option<&Ref>,
) -> Result<bool> {
    let start = vm.request.output.started_at.clone();
    if let Some(line) = line {
        vm.assign(line, start.as_ref().map_or(0, |start| start.line))?;
    }
    if let Some(filename) = filename {
        vm.assign(filename, start.as_ref().map(|start| start.file.clone()).unwrap_or_default())?;
    }
    Ok(start.is_some())
}

/// The command line sends no headers, and so lists none.
#[php_function]
fn headers_list(vm: &mut Vm) -> Array {
    match vm.request.environment.interface {
        "cli" => Array::new(),
        _ => vm.state::<Response>().headers.iter().cloned().collect(),
    }
}

#[php_function(returns = "int|bool")]
fn http_response_code(vm: &mut Vm, #[default(0)] response_code: i64) -> Result<Value> {
    if response_code == 0 {
        return Ok(vm.state::<Response>().status.map_or(Value::FALSE, Value::int));
    }
    if let Some(Location { file, line }) = vm.request.output.started_at.clone() {
        vm.function_warning(format!(
            "Cannot set response code - headers already sent (output started at {file}:{line})"
        ))?;
        return Ok(Value::FALSE);
    }
    if vm.state::<Response>().status_line.is_some() {
        vm.function_warning("Calling http_response_code() after header('HTTP/...') has no effect")?;
    }
    Ok(vm.state::<Response>().status.replace(response_code).map_or(Value::TRUE, Value::int))
}
