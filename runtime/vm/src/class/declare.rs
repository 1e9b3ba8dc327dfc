//! Declaring a class: loading what it names, linking it, meeting its obligations and binding its name.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use howdah_bytecode::{ClassDecl, ClassKind, TraitRule};

use super::link::Linked;
use super::{Class, Dependencies};
use crate::names::lowercase;
use crate::{Level, Location, Result, Str, Symbol, Vm, attribute, error, show};

/// What a worker keeps of a declaration.
pub(crate) struct Declaration {
    decl: Arc<ClassDecl>,
    name: Str,
    symbol: Rc<Symbol<Class>>,
    has_to_string: bool,
    /// It links to another class whenever a name in it means another class.
    links: RefCell<Vec<(Dependencies, Linked)>>,
}

fn declares_to_string(decl: &ClassDecl) -> bool {
    decl.methods.iter().any(|method| method.name.eq_ignore_ascii_case(b"__toString"))
}

fn location_of(decl: &ClassDecl) -> Location {
    Location { file: Str::new(&decl.file), line: decl.start_line }
}

impl Class {
    /// Where its declaration starts.
    pub fn location(&self) -> Location {
        location_of(&self.decl)
    }

    /// The complaint about giving `name` to a second class.
    pub fn redeclaration_message(&self, name: &[u8]) -> String {
        redeclaration_message(&self.decl, name)
    }
}

fn redeclaration_message(first: &ClassDecl, name: &[u8]) -> String {
    let origin = format!(" (previously declared in {}:{})", show(&first.file), first.start_line);
    format!(
        "Cannot redeclare {} {}{}",
        super::kind_name(first.kind),
        show(name),
        if first.file.is_empty() { "" } else { &origin }
    )
}

impl Vm {
    pub(super) fn link_builtin_class(&mut self, name: &[u8]) -> Result<Option<&'static Class>> {
        let Some(builtin) = self.engine.builtin_class(&lowercase(name)) else { return Ok(None) };
        let decl = Arc::new(builtin.to_decl()?);
        let dependencies = self.load_dependencies(&decl, Str::intern(&decl.name), declares_to_string(&decl))?;
        let class = self.link_class(decl, &dependencies, Some(builtin)).class;
        self.worker.class_names.define_builtin(&class.name, class);
        Ok(Some(class))
    }

    fn declaration(&mut self, decl: &Arc<ClassDecl>) -> &'static Declaration {
        self.worker.declarations.get(&Arc::as_ptr(decl)).copied().unwrap_or_else(|| {
            let (name, symbol) = (Str::intern(&decl.name), self.class_symbol(&decl.name));
            let (has_to_string, links) = (declares_to_string(decl), RefCell::default());
            let declaration = self.worker.keep(Declaration { decl: decl.clone(), name, symbol, has_to_string, links });
            self.worker.declarations.insert(Arc::as_ptr(decl), declaration);
            declaration
        })
    }

    fn load_trait(&mut self, name: &[u8], user: &ClassDecl) -> Result<&'static Class> {
        let source = self.require_class(name, "Trait")?;
        let user = show(crate::text::until_nul(&user.name));
        if source.kind() != ClassKind::Trait {
            return Err(error(format!("{user} cannot use {source} - it is not a trait")));
        }
        if let Some(attribute) = attribute::find(&source.decl.attributes, "Deprecated") {
            self.warn_deprecated(&format!("Trait {source} used by {user}"), attribute, Some(source), false)?;
        }
        Ok(source)
    }

    fn load_dependencies(&mut self, decl: &ClassDecl, name: Str, has_own_to_string: bool) -> Result<Dependencies> {
        let mut found = Dependencies { name, ..Dependencies::default() };
        for name in &decl.traits {
            let source = self.load_trait(name, decl)?;
            found.traits.extend((!found.traits.contains(&source)).then_some(source));
        }
        found.parent = decl.parent.as_ref().map(|name| self.load_supertype(name, "Class")).transpose()?;
        for name in &decl.interfaces {
            found.interfaces.push(self.load_supertype(name, "Interface")?);
        }
        if decl.kind == ClassKind::Enum {
            found.interfaces.push(self.class("UnitEnum")?);
            found.interfaces.extend(decl.backing_type.as_ref().map(|_| self.class("BackedEnum")).transpose()?);
        }
        let imports_to_string = found.traits.iter().any(|source| source.magic().to_string.is_some());
        let has_to_string = has_own_to_string
            || imports_to_string && !found.interfaces.iter().any(|interface| interface.is_named("Stringable"));
        if has_to_string && decl.kind != ClassKind::Trait && found.name != "Stringable" {
            let interface = self.class("Stringable")?;
            found.interfaces.extend((!found.interfaces.contains(&interface)).then_some(interface));
        }
        for rule in &decl.trait_rules {
            let (source, others) = match rule {
                TraitRule::InsteadOf { source, excluded, .. } => (Some(source), &excluded[..]),
                TraitRule::Alias { source, .. } => (source.as_ref(), &[][..]),
            };
            found.rule_subjects.extend(source.into_iter().chain(others).map(|name| self.declared_class(name)));
        }
        Ok(found)
    }

    /// Links the class, or finds it linked by an earlier request.
    fn load_and_link(&mut self, declaration: &Declaration, name: &Str) -> Result<Linked> {
        let dependencies = self.load_dependencies(&declaration.decl, name.clone(), declaration.has_to_string)?;
        if let Some((_, linked)) = declaration.links.borrow().iter().find(|(known, _)| *known == dependencies) {
            return Ok(linked.clone());
        }
        let linked = self.link_class(declaration.decl.clone(), &dependencies, None);
        let mut links = declaration.links.borrow_mut();
        links.reserve_exact(1);
        links.push((dependencies, linked.clone()));
        Ok(linked)
    }

    pub(super) fn has_obligations(&mut self, class: &Class) -> bool {
        let links = self.declaration(&class.decl).links.borrow();
        links.iter().any(|(_, linked)| linked.class == class && !linked.obligations.is_empty())
    }

    pub(crate) fn declare_class(&mut self, decl: &Arc<ClassDecl>) -> Result<&'static Class> {
        let declaration = self.declaration(decl);
        self.declare_class_as(declaration, &declaration.name, &declaration.symbol)
    }

    /// Declared at its first use. The same place in a file that is compiled twice makes two classes.
    pub(crate) fn anonymous_class(&mut self, decl: &Arc<ClassDecl>) -> Result<&'static Class> {
        if let Some(class) = self.request.declarations.anonymous.get(&Arc::as_ptr(decl)) {
            return Ok(class);
        }
        let declaration = self.declaration(decl);
        let mut name = declaration.name.clone();
        while self.is_class_known(&name) {
            name.push(format!("{:x}", self.worker.class_names.declared_count()).as_bytes());
        }
        let symbol = self.class_symbol(&name);
        let class = self.declare_class_as(declaration, &name, &symbol)?;
        self.request.declarations.anonymous.insert(Arc::as_ptr(decl), class);
        Ok(class)
    }

    fn declare_class_as(
        &mut self,
        declaration: &'static Declaration,
        name: &Str,
        symbol: &Rc<Symbol<Class>>,
    ) -> Result<&'static Class> {
        let decl = &*declaration.decl;
        let first = symbol.meaning().map(|class| &*class.decl);
        let first = first.or_else(|| self.request.declarations.decl_of(name));
        if let Some(message) = first.map(|first| redeclaration_message(first, &first.name)) {
            return Err(self.fatal_at(Level::COMPILE_ERROR, &message.into(), &location_of(decl)));
        }
        self.request.declarations.begin(name, symbol, decl, None);
        let declared =
            self.load_and_link(declaration, name).and_then(|linked| self.admit(&linked).map(|()| linked.class));
        declared.map_err(|thrown| self.abandon_class(name, thrown))
    }

    /// Declares a class before its file runs, if PHP would: when that takes no interface, no trait and no autoloading.
    pub(crate) fn hoist_class(&mut self, decl: &Arc<ClassDecl>) -> Result<bool> {
        if !decl.interfaces.is_empty() || !decl.traits.is_empty() || decl.kind == ClassKind::Enum {
            return Ok(false);
        }
        let declaration @ Declaration { decl, name, symbol, .. } = self.declaration(decl);
        if declaration.has_to_string && decl.kind != ClassKind::Trait
            || decl.parent.as_ref().is_some_and(|parent| self.declared_class(parent).is_none())
            || symbol.meaning().is_some()
            || self.request.declarations.is_unfinished(name)
        {
            return Ok(false);
        }
        let linked = self.load_and_link(declaration, name)?;
        self.request.declarations.begin(name, symbol, decl, Some(linked.clone()));
        if !linked.obligations.iter().all(|obligation| obligation.is_decidable(self)) {
            self.request.declarations.end(name);
            return Ok(false);
        }
        self.admit(&linked).map(|()| true).map_err(|thrown| self.abandon_class(name, thrown))
    }

    pub(super) fn bind_class(&mut self, symbol: Rc<Symbol<Class>>, class: &'static Class) {
        self.worker.class_names.declare(symbol, class);
        class.is_declared.set(true);
        self.worker.declared_classes.push(class);
    }

    /// The name must be free.
    pub fn alias_class(&mut self, name: &[u8], class: &'static Class) {
        let symbol = self.class_symbol(name);
        self.worker.class_names.declare(symbol, class);
    }
}
