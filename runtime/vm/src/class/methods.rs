//! Which method a call means, seen from the caller's scope.

use howdah_bytecode::Modifiers;

use super::{Class, describe_scope};
use crate::{Function, Object, Str, Thrown, error};

#[derive(Clone, Copy)]
pub enum MethodLookup {
    Found(&'static Function),
    /// `__call` or `__callStatic` stands in.
    Magic(&'static Function),
    Inaccessible(&'static Function),
    Missing,
}

impl Class {
    /// `$object->name()`.
    pub fn find_method(&self, name: &[u8], scope: Option<&Class>) -> MethodLookup {
        let method = self.method(name).map(|method| instance_twin(method).unwrap_or(method));
        // A class's private methods are its own, whatever its subclasses declare.
        if let Some(scope) = scope.filter(|scope| method.is_some_and(|it| it.scope != Some(scope)) && self.is_a(scope))
            && let Some(own) = scope.method(name)
            && own.scope == Some(scope)
            && own.modifiers.contains(Modifiers::PRIVATE)
        {
            return MethodLookup::Found(own);
        }
        MethodLookup::choose(method, scope, self.magic().call)
    }

    /// `Class::name()`, where the caller has `this`.
    pub fn find_static_method(&self, name: &[u8], scope: Option<&Class>, this: Option<&Object>) -> MethodLookup {
        let this = this.filter(|this| self.magic().call.is_some() && this.class().is_a(self));
        let stand_in = this.map_or(self.magic().call_static, |this| this.class().magic().call);
        MethodLookup::choose(self.method(name), scope, stand_in)
    }
}

fn instance_twin(method: &Function) -> Option<&'static Function> {
    let owner = method.scope.filter(|_| method.is_static())?;
    owner.members().instance_twins.iter().copied().find(|twin| twin.name == method.name)
}

impl Object {
    /// [`Class::find_method`], and then the methods that only this object has.
    pub fn find_method(&self, name: &[u8], scope: Option<&Class>) -> MethodLookup {
        match (self.class().find_method(name, scope), self.class().handlers.unlisted_method) {
            (MethodLookup::Missing, Some(find)) => find(self, name).map_or(MethodLookup::Missing, MethodLookup::Found),
            (lookup, _) => lookup,
        }
    }
}

impl MethodLookup {
    fn choose(method: Option<&'static Function>, scope: Option<&Class>, stand_in: Option<&'static Function>) -> Self {
        match (method, stand_in) {
            (Some(method), _) if method.is_visible_from(scope) => Self::Found(method),
            (_, Some(stand_in)) => Self::Magic(stand_in),
            (Some(method), None) => Self::Inaccessible(method),
            (None, None) => Self::Missing,
        }
    }

    /// The error for a method that cannot be called.
    #[cold]
    pub(crate) fn failure(self, class: &Class, name: &Str, scope: Option<&Class>) -> Thrown {
        match self {
            Self::Inaccessible(method) => {
                let (visibility, owner) = (method.modifiers.visibility_name(), method.scope.unwrap_or(class));
                error(format!("Call to {visibility} method {owner}::{name}() from {}", describe_scope(scope)))
            }
            _ => error(format!("Call to undefined method {class}::{name}()")),
        }
    }
}
