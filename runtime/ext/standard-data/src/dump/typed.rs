//! `var_dump`, and `debug_zval_dump`, which adds reference counts.

use howdah_vm::*;

use super::{Page, exact_float};
use crate::recursion::Walk;

pub const FUNCTIONS: &[Builtin] = functions![var_dump, debug_zval_dump];

const FLUSH_SIZE: usize = 1 << 16;

#[php_function]
fn var_dump(vm: &mut Vm, value: &Value, values: &[Value]) -> Result<()> {
    Dumper { page: Page::default(), shows_counts: false }.dump_all(vm, value, values)
}

#[php_function]
fn debug_zval_dump(vm: &mut Vm, value: &Value, values: &[Value]) -> Result<()> {
    Dumper { page: Page::default(), shows_counts: true }.dump_all(vm, value, values)
}

struct Dumper {
    page: Page,
    shows_counts: bool,
}

impl Dumper {
    fn dump_all(mut self, vm: &mut Vm, first: &Value, rest: &[Value]) -> Result<()> {
        let dumped = std::iter::once(first).chain(rest).try_for_each(|value| self.value(vm, value, 0, 0));
        dumped.and(self.page.flush(vm))
    }

    /// `own_counts` of the value's counts are held only for the dump.
    fn value(&mut self, vm: &mut Vm, value: &Value, indent: usize, own_counts: u32) -> Result<()> {
        if self.page.0.len() > FLUSH_SIZE {
            self.page.flush(vm)?;
        }
        self.page.indent(indent);
        match value.as_reference() {
            Some(reference) if self.shows_counts => {
                writeln!(self.page, "reference refcount({}) {{", reference.reference_count() - own_counts);
                self.value(vm, &reference.get(), indent + 2, 1)?;
                self.page.indent(indent).put("}\n");
                Ok(())
            }
            Some(reference) => {
                let is_shared = reference.reference_count() - own_counts > 1;
                self.plain(vm, &reference.get(), if is_shared { "&" } else { "" }, indent, 1)
            }
            None => self.plain(vm, value, "", indent, own_counts),
        }
    }

    fn plain(&mut self, vm: &mut Vm, value: &Value, mark: &str, indent: usize, own_counts: u32) -> Result<()> {
        let shows_counts = self.shows_counts;
        let counted =
            |count: u32| if shows_counts { format!(" refcount({})", count - own_counts) } else { String::new() };
        match value.view() {
            View::Null | View::Reference(_) => writeln!(self.page, "{mark}NULL"),
            View::Bool(flag) => writeln!(self.page, "{mark}bool({flag})"),
            View::Int(integer) => writeln!(self.page, "{mark}int({integer})"),
            View::Float(float) => writeln!(self.page, "{mark}float({})", show(&exact_float(vm, float))),
            View::String(text) => {
                let count = if shows_counts && text.is_interned() {
                    " interned".into()
                } else {
                    counted(text.reference_count())
                };
                write!(self.page, "{mark}string({}) \"", text.len());
                self.page.put(text).put("\"").put(count).put("\n");
            }
            View::Resource(resource) => {
                let (id, kind, count) = (resource.id(), resource.type_name(), counted(resource.reference_count()));
                writeln!(self.page, "{mark}resource({id}) of type ({kind}){count}");
            }
            View::Array(array) => self.once(vm, array.address(), |this, vm| {
                let opening = match shows_counts {
                    false => " ".to_owned(),
                    true if array.is_empty() => " interned ".to_owned(),
                    true => format!(
                        "{}{}",
                        if array.as_slice().is_some() { " packed" } else { "" },
                        counted(array.reference_count())
                    ),
                };
                writeln!(this.page, "{mark}array({}){opening}{{", array.len());
                for (key, value) in array {
                    writeln!(this.page.indent(indent + 2), "[{key}]=>");
                    this.value(vm, value, indent + 2, 0)?;
                }
                this.page.indent(indent).put("}\n");
                Ok(())
            })?,
            View::Object(object) => match object.case_name().filter(|_| !shows_counts) {
                Some(case) => writeln!(self.page, "{mark}enum({}::{case})", object.class()),
                None => {
                    let opening = if shows_counts { counted(object.reference_count()) } else { " ".to_owned() };
                    self.once(vm, object.address(), |this, vm| this.object(vm, object, mark, &opening, indent))?;
                }
            },
        }
        Ok(())
    }

    fn once(&mut self, vm: &mut Vm, address: u64, dump: impl FnOnce(&mut Self, &mut Vm) -> Result<()>) -> Result<()> {
        if Walk::Dump.enter(vm, address, |vm| dump(self, vm))?.is_none() {
            self.page.put("*RECURSION*\n");
        }
        Ok(())
    }

    fn object(&mut self, vm: &mut Vm, object: &Object, mark: &str, opening: &str, indent: usize) -> Result<()> {
        // `__debugInfo` may have output of its own.
        self.page.flush(vm)?;
        let (class, table) = (object.class(), vm.properties(object, PropertyPurpose::Debug)?);
        let laziness = match object.lazy_kind() {
            Some(LazyKind::Ghost) => "lazy ghost ",
            Some(LazyKind::Proxy) => "lazy proxy ",
            None => "",
        };
        writeln!(self.page, "{mark}{laziness}object({class})#{} ({}){opening}{{", object.id(), table.len());
        let own_counts = u32::from(table.reference_count() == 1 && class.magic().debug_info.is_none());
        let mut entries = table.iter().peekable();
        let shows_slots = class.magic().debug_info.is_none_or(Function::is_builtin) && object.proxied().is_none();
        for property in class.stored_properties().filter(|_| shows_slots) {
            let name = property.mangled_name();
            if let Some((key, value)) = entries.next_if(|(key, _)| *key == KeyRef::Str(&name)) {
                self.property_name(key, indent + 2);
                self.value(vm, value, indent + 2, own_counts)?;
            } else if let Some(declared) =
                property.declared_type.as_ref().filter(|_| class.handlers.properties.is_none())
                && !table.contains_key(KeyRef::Str(&name))
            {
                self.property_name(KeyRef::Str(&name), indent + 2);
                writeln!(self.page.indent(indent + 2), "uninitialized({declared})");
            }
        }
        for (key, value) in entries {
            self.property_name(key, indent + 2);
            self.value(vm, value, indent + 2, if self.shows_counts { own_counts } else { 0 })?;
        }
        self.page.indent(indent).put("}\n");
        Ok(())
    }

    fn property_name(&mut self, key: KeyRef<'_>, indent: usize) {
        let page = self.page.indent(indent);
        match key.as_str().map(|name| unmangle(name)) {
            Some((Some(b"*"), name)) => writeln!(page, "[\"{}\":protected]=>", show(name)),
            Some((Some(class), name)) => {
                writeln!(page, "[\"{}\":\"{}\":private]=>", show(name), show(text::until_nul(class)))
            }
            _ => writeln!(page, "[{key}]=>"),
        }
    }
}
