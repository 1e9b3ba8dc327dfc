//! `print_r`.

use howdah_vm::*;

use super::Page;
use crate::recursion::Walk;

pub const FUNCTIONS: &[Builtin] = functions![print_r];

#[php_function(returns = "string|true")]
fn print_r(vm: &mut Vm, value: &Value, #[default(false)] r#return: bool) -> Result<Value> {
    let mut page = Page::default();
    print(vm, &mut page, value, 0)?;
    page.deliver(vm, r#return, Value::TRUE)
}

fn print(vm: &mut Vm, page: &mut Page, value: &Value, indent: usize) -> Result<()> {
    page.check_size(vm)?;
    let value = value.plain();
    let printed = match value.view() {
        View::Array(array) => {
            page.put("Array\n");
            Walk::Dump.enter(vm, array.address(), |vm| print_table(vm, page, array, false, indent))?
        }
        View::Object(object) => {
            let class = object.class();
            page.put(&class.name).put(if class.is_enum() { " Enum" } else { " Object" });
            object.case_value().inspect(|backing| write!(page, ":{}", backing.type_name()));
            page.put("\n");
            Walk::Dump.enter(vm, object.address(), |vm| {
                let table = vm.properties(object, PropertyPurpose::Debug)?;
                print_table(vm, page, &table, true, indent)
            })?
        }
        _ => return value.to_str(vm).map(|text| page.0.push(&text)),
    };
    if printed.is_none() {
        page.put(" *RECURSION*");
    }
    Ok(())
}

fn print_table(vm: &mut Vm, page: &mut Page, table: &Array, has_mangled_keys: bool, indent: usize) -> Result<()> {
    page.indent(indent).put("(\n");
    for (key, value) in table {
        let key = key.to_str();
        page.indent(indent + 4).put("[");
        match unmangle(&key) {
            (Some(b"*"), name) if has_mangled_keys => page.put(name).put(":protected"),
            (Some(class), name) if has_mangled_keys => {
                page.put(name).put(":").put(text::until_nul(class)).put(":private")
            }
            _ => page.put(&key),
        };
        page.put("] => ");
        print(vm, page, value, indent + 8)?;
        page.put("\n");
    }
    page.indent(indent).put(")\n");
    Ok(())
}
