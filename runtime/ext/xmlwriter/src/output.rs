//! `XMLWriter`, and where its text goes.

use howdah_ext_libxml::{files, require_text};
use howdah_ext_standard_io::{Handle as Stream, PathName, status};
use howdah_vm::*;
use howdah_xml::uri;
use howdah_xml::writer::Writer;

use crate::operations::Operations;

pub const CLASSES: &[BuiltinClass] = &[Output::CLASS];
pub const FUNCTIONS: &[Builtin] =
    functions![xmlwriter_open_uri, xmlwriter_open_memory, xmlwriter_output_memory, xmlwriter_flush];

/// Text for a stream is held back until there is this much.
const BUFFER_SIZE: usize = 4000;

#[derive(Default)]
struct Output {
    writer: Option<Writer>,
    stream: Option<Stream>,
}

impl NativeState for Output {}

fn with_writer<T>(object: &Object, act: impl FnOnce(&mut Writer) -> T) -> Result<T> {
    object
        .state_mut::<Output>()?
        .writer
        .as_mut()
        .map(act)
        .ok_or_else(|| error("Invalid or uninitialized XMLWriter object"))
}

pub fn perform(vm: &mut Vm, object: &Object, operation: impl FnOnce(&mut Writer) -> Option<()>) -> Result<bool> {
    let (outcome, is_due) = with_writer(object, |writer| {
        (operation(writer), writer.buffered_length() >= BUFFER_SIZE || writer.has_ended())
    })?;
    if is_due {
        drain(vm, object)?;
    }
    Ok(outcome.is_some())
}

/// The number of bytes written, or -1. `None` if the text stays in memory.
fn drain(vm: &mut Vm, object: &Object) -> Result<Option<i64>> {
    let Some(stream) = object.state::<Output>()?.stream.clone() else { return Ok(None) };
    let text = with_writer(object, |writer| writer.output(true))?;
    let written = if stream.resource.is_closed() { None } else { stream.write(vm, &text)? };
    Ok(Some(written.map_or(-1, |count| count as i64)))
}

fn open(vm: &mut Vm, object: &Object, stream: Option<Stream>) -> Result<()> {
    drain(vm, object)?;
    if stream.is_some() {
        object.set_awaits_finalizer(true);
    }
    object.state_mut::<Output>().map(|mut output| *output = Output { writer: Some(Writer::default()), stream })
}

fn create(vm: &mut Vm, class: &'static Class, stream: Option<Stream>) -> Result<Object> {
    let object = vm.new_object(class, [])?;
    open(vm, &object, stream).map(|()| object)
}

fn has_folder(vm: &mut Vm, path: &[u8]) -> Result<bool> {
    require_text(1, path)?;
    let folder = path.iter().rposition(|&byte| byte == b'/').filter(|_| !uri::has_scheme(path));
    folder.map_or(Ok(true), |slash| Ok(status::quietly(vm, &path[..=slash])?.is_some()))
}

fn open_or_warn(vm: &mut Vm, path: &[u8]) -> Result<Option<Stream>> {
    if has_folder(vm, path)? {
        files::open_for_writing(vm, path)
    } else {
        vm.function_warning("Unable to resolve file path").map(|()| None)
    }
}

const HANDLERS: Handlers = Handlers { finalize: Some(|vm, object, ()| drain(vm, object).map(drop)), ..Handlers::NONE };

#[php_class("class XMLWriter", state = Output, handlers = HANDLERS, methods = Operations, tentative, uncloneable)]
impl Output {
    fn open_uri(vm: &mut Vm, this: &Object, uri: PathName<'_>) -> Result<bool> {
        open_or_warn(vm, &uri)?.map_or(Ok(false), |stream| open(vm, this, Some(stream)).map(|()| true))
    }

    #[php(firm, returns = "static")]
    fn to_uri(vm: &mut Vm, called_class: &'static Class, uri: PathName<'_>) -> Result<Object> {
        if !has_folder(vm, &uri)? {
            return Err(argument_error(1, "must resolve to a valid file path"));
        }
        let stream = files::open_for_writing(vm, &uri)?.ok_or_else(|| error("Could not construct libxml writer"))?;
        create(vm, called_class, Some(stream))
    }

    fn open_memory(vm: &mut Vm, this: &Object) -> Result<bool> {
        open(vm, this, None).map(|()| true)
    }

    #[php(firm, returns = "static")]
    fn to_memory(vm: &mut Vm, called_class: &'static Class) -> Result<Object> {
        create(vm, called_class, None)
    }

    #[php(firm, returns = "static")]
    fn to_stream(vm: &mut Vm, called_class: &'static Class, stream: Stream) -> Result<Object> {
        create(vm, called_class, Some(stream))
    }

    fn output_memory(this: &Object, #[default(true)] flush: bool) -> Result<Vec<u8>> {
        let is_in_memory = this.state::<Self>()?.stream.is_none();
        with_writer(this, |writer| if is_in_memory { writer.output(flush) } else { Vec::new() })
    }

    #[php(returns = "string|int")]
    fn flush(vm: &mut Vm, this: &Object, #[default(true)] empty: bool) -> Result<Value> {
        drain(vm, this)?.map_or_else(|| Self::output_memory(this, empty).map(Value::from), |count| Ok(count.into()))
    }
}

#[php_function(returns = "XMLWriter|false")]
fn xmlwriter_open_uri(vm: &mut Vm, uri: PathName<'_>) -> Result<OrFalse<Object>> {
    let class = vm.class("XMLWriter")?;
    open_or_warn(vm, &uri)?.map(|stream| create(vm, class, Some(stream))).transpose().map(OrFalse)
}

#[php_function(returns = "XMLWriter|false")]
fn xmlwriter_open_memory(vm: &mut Vm) -> Result<Object> {
    let class = vm.class("XMLWriter")?;
    create(vm, class, None)
}

#[php_function]
fn xmlwriter_output_memory(#[ty("XMLWriter")] writer: &Object, #[default(true)] flush: bool) -> Result<Vec<u8>> {
    Output::output_memory(writer, flush)
}

#[php_function(returns = "string|int")]
fn xmlwriter_flush(vm: &mut Vm, #[ty("XMLWriter")] writer: &Object, #[default(true)] empty: bool) -> Result<Value> {
    Output::flush(vm, writer, empty)
}
