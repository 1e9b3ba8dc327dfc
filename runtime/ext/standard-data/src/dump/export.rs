//! `var_export`: values as PHP source.

use howdah_vm::*;

use super::{Page, exact_float};
use crate::recursion::Walk;

pub const FUNCTIONS: &[Builtin] = functions![var_export];

#[php_function(returns = "?string")]
fn var_export(vm: &mut Vm, value: &Value, #[default(false)] r#return: bool) -> Result<Value> {
    Page(export(vm, value)?).deliver(vm, r#return, Value::NULL)
}

pub fn export(vm: &mut Vm, value: &Value) -> Result<Str> {
    let mut page = Page::default();
    write_value(vm, &mut page, value, 0).map(|()| page.0)
}

fn write_value(vm: &mut Vm, page: &mut Page, value: &Value, indent: usize) -> Result<()> {
    page.check_size(vm)?;
    let mut written = Some(());
    match value.plain().view() {
        View::Null | View::Resource(_) | View::Reference(_) => write!(page, "NULL"),
        View::Bool(flag) => write!(page, "{flag}"),
        // Its magnitude would be read as a float.
        View::Int(i64::MIN) => write!(page, "{}-1", i64::MIN + 1),
        View::Int(integer) => page.0.push(&Str::from_int(integer)),
        View::Float(float) => {
            let text = exact_float(vm, float);
            page.put(&text).put(if float.is_finite() && !text.contains(&b'.') { ".0" } else { "" });
        }
        View::String(text) => write_string(page, text),
        View::Array(array) => {
            written = Walk::Export.enter(vm, array.address(), |vm| write_array(vm, page, array, indent))?
        }
        View::Object(object) => {
            written = Walk::Export.enter(vm, object.address(), |vm| write_object(vm, page, object, indent))?
        }
    }
    if written.is_none() {
        page.put("NULL");
        vm.warning("var_export does not handle circular references")?;
    }
    Ok(())
}

fn write_string(page: &mut Page, text: &[u8]) {
    page.put("'");
    for piece in text.split_inclusive(|byte| matches!(byte, b'\'' | b'\\' | 0)) {
        match piece {
            [plain @ .., 0] => page.put(plain).put(r#"' . "\0" . '"#),
            [plain @ .., special @ (b'\'' | b'\\')] => page.put(plain).put([b'\\', *special]),
            plain => page.put(plain),
        };
    }
    page.put("'");
}

/// A nested array or object starts on a line of its own.
fn start_block(page: &mut Page, indent: usize) -> &mut Page {
    if indent > 0 { page.put("\n").indent(indent) } else { page }
}

fn write_array(vm: &mut Vm, page: &mut Page, array: &Array, indent: usize) -> Result<()> {
    start_block(page, indent).put("array (\n");
    for (key, value) in array {
        page.indent(indent + 2);
        match key {
            KeyRef::Int(index) => page.0.push(&Str::from_int(index)),
            KeyRef::Str(name) => write_string(page, name),
        }
        write_value(vm, page.put(" => "), value, indent + 2)?;
        page.put(",\n");
    }
    page.indent(indent).put(")");
    Ok(())
}

fn write_object(vm: &mut Vm, page: &mut Page, object: &Object, indent: usize) -> Result<()> {
    let class = &object.class().name;
    if let Some(case) = object.case_name() {
        write!(start_block(page, indent), "\\{class}::{case}");
        return Ok(());
    }
    let (table, is_standard) = (vm.properties(object, PropertyPurpose::Export)?, *class == "stdClass");
    start_block(page, indent);
    if is_standard {
        writeln!(page, "(object) array(")
    } else {
        writeln!(page, "\\{class}::__set_state(array(")
    }
    for (key, value) in &table {
        page.indent(indent + 3);
        match key {
            KeyRef::Int(index) => write!(page, "{index}"),
            KeyRef::Str(name) => write_string(page, unmangle(name).1),
        }
        write_value(vm, page.put(" => "), value, indent + 2)?;
        page.put(",\n");
    }
    page.indent(indent).put(if is_standard { ")" } else { "))" });
    Ok(())
}
