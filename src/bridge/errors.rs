//! Turns what has been thrown into an [`Error`], and back.

use howdah_vm::{self as vm, Cause, Level, Limit, Thrown, Vm};

use crate::value::Handles;
use crate::{Error, ErrorKind, Result, TraceEntry};

/// Dropping an error recurses along its previous ones.
const MAX_CHAIN: usize = 100;

/// In a request's state: its fatal error was a panic of the host's.
#[derive(Default)]
pub struct Panicked(pub bool);

pub trait OrError<T> {
    fn or_error(self, vm: &mut Vm) -> Result<T>;
}

impl<T> OrError<T> for vm::Result<T> {
    #[inline]
    fn or_error(self, vm: &mut Vm) -> Result<T> {
        self.map_err(|thrown| describe(vm, thrown))
    }
}

#[cold]
fn describe(vm: &mut Vm, thrown: Thrown) -> Error {
    match vm.settle(thrown).into_cause() {
        Cause::Exception(exception) => {
            let chain = exception.exception_chain();
            let mut errors = chain.iter().take(MAX_CHAIN).rev().map(|exception| of_exception(vm, exception));
            let first = errors.next().unwrap_or_else(|| Error::from("An exception was lost"));
            errors.fold(first, |previous, mut error| {
                error.0.previous = Some(previous);
                error
            })
        }
        Cause::Exit | Cause::Close => Error::of_kind(ErrorKind::Exit, "exit").with_code(vm.request.exit_status.into()),
        _ => fatal(vm),
    }
}

fn text(value: Option<&vm::Value>) -> Option<String> {
    value?.plain().as_str().map(|text| String::from_utf8_lossy(text).into_owned())
}

fn line(value: Option<&vm::Value>) -> Option<u32> {
    value?.plain().as_int()?.try_into().ok()
}

fn trace_of(trace: Option<&vm::Array>) -> Vec<TraceEntry> {
    let entry = |call: &vm::Array| TraceEntry {
        function: ["class", "type", "function"].into_iter().filter_map(|part| text(call.get(part))).collect(),
        file: text(call.get("file")),
        line: line(call.get("line")),
    };
    trace.into_iter().flat_map(vm::Array::values).filter_map(|call| call.as_array().map(entry)).collect()
}

fn of_exception(vm: &mut Vm, exception: &vm::Object) -> Error {
    use vm::ExceptionField::{Code, File, Line, Message, Trace};
    let [message, code, file, number, trace] =
        [Message, Code, File, Line, Trace].map(|field| exception.field(field).get_plain());
    let mut error = Error::exception(exception.class().to_string(), text(Some(&message)).unwrap_or_default());
    if exception.class().is_named("CompileError") {
        error.0.kind = ErrorKind::Parse;
    }
    error.0.place = text(Some(&file)).zip(line(Some(&number))).filter(|&(_, line)| line > 0);
    error.0.trace = trace_of(trace.as_array());
    error.0.exception = Some(vm.state::<Handles>().export(exception));
    error.with_code(code.as_int().unwrap_or(0))
}

/// The fatal error that the request has reported.
pub fn fatal(vm: &mut Vm) -> Error {
    let has_panicked = vm.state::<Panicked>().0;
    let Some(last) = &vm.request.fatal_error else { return Error::of_kind(ErrorKind::Fatal, "Fatal error") };
    let kind = match last.limit() {
        _ if has_panicked => ErrorKind::Panic,
        Some(Limit::Memory) => ErrorKind::MemoryLimit,
        Some(Limit::Time) => ErrorKind::TimeLimit,
        Some(Limit::Interrupt) => ErrorKind::Interrupted,
        None => ErrorKind::Fatal,
    };
    let mut error = Error::of_kind(kind, String::from_utf8_lossy(&last.message));
    error.0.place = Some((String::from_utf8_lossy(&last.location.file).into_owned(), last.location.line))
        .filter(|&(_, line)| line > 0);
    error.0.trace = trace_of(last.trace.as_ref());
    error
}

/// What a host function's error is to PHP. An exception that came from PHP goes on as the same object.
pub fn throw(vm: &mut Vm, error: &Error) -> Thrown {
    if let Some(exception) = error.object().and_then(|handle| vm.state::<Handles>().find(handle)) {
        return exception.into();
    }
    let class = match error.kind() {
        ErrorKind::Conversion => "TypeError",
        ErrorKind::Parse => "ParseError",
        _ => error.class().unwrap_or("RuntimeException"),
    };
    let make = |vm: &mut Vm| {
        if !vm.class(class)?.flags.contains(vm::ClassFlags::THROWABLE) {
            return Err(vm::error(format!("Cannot throw {class}, which does not implement Throwable")));
        }
        vm.new_exception(class, error.message().as_bytes(), error.code())
    };
    make(vm).map_or_else(|thrown| thrown, Thrown::from)
}

impl Panicked {
    /// Ends the request, since the host's data may be in any state.
    pub fn report(vm: &mut Vm, payload: &(dyn std::any::Any + Send)) -> Thrown {
        let said = payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(String::as_str));
        let message = format!("{}() has panicked: {}", vm.frame().function(), said.unwrap_or("no message"));
        vm.state::<Self>().0 = true;
        vm.fatal_at(Level::ERROR, &message.as_bytes().into(), &vm.location())
    }
}
