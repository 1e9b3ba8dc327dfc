//! Values and variables that are bound to parameters and columns.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use howdah_vm::*;
use indexmap::IndexMap;

use super::Query;
use crate::constants::*;
use crate::driver::{Attempt, Binding, Failure};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Place {
    /// From zero.
    Position(i64),
    Name(Str),
}

impl Place {
    /// The first argument of a `bind` method, which counts from one.
    pub fn of_argument(given: &Value) -> Result<Self> {
        match given.view() {
            View::String(name) if name.is_empty() => Err(argument_error(1, "must not be empty")),
            View::String(name) => Ok(Self::Name(name.clone())),
            View::Int(number @ 1..) => Ok(Self::Position(number - 1)),
            _ => Err(argument_error(1, "must be greater than or equal to 1")),
        }
    }

    pub fn of_key(key: KeyRef<'_>) -> Self {
        key.as_int().map_or_else(|| Self::Name(key.to_str()), Self::Position)
    }
}

#[derive(Default)]
pub struct Bindings(RefCell<IndexMap<Place, Rc<Binding>, foldhash::fast::RandomState>>);

impl Bindings {
    pub fn to_vec(&self) -> Vec<Rc<Binding>> {
        self.0.borrow().values().cloned().collect()
    }

    pub fn clear(&self) {
        self.0.borrow_mut().clear();
    }

    pub fn trace(&self, tracer: &mut Tracer<'_>) {
        self.0.borrow().values().for_each(|binding| tracer.value(&binding.held.borrow()));
    }

    fn insert(&self, vm: &mut Vm, place: Place, held: Value, kind: i64) -> Result<Rc<Binding>> {
        let (name, position) = match &place {
            Place::Position(position) => (None, Some(*position)),
            Place::Name(name) => (Some(name.clone()), None),
        };
        let binding = Binding { name, position: position.into(), kind_and_flags: kind, held: held.into() };
        let value = binding.get();
        match (binding.kind(), value.view()) {
            (PARAM_STR, View::Null | View::String(_)) => {}
            (PARAM_STR, _) => value.to_str(vm).and_then(|text| binding.set(vm, text))?,
            (PARAM_INT, View::Bool(flag)) => binding.set(vm, i64::from(flag))?,
            (PARAM_BOOL, View::Int(number)) => binding.set(vm, number != 0)?,
            _ => {}
        }
        let binding = Rc::new(binding);
        self.0.borrow_mut().insert(place, binding.clone());
        Ok(binding)
    }
}

/// As `debugDumpParams` lists them.
impl fmt::Display for Bindings {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "Params:  {}", self.0.borrow().len())?;
        for (place, binding) in self.0.borrow().iter() {
            match place {
                Place::Position(position) => writeln!(out, "Key: Position #{position}:")?,
                Place::Name(name) => writeln!(out, "Key: Name: [{}] {name}", name.len())?,
            }
            let (name, position) = (binding.name.clone().unwrap_or_default(), binding.position.get().unwrap_or(-1));
            let kind = binding.kind_and_flags as i32;
            writeln!(out, "paramno={position}\nname=[{}] \"{name}\"\nis_param=1\nparam_type={kind}", name.len())?;
        }
        Ok(())
    }
}

impl Query {
    pub(super) fn bind_parameter(&self, vm: &mut Vm, place: Place, held: Value, kind: i64) -> Result<()> {
        let place = match place {
            Place::Name(name) if !name.starts_with(b":") => Place::Name(Str::concat(&[b":", &name])),
            place => place,
        };
        self.parameters.insert(vm, place, held, kind).map(drop)
    }

    /// Before the statement has run, a name is taken on trust.
    pub(super) fn bind_column(&self, vm: &mut Vm, place: Place, variable: Value, kind: i64) -> Attempt<()> {
        let binding = self.bound_columns.insert(vm, place, variable, kind)?;
        let Some(name) = binding.name.as_ref().filter(|_| !self.columns().is_empty()) else { return Ok(()) };
        let complaint = || format!("Did not find column name '{name}' in the defined columns; it will not be bound");
        let column = self.column_named(name).ok_or_else(|| Failure::general(complaint()))?;
        Ok(binding.position.set(Some(column as i64)))
    }

    pub(super) fn fill_bound_columns(&self, vm: &mut Vm) -> Result<()> {
        for binding in self.bound_columns.to_vec() {
            if let Some(column) = binding.position.get() {
                let value = self.value_as(vm, self.existing_column(column)?, binding.kind())?;
                binding.set(vm, value)?;
            }
        }
        Ok(())
    }
}
