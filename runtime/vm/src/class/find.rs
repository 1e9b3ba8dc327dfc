//! Which class a name means in this request, with the help of the autoloaders.

use crate::names::{Name, lowercase, without_leading_backslash};
use crate::{Class, Result, Str, Vm, error, show};

impl Vm {
    /// A class that is declared already, or builtin. This runs no PHP code.
    pub fn declared_class(&mut self, name: &[u8]) -> Option<&'static Class> {
        let key = lowercase(without_leading_backslash(name));
        self.request.classes.get(&Name(&key)).copied().or_else(|| self.link_builtin_class(&key).ok()?)
    }

    /// Asks the autoloaders if need be.
    pub fn find_class(&mut self, name: &[u8]) -> Result<Option<&'static Class>> {
        let name = without_leading_backslash(name);
        let key = lowercase(name);
        if let Some(class) = self.request.classes.get(&Name(&key)) {
            return Ok(Some(class));
        }
        if let Some(class) = self.link_builtin_class(&key)? {
            return Ok(Some(class));
        }
        let is_name = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\\' | 0x80..);
        let is_under_way = self.request.declarations.is_unfinished(name)
            || self.request.autoloading.iter().any(|other| **other == *key);
        if name.is_empty() || !name.iter().all(is_name) || is_under_way {
            return Ok(None);
        }
        self.request.autoloading.push(Str::new(&key));
        let outcome = self.run_autoloaders(name);
        self.request.autoloading.retain(|other| **other != *key);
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
    pub fn run_autoloaders(&mut self, name: &[u8]) -> Result<Option<&'static Class>> {
        let mut index = 0;
        while let Some(autoloader) = self.request.autoloaders.get(index).cloned() {
            self.call(&autoloader, [name.into()])?;
            if let Some(class) = self.declared_class(name) {
                return Ok(Some(class));
            }
            index = self.request.autoloaders.iter().position(|other| *other == autoloader).map_or(index, |at| at + 1);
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
