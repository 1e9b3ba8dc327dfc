//! Builds a class from its declaration and the classes that it names.
//!
//! Linking depends on nothing else, runs no PHP code and reports nothing, so later requests can reuse its result.
//! Whatever is wrong, or takes other classes to judge, is left as an [`Obligation`] for each request to meet.

mod constants;
mod hierarchy;
mod methods;
mod obligation;
mod properties;
mod signature;
mod traits;
mod variance;
mod verify;

use std::rc::Rc;
use std::sync::Arc;

use howdah_bytecode::{ClassDecl, Modifiers};
pub(super) use obligation::{Obligation, Outcome};

use super::{Class, MagicMethods, Members};
use crate::{BuiltinClass, Function, Level, Location, Object, Str, Vm};

/// What a declaration's names mean. With the declaration, they decide the linked class.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Dependencies {
    /// Not the declaration's, if two anonymous classes would share that.
    pub name: Str,
    pub parent: Option<&'static Class>,
    /// Those that it names, then the implied ones.
    pub interfaces: Vec<&'static Class>,
    pub traits: Vec<&'static Class>,
    /// The classes that its trait rules name, in order.
    pub rule_subjects: Vec<Option<&'static Class>>,
}

#[derive(Clone)]
pub(crate) struct Linked {
    pub(super) class: &'static Class,
    pub(super) obligations: Rc<[Obligation]>,
}

struct Linker<'a> {
    vm: &'a mut Vm,
    class: &'static Class,
    members: Members,
    obligations: Vec<Obligation>,
    /// The methods with `#[\Override]` that do override something.
    overriders: Vec<&'static Function>,
}

impl Vm {
    pub(super) fn link_class(
        &mut self,
        decl: Arc<ClassDecl>,
        dependencies: &Dependencies,
        builtin: Option<&'static BuiltinClass>,
    ) -> Linked {
        let class = self.outline_class(decl, dependencies, builtin);
        let mut linker =
            Linker { vm: self, class, members: Members::default(), obligations: Vec::new(), overriders: Vec::new() };
        linker.link(dependencies);
        let Linker { members, obligations, .. } = linker;
        let mut object_flags = if class.state.is_some() { Object::HAS_STATE } else { 0 };
        object_flags |= if members.magic.destruct.is_some() { Object::AWAITS_FINALIZER } else { 0 };
        class.object_flags.set(object_flags);
        class.members.get_or_init(|| members);
        Linked { class, obligations: obligations.into() }
    }
}

impl Linker<'_> {
    /// The order is PHP's, which decides both the order of members and which error comes first.
    fn link(&mut self, dependencies: &Dependencies) {
        let class = self.class;
        self.declare_methods();
        let rules = self.resolve_trait_rules(&dependencies.rule_subjects);
        self.import_methods(&rules, false);
        self.declare_constants();
        self.check_parent();
        self.declare_properties();
        if let Some(parent) = class.parent {
            self.inherit_properties(parent);
            self.inherit_constants(parent);
            self.inherit_methods(parent);
        }
        self.import_methods(&rules, true);
        self.check_interface_list(&dependencies.interfaces);
        for interface in &dependencies.interfaces {
            self.inherit_constants(interface);
            if !class.parent.is_some_and(|parent| parent.is_a(interface)) {
                self.inherit_methods(interface);
                self.inherit_properties(interface);
            }
        }
        self.members.magic = MagicMethods::find(class, &self.members.methods);
        if !class.is_builtin() {
            self.verify();
        }
    }

    #[cold]
    fn report(&mut self, level: Level, message: String, location: Location) {
        self.obligations.push(Obligation::Report { level, message: message.into(), location });
    }

    /// Linking goes on, but no request gets past this.
    #[cold]
    fn fail(&mut self, message: String) {
        self.report(Level::COMPILE_ERROR, message, self.class.location());
    }

    #[cold]
    fn fail_in(&mut self, method: &Function, message: String) {
        self.report(Level::COMPILE_ERROR, message, location_of(method, self.class));
    }
}

fn location_of(method: &Function, class: &Class) -> Location {
    if method.is_builtin() {
        class.location()
    } else {
        Location { file: method.file().clone(), line: method.prototype.start_line }
    }
}

/// `must be protected (as in class A) or weaker`, if `own` is the stricter visibility.
fn narrowed_access(own: Modifiers, inherited: Modifiers, kind: &str, owner: &Class) -> Option<String> {
    ((own & Modifiers::VISIBILITY).bits() > (inherited & Modifiers::VISIBILITY).bits()).then(|| {
        let leeway = if inherited.contains(Modifiers::PUBLIC) { "" } else { " or weaker" };
        format!("must be {} (as in {kind} {owner}){leeway}", inherited.visibility_name())
    })
}
