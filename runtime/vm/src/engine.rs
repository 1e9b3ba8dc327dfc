//! What all threads share: the extensions, the configuration, and compiled files.

use std::borrow::Cow;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use foldhash::HashMap;

use crate::builtin::Hosted;
use crate::code_cache::CodeCache;
use crate::file_watch::FileWatch;
use crate::{Builtin, BuiltinClass, BuiltinConstant, Extension, IniSetting};

type Table<T> = HashMap<Cow<'static, [u8]>, &'static T>;

bitflags::bitflags! {
    /// `howdah.stress`: for tests, which do as often as they can what is otherwise rare.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Stress: u8 {
        /// Native code takes each of its side exits once.
        const EXITS = 1;
        /// Cycles are collected whenever the heap grows.
        const CYCLES = 1 << 1;
        /// All memory comes from the C library, and is checked for leaks at the end.
        const HEAP = 1 << 2;
    }
}

impl Stress {
    pub fn configured(configuration: &[(String, Vec<u8>)]) -> Self {
        let list = configuration
            .iter()
            .rfind(|(name, _)| name == "howdah.stress")
            .map(|(_, list)| String::from_utf8_lossy(list));
        list.unwrap_or_default().split(',').filter_map(|name| Self::from_name(&name.trim().to_uppercase())).collect()
    }
}

pub struct Engine {
    extensions: Vec<Extension>,
    functions: Table<Builtin>,
    classes: Table<BuiltinClass>,
    constants: Table<BuiltinConstant>,
    settings: Table<IniSetting>,
    /// What php.ini and `-d` say, in order, whether or not it names a setting.
    configuration: Vec<(String, Vec<u8>)>,
    pub stress: Stress,
    code: Mutex<CodeCache>,
    file_watch: OnceLock<Option<FileWatch>>,
    /// Last, since the tables point into it.
    pub(crate) hosted: Hosted,
}

fn table<T>(
    items: impl Iterator<Item = &'static T> + Clone,
    key: impl Fn(&'static T) -> Cow<'static, [u8]>,
) -> Table<T> {
    let mut table = Table::with_capacity_and_hasher(items.clone().count(), Default::default());
    table.extend(items.map(|item| (key(item), item)));
    table
}

fn any_case(name: &'static str) -> Cow<'static, [u8]> {
    if name.bytes().any(|byte| byte.is_ascii_uppercase()) {
        name.to_ascii_lowercase().into_bytes().into()
    } else {
        name.as_bytes().into()
    }
}

impl Engine {
    /// The VM's own classes come first, as part of `Core`.
    pub fn new(extensions: &[Extension], configuration: Vec<(String, Vec<u8>)>) -> Self {
        let extensions: Vec<Extension> = [crate::prelude::EXTENSION].iter().chain(extensions).copied().collect();
        let all = extensions.iter();
        let mut engine = Self {
            functions: table(all.clone().flat_map(Extension::all_functions), |function| any_case(function.name)),
            classes: table(all.clone().flat_map(Extension::all_classes), |class| any_case(class.name)),
            constants: table(all.clone().flat_map(Extension::all_constants), |constant| {
                constant.name.as_bytes().into()
            }),
            settings: table(all.flat_map(|extension| extension.settings), |setting| setting.name.as_bytes().into()),
            extensions,
            stress: Stress::configured(&configuration),
            configuration,
            code: Mutex::default(),
            file_watch: OnceLock::new(),
            hosted: Hosted::default(),
        };
        let disabled = engine.configured(b"disable_functions").unwrap_or_default().to_ascii_lowercase();
        // `exit` is a keyword, which must keep working.
        for name in disabled.split(|byte| b", ".contains(byte)).filter(|name| !matches!(*name, b"exit" | b"die")) {
            engine.functions.remove(name);
        }
        engine
    }

    pub fn extensions(&self) -> &[Extension] {
        &self.extensions
    }

    /// The [`Extension::services`] of one type.
    pub fn services<T: 'static>(&self) -> impl Iterator<Item = &'static T> {
        self.extensions.iter().flat_map(|extension| extension.services).filter_map(|service| service.downcast_ref())
    }

    pub fn configuration(&self) -> &[(String, Vec<u8>)] {
        &self.configuration
    }

    /// The last value that the configuration gives `name`.
    pub fn configured(&self, name: &[u8]) -> Option<&[u8]> {
        self.configuration.iter().rfind(|(known, _)| known.as_bytes() == name).map(|(_, value)| &value[..])
    }

    pub fn builtin_function(&self, lowercase_name: &[u8]) -> Option<&'static Builtin> {
        self.functions.get(lowercase_name).copied()
    }

    pub fn builtin_class(&self, lowercase_name: &[u8]) -> Option<&'static BuiltinClass> {
        self.classes.get(lowercase_name).copied()
    }

    pub fn builtin_constant(&self, name: &[u8]) -> Option<&'static BuiltinConstant> {
        self.constants.get(name).copied()
    }

    pub fn setting(&self, name: &[u8]) -> Option<&'static IniSetting> {
        self.settings.get(name).copied()
    }

    pub(crate) fn file_watch(&self) -> Option<&FileWatch> {
        self.file_watch.get_or_init(FileWatch::new).as_ref()
    }

    pub(crate) fn code_cache(&self) -> MutexGuard<'_, CodeCache> {
        self.code.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Extension {
    pub fn all_functions(&self) -> impl Iterator<Item = &'static Builtin> + Clone + use<> {
        self.functions.iter().copied().flatten()
    }

    pub fn all_classes(&self) -> impl Iterator<Item = &'static BuiltinClass> + Clone + use<> {
        self.classes.iter().copied().flatten()
    }

    pub fn all_constants(&self) -> impl Iterator<Item = &'static BuiltinConstant> + Clone + use<> {
        self.constants.iter().copied().flatten()
    }
}
