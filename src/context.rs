//! One PHP request, driven from Rust.

use std::cell::RefCell;
use std::fmt;
use std::io::{Read, Write};
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use howdah_compiler::Mode;
use howdah_vm::{self as vm, IniAccess, Source, Str, Vm};

use crate::bridge::{self, OrError};
use crate::pool::Lease;
use crate::streams::{StreamHost, Streams};
use crate::value::Handles;
use crate::{Arguments, Callee, Engine, Error, ErrorKind, FromPhp, IntoPhp, Object, Result, Script};

const CODE_NAME: &[u8] = b"eval()'d code";

/// One PHP request: its globals, functions, classes and objects last from call to call, until it is dropped.
///
/// After an error that [ends the context](ErrorKind::ends_context), every call gives that error again. A thread may have
/// several contexts at once.
///
/// ```
/// let mut php = howdah::Engine::new().context()?;
/// php.eval::<()>("function greet(string $name) { echo \"Hello, $name\"; return strlen($name); }")?;
/// assert_eq!(php.call::<usize>("greet", ("Ada",))?, 3);
/// assert_eq!(php.take_output(), b"Hello, Ada");
/// # Ok::<(), howdah::Error>(())
/// ```
pub struct Context {
    vm: Lease,
    streams: Rc<RefCell<Streams>>,
    time_limit: Option<Duration>,
    ending: Option<Error>,
    is_finished: bool,
}

/// Stops a [`Context`] from any thread, also within native code. The context ends with [`ErrorKind::Interrupted`].
///
/// ```
/// let mut php = howdah::Engine::new().context()?;
/// let interrupter = php.interrupter();
/// std::thread::spawn(move || interrupter.interrupt());
/// assert_eq!(php.eval::<()>("while (true);").unwrap_err().kind(), howdah::ErrorKind::Interrupted);
/// # Ok::<(), howdah::Error>(())
/// ```
#[derive(Clone)]
pub struct Interrupter(vm::Interrupter);

impl Interrupter {
    /// Stops the running call, or else the next one. It does nothing once the context is gone.
    pub fn interrupt(&self) {
        self.0.interrupt();
    }
}

/// Code may start with an opening tag, and is then read as a file is.
fn mode_of(code: &[u8]) -> Mode {
    let code = code.strip_prefix("\u{feff}".as_bytes()).unwrap_or(code);
    if code.starts_with(b"<?") || code.starts_with(b"#!") { Mode::File } else { Mode::Eval }
}

impl Context {
    pub(crate) fn new(engine: &Engine) -> Result<Self> {
        let streams = Rc::new(RefCell::new(Streams::default()));
        streams.borrow_mut().logger = engine.0.logger.clone();
        let host = Box::new(StreamHost(streams.clone()));
        let mut vm = Lease::new(engine)?;
        vm.enter(|vm| {
            let started = vm.open_request(host, engine.0.environment.clone());
            started
                .and_then(|()| howdah_ext_standard_http::define_superglobals(vm, vm::Array::new()))
                .and_then(|()| vm.start_extensions())
                .or_error(vm)
        })?;
        Ok(Self { vm, streams, time_limit: engine.0.time_limit, ending: None, is_finished: false })
    }

    #[inline]
    fn enter<R>(&mut self, work: impl FnOnce(&mut Vm) -> Result<R>) -> Result<R> {
        if let Some(ending) = &self.ending {
            return Err(ending.clone());
        }
        let result = self.vm.enter(|vm| {
            vm.within_time_limit(self.time_limit, |vm| {
                vm.state::<Handles>().release_dropped();
                let result = vm.poll().or_error(vm).and_then(|()| work(vm));
                let settled = vm.poll().and_then(|()| vm::heap().allocator.check_limit());
                match result {
                    Err(error) if error.kind().ends_context() => Err(error),
                    result => settled.or_error(vm).and(result),
                }
            })
        });
        result.inspect_err(|error| self.ending = error.kind().ends_context().then(|| error.clone()))
    }

    fn evaluate<R: FromPhp>(&mut self, work: impl FnOnce(&mut Vm) -> Result<vm::Value>) -> Result<R> {
        R::from_php(self.enter(|vm| work(vm).and_then(|result| bridge::export(vm, &result, R::READING)))?)
    }

    /// Runs code at the top level, and gives what it returns. It needs no `<?php`, but may start with one.
    pub fn eval<R: FromPhp>(&mut self, code: impl AsRef<[u8]>) -> Result<R> {
        let code = code.as_ref();
        self.evaluate(|vm| vm.run_text(code, &Str::intern(CODE_NAME), mode_of(code)).or_error(vm))
    }

    /// Runs a file, which need not be in a granted directory. It is compiled again only when it has changed. A relative
    /// path starts from the process's working directory.
    pub fn eval_file<R: FromPhp>(&mut self, path: impl AsRef<Path>) -> Result<R> {
        let path = path.as_ref();
        let unreadable =
            |problem: std::io::Error| Error::of_kind(ErrorKind::Io, format!("{}: {problem}", path.display()));
        self.evaluate(|vm| {
            let source = Source::File(vm.locate_file(path).map_err(unreadable)?);
            vm.run_source(source).or_error(vm)?.map_err(unreadable)
        })
    }

    /// Runs what [`Engine::compile`] has made, at the top level.
    pub fn run<R: FromPhp>(&mut self, script: &Script) -> Result<R> {
        self.evaluate(|vm| vm.run_compiled(&script.code, &script.name.as_bytes().into()).or_error(vm))
    }

    pub(crate) fn compile(&mut self, name: &str, code: &[u8]) -> Result<Script> {
        let compiled = self.enter(|vm| vm.compile(code, &name.as_bytes().into(), mode_of(code)).or_error(vm));
        // PHP finds some mistakes as fatal errors, but nothing has run.
        let as_parse_error = |mut error: Error| {
            error.0.kind = if error.kind() == ErrorKind::Fatal { ErrorKind::Parse } else { error.kind() };
            error
        };
        compiled.map(|code| Script { name: name.into(), code }).map_err(as_parse_error)
    }

    /// Calls a function, a static method or a closure.
    ///
    /// ```
    /// let mut php = howdah::Engine::new().context()?;
    /// assert_eq!(php.call::<Vec<String>>("explode", (",", "a,b"))?, ["a", "b"]);
    /// let triple: howdah::Object = php.eval("return fn ($n) => $n * 3;")?;
    /// assert_eq!(php.call::<i64>(&triple, (5,))?, 15);
    /// # Ok::<(), howdah::Error>(())
    /// ```
    pub fn call<R: FromPhp>(&mut self, callee: impl Callee, arguments: impl Arguments) -> Result<R> {
        let arguments = arguments.into_values()?;
        R::from_php(self.enter(|vm| bridge::call(vm, callee.target(), arguments.as_ref(), R::READING))?)
    }

    /// Calls a public method.
    pub fn call_method<R: FromPhp>(&mut self, object: &Object, method: &str, arguments: impl Arguments) -> Result<R> {
        let arguments = arguments.into_values()?;
        R::from_php(self.enter(|vm| bridge::call_method(vm, object, method, arguments.as_ref(), R::READING))?)
    }

    /// Reads a public property.
    pub fn property<R: FromPhp>(&mut self, object: &Object, name: &str) -> Result<R> {
        self.evaluate(|vm| {
            let object = bridge::import_object(vm, object)?;
            vm.read_property(&object, &name.as_bytes().into(), None, false).or_error(vm)
        })
    }

    /// Reads a global variable, which is null if it is not set. The name has no `$`.
    pub fn global<R: FromPhp>(&mut self, name: &str) -> Result<R> {
        self.evaluate(|vm| Ok(vm.request.globals.get(&name.as_bytes().into()).unwrap_or_default()))
    }

    /// Sets a global variable. The name has no `$`.
    pub fn set_global(&mut self, name: &str, value: impl IntoPhp) -> Result<()> {
        let value = value.into_php()?;
        self.enter(|vm| {
            let (value, globals) = (bridge::import(vm, &value)?, vm.request.globals.clone());
            vm.assign_variable(globals.cell(&name.as_bytes().into()), value).or_error(vm)
        })
    }

    /// Sends output to `output` from now on, rather than keeping it for [`Self::take_output`]. If a write fails, the
    /// context ends as by `exit(255)`.
    pub fn set_output(&mut self, output: impl Write + 'static) {
        self.streams.borrow_mut().output = Some(Box::new(output));
    }

    /// What has been printed since this was last called, apart from what PHP's output buffers still hold. It may not grow
    /// past the memory limit.
    pub fn take_output(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.streams.borrow_mut().captured)
    }

    /// Gives `php://stdin` and `php://input` something to read. They are empty otherwise.
    pub fn set_input(&mut self, input: impl Read + 'static) {
        self.streams.borrow_mut().input = Some(Box::new(input));
    }

    /// The lines of the error log since this was last called, up to the last mebibyte of them. See
    /// [`EngineBuilder::log`](crate::EngineBuilder::log).
    pub fn take_log(&mut self) -> Vec<String> {
        self.streams.borrow_mut().take_log()
    }

    /// Replaces the engine's [memory limit](crate::EngineBuilder::memory_limit) for this context. Fails if more is in use.
    pub fn set_memory_limit(&mut self, bytes: usize) -> Result<()> {
        self.enter(|vm| {
            let (bytes, used) = (bytes.min(i64::MAX as usize), vm::heap().allocator.usage());
            if bytes < used {
                return Err(Error::of_kind(ErrorKind::Setup, format!("{used} bytes are in use already")));
            }
            let set = |name| vm.set_ini(name, Str::from_int(bytes as i64), IniAccess::all()).map(drop);
            ["max_memory_limit", "memory_limit"].into_iter().try_for_each(set).or_error(vm)
        })
    }

    /// Replaces the engine's [time limit](crate::EngineBuilder::time_limit) for this context.
    pub fn set_time_limit(&mut self, limit: Option<Duration>) {
        self.time_limit = limit;
    }

    /// A way to stop this context from another thread.
    pub fn interrupter(&mut self) -> Interrupter {
        Interrupter(self.vm.interrupter())
    }

    /// Ends the request as PHP does: runs shutdown functions and destructors, and flushes output buffers. Dropping the
    /// context does the same, but loses any error and output. Afterwards, calls fail with [`ErrorKind::Exit`].
    pub fn finish(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.is_finished, true) {
            return Ok(());
        }
        self.ending.get_or_insert_with(|| Error::of_kind(ErrorKind::Exit, "the context has been finished"));
        self.vm.enter(|vm| {
            vm.request.fatal_error = None;
            vm.state::<Handles>().release_dropped();
            vm.within_time_limit(self.time_limit, Vm::finish_request);
            if vm.request.fatal_error.is_some() { Err(bridge::fatal(vm)) } else { Ok(()) }
        })
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            _ = self.finish();
        }
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Context").finish_non_exhaustive()
    }
}

impl fmt::Debug for Interrupter {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Interrupter").finish_non_exhaustive()
    }
}
