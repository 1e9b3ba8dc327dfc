//! What all contexts share.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use howdah_vm::{self as vm, CompiledFile, Environment};

use crate::{Context, EngineBuilder, FromPhp, Jit, Result};

pub(crate) type Logger = Arc<dyn Fn(&str) + Send + Sync>;

/// Settings, grants, host functions and compiled code. Clones are cheap, share all that, and may go to other threads.
///
/// Each thread keeps the classes that it has linked and the native code that it has made, for its next context. So use
/// one engine for as long as possible, from threads that live long.
///
/// ```
/// let engine = howdah::Engine::new();
/// let script = engine.compile("square", "return $n * $n;")?;
/// std::thread::scope(|threads| {
///     for n in 1..=4 {
///         let (engine, script) = (&engine, &script);
///         threads.spawn(move || {
///             let mut php = engine.context().unwrap();
///             php.set_global("n", n).unwrap();
///             assert_eq!(php.run::<i64>(script).unwrap(), n * n);
///         });
///     }
/// });
/// # Ok::<(), howdah::Error>(())
/// ```
#[derive(Clone)]
pub struct Engine(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    pub vm: Arc<vm::Engine>,
    #[cfg_attr(not(feature = "jit"), expect(dead_code))]
    pub jit: Jit,
    pub environment: Environment,
    pub time_limit: Option<Duration>,
    pub logger: Option<Logger>,
}

impl Drop for Shared {
    fn drop(&mut self) {
        crate::pool::drop_orphans();
    }
}

/// Compiled code, for [`Context::run`]. Clones are cheap, and may go to other threads.
#[derive(Clone)]
pub struct Script {
    pub(crate) name: Arc<str>,
    pub(crate) code: Arc<CompiledFile>,
}

impl Engine {
    /// An engine with PHP's default settings, whose code has no files, processes, network or environment.
    pub fn new() -> Self {
        Self::builder().build().expect("the defaults name nothing that could be missing or taken")
    }

    /// For an engine with settings, limits, grants, functions or classes of the host's.
    pub fn builder() -> EngineBuilder {
        EngineBuilder::new()
    }

    /// Starts a PHP request on this thread. It sees nothing of any other.
    pub fn context(&self) -> Result<Context> {
        Context::new(self)
    }

    /// [`Context::eval`] in a context of its own, whose output and log are dropped.
    pub fn eval<R: FromPhp>(&self, code: impl AsRef<[u8]>) -> Result<R> {
        self.in_context(|context| context.eval(code))
    }

    /// [`Context::eval_file`] in a context of its own, whose output and log are dropped.
    pub fn eval_file<R: FromPhp>(&self, path: impl AsRef<Path>) -> Result<R> {
        self.in_context(|context| context.eval_file(path))
    }

    /// Compiles code as [`Context::eval`] takes it, and runs nothing. `name` is its file in errors and traces.
    pub fn compile(&self, name: &str, code: impl AsRef<[u8]>) -> Result<Script> {
        self.in_context(|context| context.compile(name, code.as_ref()))
    }

    fn in_context<R>(&self, work: impl FnOnce(&mut Context) -> Result<R>) -> Result<R> {
        let mut context = self.context()?;
        context.set_output(std::io::sink());
        let result = work(&mut context)?;
        context.finish().map(|()| result)
    }
}

impl Default for Engine {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Engine").finish_non_exhaustive()
    }
}

impl fmt::Debug for Script {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Script").field(&self.name).finish()
    }
}
