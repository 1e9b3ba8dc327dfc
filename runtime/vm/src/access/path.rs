//! Walks a place such as `$a->b[$k][]` to the storage at its end, making arrays and copies on the way.
//!
//! The walk holds bare pointers into arrays, and PHP code could free those. So nothing runs while it holds one: after
//! a warning or a magic method it starts again from its *anchor*, which is the variable that it began with or the last
//! object on the way. Going over the same steps twice changes nothing.

use howdah_bytecode::TypeSet;
use smallvec::SmallVec;

use super::element::KeyUse;
use super::property_write::PropertyTarget;
use super::uninitialized;
use crate::types::describe_typed;
use crate::{Array, Class, Object, Property, Result, Str, Tag, Thrown, Value, ValueCell, View, Vm, error, type_error};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Intent {
    Write,
    /// Reads the old value too, so what is missing is warned about.
    Update,
    Increment,
    Bind,
    /// What is missing is not made.
    Unset,
}

pub(crate) enum PathStep {
    Element(Value),
    Append,
    Property(Str),
}

pub(crate) enum PathRoot {
    /// A variable or a static property, which stays where it is.
    Cell(&'static ValueCell, Option<&'static Property>),
    Value(ValueCell),
}

/// Storage that has been found. It is valid until PHP code runs.
#[derive(Clone, Copy)]
pub(super) struct Holder {
    pub cell: *const ValueCell,
    pub property: Option<&'static Property>,
}

impl Holder {
    pub fn plain(cell: &ValueCell) -> Self {
        Self { cell, property: None }
    }

    pub fn cell<'a>(self) -> &'a ValueCell {
        // SAFETY: a holder is used only before any PHP code runs, or while its owner is kept alive.
        unsafe { &*self.cell }
    }

    /// The value itself, through a reference.
    pub fn value<'a>(self) -> &'a mut Value {
        // SAFETY: as for `cell`; callers have only one borrow out at a time.
        unsafe { &mut *self.cell().target().as_ptr() }
    }

    fn of_element(element: &mut Value) -> Self {
        Self { cell: std::ptr::from_mut(element).cast(), property: None }
    }

    /// The typed properties that decide what may be stored here, and the words for how they do.
    pub fn constraints(self) -> (Vec<&'static Property>, &'static str) {
        match self.cell().get().as_reference() {
            Some(reference) => (reference.sources(), "a reference held by "),
            None => (self.property.into_iter().filter(|property| property.declared_type.is_some()).collect(), ""),
        }
    }
}

pub(crate) struct Path {
    pub root: PathRoot,
    pub steps: SmallVec<[PathStep; 4]>,
    pub intent: Intent,
    pub scope: Option<&'static Class>,
    /// The steps before this one lead to `root`.
    first: usize,
    /// Missing keys have been warned about for the steps before this one.
    warned: usize,
}

/// What became of one step.
enum Progress {
    Reached(Holder),
    /// PHP code may have run.
    Restart,
    /// There is nothing to unset.
    Nowhere,
}

impl Path {
    pub fn new(root: PathRoot, steps: SmallVec<[PathStep; 4]>, intent: Intent, scope: Option<&'static Class>) -> Self {
        Self { root, steps, intent, scope, first: 0, warned: 0 }
    }

    fn reads(&self) -> bool {
        matches!(self.intent, Intent::Update | Intent::Increment)
    }

    pub(super) fn property_intent(&self) -> Intent {
        if self.reads() { Intent::Update } else { self.intent }
    }

    /// The storage that the first `count` steps lead to. `None` only when unsetting.
    pub(super) fn walk(&mut self, vm: &mut Vm, count: usize) -> Result<Option<Holder>> {
        'restart: loop {
            let mut holder = match &self.root {
                PathRoot::Cell(cell, property) => Holder { cell: *cell, property: *property },
                PathRoot::Value(cell) => Holder::plain(cell),
            };
            for index in self.first..count {
                match self.step(vm, holder, index)? {
                    Progress::Reached(next) => holder = next,
                    Progress::Restart => continue 'restart,
                    Progress::Nowhere => return Ok(None),
                }
            }
            return Ok(Some(holder));
        }
    }

    pub(super) fn anchor(&mut self, value: Value, first: usize) {
        (self.root, self.first) = (PathRoot::Value(ValueCell::new(value)), first);
    }

    fn step(&mut self, vm: &mut Vm, holder: Holder, index: usize) -> Result<Progress> {
        let container = holder.value();
        if let Some(object) = container.as_object().cloned() {
            self.anchor(object.clone().into(), index);
            return self.step_into_object(vm, &object, index);
        }
        match (&self.steps[index], container.view()) {
            (PathStep::Property(_), _) if self.intent == Intent::Unset => Ok(Progress::Nowhere),
            (PathStep::Property(name), _) => Err(not_an_object("modify", name, container)),
            (_, View::Array(_)) => self.step_into_array(vm, holder, index),
            (_, View::Null | View::Bool(false)) => self.make_array(vm, holder),
            (PathStep::Append, View::String(_)) => Err(error("[] operator not supported for strings")),
            (PathStep::Element(key), View::String(_)) => {
                vm.string_offset(key)?;
                Err(error(match (self.steps.get(index + 1), self.intent) {
                    (Some(PathStep::Property(_)), _) => "Cannot use string offset as an object",
                    (Some(_), _) => "Cannot use string offset as an array",
                    (None, Intent::Increment) => "Cannot increment/decrement string offsets",
                    (None, Intent::Update) => "Cannot use assign-op operators with string offsets",
                    (None, _) => "Cannot create references to/from string offsets",
                }))
            }
            _ if self.intent == Intent::Unset => Err(error("Cannot unset offset in a non-array variable")),
            _ => Err(error("Cannot use a scalar value as an array")),
        }
    }

    fn make_array(&mut self, vm: &mut Vm, holder: Holder) -> Result<Progress> {
        let was_false = holder.value().tag() == Tag::False;
        if self.intent != Intent::Unset {
            let (properties, through) = holder.constraints();
            let refuses = |property: &&Property| {
                property.declared_type.as_ref().is_some_and(|it| !it.accepted.contains(TypeSet::ARRAY))
            };
            if let Some(property) = properties.into_iter().find(refuses) {
                return Err(type_error(format!(
                    "Cannot auto-initialize an array inside {through}{}",
                    describe_typed(property)
                )));
            }
            *holder.value() = Array::new().into();
        }
        if was_false {
            vm.deprecated("Automatic conversion of false to array is deprecated")?;
        }
        Ok(if self.intent == Intent::Unset { Progress::Nowhere } else { Progress::Restart })
    }

    /// Makes the key of a step an int or a string, and says whether it had to.
    pub(super) fn convert_key(&mut self, vm: &mut Vm, index: usize, usage: KeyUse) -> Result<bool> {
        match &mut self.steps[index] {
            PathStep::Element(key) if key.as_key().is_none() => {
                *key = vm.convert_key(key, usage)?.into();
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    fn step_into_array(&mut self, vm: &mut Vm, holder: Holder, index: usize) -> Result<Progress> {
        if self.convert_key(vm, index, KeyUse::Access)? {
            return Ok(Progress::Restart);
        }
        let Some(array) = holder.value().as_array_mut() else { return Ok(Progress::Restart) };
        let key = match &self.steps[index] {
            PathStep::Element(key) => key.as_key(),
            _ => None,
        };
        let Some(key) = key else {
            // Walking again must find this element, not append another.
            let key = array.next_index();
            let element = Holder::of_element(array.append(Value::NULL)?);
            self.steps[index] = PathStep::Element(key.into());
            return Ok(Progress::Reached(element));
        };
        if (self.intent == Intent::Unset || (self.reads() && index >= self.warned)) && !array.contains_key(key) {
            self.warned = index + 1;
            return if self.reads() {
                vm.warn_undefined_key(key).map(|()| Progress::Restart)
            } else {
                Ok(Progress::Nowhere)
            };
        }
        Ok(Progress::Reached(Holder::of_element(array.entry(key))))
    }

    fn step_into_object(&mut self, vm: &mut Vm, object: &Object, index: usize) -> Result<Progress> {
        let value = match &self.steps[index] {
            PathStep::Property(name) => match vm.property_target(object, name, self.scope, self.property_intent())? {
                PropertyTarget::Stored(holder) => return Ok(Progress::Reached(holder)),
                PropertyTarget::Elsewhere(instance) => {
                    self.anchor(instance.into(), index);
                    return Ok(Progress::Restart);
                }
                PropertyTarget::Guarded => vm.guarded_property(object, name, self.scope, self.property_intent())?,
            },
            PathStep::Element(key) => vm.overloaded_element(object, key)?,
            PathStep::Append => vm.overloaded_element(object, &Value::NULL)?,
        };
        self.anchor(value, index + 1);
        Ok(Progress::Restart)
    }

    /// A static property is the only root that can be typed and still have no value.
    pub(super) fn check_root(&self) -> Result<()> {
        match self.root {
            PathRoot::Cell(cell, Some(property)) if self.reads() && !cell.is_defined() => Err(uninitialized(property)),
            _ => Ok(()),
        }
    }
}

#[cold]
pub(super) fn not_an_object(action: &str, name: &Str, value: &Value) -> Thrown {
    error(format!("Attempt to {action} property \"{name}\" on {}", value.value_name()))
}

impl Vm {
    /// The element of an `ArrayAccess`, for a write below it.
    fn overloaded_element(&mut self, object: &Object, key: &Value) -> Result<Value> {
        let class = object.class();
        if let Some(handler) = class.handlers.element_for_write
            && let Some(element) = handler(self, object, key, ())?
        {
            return Ok(element);
        }
        let element = self.read_offset(object, key)?;
        if !matches!(element.tag(), Tag::Object | Tag::Reference) {
            self.notice(format!("Indirect modification of overloaded element of {class} has no effect"))?;
        }
        Ok(element)
    }
}
