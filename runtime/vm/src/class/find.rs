//! Which class a name means in this request, with the help of the autoloaders.

use std::rc::Rc;

use crate::names::without_leading_backslash;
use crate::{Class, Result, Str, Symbol, Vm, error, show};

impl Vm {
    fn class_without_autoloading(&mut self, name: &[u8]) -> Result<Option<&'static Class>> {
        match self.worker.class_names.get(name) {
            Some(symbol) => Ok(symbol.meaning()),
            None => self.link_builtin_class(name),
        }
    }

    /// A class that is declared already, or builtin. This runs no PHP code.
    pub fn declared_class(&mut self, name: &[u8]) -> Option<&'static Class> {
        self.class_without_autoloading(without_leading_backslash(name)).ok()?
    }

    /// What [`Self::declared_class`] gives, now and later.
    pub fn class_symbol(&mut self, name: &[u8]) -> Rc<Symbol<Class>> {
        let name = without_leading_backslash(name);
        self.worker.class_names.get(name).cloned().unwrap_or_else(|| {
            _ = self.link_builtin_class(name);
            self.worker.class_names.get_or_add(name)
        })
    }

    /// The same, for as long as the worker lives.
    pub fn lasting_class_symbol(&mut self, name: &[u8]) -> &'static Symbol<Class> {
        let symbol = self.class_symbol(name);
        self.worker.keep::<Rc<_>>(symbol)
    }

    /// What PHP code has declared, aliases too, in order. The letter case of a name means nothing.
    pub fn declared_classes(&self) -> impl Iterator<Item = (&Str, &'static Class)> {
        self.worker.class_names.declared()
    }

    /// Asks the autoloaders if need be.
    pub fn find_class(&mut self, name: &[u8]) -> Result<Option<&'static Class>> {
        let name = without_leading_backslash(name);
        if let Some(class) = self.class_without_autoloading(name)? {
            return Ok(Some(class));
        }
        // Without an early exit, it is tested many bytes at a time.
        let is_name = name.iter().fold(!name.is_empty(), |is_name, byte| {
            is_name & (byte.is_ascii_alphanumeric() | matches!(byte, b'_' | b'\\' | 0x80..))
        });
        let is_under_way = self.request.declarations.is_unfinished(name)
            || self.request.autoloading.iter().any(|other| other.eq_ignore_ascii_case(name));
        if !is_name || is_under_way {
            return Ok(None);
        }
        let name = Str::new(name);
        self.request.autoloading.push(name.clone());
        let outcome = self.run_autoloaders(&name);
        self.request.autoloading.retain(|other| !other.is_same(&name));
        outcome
    }

    /// As [`Self::find_class`], where `self`, `parent` and `static` mean what they do to the nearest PHP code.
    pub fn find_relative_class(&mut self, name: &[u8]) -> Result<Option<&'static Class>> {
        let keyword =
            ["self", "parent", "static"].into_iter().find(|keyword| name.eq_ignore_ascii_case(keyword.as_bytes()));
        let Some(keyword) = keyword else { return self.find_class(name) };
        let scope =
            self.scope().ok_or_else(|| error(format!("Cannot access \"{keyword}\" when no class scope is active")))?;
        match keyword {
            "self" => Ok(Some(scope)),
            "static" => Ok(self.user_frame().and_then(|frame| frame.called_class())),
            _ => scope
                .parent
                .map(Some)
                .ok_or_else(|| error("Cannot access \"parent\" when current class scope has no parent")),
        }
    }

    /// Calls each autoloader, also those that one of them adds, until the class is declared.
    pub fn run_autoloaders(&mut self, name: &Str) -> Result<Option<&'static Class>> {
        // A name that has been asked for in vain gets no symbol.
        let (mut index, symbol) = (0, self.worker.class_names.get(name).cloned());
        while let Some(autoloader) = self.request.autoloaders.get(index).cloned() {
            self.call(&autoloader, [name.into()])?;
            if let Some(class) = symbol.as_ref().map_or_else(|| self.declared_class(name), |symbol| symbol.meaning()) {
                return Ok(Some(class));
            }
            // The list may have changed meanwhile.
            let all = &self.request.autoloaders;
            let position = || all.iter().position(|other| *other == autoloader);
            index = if all.get(index) == Some(&autoloader) { index + 1 } else { position().map_or(index, |at| at + 1) };
        }
        Ok(None)
    }

    /// As [`Self::find_class`], with PHP's error if there is none.
    pub fn class(&mut self, name: impl AsRef<[u8]>) -> Result<&'static Class> {
        self.require_class(name.as_ref(), "Class")
    }

    pub(super) fn require_class(&mut self, name: &[u8], kind: &str) -> Result<&'static Class> {
        self.find_class(name)?.ok_or_else(|| error(format!("{kind} \"{}\" not found", show(name))))
    }
}
