//! Finds who serves a path or URL, and opens it.

mod builtin;
mod native;
pub mod user;

use std::os::unix::ffi::OsStrExt;

use howdah_vm::*;
pub use native::{Change, NativeWrapper, Opening};
use user::UserWrapper;

use crate::constants::{STREAM_IS_URL, STREAM_USE_PATH};
use crate::device::{Descriptor, Listing};
use crate::problem::{describe, fail, warn_about};
use crate::{Handle, Stream, context};

pub const FUNCTIONS: &[Builtin] = functions![
    stream_wrapper_register,
    stream_wrapper_register as "stream_register_wrapper",
    stream_wrapper_unregister,
    stream_wrapper_restore,
    stream_get_wrappers,
    stream_is_local,
    stream_resolve_include_path,
];

/// The option with which PHP tells a wrapper that it is opening code.
const FOR_INCLUDE: i64 = 128;

#[derive(Clone, Copy)]
pub enum Wrapper {
    Files,
    Php,
    Data,
    Native(&'static NativeWrapper),
    User(UserWrapper),
}

fn built_in(vm: &Vm) -> impl Iterator<Item = (&'static str, Wrapper)> {
    let native = vm.engine.services::<NativeWrapper>().map(|native| (native.scheme, Wrapper::Native(native)));
    [("php", Wrapper::Php), ("file", Wrapper::Files), ("data", Wrapper::Data)].into_iter().chain(native)
}

#[derive(Default)]
struct Registry(Option<Vec<(Str, Wrapper)>>);

fn registry(vm: &mut Vm) -> &mut Vec<(Str, Wrapper)> {
    if vm.state::<Registry>().0.is_none() {
        vm.state::<Registry>().0 = Some(built_in(vm).map(|(scheme, wrapper)| (scheme.into(), wrapper)).collect());
    }
    vm.state::<Registry>().0.get_or_insert_default()
}

fn registered(vm: &mut Vm, scheme: &[u8]) -> Option<Wrapper> {
    registry(vm).iter().find(|(name, _)| name.eq_ignore_ascii_case(scheme)).map(|entry| entry.1)
}

fn is_scheme_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"+-.".contains(byte)
}

fn scheme_of(url: &[u8]) -> Option<&[u8]> {
    let (scheme, rest) = url.split_at(url.iter().position(|byte| !is_scheme_byte(byte))?);
    (scheme.len() > 1 && rest.starts_with(b"://") || url.starts_with(b"data:")).then_some(scheme)
}

/// The wrapper for `url`, and the path to give it.
pub fn locate<'a>(vm: &mut Vm, url: &'a [u8]) -> Result<Option<(Wrapper, &'a [u8])>> {
    if let Some(scheme) = scheme_of(url) {
        match registered(vm, scheme) {
            Some(Wrapper::Files) => {
                let rest = &url[scheme.len() + 3..];
                let path = rest.strip_prefix(b"localhost").unwrap_or(rest);
                if path.first().is_some_and(|&byte| byte != b'/') {
                    return Ok(None);
                }
                return Ok(Some((Wrapper::Files, path)));
            }
            Some(wrapper) => return Ok(Some((wrapper, url))),
            None => vm.function_warning(format!(
                "Unable to find the wrapper \"{}\" - did you forget to enable it when you configured PHP?",
                show(scheme)
            ))?,
        }
    }
    match registered(vm, b"file") {
        Some(wrapper) => Ok(Some((wrapper, url))),
        None => fail(vm, "file:// wrapper is disabled in the server configuration"),
    }
}

impl Wrapper {
    fn is_remote(self) -> bool {
        matches!(
            self,
            Self::Data
                | Self::Native(NativeWrapper { is_remote: true, .. })
                | Self::User(UserWrapper { is_remote: true, .. })
        )
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Files => "plainfile",
            Self::Php => "PHP",
            Self::Data => "RFC2397",
            Self::Native(native) => native.label,
            Self::User(_) => "user-space",
        }
    }
}

/// Set by an extension that gives some relative paths another meaning, for reading.
#[derive(Default)]
pub struct Interception(pub Option<Redirect>);

type Redirect = fn(&mut Vm, &[u8]) -> Option<Str>;

pub(crate) fn intercept(vm: &mut Vm, path: &[u8]) -> Option<Str> {
    vm.state::<Interception>().0?(vm, path)
}

/// What was opened, or why not.
pub type Opened<T> = Result<Result<T, String>>;

const NO_WRAPPER: &str = "no suitable wrapper could be found";

/// A wrapper that is a PHP class is serving an `include`, so what it opens in turn counts as code too.
#[derive(Default)]
struct OpeningCode(bool);

pub fn try_open(vm: &mut Vm, url: &[u8], mode: &[u8], options: i64, context: Option<&Resource>) -> Opened<Handle> {
    if url.is_empty() {
        return Err(value_error("Path must not be empty"));
    }
    vm.check_native_stack()?;
    let found = if options & STREAM_USE_PATH != 0 { search_include_path(vm, url)? } else { None };
    let found = found.or_else(|| intercept(vm, url).filter(|_| matches!(mode, b"r" | b"rb" | b"rt")));
    let url = found.as_deref().unwrap_or(url);
    let Some((wrapper, path)) = locate(vm, url)? else {
        if let Some(Wrapper::Files) = scheme_of(url).and_then(|scheme| registered(vm, scheme)) {
            vm.function_warning(format!("Remote host file access not supported, {}", show(url)))?;
        }
        return Ok(Err(NO_WRAPPER.into()));
    };
    let is_code = options & FOR_INCLUDE != 0 || vm.state::<OpeningCode>().0;
    let needed = if is_code { &["allow_url_fopen", "allow_url_include"][..] } else { &["allow_url_fopen"] };
    if let Some(setting) = needed.iter().find(|setting| wrapper.is_remote() && !vm.ini_bool(setting)) {
        let scheme = show(scheme_of(url).unwrap_or_default());
        vm.function_warning(format!("{scheme}:// wrapper is disabled in the server configuration by {setting}=0"))?;
        return Ok(Err(NO_WRAPPER.into()));
    }
    let stream = match wrapper {
        Wrapper::Files => {
            vm.check_base_directories(path)?;
            Descriptor::open(vm, path, mode).map(|file| Stream::new(Box::new(file), mode)).map_err(|it| describe(&it))
        }
        Wrapper::Php => match builtin::strip_prefix(path, "php://filter/") {
            Some(rest) => return builtin::open_filtered(vm, rest, mode, options, context),
            None => builtin::open_php(vm, path, mode, options & FOR_INCLUDE != 0)?,
        },
        Wrapper::Data => builtin::open_data(path, mode),
        Wrapper::Native(native) => (native.open)(vm, Opening { url, mode, context })?,
        Wrapper::User(user) => {
            let was_opening_code = std::mem::replace(&mut vm.state::<OpeningCode>().0, is_code);
            let opened = user.open(vm, path, mode, options, context);
            vm.state::<OpeningCode>().0 = was_opening_code;
            opened?
        }
    };
    Ok(stream.map(|mut stream| {
        stream.uri = Some(url.into());
        adopt(vm, stream, wrapper, context)
    }))
}

fn adopt(vm: &mut Vm, mut stream: Stream, wrapper: Wrapper, context: Option<&Resource>) -> Handle {
    stream.wrapper_type = Some(wrapper.label());
    stream.context = context.cloned().into();
    Handle::new(vm, stream)
}

/// Opens a stream, or warns.
pub fn open(vm: &mut Vm, url: &[u8], mode: &[u8], search: bool, context: Option<&Resource>) -> Result<Option<Handle>> {
    let context = context::or_default(vm, context)?;
    match try_open(vm, url, mode, if search { STREAM_USE_PATH } else { 0 }, Some(&context))? {
        Ok(stream) => Ok(Some(stream)),
        Err(reason) => warn_about(vm, url, format!("Failed to open stream: {reason}")).map(|()| None),
    }
}

/// Opens a stream for the length of `work`.
pub fn with_stream<T>(
    vm: &mut Vm,
    url: &[u8],
    mode: &[u8],
    search: bool,
    context: Option<&Resource>,
    work: impl FnOnce(&mut Vm, &Handle) -> Result<Option<T>>,
) -> Result<OrFalse<T>> {
    let Some(stream) = open(vm, url, mode, search, context)? else { return Ok(OrFalse::FALSE) };
    let outcome = work(vm, &stream)?;
    stream.close(vm)?;
    Ok(outcome.into())
}

/// The whole of what a path or URL has, unless that is remote or cannot be opened.
pub fn read_local(vm: &mut Vm, url: &[u8]) -> Result<Option<Str>> {
    if locate(vm, url)?.is_none_or(|(wrapper, _)| wrapper.is_remote()) {
        return Ok(None);
    }
    let Ok(stream) = try_open(vm, url, b"rb", 0, None)? else { return Ok(None) };
    stream.read_to_end(vm, usize::MAX).and_then(|contents| stream.close(vm).map(|()| Some(contents)))
}

/// Opens a directory, or says why not.
pub fn open_directory(vm: &mut Vm, url: &[u8], context: Option<&Resource>) -> Result<std::io::Result<Handle>> {
    let context = context::or_default(vm, context)?;
    let intercepted = intercept(vm, url);
    let url = intercepted.as_deref().unwrap_or(url);
    let (wrapper, path) = locate(vm, url)?.unwrap_or((Wrapper::Php, url));
    let stream = match wrapper {
        Wrapper::Files => vm
            .system_path_or_warn(path)?
            .and_then(|path| Listing::open(&path))
            .map(|it| Stream::new(Box::new(it), b"r")),
        Wrapper::User(user) => user.open_directory(vm, path, &context)?.map_err(std::io::Error::other),
        Wrapper::Native(NativeWrapper { open_directory: Some(open), .. }) => {
            open(vm, Opening { url, mode: b"r", context: Some(&context) })?.map_err(std::io::Error::other)
        }
        Wrapper::Php | Wrapper::Data | Wrapper::Native(_) => Err(std::io::Error::other("not implemented")),
    };
    Ok(stream.map(|stream| adopt(vm, stream, wrapper, Some(&context))))
}

/// Serves `include` with whatever is not a plain path.
pub fn open_source(vm: &mut Vm, url: &[u8]) -> Result<Option<Result<Source, String>>> {
    if url.is_empty() || scheme_of(url).is_none() && matches!(registered(vm, b"file"), Some(Wrapper::Files)) {
        return Ok(None);
    }
    if let Some(Wrapper::Files) = scheme_of(url).and_then(|scheme| registered(vm, scheme)) {
        let Some((_, path)) = locate(vm, url)? else { return Ok(Some(Err(NO_WRAPPER.into()))) };
        let real = vm.system_path_or_warn(path)?.and_then(|path| vm.locate_file(&path));
        return Ok(Some(real.map(Source::File).map_err(|it| describe(&it))));
    }
    let context = context::or_default(vm, None)?;
    let stream = match try_open(vm, url, b"rb", FOR_INCLUDE, Some(&context))? {
        Ok(stream) => stream,
        Err(reason) => return Ok(Some(Err(reason))),
    };
    let code = stream.read_to_end(vm, usize::MAX)?.to_vec();
    let opened_path = stream.device.opened_path();
    stream.close(vm)?;
    Ok(Some(Ok(Source::Text { name: opened_path.unwrap_or_else(|| url.into()), code })))
}

pub fn search_include_path(vm: &mut Vm, path: &[u8]) -> Result<Option<Str>> {
    for candidate in vm.include_candidates(path) {
        match locate(vm, &candidate)? {
            Some((Wrapper::Files, path)) => {
                if let Ok(real) = vm.system_path(path).and_then(|path| vm.locate_file(&path)) {
                    return Ok(Some(real.path().as_os_str().as_bytes().into()));
                }
            }
            _ if crate::status::quietly(vm, &candidate)?.is_some() => return Ok(Some(Str::new(&candidate))),
            _ => {}
        }
    }
    Ok(None)
}

#[php_function]
fn stream_resolve_include_path(vm: &mut Vm, filename: crate::PathName<'_>) -> Result<OrFalse<Str>> {
    search_include_path(vm, &filename).map(OrFalse)
}

#[php_function]
fn stream_wrapper_register(vm: &mut Vm, protocol: &Str, class: &Str, #[default(0)] flags: i64) -> Result<bool> {
    let Some(found) = vm.find_class(class)? else {
        return Err(argument_type_error(2, format!("must be a valid class name, {class} given")));
    };
    if registered(vm, protocol).is_some() {
        return fail(vm, format!("Protocol {protocol}:// is already defined."));
    }
    if !protocol.iter().all(is_scheme_byte) {
        let class = &found.name;
        return fail(
            vm,
            format!("Invalid protocol scheme specified. Unable to register wrapper class {class} to {protocol}://"),
        );
    }
    let wrapper = UserWrapper { class: found, is_remote: flags & STREAM_IS_URL != 0 };
    registry(vm).push((protocol.clone(), Wrapper::User(wrapper)));
    Ok(true)
}

#[php_function]
fn stream_wrapper_unregister(vm: &mut Vm, protocol: &Str) -> Result<bool> {
    if registered(vm, protocol).is_none() {
        return fail(vm, format!("Unable to unregister URL wrapper for {protocol}://"));
    }
    registry(vm).retain(|(name, _)| !name.eq_ignore_ascii_case(protocol));
    Ok(true)
}

#[php_function]
fn stream_wrapper_restore(vm: &mut Vm, protocol: &Str) -> Result<bool> {
    let Some((_, original)) = built_in(vm).find(|(name, _)| protocol == name) else {
        return fail(vm, format!("{protocol}:// never existed, nothing to restore"));
    };
    if let Some(Wrapper::User(_)) | None = registered(vm, protocol) {
        let wrappers = registry(vm);
        wrappers.retain(|(name, _)| name != protocol);
        wrappers.push((protocol.clone(), original));
    } else {
        vm.function_notice(format!("{protocol}:// was never changed, nothing to restore"))?;
    }
    Ok(true)
}

#[php_function]
fn stream_get_wrappers(vm: &mut Vm) -> Array {
    registry(vm).iter().map(|(name, _)| Value::from(name.clone())).collect()
}

#[php_function]
fn stream_is_local(vm: &mut Vm, #[ty("")] stream: &Value) -> Result<bool> {
    let url = match stream.as_resource() {
        Some(resource) => {
            let stream = Handle::of(resource).ok_or_else(|| crate::argument::invalid_resource(vm, "stream"))?;
            stream.uri.clone().unwrap_or_default()
        }
        None => stream.to_str(vm)?,
    };
    Ok(locate(vm, &url)?.is_some_and(|(wrapper, _)| !wrapper.is_remote()))
}
