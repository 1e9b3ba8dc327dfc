//! A host function's way back into PHP.

use howdah_vm::{Cause, Thrown, Vm};

use crate::bridge::{self, OrError};
use crate::{Arguments, Callee, Error, ErrorKind, FromPhp, Object, Result};

/// The context that has called a host function. A function gets it by taking `&mut Caller` first.
///
/// ```
/// use howdah::{Caller, Engine, Object, Result};
///
/// fn twice(caller: &mut Caller, step: Object, start: i64) -> Result<i64> {
///     let once: i64 = caller.call(&step, (start,))?;
///     caller.call(&step, (once,))
/// }
///
/// let engine = Engine::builder().function("twice", twice).build()?;
/// assert_eq!(engine.eval::<i64>("return twice(fn ($n) => $n * 3, 2);")?, 18);
/// # Ok::<(), howdah::Error>(())
/// ```
pub struct Caller<'a> {
    pub(super) vm: &'a mut Vm,
    /// A fatal error or `exit` goes on when the function returns, whatever that makes of it.
    ending: Option<Error>,
}

impl<'a> Caller<'a> {
    pub(super) fn new(vm: &'a mut Vm) -> Self {
        Self { vm, ending: None }
    }

    pub(super) fn ending(&self) -> Option<Thrown> {
        self.ending
            .as_ref()
            .map(|error| if error.kind() == ErrorKind::Exit { Cause::Exit } else { Cause::Fatal }.into())
    }

    pub(super) fn run<T>(&mut self, work: impl FnOnce(&mut Vm) -> Result<T>) -> Result<T> {
        if let Some(ending) = &self.ending {
            return Err(ending.clone());
        }
        work(self.vm).inspect_err(|error| self.ending = error.kind().ends_context().then(|| error.clone()))
    }

    /// As [`Context::call`](crate::Context::call). Returning its error from the host function throws it on.
    pub fn call<R: FromPhp>(&mut self, callee: impl Callee, arguments: impl Arguments) -> Result<R> {
        let arguments = arguments.into_values()?;
        R::from_php(self.run(|vm| bridge::call(vm, callee.target(), arguments.as_ref(), R::READING))?)
    }

    /// As [`Context::call_method`](crate::Context::call_method).
    pub fn call_method<R: FromPhp>(&mut self, object: &Object, method: &str, arguments: impl Arguments) -> Result<R> {
        let arguments = arguments.into_values()?;
        R::from_php(self.run(|vm| bridge::call_method(vm, object, method, arguments.as_ref(), R::READING))?)
    }

    /// Prints as PHP's `echo` does, through any output buffers.
    pub fn echo(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.run(|vm| vm.echo(bytes.as_ref()).or_error(vm))
    }
}
