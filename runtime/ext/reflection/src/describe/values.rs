//! Defaults, arguments and the values of constants.

use howdah_vm::bytecode::{Attribute, Initializer};
use howdah_vm::*;

use super::section;

pub fn initializer(vm: &Vm, initializer: &Initializer) -> String {
    match initializer {
        Initializer::Literal(value) => literal(vm, &value.into()),
        Initializer::Code { source, .. } => show(source).to_string(),
    }
}

fn literal(vm: &Vm, value: &Value) -> String {
    match value.view() {
        View::String(text) => format!("'{}'", escape_text(text)),
        View::Array(array) => {
            let is_list = array.is_list();
            let key = |key: KeyRef<'_>| if is_list { String::new() } else { literal(vm, &key.into()) + " => " };
            format!(
                "[{}]",
                Vec::from_iter(array.iter().map(|(name, value)| key(name) + &literal(vm, value))).join(", ")
            )
        }
        _ => vm.abbreviate(value),
    }
}

pub fn constant_value(vm: &mut Vm, value: &Value) -> Result<Str> {
    match value.view() {
        View::Array(_) => Ok("Array".into()),
        View::Object(_) => Ok("Object".into()),
        View::Float(float) if float.is_nan() => Ok("NAN".into()),
        _ => value.to_str(vm),
    }
}

pub fn attribute(vm: &Vm, attribute: &Attribute) -> String {
    let arguments = Vec::from_iter(attribute.arguments.iter().enumerate().map(|(position, (name, value))| {
        let name = name.as_ref().map(|name| format!("{} = ", show(name))).unwrap_or_default();
        format!("    Argument #{position} [ {name}{} ]\n", initializer(vm, value))
    }));
    let body =
        if arguments.is_empty() { String::new() } else { format!(" {{{}}}", section("Arguments", &arguments, "", "")) };
    format!("Attribute [ {} ]{body}\n", show(&attribute.name))
}
