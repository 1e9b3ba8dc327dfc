//! Classes whose declarations are under way.
//!
//! Judging a signature may take classes that are not loaded, and those may extend the class that is being declared.
//! So while it is *unfinished*, a class is hidden from PHP code but can be seen by other declarations.

use std::rc::Rc;
use std::sync::Arc;

use howdah_bytecode::ClassDecl;

use super::Class;
use super::link::{Linked, Outcome};
use crate::{Result, Str, Symbol, Thrown, Vm};

#[derive(Default)]
pub(crate) struct Declarations {
    /// Innermost last.
    unfinished: Vec<Unfinished>,
    /// The classes that unfinished ones wait for.
    wanted: Vec<Str>,
    pub(super) anonymous: foldhash::HashMap<*const ClassDecl, &'static Class>,
}

pub(super) struct Unfinished {
    name: Str,
    symbol: Rc<Symbol<Class>>,
    decl: &'static ClassDecl,
    /// `None` while what it names is being loaded.
    linked: Option<Linked>,
    /// The indices of its obligations that are still to be met.
    open: Vec<usize>,
    /// Another class has been accepted on the strength of this one, so it must not fail.
    is_relied_on: bool,
}

impl Declarations {
    fn position(&self, name: &[u8]) -> Option<usize> {
        self.unfinished.iter().rposition(|entry| *entry.name == *name || entry.name.eq_ignore_ascii_case(name))
    }

    fn get(&mut self, name: &[u8]) -> Option<&mut Unfinished> {
        self.position(name).map(|index| &mut self.unfinished[index])
    }

    pub(super) fn begin(
        &mut self,
        name: &Str,
        symbol: &Rc<Symbol<Class>>,
        decl: &'static ClassDecl,
        linked: Option<Linked>,
    ) {
        self.unfinished.push(Unfinished {
            name: name.clone(),
            symbol: symbol.clone(),
            decl,
            linked,
            open: Vec::new(),
            is_relied_on: false,
        });
    }

    pub(super) fn decl_of(&mut self, name: &[u8]) -> Option<&'static ClassDecl> {
        self.get(name).map(|entry| entry.decl)
    }

    pub(super) fn end(&mut self, name: &[u8]) -> Option<Unfinished> {
        self.position(name).map(|index| self.unfinished.remove(index))
    }

    pub fn is_unfinished(&self, name: &[u8]) -> bool {
        self.position(name).is_some()
    }

    pub fn has_unfinished(&self, symbol: &Rc<Symbol<Class>>) -> bool {
        self.unfinished.iter().any(|entry| Rc::ptr_eq(&entry.symbol, symbol))
    }
}

impl Vm {
    /// A linked class will do as a supertype, even if it is unfinished.
    pub(super) fn load_supertype(&mut self, name: &[u8], kind: &str) -> Result<&'static Class> {
        if let Some(Unfinished { linked: Some(linked), is_relied_on, .. }) = self.request.declarations.get(name) {
            *is_relied_on = true;
            return Ok(linked.class);
        }
        self.require_class(name, kind)
    }

    #[cold]
    pub(super) fn abandon_class(&mut self, name: &Str, thrown: Thrown) -> Thrown {
        match self.request.declarations.end(name) {
            Some(entry) if entry.is_relied_on => self.make_fatal(
                thrown,
                &format!("During inheritance of {name} with variance dependencies"),
                &self.location(),
            ),
            _ => thrown,
        }
    }

    /// Meets the obligations of an unfinished class, and binds its name.
    pub(super) fn admit(&mut self, linked: &Linked) -> Result<()> {
        let (class, mut open) = (linked.class, Vec::new());
        if linked.obligations.is_empty() && self.unfinished_supertype(class).is_none() {
            return Ok(self.bind_finished_class(class));
        }
        self.request.declarations.get(&class.name).into_iter().for_each(|entry| entry.linked = Some(linked.clone()));
        for (index, obligation) in linked.obligations.iter().enumerate() {
            if let Outcome::Needs(names) = obligation.meet(self, class, false)? {
                self.request.declarations.wanted.extend(names);
                open.push(index);
            }
        }
        let has_to_wait = !open.is_empty() || self.unfinished_supertype(class).is_some();
        self.request.declarations.get(&class.name).into_iter().for_each(|entry| entry.open = std::mem::take(&mut open));
        while has_to_wait && !self.request.declarations.wanted.is_empty() {
            let name = self.request.declarations.wanted.remove(0);
            self.request.declarations.wanted.retain(|other| *other != name);
            self.find_class(&name).map_err(|thrown| {
                self.make_fatal(
                    thrown,
                    &format!("During inheritance of {class}, while autoloading {name}"),
                    &self.location(),
                )
            })?;
        }
        self.finish_class(class)
    }

    fn unfinished_supertype(&self, class: &Class) -> Option<&'static Class> {
        let mut linked =
            self.request.declarations.unfinished.iter().filter_map(|entry| Some(entry.linked.as_ref()?.class));
        linked.find(|&other| other != class && class.is_a(other))
    }

    /// A subclass that was loaded on its behalf may have finished it already.
    fn finish_class(&mut self, class: &'static Class) -> Result<()> {
        while let Some(supertype) = self.unfinished_supertype(class) {
            self.finish_class(supertype)?;
        }
        let Some(Unfinished { linked: Some(linked), open, .. }) = self.request.declarations.get(&class.name) else {
            return Ok(());
        };
        let obligations = linked.obligations.clone();
        for index in std::mem::take(open) {
            obligations[index].meet(self, class, true)?;
        }
        Ok(self.bind_finished_class(class))
    }

    fn bind_finished_class(&mut self, class: &'static Class) {
        if let Some(Unfinished { symbol, .. }) = self.request.declarations.end(&class.name) {
            self.bind_class(symbol, class);
        }
    }

    /// Whether the name is that of a class, even an unfinished one.
    pub fn is_class_known(&mut self, name: &[u8]) -> bool {
        self.request.declarations.is_unfinished(name) || self.declared_class(name).is_some()
    }

    /// As far as the classes that are known show. One that is not linked yet is taken at its word.
    pub(super) fn is_known_subclass(&mut self, name: &[u8], ancestor: &[u8]) -> bool {
        let linked = |vm: &mut Vm, name: &[u8]| match vm.request.declarations.get(name) {
            Some(entry) => {
                entry.is_relied_on = true;
                entry.linked.as_ref().map(|linked| linked.class).ok_or(Some(entry.decl))
            }
            None => vm.declared_class(name).ok_or(None),
        };
        let wanted = linked(self, ancestor).ok();
        let (mut waiting, mut seen) = (vec![Arc::from(name)], Vec::new());
        while let Some(name) = waiting.pop() {
            match linked(self, &name) {
                _ if name.eq_ignore_ascii_case(ancestor) => return true,
                Ok(class) if wanted.is_some_and(|wanted| class.is_a(wanted)) => return true,
                Err(Some(decl)) if !seen.contains(&name) => {
                    waiting.extend(decl.parent.iter().chain(&decl.interfaces).cloned())
                }
                _ => {}
            }
            seen.push(name);
        }
        false
    }
}
