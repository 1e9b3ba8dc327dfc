//! `serialize` and `unserialize`.
//!
//! Values are numbered as they go by, and a repeated object or reference is written as its number. A call made from
//! `Serializable`'s methods joins the session of the outer call and goes on with its numbers; any other callback starts
//! afresh.

mod incomplete;
mod members;
mod read;
mod read_object;
mod session;
mod write;

use howdah_vm::*;
pub use members::load_members;
pub use read::Reader;
use read::{Limits, Stop};
pub use write::Writer;

pub(crate) const FUNCTIONS: &[Builtin] = functions![serialize, unserialize];
pub(crate) const CLASSES: &[BuiltinClass] = &[incomplete::IncompleteClass::CLASS];
pub(crate) const SETTINGS: &[IniSetting] = &[IniSetting::new("unserialize_max_depth", "4096")];

#[php_function]
fn serialize(vm: &mut Vm, value: &Value) -> Result<Str> {
    Writer::run(vm, |writer| writer.value(value))
}

#[php_function]
fn unserialize(vm: &mut Vm, data: &[u8], #[default([])] options: &Array) -> Result<Value> {
    let (allowed_classes, max_depth) = (allowed_classes(vm, options)?, max_depth(options)?);
    let value = Reader::run(vm, data, |reader| {
        let has_options = reader.vm.frame().argument_count() > 1;
        let outer = reader.limits();
        reader.set_limits(Limits {
            allowed_classes: if has_options { allowed_classes } else { outer.allowed_classes.clone() },
            depth: if max_depth.is_some() { 0 } else { outer.depth },
            max_depth: max_depth.unwrap_or(outer.max_depth),
        });
        let value = reader.element();
        reader.set_limits(outer);
        let place = format_args!("offset {} of {} bytes", reader.offset(), data.len());
        match value {
            Ok(value) if reader.offset() == data.len() => Ok(value),
            Ok(value) => reader.vm.function_warning(format!("Extra data starting at {place}")).map(|()| value),
            Err(Stop::Malformed) if data.is_empty() => Ok(Value::FALSE),
            Err(Stop::Malformed) => reader.vm.function_warning(format!("Error at {place}")).map(|()| Value::FALSE),
            Err(Stop::Thrown(thrown)) => Err(thrown),
        }
    });
    value.map(Value::into_plain)
}

/// In lower case. `None` allows all.
fn allowed_classes(vm: &mut Vm, options: &Array) -> Result<Option<Array>> {
    let option = options.get("allowed_classes").map_or(Value::TRUE, Value::to_plain);
    let complaint = |wanted: &str, given: &Value| {
        type_error(format!("unserialize(): Option \"allowed_classes\" must be {wanted}, {} given", given.value_name()))
    };
    let names = match option.view() {
        View::Bool(allows_all) => return Ok((!allows_all).then(Array::new)),
        View::Array(names) => names,
        _ => return Err(complaint("of type array|bool", &option)),
    };
    let mut allowed = Array::new();
    for name in names.values().map(Value::plain) {
        if !matches!(name.tag(), Tag::String | Tag::Object) {
            return Err(complaint("an array of class names", &name));
        }
        let name = name.to_str(vm)?;
        if !read_object::is_class_name(&name) {
            return Err(value_error(format!(
                "unserialize(): Option \"allowed_classes\" must be an array of class names, \"{name}\" given"
            )));
        }
        allowed.insert(name.to_lowercase(), true);
    }
    Ok(Some(allowed))
}

fn max_depth(options: &Array) -> Result<Option<i64>> {
    let Some(option) = options.get("max_depth").map(Value::plain) else { return Ok(None) };
    match option.as_int() {
        Some(..0) => Err(value_error("unserialize(): Option \"max_depth\" must be greater than 0")),
        None => Err(type_error(format!(
            "unserialize(): Option \"max_depth\" must be of type int, {} given",
            option.value_name()
        ))),
        depth => Ok(depth),
    }
}

/// Whether objects of the class may be written or read at all.
fn check_allowed(class: &Class, action: &str) -> Result<()> {
    if class.flags.contains(ClassFlags::NOT_SERIALIZABLE) {
        return Err(exception("Exception", format!("{action} of '{class}' is not allowed")));
    }
    Ok(())
}
