//! Everything that one run of a script has to itself. A request starts clean, yet finds its code linked and compiled.

mod alarm;
mod diagnostics;
mod globals;
mod host;
mod include;
mod ini;
mod lifecycle;
mod load;
mod locate;
mod output;
mod paths;
mod quantity;
mod signals;

use std::any::Any;
use std::rc::Rc;

pub(crate) use alarm::Alarm;
pub use alarm::Interrupter;
pub use diagnostics::{ErrorHandler, LastError, Level, Limit, Location, LogClock};
use foldhash::HashSet;
pub use globals::GlobalConstant;
pub use host::{Environment, Grants, Host};
use howdah_bytecode::ClassDecl;
pub use include::{Source, SourceOpener};
pub(crate) use ini::CORE_SETTINGS;
pub use ini::{IniAccess, IniSetting, Settings, parse_ini_bool, parse_ini_quantity};
pub use load::ScriptDecoder;
pub(crate) use locate::KnownPaths;
pub use locate::SourceFile;
pub use output::{BufferFlags, Output, OutputBuffer, OutputPhase};
pub(crate) use paths::resolve_path;
pub use quantity::Quantity;
pub use signals::{Doorbell, leave_signals_to_other_threads};

use crate::access::MagicCall;
use crate::worker::States;
use crate::{ArgumentList, Callable, CollectorStatus, Frame, NameMap, Object, Str, Value, ValueCell, Variables, Vm};

#[derive(Default)]
pub struct Request {
    pub settings: Settings,
    pub environment: Environment,
    pub output: Output,
    pub globals: Rc<Variables>,
    /// The superglobals as the request brought them, by name.
    pub input: crate::Array,
    /// With their namespace in lower case.
    pub constants: NameMap<GlobalConstant>,
    /// Each with its `__COMPILER_HALT_OFFSET__`.
    pub included_files: NameMap<Option<u32>>,
    pub source_opener: Option<SourceOpener>,
    pub autoloaders: Vec<Callable>,
    pub error_handler: Option<ErrorHandler>,
    /// As it was given.
    pub exception_handler: Option<Value>,
    /// Those that `restore_exception_handler()` goes back to.
    pub earlier_exception_handlers: Vec<Option<Value>>,
    pub shutdown_functions: Vec<(Callable, ArgumentList)>,
    /// What `declare(ticks)` calls.
    pub on_tick: Vec<fn(&mut Vm) -> crate::Result<()>>,
    /// Called each time that the VM stops for attention. Whoever sets it asks for that through [`Vm::doorbell`].
    pub on_attention: Option<fn(&mut Vm) -> crate::Result<()>>,
    pub last_error: Option<LastError>,
    /// The first error that has ended a script, shutdown function or destructor.
    pub fatal_error: Option<LastError>,
    pub exit_status: i32,
    /// There has been a fatal error, so no destructor runs.
    pub has_failed: bool,
    pub collector: CollectorStatus,

    pub(crate) ini: NameMap<Str>,
    /// What has been computed from `ini` since it last changed.
    pub(crate) derived: States,
    pub(crate) last_resource_id: i64,
    pub(crate) ticks: u32,
    /// The code from a string that has run, and may not run again as it is.
    used_texts: HashSet<*const howdah_bytecode::Prototype>,
    pub(crate) autoloading: Vec<Str>,
    /// Declared early, so their `DeclareClass` has nothing left to do.
    pub(crate) hoisted_classes: HashSet<*const ClassDecl>,
    pub(crate) declarations: crate::class::Declarations,
    pub(crate) fiber: crate::fiber::Running,
    pub(crate) magic_calls: Vec<MagicCall>,
    /// The readonly slots of clones that may be assigned once more.
    pub(crate) unlocked: Vec<(u64, Option<u32>)>,
    /// The running generators that another is delegating to, each with the outermost of those.
    pub(crate) delegations: Vec<(Frame, Object)>,
    /// What must be emptied when the request ends.
    pub(crate) filled_cells: Vec<&'static ValueCell>,
    /// Keeps alive what sites have cached for this request.
    pub(crate) cached_values: Vec<Value>,
    states: States,
}

impl Vm {
    /// An extension's data for this request.
    #[inline]
    pub fn state<T: Any + Default>(&mut self) -> &mut T {
        self.request.states.get()
    }
}
