//! Whether one declared type is a subtype of another, and whether one method can stand in for another.

use std::fmt;
use std::sync::LazyLock;

use howdah_bytecode::{FunctionFlags, Text, TypeDecl, TypeSet};

use super::signature::Signature;
use crate::types::relative_class;
use crate::{Class, Str, Type, Vm};

/// Ordered so that "and" is the minimum and "or" the maximum.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    No,
    /// It depends on a class that is not loaded.
    Unknown,
    Yes,
}

impl From<bool> for Verdict {
    fn from(holds: bool) -> Self {
        if holds { Self::Yes } else { Self::No }
    }
}

fn all(verdicts: impl Iterator<Item = Verdict>) -> Verdict {
    verdicts.min().unwrap_or(Verdict::Yes)
}

fn any(verdicts: impl Iterator<Item = Verdict>) -> Verdict {
    verdicts.max().unwrap_or(Verdict::No)
}

#[derive(Clone, Copy)]
pub(crate) struct ScopedType {
    decl: &'static TypeDecl,
    scope: &'static Class,
}

static TRAVERSABLE: LazyLock<[Text; 1]> = LazyLock::new(|| [b"Traversable"[..].into()]);

impl ScopedType {
    pub(super) fn of(decl: &'static Option<TypeDecl>, scope: &'static Class) -> Option<Self> {
        decl.as_ref().map(|decl| Self { decl, scope })
    }

    fn builtin(self) -> TypeSet {
        (self.decl.builtin - TypeSet::ITERABLE) | self.decl.accepted_tags()
    }

    /// Each member of the union that is made of classes, as their names.
    fn intersections(self) -> impl Iterator<Item = impl Iterator<Item = &'static [u8]> + Clone> {
        let iterable = self.decl.builtin.contains(TypeSet::ITERABLE).then(|| &TRAVERSABLE[..]);
        let resolve =
            move |name: &'static Text| relative_class(name, Some(self.scope)).map_or(&**name, |class| &class.name);
        self.decl.classes.iter().map(|names| &**names).chain(iterable).map(move |names| names.iter().map(resolve))
    }
}

impl fmt::Display for ScopedType {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        Type::new(self.decl, Some(self.scope)).fmt(out)
    }
}

pub(super) struct Variance<'a> {
    /// Without it, no class counts as loaded.
    vm: Option<&'a mut Vm>,
    /// The classes that would settle what is unknown.
    pub missing: Vec<Str>,
}

impl<'a> Variance<'a> {
    pub fn by_names_alone() -> Self {
        Self { vm: None, missing: Vec::new() }
    }

    pub fn with_loaded_classes(vm: &'a mut Vm) -> Self {
        Self { vm: Some(vm), missing: Vec::new() }
    }

    fn is_loaded(&mut self, name: &[u8]) -> bool {
        self.vm.as_mut().is_some_and(|vm| vm.is_class_known(name))
    }

    fn is_subclass(&mut self, name: &[u8], ancestor: &[u8]) -> Verdict {
        if name.eq_ignore_ascii_case(ancestor) {
            return Verdict::Yes;
        }
        let are_loaded = self.is_loaded(name) && self.is_loaded(ancestor);
        self.vm
            .as_mut()
            .filter(|_| are_loaded)
            .map_or(Verdict::Unknown, |vm| vm.is_known_subclass(name, ancestor).into())
    }

    /// Whether whatever is an instance of all of `names` passes `wanted`. The names are written in `scope`.
    fn fits(
        &mut self,
        names: impl Iterator<Item = &'static [u8]> + Clone,
        scope: &Class,
        wanted: ScopedType,
    ) -> Verdict {
        let is_among = |name: &[u8]| names.clone().any(|own| own.eq_ignore_ascii_case(name));
        let builtin = wanted.builtin();
        if builtin.contains(TypeSet::CALLABLE) && is_among(b"Closure")
            || builtin.contains(TypeSet::STATIC) && scope.is_final() && is_among(&scope.name)
        {
            return Verdict::Yes;
        }
        let as_object = match builtin.contains(TypeSet::OBJECT) {
            true if names.clone().any(|name| self.is_loaded(name)) => Verdict::Yes,
            true => Verdict::Unknown,
            false => Verdict::No,
        };
        let mut is_instance = |ancestor| any(names.clone().map(|name| self.is_subclass(name, ancestor)));
        as_object.max(any(wanted.intersections().map(|ancestors| all(ancestors.map(&mut is_instance)))))
    }

    pub fn is_subtype(&mut self, own: ScopedType, wanted: ScopedType) -> Verdict {
        let added = own.builtin() - wanted.builtin();
        if added == TypeSet::NEVER || wanted.builtin().contains(TypeSet::MIXED) && !added.contains(TypeSet::VOID) {
            return Verdict::Yes;
        }
        if !(added - TypeSet::STATIC).is_empty() {
            return Verdict::No;
        }
        if !added.is_empty() {
            // All of the class's own supertypes are loaded, so one that is not cannot be among them.
            match self.fits([own.scope.name.as_bytes()].into_iter(), own.scope, wanted) {
                Verdict::Yes => {}
                _ if self.vm.is_none() => return Verdict::Unknown,
                _ => return Verdict::No,
            }
        }
        let verdict = all(own.intersections().map(|names| self.fits(names, own.scope, wanted)));
        if verdict == Verdict::Unknown && self.vm.is_some() {
            for name in own.intersections().chain(wanted.intersections()).flatten() {
                if !self.is_loaded(name) {
                    self.missing.push(Str::new(name));
                }
            }
        }
        verdict
    }

    /// The verdict on the parameters, and that on the result.
    pub fn can_replace(&mut self, own: Signature, inherited: Signature) -> (Verdict, Verdict) {
        let (method, model) = (own.function, inherited.function);
        let kept = model.prototype.flags & (FunctionFlags::RETURNS_REFERENCE | FunctionFlags::VARIADIC);
        if method.required_count > model.required_count || !method.prototype.flags.contains(kept) {
            return (Verdict::No, Verdict::Yes);
        }
        let positions = 0..method.prototype.parameters.len().max(model.prototype.parameters.len());
        let parameters = all(positions.map(|position| match (method.parameter(position), model.parameter(position)) {
            (_, None) => Verdict::Yes,
            (Some(parameter), Some(required)) if method.passing(position) == model.passing(position) => {
                match (own.scoped(&parameter.declared_type), inherited.scoped(&required.declared_type)) {
                    (Some(taken), Some(given)) => self.is_subtype(given, taken),
                    (taken, _) => taken.is_none_or(|taken| taken.builtin().contains(TypeSet::MIXED)).into(),
                }
            }
            _ => Verdict::No,
        }));
        let result = match (own.scoped(&method.prototype.return_type), inherited.scoped(&model.prototype.return_type)) {
            (Some(returned), Some(promised)) => self.is_subtype(returned, promised),
            (_, promised) => promised.is_none().into(),
        };
        (parameters, result)
    }
}
