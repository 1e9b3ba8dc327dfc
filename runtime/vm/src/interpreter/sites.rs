//! The lookups whose results a site may keep, and the conditions on which it may. Both tiers ask here.
//!
//! None of them runs PHP code or loads a class, and each gives `None` wherever a warning, a hook or a magic method
//! could be involved.

use howdah_bytecode::{ClassKind, ClassOperand, ConstantId, FunctionKind, Modifiers, TypeSet};

use crate::class::ANCESTOR_TABLE_SIZE;
use crate::{Class, Constant, Function, MethodLookup, Property, PropertyLookup, Str, Value, Vm};

/// A declared property that is plain storage.
#[derive(Clone, Copy)]
pub struct PropertySite {
    pub property: &'static Property,
    /// The same holds for every instance of this class. Where a subclass changes the rules, the slot is absent.
    pub owner: &'static Class,
    pub slot: usize,
}

impl Property {
    /// The tags that may be stored without looking any further.
    #[inline(always)]
    pub fn accepted_tags(&self) -> TypeSet {
        self.declared_type.as_ref().map_or(TypeSet::MIXED, |declared| declared.accepted)
    }

    #[inline(always)]
    pub(crate) fn surely_accepts(&self, value: &Value) -> bool {
        self.declared_type.as_ref().is_none_or(|declared| declared.surely_accepts_value(value))
    }
}

/// What `Class::method(` comes to.
#[derive(Clone, Copy)]
pub struct StaticCall {
    pub class: &'static Class,
    pub method: &'static Function,
}

impl Function {
    /// The class that `$this` is sure to be an instance of.
    pub fn this_class(&self) -> Option<&'static Class> {
        self.scope.filter(|_| self.kind() == FunctionKind::Method && !self.is_static())
    }

    /// `$object->name` here, for an instance of `class`. A readonly property may be written only while undefined.
    pub fn property_site(&self, class: &'static Class, name: &Str, writes: bool) -> Option<PropertySite> {
        let PropertyLookup::Declared(property) = class.find_property(name, self.scope) else { return None };
        let is_writable = property.is_settable_from(self.scope) && class.handlers.write_property.is_none();
        let slot = property.slot.filter(|_| !property.is_hooked() && (!writes || is_writable))?;
        let is_same = |it: &Property| it.slot == Some(slot) && !it.is_hooked() && it.is_visible_from(self.scope);
        let ancestors = property
            .class
            .lineage()
            .skip(1)
            .take_while(|ancestor| !writes && ancestor.property(name).is_some_and(is_same));
        let owner = ancestors.last().unwrap_or(property.class);
        (owner.depth < ANCESTOR_TABLE_SIZE).then_some(PropertySite { property, owner, slot: slot as usize })
    }

    /// `$object->name(` here, for an instance of exactly `class`.
    pub fn method_site(&self, class: &'static Class, name: &Str) -> Option<&'static Function> {
        match class.find_method(name, self.scope) {
            MethodLookup::Found(method) if !method.is_static() => Some(method),
            _ => None,
        }
    }

    /// `class::name(` here. If the method is not static, it is called on `$this`.
    pub fn static_call_site(&self, class: &'static Class, name: &Str) -> Option<StaticCall> {
        let method = class.method(name).filter(|method| method.is_visible_from(self.scope) && !method.is_abstract())?;
        let is_private_constructor =
            method.modifiers.contains(Modifiers::PRIVATE) && name.eq_ignore_ascii_case(b"__construct");
        let has_context = method.is_static() || self.this_class().is_some_and(|this| this.is_a(class));
        (has_context && !is_private_constructor && class.kind() != ClassKind::Trait)
            .then_some(StaticCall { class, method })
    }

    /// `class::name` here. Its cell is absent until the request has evaluated it.
    pub fn constant_site(&self, class: &'static Class, name: &Str) -> Option<&'static Constant> {
        let constant = class.constant(name).filter(|constant| constant.is_visible_from(self.scope));
        let has_all_cases = class.decl.backing_type.is_none() || class.members().cases_by_value.is_defined();
        constant
            .filter(|constant| constant.deprecation().is_none() && class.kind() != ClassKind::Trait && has_all_cases)
    }

    /// `class::$name` here. Its cell is absent until the request has evaluated it.
    pub fn static_property_site(&self, class: &'static Class, name: &Str, writes: bool) -> Option<&'static Property> {
        let property =
            class.property(name).filter(|property| property.is_static() && property.is_visible_from(self.scope));
        property
            .filter(|property| (!writes || property.is_settable_from(self.scope)) && class.kind() != ClassKind::Trait)
    }
}

impl Vm {
    /// The class that the operand means in `function` for the rest of the request, if it is declared.
    pub fn class_site(&mut self, function: &Function, class: ClassOperand) -> Option<&'static Class> {
        match class {
            ClassOperand::Named(name) => self.declared_class(function.code().name(name)),
            ClassOperand::SelfClass => function.scope,
            ClassOperand::Parent => function.scope?.parent,
            ClassOperand::Static => {
                function.scope.filter(|scope| scope.is_final() && function.kind() == FunctionKind::Method)
            }
            ClassOperand::Dynamic(_) | ClassOperand::Anonymous(_) => None,
        }
    }

    pub fn function_site(
        &mut self,
        function: &Function,
        name: ConstantId,
        fallback: Option<ConstantId>,
    ) -> Option<&'static Function> {
        [name].into_iter().chain(fallback).find_map(|name| self.find_function(function.code().name(name)))
    }

    pub fn global_constant_site(
        &mut self,
        function: &Function,
        name: ConstantId,
        fallback: Option<ConstantId>,
    ) -> Option<Value> {
        let (value, is_deprecated) =
            [name].into_iter().chain(fallback).find_map(|name| self.peek_constant(function.code().name(name)))?;
        (!is_deprecated).then_some(value)
    }

    /// The constructor that `new class` calls in `function`, once the class has its template.
    pub fn constructor_site(&self, function: &Function, class: &'static Class) -> Option<&'static Function> {
        let constructor = self.constructor(class, function.scope).ok().filter(|_| class.template().is_some())?;
        Some(constructor.unwrap_or(self.worker.nothing))
    }
}
