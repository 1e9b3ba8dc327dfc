//! `array_walk`, whose callback may change the array under it.

use howdah_vm::*;

use super::array_argument;
use crate::recursion::Walk;

pub const FUNCTIONS: &[Builtin] = functions![array_walk, array_walk_recursive];

#[php_function(returns = "true")]
fn array_walk(
    vm: &mut Vm,
    #[ty("object|array")] array: &Ref,
    callback: Callable,
    #[optional] arg: Option<&Value>,
) -> Result<bool> {
    Walker { callback, arg, is_recursive: false }.walk(vm, array).map(|()| true)
}

#[php_function(returns = "true")]
fn array_walk_recursive(
    vm: &mut Vm,
    #[ty("object|array")] array: &Ref,
    callback: Callable,
    #[optional] arg: Option<&Value>,
) -> Result<bool> {
    Walker { callback, arg, is_recursive: true }.walk(vm, array).map(|()| true)
}

struct Walker<'a> {
    callback: Callable,
    arg: Option<&'a Value>,
    is_recursive: bool,
}

impl Walker<'_> {
    fn walk(&self, vm: &mut Vm, variable: &Ref) -> Result<()> {
        match variable.cell().tag() {
            Tag::Array => self.walk_array(vm, variable),
            _ => match variable.get().view() {
                View::Object(object) => self.walk_object(vm, object),
                _ => array_argument(&variable.get(), 1).map(drop),
            },
        }
    }

    fn walk_array(&self, vm: &mut Vm, variable: &Ref) -> Result<()> {
        let cursor = Cursor::default();
        while let Some((key, element)) = ArrayRef(variable).modify(|array| self.next_element(array, &cursor)) {
            self.visit(vm, key, element)?;
            match variable.cell().tag() {
                Tag::Array => {}
                Tag::Object => return self.walk(vm, variable),
                _ => return Err(type_error("Iterated value is no longer an array or object")),
            }
        }
        Ok(())
    }

    /// The element becomes a reference only if something may write through it.
    fn next_element(&self, array: &mut Array, cursor: &Cursor) -> Option<(Value, Value)> {
        let (next, key, value) = array.next_entry(cursor.position_in(array))?;
        let is_written = self.callback.function.passing(0) != Passing::Value;
        let key = key.into();
        let element = if is_written || (self.is_recursive && value.tag() == Tag::Array) {
            array.value_at_mut(next - 1)?.make_reference().into()
        } else {
            value.clone()
        };
        cursor.set(array, next);
        Some((key, element))
    }

    fn walk_object(&self, vm: &mut Vm, object: &Object) -> Result<()> {
        let object = &vm.initialized(object)?;
        for property in object.class().stored_properties() {
            let Some(cell) = object.property_cell(property).filter(|cell| cell.is_defined()) else { continue };
            if cell.tag() != Tag::Reference {
                if property.is_readonly() {
                    return Err(error(format!("Cannot acquire reference to readonly property {property}")));
                }
                cell.make_reference().add_source(property);
            }
            self.visit(vm, property.mangled_name().into(), cell.get())?;
        }
        let cursor = Cursor::default();
        while let Some(mut table) = object.dynamic_properties() {
            object.set_dynamic_properties(None);
            let next = self.next_element(&mut table, &cursor);
            object.set_dynamic_properties(Some(table));
            let Some((key, element)) = next else { break };
            self.visit(vm, key, element)?;
        }
        Ok(())
    }

    fn visit(&self, vm: &mut Vm, key: Value, element: Value) -> Result<()> {
        if let Some(nested) = element.as_reference().filter(|it| self.is_recursive && it.cell().tag() == Tag::Array) {
            let walked = Walk::Apply.enter(vm, nested.address(), |vm| self.walk_array(vm, nested))?;
            return walked.ok_or_else(|| error("Recursion detected"));
        }
        match self.arg {
            Some(arg) => vm.call(&self.callback, [element, key, arg.clone()]).map(drop),
            None => vm.call(&self.callback, [element, key]).map(drop),
        }
    }
}
