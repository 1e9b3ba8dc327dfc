//! Turns an instruction's place into a [`Path`], by reading its operands and finding its base.

use howdah_bytecode::{Base, Operand, Place, PlaceId, Step, Temp};
use smallvec::SmallVec;

use super::Execution;
use crate::access::{Intent, Path, PathRoot, PathStep, not_settable};
use crate::{Result, Tag, Value, ValueCell, error};

impl Execution<'_> {
    pub(super) fn path(&mut self, place: PlaceId, intent: Intent) -> Result<Path> {
        let place = &self.prototype.places[place.index()];
        let keys = place.steps.iter().filter_map(|step| match *step {
            Step::Element(operand) | Step::Property(operand) => Some(operand),
            Step::Append => None,
        });
        let root = self.root(place, intent);
        let (mut keys, root) = (self.read_all(keys)?.into_iter(), root?);
        let mut steps = SmallVec::new();
        for step in &place.steps {
            steps.push(match step {
                Step::Element(_) => PathStep::Element(keys.next().unwrap_or_default()),
                Step::Property(_) => PathStep::Property(keys.next().unwrap_or_default().to_str(self.vm)?),
                Step::Append => PathStep::Append,
            });
        }
        Ok(Path::new(root, steps, intent, self.function.scope))
    }

    pub(super) fn path_and_value(&mut self, place: PlaceId, intent: Intent, value: Operand) -> Result<(Path, Value)> {
        let (path, value) = (self.path(place, intent), self.read(value));
        Ok((path?, value?))
    }

    fn root(&mut self, place: &Place, intent: Intent) -> Result<PathRoot> {
        let reads = matches!(intent, Intent::Update | Intent::Increment)
            || (intent == Intent::Unset && !place.steps.is_empty());
        match place.base {
            Base::Local(local) => {
                let is_quiet = intent == Intent::Unset && matches!(*place.steps, [Step::Property(_)]);
                if reads && !is_quiet && !self.frame.local(local).is_defined() {
                    self.warn_undefined(local)?;
                }
                Ok(PathRoot::Cell(self.frame.local(local), None))
            }
            Base::Value(operand) => Ok(PathRoot::Value(ValueCell::new(self.read_raw(operand)?))),
            Base::Variable(name) | Base::Global(name) => {
                let (name, global) = (self.read(name)?.to_str(self.vm)?, matches!(place.base, Base::Global(_)));
                if name == "this" && !global {
                    return match self.frame.this() {
                        Some(this) if !place.steps.is_empty() => Ok(PathRoot::Value(ValueCell::new(this.into()))),
                        _ => Err(error(if intent == Intent::Unset {
                            "Cannot unset $this"
                        } else {
                            "Cannot re-assign $this"
                        })),
                    };
                }
                let variables = self.variables(global);
                if reads && intent != Intent::Unset && variables.get(&name).is_none() {
                    self.warn_undefined_name(&name, global)?;
                }
                // SAFETY: the request or this frame keeps the table, and the table its cells.
                Ok(PathRoot::Cell(unsafe { &*std::ptr::from_ref(variables.cell(&name)) }, None))
            }
            Base::StaticProperty { class, name } => {
                let (class, name) = self.class_and_name(class, name)?;
                let (name, scope) = (name.to_str(self.vm)?, self.function.scope);
                if intent == Intent::Unset && place.steps.is_empty() {
                    return Err(error(format!("Attempt to unset static property {class}::${name}")));
                }
                let property = self.vm.static_property(class, &name, scope)?;
                let cell = self.vm.static_cell(property)?;
                let is_direct = place.steps.is_empty() && intent == Intent::Write;
                let is_spared = cell.get_plain().tag() == Tag::Object || intent == Intent::Unset && !cell.is_defined();
                if !property.is_settable_from(scope) && (place.steps.is_empty() || !is_spared) {
                    return Err(not_settable(if is_direct { "modify" } else { "indirectly modify" }, property, scope));
                }
                Ok(PathRoot::Cell(cell, Some(property)))
            }
        }
    }

    pub(super) fn make_reference(&mut self, place: PlaceId) -> Result<Value> {
        self.path(place, Intent::Bind)?.make_reference(self.vm).map(Value::from)
    }

    /// `[&$a] = f()` has nothing to refer to, unless `f` returns a reference.
    pub(super) fn make_reference_noticing_copies(&mut self, id: PlaceId) -> Result<Value> {
        let is_copy = matches!(self.prototype.places[id.index()].base, Base::Value(Operand::Peek(temp)) if self.temp(temp).tag() == Tag::Array);
        let reference = self.make_reference(id)?;
        if is_copy {
            self.vm.notice("Attempting to set reference to non referenceable value")?;
        }
        Ok(reference)
    }

    pub(super) fn assign_reference(&mut self, place: PlaceId, source: Temp) -> Result<Value> {
        let source = self.take(source);
        let mut path = self.path(place, Intent::Bind)?;
        match source.as_reference() {
            Some(reference) => {
                // The old value's destructor may change the new one.
                path.bind(self.vm, reference.clone())?;
                self.vm.run_finalizers().map(|()| reference.get())
            }
            None => {
                self.vm.notice("Only variables should be assigned by reference")?;
                path.assign(self.vm, source)
            }
        }
    }

    /// `unset($array[$key])`, where that has nothing to convert or report, and so needs no path.
    fn unset_plain_element(&mut self, place: &Place) -> Option<()> {
        let (Base::Local(local), [Step::Element(key)]) = (place.base, &*place.steps) else { return None };
        let key = match *key {
            Operand::Constant(id) => self.constant(id).clone(),
            Operand::Local(key) => self.frame.local(key).get_plain(),
            _ => return None,
        };
        // SAFETY: removing an element runs no PHP code.
        let array = unsafe { &mut *self.frame.local(local).target().as_ptr() }.as_array_mut()?;
        Some(drop(array.remove(key.as_key()?)))
    }

    pub(super) fn unset(&mut self, place: PlaceId) -> Result<()> {
        if self.unset_plain_element(&self.prototype.places[place.index()]).is_some() {
            return Ok(());
        }
        let mut path = self.path(place, Intent::Unset)?;
        match path.root {
            PathRoot::Cell(variable, _) if path.steps.is_empty() => Ok(drop(variable.take())),
            _ => path.unset(self.vm),
        }
    }
}
