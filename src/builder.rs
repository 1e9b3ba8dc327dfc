//! Configures an engine.

use std::ffi::OsStr;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use howdah_vm::{self as vm, Environment};

use crate::engine::{Logger, Shared};
use crate::extensions::{EXTENSIONS, FOR_HOSTS};
use crate::host::declare;
use crate::{Class, ClassBuilder, Engine, Error, ErrorKind, HostFunction, Jit, Result};

/// Errors go to the log, not into the output.
const DEFAULT_SETTINGS: [(&str, &str); 2] = [("display_errors", "0"), ("log_errors", "1")];

/// Configures an [`Engine`]. Whatever is not valid is reported by [`Self::build`].
///
/// ```
/// use std::time::Duration;
///
/// let engine = howdah::Engine::builder()
///     .memory_limit(32 << 20)
///     .time_limit(Duration::from_secs(2))
///     .allow_directory(std::env::temp_dir())
///     .ini("date.timezone", "Europe/Paris")
///     .build()?;
/// assert_eq!(engine.eval::<String>("return date('e');")?, "Europe/Paris");
/// assert!(!engine.eval::<bool>("return file_exists('/etc/passwd');")?);
/// # Ok::<(), howdah::Error>(())
/// ```
#[must_use]
pub struct EngineBuilder {
    settings: Vec<(String, Vec<u8>)>,
    environment: Environment,
    working_directory: Option<PathBuf>,
    time_limit: Option<Duration>,
    logger: Option<Logger>,
    functions: Vec<Result<vm::HostFunction>>,
    classes: Vec<Result<vm::HostClass>>,
}

impl EngineBuilder {
    pub(crate) fn new() -> Self {
        Self {
            settings: DEFAULT_SETTINGS.map(|(name, value)| (name.to_owned(), value.into())).into(),
            environment: Environment { interface: "embed", ..Environment::default() },
            working_directory: None,
            time_limit: None,
            logger: None,
            functions: Vec::new(),
            classes: Vec::new(),
        }
    }

    /// Gives an ini setting the value that every context starts with. Unknown names are ignored, as in php.ini.
    pub fn ini(mut self, name: &str, value: impl AsRef<[u8]>) -> Self {
        self.settings.push((name.to_owned(), value.as_ref().to_vec()));
        self
    }

    /// Chooses when code is compiled.
    pub fn jit(self, mode: Jit) -> Self {
        self.ini("howdah.jit", mode.name())
    }

    /// Sets `PHP_SAPI`, which is `embed` otherwise.
    pub fn sapi_name(mut self, name: &'static str) -> Self {
        self.environment.interface = name;
        self
    }

    /// Limits the memory of each context. Code cannot raise this limit, as it can PHP's default of 128 MiB.
    pub fn memory_limit(self, bytes: usize) -> Self {
        let bytes = bytes.min(i64::MAX as usize).to_string();
        self.ini("max_memory_limit", &bytes).ini("memory_limit", bytes)
    }

    /// Limits the wall time of each call into PHP, and of each web request. Code cannot raise this limit.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Lets code read and write all that is under a directory. Neither `..` nor a link leads out of it.
    pub fn allow_directory(mut self, directory: impl AsRef<Path>) -> Self {
        self.environment.grants.directories.push(directory.as_ref().to_owned());
        self
    }

    /// Lets code start and signal other processes. Those are not confined, so this is as good as granting everything.
    pub fn allow_processes(mut self) -> Self {
        self.environment.grants.processes = true;
        self
    }

    /// Lets code resolve names, and open sockets to any address.
    pub fn allow_network(mut self) -> Self {
        self.environment.grants.network = true;
        self
    }

    /// Gives code a copy of the process's environment variables as they are now.
    pub fn allow_environment(self) -> Self {
        std::env::vars_os().fold(self, |builder, (name, value)| builder.env(name, value))
    }

    /// Makes `php://stdin`, `php://stdout` and `php://stderr` the process's own. Otherwise they are the context's input,
    /// output and log.
    pub fn allow_standard_streams(mut self) -> Self {
        self.environment.grants.standard_streams = true;
        self
    }

    /// Gives code one environment variable.
    pub fn env(mut self, name: impl AsRef<OsStr>, value: impl AsRef<OsStr>) -> Self {
        let (name, variables) = (name.as_ref().as_bytes(), &mut self.environment.variables);
        variables.retain(|(known, _)| known != name);
        variables.push((name.to_vec(), value.as_ref().to_owned().into_vec()));
        self
    }

    /// Sets where relative paths start. The default is the process's working directory, if that is granted; else the first
    /// directory that is; else `/`.
    pub fn working_directory(mut self, directory: impl AsRef<Path>) -> Self {
        self.working_directory = Some(directory.as_ref().to_owned());
        self
    }

    /// Takes each line of the error log: warnings, fatal errors and `error_log()`. Without this, a context keeps them for
    /// [`Context::take_log`](crate::Context::take_log), and a web request drops them.
    pub fn log(mut self, logger: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.logger = Some(Arc::new(logger));
        self
    }

    /// Adds a PHP function. `signature` is its name, or also names its parameters: `"Shop\\price($item, $count)"`.
    ///
    /// Arguments are counted, checked and coerced as a builtin's are. `Option<T>` is `?T`, and may be left out at the end.
    /// An `Err` is thrown. A panic ends that context, and no other.
    ///
    /// ```
    /// let engine = howdah::Engine::builder()
    ///     .function("greet($name, $title)", |name: String, title: Option<String>| {
    ///         format!("Hello, {}{name}", title.map(|title| title + " ").unwrap_or_default())
    ///     })
    ///     .build()?;
    /// assert_eq!(engine.eval::<String>("return greet('Ada');")?, "Hello, Ada");
    /// let error = engine.eval::<()>("greet([]);").unwrap_err();
    /// assert_eq!(error.message(), "greet(): Argument #1 ($name) must be of type string, array given");
    /// # Ok::<(), howdah::Error>(())
    /// ```
    pub fn function<Signature>(mut self, signature: &str, function: impl HostFunction<Signature>) -> Self {
        self.functions.push(declare(signature, function.erase(false), false));
        self
    }

    /// Adds a PHP class.
    pub fn class<T: Class>(mut self) -> Self {
        self.classes.push(ClassBuilder::<T>::declare());
        self
    }

    /// Fails if a directory does not exist, or a name is not valid or is taken.
    pub fn build(mut self) -> Result<Engine> {
        let resolve = |path: &Path| {
            path.canonicalize()
                .map_err(|problem| Error::of_kind(ErrorKind::Io, format!("{}: {problem}", path.display())))
        };
        let granted = &mut self.environment.grants.directories;
        *granted = granted.iter().map(|directory| resolve(directory)).collect::<Result<_>>()?;
        let current = std::env::current_dir().ok().filter(|current| granted.iter().any(|it| current.starts_with(it)));
        self.environment.directory = match &self.working_directory {
            Some(directory) => resolve(directory)?,
            None => current.or(granted.first().cloned()).unwrap_or_else(|| "/".into()),
        };
        let (functions, classes) =
            (self.functions.into_iter().collect::<Result<_>>()?, self.classes.into_iter().collect::<Result<_>>()?);
        let invalid = |complaint: String| Error::of_kind(ErrorKind::Setup, complaint);
        let vm = vm::Engine::with_host(&[EXTENSIONS, FOR_HOSTS].concat(), self.settings, functions, classes)
            .map_err(invalid)?;
        let jit = Jit::configured(&vm).map_err(invalid)?;
        let (environment, time_limit, logger) = (self.environment, self.time_limit, self.logger);
        Ok(Engine(Arc::new(Shared { vm: Arc::new(vm), jit, environment, time_limit, logger })))
    }
}

impl std::fmt::Debug for EngineBuilder {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("EngineBuilder").finish_non_exhaustive()
    }
}
