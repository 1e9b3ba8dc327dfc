//! Between the VM's values and errors, which belong to a request, and the public ones, which belong to nobody.

mod errors;
mod values;

pub use errors::{OrError, Panicked, fatal, throw};
use howdah_vm::{self as vm, ArgumentList, Callable, Vm};
pub use values::{export, import, import_object};

use crate::convert::{Reading, Target};
use crate::{Error, Object, Result, Value};

pub fn call(vm: &mut Vm, target: Target<'_>, arguments: &[Value], reading: Reading) -> Result<Value> {
    let callee = match target {
        Target::Name(name) => match vm.find_function(name.as_bytes()) {
            Some(function) => return run(vm, &Callable::new(function, vm::Value::NULL), arguments, reading),
            None => name.as_bytes().into(),
        },
        Target::Object(object) => import_object(vm, object)?.into(),
        Target::Value(value) => import(vm, value)?,
    };
    let callable = vm.resolve_callee(&callee).or_error(vm)?;
    run(vm, &callable, arguments, reading)
}

pub fn call_method(vm: &mut Vm, object: &Object, name: &str, arguments: &[Value], reading: Reading) -> Result<Value> {
    let object = import_object(vm, object)?;
    let method = Callable::method(&object, &name.as_bytes().into(), None).or_error(vm)?;
    run(vm, &method, arguments, reading)
}

#[inline]
fn run(vm: &mut Vm, callable: &Callable, arguments: &[Value], reading: Reading) -> Result<Value> {
    let result = match arguments {
        [] => vm.call(callable, []),
        [only] => import(vm, only).map(|only| vm.call(callable, [only]))?,
        [first, second] => {
            let both = [import(vm, first)?, import(vm, second)?];
            vm.call(callable, both)
        }
        _ => {
            let positional = arguments.iter().map(|argument| import(vm, argument)).collect::<Result<_, Error>>()?;
            vm.call_with(callable, ArgumentList { positional, named: Vec::new() })
        }
    };
    let result = result.or_error(vm)?;
    export(vm, &result, reading)
}
