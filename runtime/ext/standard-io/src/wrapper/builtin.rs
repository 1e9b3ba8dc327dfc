//! The URLs of `php://` and `data:`.

use howdah_text::transfer::base64_decode;
use howdah_text::url::{Style, decode};
use howdah_vm::*;
use rustix::process::{Resource as Limit, getrlimit};

use super::{Opened, try_open};
use crate::constants::{STREAM_FILTER_READ, STREAM_FILTER_WRITE};
use crate::device::{Descriptor, HostStream, Memory, ScriptOutput};
use crate::input::whole_input;
use crate::problem::describe;
use crate::{Handle, Stream, filter};

/// In any letter case.
pub fn strip_prefix<'a>(text: &'a [u8], prefix: &str) -> Option<&'a [u8]> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix.as_bytes()).then_some(rest)
}

fn url_decoded(text: &[u8]) -> Vec<u8> {
    decode(text, Style::Form).unwrap_or_else(|| text.to_vec())
}

pub fn open_php(vm: &mut Vm, url: &[u8], mode: &[u8], for_include: bool) -> Opened<Stream> {
    let in_memory = |kind, mode| {
        let memory = Memory::new(kind, Vec::new(), mode);
        let mode = memory.mode();
        Ok(Ok(Stream::new(Box::new(memory), mode)))
    };
    if for_include && !vm.ini_bool("allow_url_include") {
        return Ok(Err("operation failed".into()));
    }
    let number = match strip_prefix(url, "php://").unwrap_or(url).to_ascii_lowercase().as_slice() {
        b"memory" => return in_memory("MEMORY", mode),
        name if name.starts_with(b"temp") => return in_memory("TEMP", mode),
        b"input" => {
            return Ok(Ok(Stream::new(Box::new(Memory::new("Input", whole_input(vm)?.to_vec(), b"rb")), b"rb")));
        }
        b"output" => return Ok(Ok(Stream::new(Box::new(ScriptOutput), b"wb"))),
        b"stdin" => 0,
        b"stdout" => 1,
        b"stderr" => 2,
        [b'f', b'd', b'/', number @ ..] => match descriptor_number(number) {
            Ok(number) => number,
            Err(reason) => return Ok(Err(reason)),
        },
        _ => return vm.function_warning("Invalid php:// URL specified").map(|()| Err("operation failed".into())),
    };
    if !vm.request.environment.grants.standard_streams {
        let device = [HostStream::Input, HostStream::Output, HostStream::Log].into_iter().nth(number as usize);
        return Ok(device.map(|device| Stream::new(Box::new(device), mode)).ok_or("Operation not permitted".into()));
    }
    let copy = howdah_system::descriptor::duplicate(number).map_err(|problem| {
        let (code, reason) = (problem.raw_os_error().unwrap_or(0), describe(&problem));
        format!("Error duping file descriptor {number}; possibly it doesn't exist: [{code}]: {reason}")
    });
    Ok(copy.map(|copy| Stream::new(Box::new(Descriptor::shared(copy)), mode)))
}

fn descriptor_number(digits: &[u8]) -> Result<i32, String> {
    let number: i64 = String::from_utf8_lossy(digits)
        .parse()
        .map_err(|_| "php://fd/ stream must be specified in the form php://fd/<orig fd>")?;
    let limit = getrlimit(Limit::Nofile).current.unwrap_or(u64::MAX).min(i32::MAX as u64) as i64;
    match (0..limit).contains(&number) {
        true => Ok(number as i32),
        false => Err(format!("The file descriptors must be non-negative numbers smaller than {limit}")),
    }
}

/// `specification` is what follows `php://filter/`.
pub fn open_filtered(
    vm: &mut Vm,
    specification: &[u8],
    mode: &[u8],
    options: i64,
    context: Option<&Resource>,
) -> Opened<Handle> {
    let specification = [b"/", specification].concat();
    let start =
        memchr::memmem::find(&specification, b"/resource=").ok_or_else(|| error("No URL resource specified"))?;
    let Ok(stream) = try_open(vm, &specification[start + "/resource=".len()..], mode, options, context)? else {
        return Ok(Err("operation failed".into()));
    };
    for part in specification[..start].split(|&byte| byte == b'/').map(url_decoded) {
        let (directions, names) = match (strip_prefix(&part, "read="), strip_prefix(&part, "write=")) {
            (Some(names), _) => (STREAM_FILTER_READ, names),
            (_, Some(names)) => (STREAM_FILTER_WRITE, names),
            _ => (0, &part[..]),
        };
        for name in names.split(|&byte| byte == b'|').filter(|name| !name.is_empty()) {
            if filter::attach(vm, &stream, name, directions, None, filter::End::Back)?.is_none() {
                vm.function_warning(format!("Unable to create filter ({})", show(name)))?;
            }
        }
    }
    Ok(Ok(stream))
}

/// RFC 2397.
pub fn open_data(url: &[u8], mode: &[u8]) -> Result<Stream, String> {
    let rest = url.get("data:".len()..).unwrap_or_default();
    let rest = rest.strip_prefix(b"//").unwrap_or(rest);
    let comma = memchr::memchr(b',', rest).ok_or("rfc2397: no comma in URL")?;
    let (header, body) = (&rest[..comma], &rest[comma + 1..]);
    let (header, is_base64) = header.strip_suffix(b";base64").map_or((header, false), |header| (header, true));

    let mut description = Array::new();
    let mut parts = header.split(|&byte| byte == b';');
    match parts.next() {
        Some(media_type) if media_type.contains(&b'/') => description.insert("mediatype", media_type),
        _ if header.is_empty() => {}
        _ => return Err("rfc2397: illegal media type".into()),
    }
    for parameter in parts {
        let equals = memchr::memchr(b'=', parameter).ok_or("rfc2397: illegal parameter")?;
        if &parameter[..equals] != b"mediatype" {
            description.insert(Str::new(&parameter[..equals]), &parameter[equals + 1..]);
        }
    }
    description.insert("base64", is_base64);

    let bytes =
        if is_base64 { base64_decode(body, true).ok_or("rfc2397: unable to decode")? } else { url_decoded(body) };
    let mut memory = Memory::new("RFC2397", bytes, b"r");
    memory.description = description;
    Ok(Stream::new(Box::new(memory), mode))
}
