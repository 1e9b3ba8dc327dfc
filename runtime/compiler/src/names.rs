//! Namespaces and imports: from names as written to fully qualified ones.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use howdah_bytecode::Text;
use howdah_syntax::Severity;
use howdah_syntax::ast::{Import, ImportKind, Name, NameKind};

use crate::compiler::{Compiler, Result, is_named, show};

/// A name that stands for a class according to where it is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RelativeClass {
    SelfClass,
    Parent,
    Static,
}

impl RelativeClass {
    pub fn named(name: &[u8]) -> Option<Self> {
        [Self::SelfClass, Self::Parent, Self::Static].into_iter().find(|class| is_named(name, class.keyword()))
    }

    pub fn of(name: &Name<'_>) -> Option<Self> {
        Self::named(name.text).filter(|_| name.kind != NameKind::FullyQualified)
    }

    pub fn keyword(self) -> &'static str {
        match self {
            Self::SelfClass => "self",
            Self::Parent => "parent",
            Self::Static => "static",
        }
    }
}

/// The name of a function or constant.
pub struct Resolved<'a> {
    pub name: Cow<'a, [u8]>,
    /// The global name to try next, for an unqualified name in a namespace.
    pub fallback: Option<&'a [u8]>,
}

#[derive(Default)]
pub struct Names<'a> {
    pub namespace: &'a [u8],
    imports: HashMap<(ImportKind, Vec<u8>), &'a [u8]>,
    /// What the current namespace block has declared.
    declared: HashSet<(ImportKind, Vec<u8>)>,
}

/// Constants are the only names whose letter case matters.
fn key(kind: ImportKind, name: &[u8]) -> (ImportKind, Vec<u8>) {
    (kind, if kind == ImportKind::Constant { name.to_vec() } else { name.to_ascii_lowercase() })
}

pub fn last_segment(name: &[u8]) -> &[u8] {
    name.rsplit(|&byte| byte == b'\\').next().unwrap_or(name)
}

pub fn is_reserved_class_name(name: &[u8]) -> bool {
    const RESERVED: [&str; 17] = [
        "bool", "false", "float", "int", "null", "parent", "self", "static", "string", "true", "void", "never",
        "iterable", "object", "mixed", "array", "callable",
    ];
    let name = last_segment(name);
    RESERVED.iter().any(|reserved| is_named(name, reserved))
}

impl<'a> Names<'a> {
    pub fn in_namespace(namespace: &'a [u8]) -> Self {
        Self { namespace, ..Self::default() }
    }

    /// `name` within the current namespace.
    pub fn qualify(&self, name: &'a [u8]) -> Cow<'a, [u8]> {
        if self.namespace.is_empty() { name.into() } else { [self.namespace, b"\\", name].concat().into() }
    }

    pub fn imported(&self, kind: ImportKind, alias: &[u8]) -> Option<&'a [u8]> {
        if self.imports.is_empty() { None } else { self.imports.get(&key(kind, alias)).copied() }
    }

    pub fn resolve(&self, kind: ImportKind, name: &Name<'a>) -> Resolved<'a> {
        let text = name.text;
        let certain = |name| Resolved { name, fallback: None };
        match name.kind {
            NameKind::FullyQualified => certain(text.into()),
            NameKind::Relative => certain(self.qualify(text)),
            NameKind::Qualified => {
                let (first, rest) = text.split_at(text.iter().position(|&byte| byte == b'\\').unwrap_or_default());
                let imported = self.imported(ImportKind::Class, first);
                certain(imported.map_or_else(|| self.qualify(text), |prefix| [prefix, rest].concat().into()))
            }
            NameKind::Unqualified => match self.imported(kind, text) {
                Some(imported) => certain(imported.into()),
                None if kind == ImportKind::Class || self.namespace.is_empty() => certain(self.qualify(text)),
                None => Resolved { name: self.qualify(text), fallback: Some(text) },
            },
        }
    }
}

impl<'a> Compiler<'a> {
    /// Resolves a class name. `self`, `parent` and `static` stay as they are.
    pub fn class_name(&self, name: &Name<'a>) -> Result<Cow<'a, [u8]>> {
        match (RelativeClass::named(name.text), name.kind) {
            (None, _) => Ok(self.names.resolve(ImportKind::Class, name).name),
            (Some(_), NameKind::Unqualified) => Ok(name.text.into()),
            (Some(_), kind) => fail!(self, "'{}{}' is an invalid class name", kind.prefix(), show(name.text)),
        }
    }

    /// Resolves the name of a class that is extended, implemented or used. `role` says which kind it is.
    pub fn inherited_name(&self, name: &Name<'a>, role: &str) -> Result<Text> {
        if RelativeClass::of(name).is_some() {
            fail!(self, "Cannot use \"{}\" as {role} name, as it is reserved", show(name.text));
        }
        self.class_name(name).map(Text::from)
    }

    /// `role` is what the name is for, with its article.
    pub fn check_class_name(&mut self, name: &[u8], role: &str) -> Result {
        if is_reserved_class_name(name) {
            fail!(self, "Cannot use \"{}\" as {role} name as it is reserved", show(name));
        }
        if name == b"_" {
            self.warn(Severity::Deprecated, format!("Using \"_\" as {role} name is deprecated since 8.4"));
        }
        Ok(())
    }

    /// Whether the class that code runs in is the one it is written in. A closure can be rebound, a trait's method is
    /// copied, and the top level takes the scope of whoever includes it.
    pub fn is_class_scope_known(&self) -> bool {
        !self.routine.is_closure && self.class.as_ref().map_or(self.routine.is_function(), |class| !class.is_trait())
    }

    pub fn check_relative_class(&self, class: RelativeClass) -> Result {
        match &self.class {
            _ if !self.is_class_scope_known() => Ok(()),
            None => fail!(self, "Cannot use \"{}\" when no class scope is active", class.keyword()),
            Some(scope) if class == RelativeClass::Parent && scope.parent.is_none() => {
                fail!(self, "Cannot use \"parent\" when current class scope has no parent")
            }
            Some(_) => Ok(()),
        }
    }

    /// The class that `self` or `parent` is sure to mean here.
    pub fn known_class(&self, class: RelativeClass) -> Option<Text> {
        let scope = self.class.as_ref().filter(|_| self.is_class_scope_known())?;
        match class {
            // The VM may have to rename an anonymous class.
            RelativeClass::SelfClass => Some(scope.name.clone()).filter(|name| !name.contains(&0)),
            RelativeClass::Parent => scope.parent.clone(),
            RelativeClass::Static => None,
        }
    }

    /// Gives the full name of a new class, function or constant, unless an import has taken it.
    pub fn declare_name(&mut self, kind: ImportKind, name: &'a [u8]) -> Result<Text> {
        let full_name = self.names.qualify(name);
        if self.names.imported(kind, name).is_some_and(|imported| key(kind, imported) != key(kind, &full_name)) {
            let name = show(&full_name);
            match kind {
                ImportKind::Class => fail!(self, "Cannot redeclare class {name} (previously declared as local import)"),
                ImportKind::Function => {
                    fail!(self, "Cannot redeclare function {name}() (previously declared as local import)")
                }
                ImportKind::Constant => fail!(self, "Cannot declare const {name} because the name is already in use"),
            }
        }
        self.names.declared.insert(key(kind, name));
        Ok(full_name.into())
    }

    pub fn import(&mut self, import: &Import<'a>) -> Result {
        let Import { kind, name, .. } = *import;
        let alias = import.alias.unwrap_or_else(|| last_segment(name));
        if import.alias.is_none() && alias == name && self.names.namespace.is_empty() {
            let message = format!("The use statement with non-compound name '{}' has no effect", show(name));
            self.warn(Severity::Warning, message);
        }
        if kind == ImportKind::Class && is_reserved_class_name(alias) {
            fail!(
                self,
                "Cannot use {} as {alias} because '{alias}' is a special class name",
                show(name),
                alias = show(alias)
            );
        }
        let alias_key = key(kind, alias);
        let is_declared =
            self.names.declared.contains(&alias_key) && !name.eq_ignore_ascii_case(&self.names.qualify(alias));
        if is_declared || self.names.imports.insert(alias_key, name).is_some() {
            let keyword = match kind {
                ImportKind::Class => "",
                ImportKind::Function => " function",
                ImportKind::Constant => " const",
            };
            fail!(self, "Cannot use{keyword} {} as {} because the name is already in use", show(name), show(alias));
        }
        Ok(())
    }
}
