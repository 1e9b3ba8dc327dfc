//! A class's own methods, and how they may differ from those that they override.

use std::fmt;
use std::sync::Arc;

use howdah_bytecode::{FunctionFlags, Modifiers, Prototype};

use super::signature::Signature;
use super::variance::{Variance, Verdict};
use super::{Linker, Obligation, narrowed_access};
use crate::class::enums;
use crate::names::lowercase;
use crate::{Builtin, Class, Function, Str};

pub(super) fn method_key(name: &Str) -> Str {
    if name.iter().any(u8::is_ascii_uppercase) { Str::intern(&lowercase(name)) } else { name.clone() }
}

impl Linker<'_> {
    pub(super) fn bind(&mut self, prototype: &Arc<Prototype>, builtin: Option<&'static Builtin>) -> &'static Function {
        self.vm.worker.keep(Function::new(prototype.clone(), Some(self.class), builtin))
    }

    pub(super) fn declare_methods(&mut self) {
        let class = self.class;
        let inherited = class.parent.map_or(0, |parent| parent.members().methods.len());
        self.members.methods.reserve(class.decl.methods.len() + inherited);
        let builtins: Vec<&Builtin> = class.builtin.iter().flat_map(|builtin| builtin.all_methods()).collect();
        let first_builtin = class.decl.methods.len() - builtins.len();
        for (index, prototype) in class.decl.methods.iter().enumerate() {
            let method = self.bind(prototype, index.checked_sub(first_builtin).map(|index| builtins[index]));
            let first = *self.members.methods.entry(method_key(&method.name)).or_insert(method);
            self.members.instance_twins.extend((first != method).then_some(method));
        }
        for builtin in enums::methods(&class.decl) {
            let method = self.bind(&Arc::new(builtin.to_prototype(Some(&enums::EnumMethods::CLASS))), Some(builtin));
            if self.members.methods.insert(method_key(&method.name), method).is_some() {
                self.fail(format!("Cannot redeclare {class}::{}()", method_key(&method.name)));
            }
        }
    }

    pub(super) fn inherit_methods(&mut self, supertype: &'static Class) {
        for (key, &inherited) in &supertype.members().methods {
            let method = *self.members.methods.entry(key.clone()).or_insert(inherited);
            if method != inherited {
                self.check_override(method, inherited);
            }
        }
    }

    /// `method` takes the place of `inherited`, of an ancestor or an interface. Hooks are methods too.
    pub(super) fn check_override(&mut self, method: &'static Function, mut inherited: &'static Function) {
        let is_constructor = inherited.name.eq_ignore_ascii_case(b"__construct");
        if inherited.modifiers.contains(Modifiers::PRIVATE) && !inherited.is_abstract() && !is_constructor {
            return;
        }
        self.check_modifiers(method, inherited);
        let root = inherited.root.get().unwrap_or(inherited);
        // Only an abstract constructor binds those below it.
        if is_constructor && !inherited.is_abstract() {
            if !root.is_abstract() {
                return;
            }
            inherited = root;
        }
        if method.scope == Some(self.class) {
            method.root.set(Some(root));
        }
        let owner = inherited.scope.unwrap_or(self.class);
        if let Some(rule) = narrowed_access(method.modifiers, inherited.modifiers, "class", owner) {
            self.fail_in(method, format!("Access level to {method}() {rule}"));
        }
        self.check_signature(method, Signature { function: inherited, scope: owner });
    }

    pub(super) fn check_modifiers(&mut self, method: &Function, inherited: &Function) {
        let class = method.scope.unwrap_or(self.class);
        let name = fmt::from_fn(|out| write!(out, "{}::{}", inherited.scope.unwrap_or(class), method.name));
        let change = |from, to| format!("Cannot make {from} method {name}() {to} in class {class}");
        let complaint = match (inherited.is_static(), method.is_static()) {
            _ if inherited.modifiers.contains(Modifiers::FINAL) => {
                format!("Cannot override final method {inherited}()")
            }
            (false, true) => change("non static", "static"),
            (true, false) => change("static", "non static"),
            _ if method.is_abstract() && !inherited.is_abstract() => change("non abstract", "abstract"),
            _ => return,
        };
        self.fail_in(method, complaint);
    }

    pub(super) fn check_signature(&mut self, method: &'static Function, inherited: Signature) {
        if method.has(FunctionFlags::OVERRIDE) {
            self.overriders.push(method);
        }
        let own = Signature { function: method, scope: method.scope.unwrap_or(self.class) };
        if !self.class.is_builtin()
            && Variance::by_names_alone().can_replace(own, inherited) != (Verdict::Yes, Verdict::Yes)
        {
            self.obligations.push(Obligation::Replaces { own, inherited, deprecation: Default::default() });
        }
    }
}
