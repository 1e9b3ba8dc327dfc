//! Reading and writing documents through PHP's streams.

use howdah_ext_standard_io::wrapper::{self, Wrapper};
use howdah_ext_standard_io::{Handle as Stream, context};
use howdah_vm::*;
use howdah_xml::parse::Options;
use howdah_xml::{Name, Problem, Severity, uri};

use crate::errors::{LOAD_FAILURE, NETWORK_ATTEMPT, report};

pub(crate) const FUNCTIONS: &[Builtin] = functions![
    libxml_set_streams_context,
    libxml_disable_entity_loader,
    libxml_set_external_entity_loader,
    libxml_get_external_entity_loader,
];

#[derive(Default)]
struct Access {
    context: Option<Resource>,
    loader: Option<KeptCallable>,
    is_disabled: bool,
}

fn is_local(url: &[u8]) -> bool {
    !uri::has_scheme(url) || url.starts_with(b"file://")
}

/// The absolute form of a path that a script has given. Other addresses stay as they are.
pub fn absolute(vm: &Vm, url: &[u8]) -> Name {
    let path = url.strip_prefix(b"file://localhost").or(url.strip_prefix(b"file://")).unwrap_or(url);
    match vm.system_path(path).ok().filter(|_| is_local(url)) {
        Some(path) => Name::new(path.canonicalize().unwrap_or(path).as_os_str().as_encoded_bytes()),
        None => Name::new(url),
    }
}

/// What relative addresses start from in a document that was given as a string.
pub fn current_directory(vm: &Vm) -> Name {
    Name::new(vm.request.environment.directory.join("").as_os_str().as_encoded_bytes())
}

/// A local file that is missing gets no warning here.
pub fn open_for_reading(vm: &mut Vm, url: &[u8]) -> Result<Option<Stream>> {
    let Access { context, is_disabled, .. } = vm.state();
    let (context, path) = (context.clone(), if is_local(url) { uri::unescape(url) } else { url.to_vec() });
    if *is_disabled || path.is_empty() || path.contains(&0) {
        return Ok(None);
    }
    if !matches!(wrapper::locate(vm, &path)?, Some((Wrapper::Files, _))) {
        return wrapper::open(vm, &path, b"rb", false, context.as_ref());
    }
    let context = context::or_default(vm, context.as_ref())?;
    Ok(wrapper::try_open(vm, &path, b"rb", 0, Some(&context))?.ok())
}

pub fn open_for_writing(vm: &mut Vm, url: &[u8]) -> Result<Option<Stream>> {
    let context = vm.state::<Access>().context.clone();
    let path = if url.starts_with(b"file://") { uri::unescape(url) } else { url.to_vec() };
    wrapper::open(vm, &path, b"wb", false, context.as_ref())
}

/// Reads a document, a schema or a DTD, through the script's loader if it has set one. Failure is reported.
pub fn read(vm: &mut Vm, public_id: Option<&[u8]>, url: &[u8]) -> Result<Option<Str>> {
    let mut url = Str::new(url);
    if let Some(loader) = vm.state::<Access>().loader.clone() {
        let unknown = ["directory", "intSubName", "extSubURI", "extSubSystem"].map(|key| (key, Value::NULL));
        let answer = vm.call(&loader.callable, [public_id.into(), url.into(), Array::from_entries(unknown).into()])?;
        if let Some(stream) = answer.as_resource().and_then(Stream::of) {
            return stream.read_to_end(vm, usize::MAX).map(Some);
        }
        if answer.is_null() {
            let message = "Failed to load external entity because the resolver function returned null";
            return report(vm, [Problem::error(1, message)]).map(|()| None);
        }
        url = answer.to_str(vm)?;
    }
    let Some(stream) = open_for_reading(vm, &url)? else {
        let message = format!("failed to load external entity \"{url}\"");
        return report(vm, [Problem::new(Severity::Warning, LOAD_FAILURE, message)]).map(|()| None);
    };
    let text = stream.read_to_end(vm, usize::MAX)?;
    stream.close(vm).map(|()| Some(text))
}

/// Reads what a document refers to, unless that is on the network and the options forbid it.
pub fn follow(vm: &mut Vm, public_id: Option<&[u8]>, url: &[u8], options: Options) -> Result<Option<Str>> {
    // Any other scheme may wrap an address on the network.
    if options.contains(Options::NO_NETWORK) && !is_local(url) && vm.state::<Access>().loader.is_none() {
        let problem = Problem::error(NETWORK_ATTEMPT, format!("Attempt to load network entity {}", Str::new(url)));
        return report(vm, [problem]).map(|()| None);
    }
    read(vm, public_id, url)
}

/// The number of bytes written.
pub fn write(vm: &mut Vm, url: &[u8], text: &[u8]) -> Result<Option<usize>> {
    let Some(stream) = open_for_writing(vm, url)? else { return Ok(None) };
    let written = stream.write(vm, text)?;
    stream.close(vm).map(|()| written)
}

#[php_function]
fn libxml_set_streams_context(vm: &mut Vm, context: &Resource) -> Result<()> {
    vm.state::<Access>().context = Some(context::or_default(vm, Some(context))?);
    Ok(())
}

#[php_function(
    attributes = "#[\\Deprecated(since: '8.0', message: 'as external entity loading is disabled by default')]"
)]
fn libxml_disable_entity_loader(vm: &mut Vm, #[default(true)] disable: bool) -> bool {
    std::mem::replace(&mut vm.state::<Access>().is_disabled, disable)
}

#[php_function(returns = "true")]
fn libxml_set_external_entity_loader(vm: &mut Vm, resolver_function: Option<KeptCallable>) -> bool {
    vm.state::<Access>().loader = resolver_function;
    true
}

#[php_function(returns = "?callable")]
fn libxml_get_external_entity_loader(vm: &mut Vm) -> Option<Value> {
    vm.state::<Access>().loader.as_ref().map(|loader| loader.given.clone())
}
