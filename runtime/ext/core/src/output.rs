//! Output buffering.

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![
    flush,
    ob_start,
    ob_flush,
    ob_clean,
    ob_end_flush,
    ob_end_clean,
    ob_get_flush,
    ob_get_clean,
    ob_get_contents,
    ob_get_level,
    ob_get_length,
    ob_list_handlers,
    ob_get_status,
    ob_implicit_flush
];

constants! {
    PHP_OUTPUT_HANDLER_START: i64 = OutputPhase::START.bits();
    PHP_OUTPUT_HANDLER_WRITE: i64 = 0;
    PHP_OUTPUT_HANDLER_FLUSH: i64 = OutputPhase::FLUSH.bits();
    PHP_OUTPUT_HANDLER_CLEAN: i64 = OutputPhase::CLEAN.bits();
    PHP_OUTPUT_HANDLER_FINAL: i64 = OutputPhase::FINAL.bits();
    PHP_OUTPUT_HANDLER_CONT: i64 = PHP_OUTPUT_HANDLER_WRITE;
    PHP_OUTPUT_HANDLER_END: i64 = PHP_OUTPUT_HANDLER_FINAL;
    PHP_OUTPUT_HANDLER_CLEANABLE: i64 = BufferFlags::CLEANABLE.bits();
    PHP_OUTPUT_HANDLER_FLUSHABLE: i64 = BufferFlags::FLUSHABLE.bits();
    PHP_OUTPUT_HANDLER_REMOVABLE: i64 = BufferFlags::REMOVABLE.bits();
    PHP_OUTPUT_HANDLER_STDFLAGS: i64 = BufferFlags::STANDARD.bits();
    PHP_OUTPUT_HANDLER_STARTED: i64 = BufferFlags::STARTED.bits();
    PHP_OUTPUT_HANDLER_DISABLED: i64 = BufferFlags::DISABLED.bits();
    PHP_OUTPUT_HANDLER_PROCESSED: i64 = BufferFlags::PROCESSED.bits();
}

/// Starts the buffer that `output_handler` or `output_buffering` asks for.
pub fn start_configured_buffer(vm: &mut Vm) -> Result<()> {
    let size = vm.ini_int("output_buffering");
    match vm.ini("output_handler").filter(|name| !name.is_empty()) {
        Some(name) => ob_start(vm, &name.into(), 0, PHP_OUTPUT_HANDLER_STDFLAGS).map(drop),
        None if size == 0 => Ok(()),
        None => ob_start(vm, &Value::NULL, if size > 1 { size } else { 0 }, PHP_OUTPUT_HANDLER_STDFLAGS).map(drop),
    }
}

#[php_function]
fn flush(vm: &mut Vm) -> Result<()> {
    if vm.request.output.send_head.is_some() {
        vm.start_output()?;
    }
    vm.flush_host()
}

#[php_function]
fn ob_start(
    vm: &mut Vm,
    #[ty("")]
    #[default(null)]
    callback: &Value,
    #[default(0)] chunk_size: i64,
    #[default(PHP_OUTPUT_HANDLER_STDFLAGS)] flags: i64,
) -> Result<bool> {
    let handler = match (!callback.is_null()).then(|| vm.resolve_callable(callback)).transpose()? {
        None => None,
        Some(Ok(callable)) => Some((crate::callable_name(vm, callback)?, callable)),
        Some(Err(reason)) => {
            vm.function_warning(reason)?;
            return vm.function_notice("Failed to create buffer").map(|()| false);
        }
    };
    let flags = BufferFlags::from_bits_retain(flags) & BufferFlags::STANDARD;
    vm.start_output_buffer(OutputBuffer::new(handler, usize::try_from(chunk_size).unwrap_or(0), flags)).map(|()| true)
}

/// Says whether the innermost buffer allows `ability`, with a notice that it failed to `verb` if not.
fn permits(vm: &mut Vm, ability: BufferFlags, verb: &str) -> Result<bool> {
    let buffers = &vm.request.output.buffers;
    match buffers.last().filter(|buffer| !buffer.flags.contains(ability)) {
        Some(buffer) => vm
            .function_notice(format!("Failed to {verb} buffer of {} ({})", buffer.name(), buffers.len() - 1))
            .map(|()| false),
        None => Ok(true),
    }
}

fn has_buffer(vm: &mut Vm, complaint: &str) -> Result<bool> {
    if vm.request.output.buffers.is_empty() { vm.function_notice(complaint).map(|()| false) } else { Ok(true) }
}

const NOTHING_TO_DELETE: &str = "Failed to delete buffer. No buffer to delete";

#[php_function]
fn ob_flush(vm: &mut Vm) -> Result<bool> {
    let may =
        has_buffer(vm, "Failed to flush buffer. No buffer to flush")? && permits(vm, BufferFlags::FLUSHABLE, "flush")?;
    if may { vm.empty_output_buffer(OutputPhase::FLUSH).map(|()| true) } else { Ok(false) }
}

#[php_function]
fn ob_clean(vm: &mut Vm) -> Result<bool> {
    let may = has_buffer(vm, NOTHING_TO_DELETE)? && permits(vm, BufferFlags::CLEANABLE, "delete")?;
    if may { vm.empty_output_buffer(OutputPhase::CLEAN).map(|()| true) } else { Ok(false) }
}

#[php_function]
fn ob_end_flush(vm: &mut Vm) -> Result<bool> {
    let may = has_buffer(vm, "Failed to delete and flush buffer. No buffer to delete or flush")?
        && permits(vm, BufferFlags::REMOVABLE, "send")?;
    if may { vm.empty_output_buffer(OutputPhase::FINAL).map(|()| true) } else { Ok(false) }
}

#[php_function]
fn ob_end_clean(vm: &mut Vm) -> Result<bool> {
    let may = has_buffer(vm, NOTHING_TO_DELETE)? && permits(vm, BufferFlags::REMOVABLE, "discard")?;
    if may { vm.empty_output_buffer(OutputPhase::FINAL | OutputPhase::CLEAN).map(|()| true) } else { Ok(false) }
}

#[php_function]
fn ob_get_flush(vm: &mut Vm) -> Result<OrFalse<Str>> {
    let contents = ob_get_contents(vm);
    if !ob_end_flush(vm)? {
        permits(vm, BufferFlags::REMOVABLE, "delete")?;
    }
    Ok(contents)
}

#[php_function]
fn ob_get_clean(vm: &mut Vm) -> Result<OrFalse<Str>> {
    let contents = ob_get_contents(vm);
    if contents.0.is_some() && !ob_end_clean(vm)? {
        permits(vm, BufferFlags::REMOVABLE, "delete")?;
    }
    Ok(contents)
}

#[php_function]
fn ob_get_contents(vm: &mut Vm) -> OrFalse<Str> {
    vm.request.output.buffers.last().map(|buffer| Str::new(&buffer.bytes)).into()
}

#[php_function]
fn ob_get_level(vm: &mut Vm) -> usize {
    vm.request.output.buffers.len()
}

#[php_function]
fn ob_get_length(vm: &mut Vm) -> OrFalse<usize> {
    vm.request.output.buffers.last().map(|buffer| buffer.bytes.len()).into()
}

#[php_function]
fn ob_list_handlers(vm: &mut Vm) -> Array {
    vm.request.output.buffers.iter().map(OutputBuffer::name).collect()
}

fn status((level, buffer): (usize, &OutputBuffer)) -> Array {
    const PAGE: usize = 4096;
    let step = if buffer.chunk_size > 1 { (buffer.chunk_size / PAGE + 1).saturating_mul(PAGE) } else { 4 * PAGE };
    let kind = i64::from(buffer.handler.is_some());
    Array::from_entries([
        ("name", Value::from(buffer.name())),
        ("type", kind.into()),
        ("flags", (buffer.flags.bits() | kind).into()),
        ("level", level.into()),
        ("chunk_size", buffer.chunk_size.into()),
        ("buffer_size", (buffer.bytes.len() + 1).next_multiple_of(step).into()),
        ("buffer_used", buffer.bytes.len().into()),
    ])
}

#[php_function]
fn ob_get_status(vm: &mut Vm, #[default(false)] full_status: bool) -> Array {
    let mut statuses = vm.request.output.buffers.iter().enumerate().map(status);
    if full_status { statuses.collect() } else { statuses.next_back().unwrap_or_default() }
}

#[php_function]
fn ob_implicit_flush(vm: &mut Vm, #[default(true)] enable: bool) {
    vm.request.output.flushes_implicitly = enable;
}
