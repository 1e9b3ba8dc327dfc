//! ini settings. A value is the request's own if it has set one, else the engine's configuration, else the default.

use howdah_compiler::Dialect;

use crate::heap::heap;
use crate::names::Name;
use crate::{Level, Result, Str, Vm};

bitflags::bitflags! {
    /// Who may change a setting, with the values of `INI_USER` and its like.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct IniAccess: u8 {
        const USER = 1;
        const PER_DIRECTORY = 2;
        const SYSTEM = 4;
    }
}

/// Applies a new value, or says false to refuse it.
type OnChange = fn(&mut Vm, &Str) -> Result<bool>;

#[derive(Clone, Copy)]
pub struct IniSetting {
    pub name: &'static str,
    pub default: Option<&'static str>,
    pub access: IniAccess,
    /// Not called for the default.
    pub on_change: Option<OnChange>,
}

impl IniSetting {
    pub const fn new(name: &'static str, default: &'static str) -> Self {
        Self { default: Some(default), ..Self::unset(name) }
    }

    pub const fn unset(name: &'static str) -> Self {
        Self { name, default: None, access: IniAccess::all(), on_change: None }
    }

    pub const fn access(self, access: IniAccess) -> Self {
        Self { access, ..self }
    }

    pub const fn on_change(self, on_change: OnChange) -> Self {
        Self { on_change: Some(on_change), ..self }
    }
}

/// The settings that running code reads too often to look up.
pub struct Settings {
    pub precision: i32,
    pub serialize_precision: i32,
    pub error_reporting: i64,
    /// `zend.assertions`.
    pub assertions: i64,
    pub collect_cycles: bool,
    pub exceptions_ignore_arguments: bool,
    pub dialect: Dialect,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            precision: 14,
            serialize_precision: -1,
            error_reporting: Level::ALL.bits(),
            assertions: 1,
            collect_cycles: true,
            exceptions_ignore_arguments: false,
            dialect: Dialect::Extended,
        }
    }
}

pub(super) const DEFAULT_MEMORY_LIMIT: usize = 128 << 20;
const NOT_BY_SCRIPTS: IniAccess = IniAccess::PER_DIRECTORY.union(IniAccess::SYSTEM);

macro_rules! sets {
    ($field:ident = $parse:expr) => {
        |vm, text| Ok($parse(text).map(|value| vm.request.settings.$field = value).is_some())
    };
}

fn parse_precision(text: &Str) -> Option<i32> {
    i32::try_from(howdah_numeric::string_to_int(text)).ok().filter(|&digits| digits >= -1)
}

fn parse_dialect(text: &Str) -> Option<Dialect> {
    [("extended", Dialect::Extended), ("php", Dialect::Php)]
        .into_iter()
        .find(|(name, _)| *text == *name)
        .map(|(_, dialect)| dialect)
}

/// The settings that the VM itself reads.
pub(crate) const CORE_SETTINGS: &[IniSetting] = &[
    IniSetting::new("precision", "14").on_change(sets!(precision = parse_precision)),
    IniSetting::new("serialize_precision", "-1").on_change(sets!(serialize_precision = parse_precision)),
    IniSetting::unset("error_reporting")
        .on_change(sets!(error_reporting = |text: &Str| Some(howdah_numeric::string_to_int(text)))),
    IniSetting::new("zend.assertions", "1").on_change(sets!(assertions = |text: &Str| Some(parse_ini_quantity(text)))),
    IniSetting::new("zend.enable_gc", "1").on_change(sets!(collect_cycles = |text: &Str| Some(parse_ini_bool(text)))),
    IniSetting::new("zend.exception_ignore_args", "0")
        .on_change(sets!(exceptions_ignore_arguments = |text: &Str| Some(parse_ini_bool(text)))),
    IniSetting::new("zend.exception_string_param_max_len", "15"),
    IniSetting::new("howdah.dialect", "extended").on_change(sets!(dialect = parse_dialect)),
    IniSetting::new("howdah.jit", "auto").access(IniAccess::SYSTEM),
    IniSetting::new("memory_limit", "128M").on_change(set_memory_limit),
    IniSetting::new("max_execution_time", "0"),
    IniSetting::new("display_errors", "1"),
    IniSetting::new("log_errors", "0"),
    IniSetting::new("fatal_error_backtraces", "1"),
    IniSetting::new("include_path", ".").on_change(|_, text| Ok(!text.is_empty())),
    IniSetting::new("short_open_tag", "1").access(NOT_BY_SCRIPTS),
];

fn set_memory_limit(vm: &mut Vm, text: &Str) -> Result<bool> {
    let (limit, used) = (usize::try_from(parse_ini_quantity(text)).ok(), heap().allocator.usage());
    if let Some(limit) = limit.filter(|&limit| limit < used) {
        vm.warning(format!("Failed to set memory limit to {limit} bytes (Current memory usage is {used} bytes)"))?;
        return Ok(false);
    }
    heap().allocator.set_limit(limit);
    Ok(true)
}

pub fn parse_ini_bool(text: &[u8]) -> bool {
    [&b"on"[..], b"yes", b"true"].iter().any(|word| text.eq_ignore_ascii_case(word))
        || howdah_numeric::string_to_int(text) != 0
}

/// A number, perhaps with `K`, `M` or `G` after it.
pub fn parse_ini_quantity(text: &[u8]) -> i64 {
    let shift = match text.trim_ascii_end().last().map(u8::to_ascii_lowercase) {
        Some(b'k') => 10,
        Some(b'm') => 20,
        Some(b'g') => 30,
        _ => 0,
    };
    howdah_numeric::string_to_int(text).wrapping_shl(shift)
}

impl Vm {
    /// `None` if there is no such setting, or it has no value.
    pub fn ini(&self, name: impl AsRef<[u8]>) -> Option<Str> {
        self.request
            .ini
            .get(&Name(name.as_ref()))
            .cloned()
            .or_else(|| self.engine.setting(name.as_ref())?.default.map(Str::from))
    }

    pub fn ini_bool(&self, name: &str) -> bool {
        self.ini(name).is_some_and(|text| parse_ini_bool(&text))
    }

    pub fn ini_int(&self, name: &str) -> i64 {
        self.ini(name).map_or(0, |text| parse_ini_quantity(&text))
    }

    /// Says false if there is no such setting, `who` may not change it, or it refuses the value.
    pub fn set_ini(&mut self, name: impl AsRef<[u8]>, value: Str, who: IniAccess) -> Result<bool> {
        let Some(setting) = self.engine.setting(name.as_ref()).filter(|setting| setting.access.intersects(who)) else {
            return Ok(false);
        };
        let is_accepted = setting.on_change.map_or(Ok(true), |on_change| on_change(self, &value))?;
        if is_accepted {
            self.request.ini.insert(Str::intern(name.as_ref()), value);
        }
        Ok(is_accepted)
    }
}
