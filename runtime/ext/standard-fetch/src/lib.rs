//! The part of the extension "standard" that fetches URLs: `http://`, `https://` and `get_headers`.
//!
//! An `exchange` sends a `request` to a `target` and reads the head of the `response`, once for each redirect. The
//! stream that the script gets is the `body` of the last. TLS comes from whichever extension offers `ssl://`.

#![forbid(unsafe_code)]

mod body;
mod exchange;
mod notifier;
mod options;
mod request;
mod response;
mod target;

use exchange::Exchange;
use howdah_ext_standard_io::problem::{fail, warn_about};
use howdah_ext_standard_io::wrapper::{self, NativeWrapper, Opened, Opening, Wrapper};
use howdah_ext_standard_io::{PathName, Stream, context};
use howdah_vm::*;

pub const EXTENSION: Extension = Extension {
    functions: &[functions![get_headers, http_get_last_response_headers, http_clear_last_response_headers]],
    constants: &[notifier::CONSTANTS],
    settings: &[IniSetting::unset("user_agent"), IniSetting::unset("from")],
    services: &[
        &NativeWrapper { is_remote: true, ..NativeWrapper::new("http", "http", open) },
        &NativeWrapper { is_remote: true, ..NativeWrapper::new("https", "http", open) },
    ],
    ..Extension::named("standard")
};

#[derive(Default)]
struct LastHeaders(Option<Array>);

/// Also in `$http_response_header`, where the calling code could see that.
fn publish(vm: &mut Vm, headers: Option<Array>) -> Result<()> {
    vm.state::<LastHeaders>().0.clone_from(&headers);
    let name = name!("http_response_header");
    let can_see =
        |frame: &Frame| frame.is_script() || frame.function().prototype.locals.iter().any(|it| **it == **name);
    let Some((headers, frame)) = headers.zip(vm.user_frame().filter(can_see)) else { return Ok(()) };
    vm.assign_variable(frame.variables().cell(name), headers.into())
}

fn fetch(vm: &mut Vm, url: &[u8], context: Option<&Resource>, takes_any_status: bool) -> Opened<Stream> {
    let mut exchange = Exchange::new(vm, context, takes_any_status)?;
    let outcome = exchange.run(vm, url)?;
    publish(vm, exchange.headers).map(|()| outcome)
}

fn open(vm: &mut Vm, Opening { url, mode, context }: Opening<'_>) -> Opened<Stream> {
    if mode.iter().any(|letter| b"awx+".contains(letter)) {
        return Ok(Err("HTTP wrapper does not support writeable connections".into()));
    }
    fetch(vm, url, context, false)
}

/// Status lines get numbers, and a header that is repeated becomes a list.
fn by_name(lines: &Array) -> Array {
    let mut headers = Array::new();
    for line in lines.values().filter_map(Value::as_str) {
        let Some((name, value)) = response::split_header(line).filter(|_| !line.starts_with(b"HTTP/")) else {
            headers.push(line);
            continue;
        };
        let slot = headers.entry(name);
        if slot.tag() == Tag::String {
            *slot = Array::from_iter([std::mem::take(slot)]).into();
        }
        match slot.as_array_mut() {
            Some(list) => list.push(value),
            None => *slot = value.into(),
        }
    }
    headers
}

#[php_function]
fn get_headers(
    vm: &mut Vm,
    url: PathName<'_>,
    #[default(false)] associative: bool,
    #[default(null)] context: Option<&Resource>,
) -> Result<OrFalse<Array>> {
    let context = context::or_default(vm, context)?;
    if !matches!(wrapper::locate(vm, &url)?, Some((Wrapper::Native(NativeWrapper { label: "http", .. }), _))) {
        return fail(vm, "This function may only be used against URLs");
    }
    if !vm.ini_bool("allow_url_fopen") {
        return fail(vm, "http:// wrapper is disabled in the server configuration by allow_url_fopen=0");
    }
    if let Err(reason) = fetch(vm, &url, Some(&context), true)? {
        return warn_about(vm, &url, format!("Failed to open stream: {reason}")).map(|()| OrFalse::FALSE);
    }
    Ok(http_get_last_response_headers(vm).map(|lines| if associative { by_name(&lines) } else { lines }).into())
}

#[php_function]
fn http_get_last_response_headers(vm: &mut Vm) -> Option<Array> {
    vm.state::<LastHeaders>().0.clone()
}

#[php_function]
fn http_clear_last_response_headers(vm: &mut Vm) {
    vm.state::<LastHeaders>().0 = None;
}
