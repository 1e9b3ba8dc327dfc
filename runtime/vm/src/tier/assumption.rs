//! What native code takes for granted. None of it changes within a request, so it is checked once in each, before the
//! code is first entered.

use std::rc::Rc;

use howdah_bytecode::ConstantId;

use crate::class::is_code;
use crate::{Class, Constant, Function, Property, Symbol, Tag, Value, View, Vm};

pub enum Assumption {
    /// What a name means.
    Class(Rc<Symbol<Class>>, &'static Class),
    /// The same, for a function that is no builtin.
    Function(Rc<Symbol<Function>>, Option<&'static Function>),
    /// The value that the names of a global constant come to in a function. It [is plain data](Value::is_plain_data).
    Constant(&'static Function, ConstantId, Option<ConstantId>, Value),
    /// A class constant has been evaluated, to this plain data.
    ConstantValue(&'static Constant, Value),
    /// Or to something of this type and class.
    ConstantType(&'static Constant, Tag, Option<&'static Class>),
    /// A class has its template, of this plain data if that is given.
    Template(&'static Class, Option<Box<[Value]>>),
    StaticProperty(&'static Property),
}

impl Value {
    /// Whether it is small, and holds nothing that belongs to one request.
    pub fn is_plain_data(&self) -> bool {
        fn visit(value: &Value, budget: &mut usize) -> bool {
            let Some(left) = budget.checked_sub(1) else { return false };
            *budget = left;
            match value.view() {
                View::Array(array) => array.values().all(|element| visit(element, budget)),
                _ => !matches!(value.tag(), Tag::Object | Tag::Resource | Tag::Reference),
            }
        }
        visit(self, &mut 200)
    }

    /// Stricter than `===` about floats. `self` is plain data.
    fn is_same_data(&self, other: &Value) -> bool {
        match (self.view(), other.view()) {
            _ if self.tag() != other.tag() => false,
            (View::String(left), View::String(right)) => left == right,
            (View::Array(left), View::Array(right)) => {
                (left.len(), left.next_index(), left.pointer()) == (right.len(), right.next_index(), right.pointer())
                    && left.iter().zip(right).all(|(left, right)| left.0 == right.0 && left.1.is_same_data(right.1))
            }
            (View::Int(_) | View::Float(_), _) => self.bits() == other.bits(),
            _ => true,
        }
    }
}

impl Vm {
    /// This runs no PHP code, so it may be false only for now.
    pub fn holds(&mut self, assumption: &Assumption) -> bool {
        match *assumption {
            Assumption::Class(ref name, class) => name.meaning() == Some(class),
            Assumption::Function(ref name, function) => name.meaning() == function,
            Assumption::Constant(function, name, fallback, ref value) => {
                self.global_constant_site(function, name, fallback).is_some_and(|now| value.is_same_data(&now))
            }
            Assumption::ConstantValue(constant, ref value) => value.is_same_data(&constant.cell().get()),
            Assumption::ConstantType(constant, tag, class) => {
                constant.cell().tag() == tag && constant.cell().get().as_object().map(|object| object.class()) == class
            }
            Assumption::Template(class, ref slots) => class.template().is_some_and(|template| {
                slots.iter().flatten().zip(template).all(|(expected, actual)| expected.is_same_data(actual))
            }),
            Assumption::StaticProperty(property) => {
                (is_code(&property.decl.default) || self.static_cell(property).is_ok()) && property.cell.is_defined()
            }
        }
    }
}
