//! Which class a name means in this request: declaring, finding and autoloading.

use std::sync::Arc;

use howdah_bytecode::{ClassDecl, ClassKind};

use super::{Class, Dependencies};
use crate::names::{Name, lowercase, without_leading_backslash};
use crate::{Level, Location, Result, Str, Thrown, Vm, error, show};

fn kind_name(kind: ClassKind) -> &'static str {
    match kind {
        ClassKind::Class => "class",
        ClassKind::Interface => "interface",
        ClassKind::Trait => "trait",
        ClassKind::Enum => "enum",
    }
}

impl Class {
    /// `class`, `interface`, `trait` or `enum`.
    pub fn kind_name(&self) -> &'static str {
        kind_name(self.kind())
    }

    /// The complaint about giving `name` to a second class.
    pub fn redeclaration_message(&self, name: &[u8]) -> String {
        let origin = format!(" (previously declared in {}:{})", show(&self.decl.file), self.decl.start_line);
        format!("Cannot redeclare {} {}{}", self.kind_name(), show(name), if self.is_builtin() { "" } else { &origin })
    }
}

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
        if name.is_empty() || !name.iter().all(is_name) || self.request.autoloading.iter().any(|other| **other == *key)
        {
            return Ok(None);
        }
        self.request.autoloading.push(Str::new(&key));
        let outcome = self.run_autoloaders(name);
        self.request.autoloading.pop();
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

    fn require_class(&mut self, name: &[u8], kind: &str) -> Result<&'static Class> {
        self.find_class(name)?.ok_or_else(|| error(format!("{kind} \"{}\" not found", show(name))))
    }

    fn link_builtin_class(&mut self, key: &[u8]) -> Result<Option<&'static Class>> {
        if let Some(class) = self.worker.builtin_classes.get(&Name(key)) {
            return Ok(Some(class));
        }
        let Some(builtin) = self.engine.builtin_class(key) else { return Ok(None) };
        let decl = Arc::new(builtin.to_decl()?);
        let dependencies = self.load_dependencies(&decl)?;
        let class = self.link_class(decl, dependencies, Some(builtin))?;
        self.worker.builtin_classes.insert(Str::intern(key), class);
        Ok(Some(class))
    }

    fn load_dependencies(&mut self, decl: &ClassDecl) -> Result<Dependencies> {
        let mut found = Dependencies::default();
        for name in &decl.traits {
            found.traits.push(self.require_class(name, "Trait")?);
        }
        if let Some(name) = &decl.parent {
            found.parent = Some(self.require_class(name, "Class")?);
        }
        for name in &decl.interfaces {
            found.interfaces.push(self.require_class(name, "Interface")?);
        }
        let has_to_string = decl.methods.iter().any(|method| method.name.eq_ignore_ascii_case(b"__toString"))
            || found.traits.iter().any(|source| source.magic().to_string.is_some());
        let implied = [
            ("Stringable", has_to_string && decl.kind != ClassKind::Trait && *decl.name != *b"Stringable"),
            ("UnitEnum", decl.kind == ClassKind::Enum),
            ("BackedEnum", decl.backing_type.is_some()),
        ];
        for (name, _) in implied.into_iter().filter(|(_, applies)| *applies) {
            let interface = self.class(name)?;
            if !found.interfaces.contains(&interface) {
                found.interfaces.push(interface);
            }
        }
        Ok(found)
    }

    /// Links the class, or finds it linked by an earlier request, and binds its name.
    pub(crate) fn declare_class(&mut self, decl: &Arc<ClassDecl>) -> Result<&'static Class> {
        self.check_class_name_is_free(decl)?;
        let dependencies = self.load_dependencies(decl)?;
        self.check_class_name_is_free(decl)?;
        let linked = self.worker.classes.get(&Arc::as_ptr(decl));
        let class = match linked.and_then(|linked| linked.iter().find(|(known, _)| *known == dependencies)) {
            Some(&(_, class)) => class,
            None => {
                let class = self.link_class(decl.clone(), dependencies.clone(), None)?;
                self.worker.classes.entry(Arc::as_ptr(decl)).or_default().push((dependencies, class));
                class
            }
        };
        self.bind_class_name(&class.name, class);
        Ok(class)
    }

    /// Also for `class_alias`. The name must be free.
    pub fn bind_class_name(&mut self, name: &[u8], class: &'static Class) {
        self.request.classes.insert(Str::intern(&lowercase(name)), class);
    }

    /// Declares a class before its file runs, if PHP would: when it needs no interface, trait or unknown parent.
    pub(crate) fn hoist_class(&mut self, decl: &Arc<ClassDecl>) -> Result<bool> {
        let parent_is_known = decl.parent.as_ref().is_none_or(|parent| self.declared_class(parent).is_some());
        let is_simple = decl.interfaces.is_empty() && decl.traits.is_empty();
        if !parent_is_known || !is_simple || self.declared_class(&decl.name).is_some() {
            return Ok(false);
        }
        self.declare_class(decl).map(|_| true)
    }

    fn check_class_name_is_free(&mut self, decl: &ClassDecl) -> Result<()> {
        let Some(known) = self.declared_class(&decl.name) else { return Ok(()) };
        Err(self.declaration_error(decl, known.redeclaration_message(&known.name)))
    }

    pub(super) fn declaration_error(&mut self, decl: &ClassDecl, message: String) -> Thrown {
        self.fatal_at(
            Level::COMPILE_ERROR,
            &message.into(),
            &Location { file: Str::new(&decl.file), line: decl.start_line },
        )
    }
}
