//! ini settings. A value is the request's own if it has set one, else the engine's configuration, else the default.

use howdah_compiler::Dialect;

use crate::heap::heap;
use crate::names::Name;
use crate::{Level, Quantity, Result, Str, Vm};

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
    pub(super) short_open_tag: bool,
    /// `zend.multibyte`.
    pub(super) multibyte: bool,
    /// `open_basedir`.
    pub(super) base_directories: Option<Str>,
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
            short_open_tag: true,
            multibyte: false,
            base_directories: None,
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

fn parse_switch(text: &Str) -> Option<bool> {
    Some(parse_ini_bool(text))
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
    IniSetting::unset("error_reporting").on_change(sets!(
        error_reporting =
            |text: &Str| Some(if text.is_empty() { Level::ALL.bits() } else { howdah_numeric::string_to_int(text) })
    )),
    IniSetting::new("zend.assertions", "1").on_change(set_assertions),
    IniSetting::new("zend.enable_gc", "1").on_change(sets!(collect_cycles = parse_switch)),
    IniSetting::new("zend.exception_ignore_args", "0").on_change(sets!(exceptions_ignore_arguments = parse_switch)),
    IniSetting::new("zend.exception_string_param_max_len", "15")
        .on_change(|_, text| Ok((0..=1_000_000).contains(&howdah_numeric::string_to_int(text)))),
    IniSetting::new("howdah.dialect", "extended").on_change(sets!(dialect = parse_dialect)),
    IniSetting::new("howdah.jit", "auto").access(IniAccess::SYSTEM),
    IniSetting::unset("howdah.jit_threshold").access(IniAccess::SYSTEM),
    IniSetting::new("howdah.stress", "").access(IniAccess::SYSTEM),
    IniSetting::new("memory_limit", "128M").on_change(set_memory_limit),
    IniSetting::new("max_memory_limit", "-1").access(IniAccess::SYSTEM),
    IniSetting::new("max_execution_time", "0").on_change(set_time_limit),
    IniSetting::new("disable_functions", "").access(IniAccess::SYSTEM).on_change(|vm, names| {
        let mut kept = names
            .split(|byte| b", ".contains(byte))
            .filter(|name| vm.has_function(name))
            .collect::<Vec<_>>()
            .into_iter();
        kept.try_for_each(|name| vm.warning(format!("Cannot disable function {}()", crate::show(name)))).map(|()| true)
    }),
    IniSetting::new("fiber.stack_size", "").on_change(|vm, text| {
        let is_negative = vm.setting_as_quantity("fiber.stack_size", text)? < 0;
        if is_negative { vm.warning("fiber.stack_size must be a positive number").map(|()| false) } else { Ok(true) }
    }),
    IniSetting::unset("open_basedir").on_change(super::paths::set_base_directories),
    IniSetting::unset("error_log").on_change(|vm, path| {
        Ok(path.is_empty() || *path == "syslog" || vm.user_frame().is_none() || vm.system_path_or_warn(path)?.is_ok())
    }),
    IniSetting::unset("error_prepend_string"),
    IniSetting::unset("error_append_string"),
    IniSetting::new("html_errors", "0"),
    IniSetting::new("ignore_repeated_errors", "0"),
    IniSetting::new("ignore_repeated_source", "0"),
    IniSetting::new("display_errors", "1"),
    IniSetting::new("log_errors", "0"),
    IniSetting::new("fatal_error_backtraces", "1"),
    IniSetting::new("include_path", ".").on_change(|_, text| Ok(!text.is_empty())),
    IniSetting::new("zend.multibyte", "0").access(NOT_BY_SCRIPTS).on_change(sets!(multibyte = parse_switch)),
    IniSetting::new("short_open_tag", "1").access(NOT_BY_SCRIPTS).on_change(sets!(short_open_tag = parse_switch)),
];

fn set_memory_limit(vm: &mut Vm, text: &Str) -> Result<bool> {
    let limit = usize::try_from(vm.setting_as_quantity("memory_limit", text)?).ok();
    let (used, most) = (heap().allocator.usage(), usize::try_from(vm.ini_int("max_memory_limit")).ok());
    if let Some(most) = most.filter(|&most| limit.is_none_or(|limit| limit > most)) {
        if let Some(limit) = limit {
            vm.warning(format!("Failed to set memory_limit to {limit} bytes. Setting to max_memory_limit instead (currently: {most} bytes)"))?;
        }
        return vm
            .set_ini("memory_limit", vm.ini("max_memory_limit").unwrap_or_default(), IniAccess::all())
            .map(|_| false);
    }
    if let Some(limit) = limit.filter(|&limit| limit < used) {
        vm.warning(format!("Failed to set memory limit to {limit} bytes (Current memory usage is {used} bytes)"))?;
        return Ok(false);
    }
    heap().allocator.set_limit(limit);
    Ok(true)
}

/// Counts from now.
fn set_time_limit(vm: &mut Vm, text: &Str) -> Result<bool> {
    let seconds = u32::try_from(howdah_numeric::string_to_int(text)).ok().filter(|&seconds| seconds > 0);
    vm.set_script_time_limit(seconds.map(|seconds| std::time::Duration::from_secs(seconds.into()))).map(|()| true)
}

/// A negative value keeps assertions from being compiled, which cannot change once code has been.
fn set_assertions(vm: &mut Vm, text: &Str) -> Result<bool> {
    let (old, new) = (vm.request.settings.assertions, vm.setting_as_quantity("zend.assertions", text)?);
    if vm.user_frame().is_some() && old != new && old.min(new) < 0 {
        return vm.warning("zend.assertions may be completely enabled or disabled only in php.ini").map(|()| false);
    }
    vm.request.settings.assertions = new;
    Ok(true)
}

pub fn parse_ini_bool(text: &[u8]) -> bool {
    [&b"on"[..], b"yes", b"true"].iter().any(|word| text.eq_ignore_ascii_case(word))
        || howdah_numeric::string_to_int(text) != 0
}

/// A number, perhaps with `K`, `M` or `G` after it.
pub fn parse_ini_quantity(text: &[u8]) -> i64 {
    Quantity::parse(text).value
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

    /// Warns about a malformed value.
    pub fn setting_as_quantity(&mut self, name: &str, text: &[u8]) -> Result<i64> {
        let Quantity { value, complaint } = Quantity::parse(text);
        complaint
            .map_or(Ok(()), |complaint| self.warning(format!("Invalid \"{name}\" setting. {complaint}")))
            .map(|()| value)
    }

    /// Reports a deprecation from a setting's `on_change`, which may run before the script does.
    pub fn deprecate_setting(&mut self, message: &str) -> Result<()> {
        match self.user_frame() {
            Some(_) => self.function_deprecated(message),
            None => self.deprecated(format!("PHP Startup: {message}")),
        }
    }

    /// The value that a request starts with.
    pub fn initial_ini(&self, setting: &IniSetting) -> Option<Str> {
        self.engine.configured(setting.name.as_bytes()).map(Str::new).or(setting.default.map(Str::from))
    }

    /// Undoes the script's changes to a setting.
    pub fn restore_ini(&mut self, name: &[u8]) -> Result<()> {
        let Some(setting) = self.engine.setting(name).filter(|_| self.request.ini.contains_key(&Name(name))) else {
            return Ok(());
        };
        let initial = self.initial_ini(setting);
        if self.set_ini(name, initial.clone().unwrap_or_default(), IniAccess::USER)? && initial.is_none() {
            self.request.ini.swap_remove(&Name(name));
        }
        Ok(())
    }

    /// What `derive` makes of the settings, computed again only once one of them changes. `T` identifies it.
    #[inline]
    pub fn derived_from_settings<T: Copy + 'static>(&mut self, derive: impl FnOnce(&Self) -> T) -> T {
        self.request.derived.get::<Option<T>>().unwrap_or_else(|| {
            let value = derive(self);
            *self.request.derived.get::<Option<T>>().insert(value)
        })
    }

    /// Says false if there is no such setting, `who` may not change it, or it refuses the value.
    pub fn set_ini(&mut self, name: impl AsRef<[u8]>, value: Str, who: IniAccess) -> Result<bool> {
        let Some(setting) = self.engine.setting(name.as_ref()).filter(|setting| setting.access.intersects(who)) else {
            return Ok(false);
        };
        let is_accepted = setting.on_change.map_or(Ok(true), |on_change| on_change(self, &value))?;
        if is_accepted {
            self.request.ini.insert(Str::intern(name.as_ref()), value);
            self.request.derived = Default::default();
        }
        Ok(is_accepted)
    }
}
