//! Values to text.

use foldhash::HashMap;
use howdah_numeric::{write_float, write_int};
use howdah_vm::*;

use super::session::{self, Session, apart};
use super::{check_allowed, incomplete};

#[derive(Default)]
pub(super) struct Numbering {
    last: i64,
    /// By address. Each is kept alive, so that nothing else takes its address. An object written as null has no number.
    known: HashMap<u64, (Value, Option<i64>)>,
}

pub struct Writer<'a> {
    vm: &'a mut Vm,
    out: Vec<u8>,
    session: Session<Numbering>,
    unshared_arrays: Vec<u64>,
}

impl Writer<'_> {
    pub fn run(vm: &mut Vm, write: impl FnOnce(&mut Writer<'_>) -> Result<()>) -> Result<Str> {
        let run = |vm: &mut Vm, session| {
            let mut writer = Writer { vm, out: Vec::new(), session, unshared_arrays: Vec::new() };
            write(&mut writer).map(|()| writer.out.into())
        };
        session::join(vm, run).0
    }

    #[inline]
    pub fn put(&mut self, text: impl AsRef<[u8]>) -> &mut Self {
        self.out.extend_from_slice(text.as_ref());
        self
    }

    #[inline]
    fn number(&mut self, before: &str, number: i64, after: &str) -> &mut Self {
        write_int(&mut self.put(before).out, number);
        self.put(after)
    }

    #[inline]
    fn quoted(&mut self, tag: &str, text: &[u8]) -> &mut Self {
        self.number(tag, text.len() as i64, ":\"").put(text).put("\"")
    }

    pub fn value(&mut self, value: &Value) -> Result<()> {
        // Shared strings and arrays can make the text vastly larger than the value.
        heap().allocator.check(1, self.out.len())?;
        let is_shared = value.as_reference().is_some_and(|reference| reference.reference_count() > 1);
        let plain = value.plain();
        if self.write_if_known(if is_shared && plain.tag() != Tag::Object { value } else { &plain }, is_shared) {
            return Ok(());
        }
        match plain.view() {
            View::Null | View::Reference(_) => self.put("N;"),
            View::Bool(flag) => self.number("b:", flag.into(), ";"),
            View::Int(integer) => self.number("i:", integer, ";"),
            View::Resource(_) => self.put("i:0;"),
            View::Float(float) => {
                self.put("d:");
                write_float(&mut self.out, float, self.vm.request.settings.serialize_precision);
                self.put(";")
            }
            View::String(text) => self.quoted("s:", text).put(";"),
            View::Array(array) if value.tag() == Tag::Reference && !is_shared => return self.unshared_array(array),
            View::Array(array) => return self.put("a").table(array),
            View::Object(object) => return self.object(object),
        };
        Ok(())
    }

    /// Gives the value the next number, unless it is a reference or an object that has one.
    #[inline]
    fn write_if_known(&mut self, value: &Value, is_reference: bool) -> bool {
        let mut numbering = self.session.borrow_mut();
        numbering.last += 1;
        if !matches!(value.tag(), Tag::Object | Tag::Reference) {
            return false;
        }
        let next = Some(numbering.last);
        let known = numbering.known.entry(value.bits()).or_insert_with(|| (value.clone(), next)).1;
        if known == next {
            return false;
        }
        numbering.last -= i64::from(is_reference && known.is_some());
        drop(numbering);
        match known {
            Some(number) => self.number(if is_reference { "R:" } else { "r:" }, number, ";"),
            None => self.put("N;"),
        };
        true
    }

    /// An array behind a reference that has no number, and through which it may hold itself.
    fn unshared_array(&mut self, array: &Array) -> Result<()> {
        if self.unshared_arrays.contains(&array.address()) {
            self.put("N;");
            return Ok(());
        }
        self.unshared_arrays.push(array.address());
        self.put("a").table(array)?;
        self.unshared_arrays.pop();
        Ok(())
    }

    fn table(&mut self, table: &Array) -> Result<()> {
        self.vm.check_native_stack()?;
        self.number(":", table.len() as i64, ":{");
        for (key, value) in table {
            match key {
                KeyRef::Int(index) => self.number("i:", index, ";"),
                KeyRef::Str(name) => self.quoted("s:", name).put(";"),
            };
            self.value(value)?;
        }
        self.put("}");
        Ok(())
    }

    fn object(&mut self, object: &Object) -> Result<()> {
        let class = object.class();
        if let Some(case) = object.case_name() {
            self.quoted("E:", &Str::concat(&[&class.name, b":", &case])).put(";");
            return Ok(());
        }
        check_allowed(class, "Serialization")?;
        let mut name = class.name.clone();
        let table = if let Some(method) = class.method(b"__serialize") {
            let table = apart(self.vm, |vm| vm.call_on(object, method, []))?.into_array();
            table.ok_or_else(|| type_error(format!("{class}::__serialize() must return an array")))?
        } else if class.is_named("Serializable") {
            return self.custom_object(object);
        } else if let Some(method) = class.method(b"__sleep") {
            let Some(names) = apart(self.vm, |vm| vm.call_on(object, method, []))?.into_array() else {
                return warn_about_sleep(self.put("N;").vm, class);
            };
            named_properties(self.vm, object, &names)?
        } else {
            let mut table = self.vm.properties(object, PropertyPurpose::Serialize)?;
            name = incomplete::take_original_name(class, &mut table).unwrap_or(name);
            table
        };
        self.quoted("O:", &name).table(&table)
    }

    fn custom_object(&mut self, object: &Object) -> Result<()> {
        let class = object.class();
        match self.vm.call_method(object, "serialize", [])?.view() {
            View::String(data) => {
                self.quoted("C:", &class.name).number(":", data.len() as i64, ":{").put(data).put("}")
            }
            View::Null => {
                self.session.borrow_mut().known.insert(object.address(), (object.into(), None));
                self.put("N;")
            }
            _ => return Err(exception("Exception", format!("{class}::serialize() must return a string or NULL"))),
        };
        Ok(())
    }
}

fn warn_about_sleep(vm: &mut Vm, class: &Class) -> Result<()> {
    vm.function_warning(format!(
        "{class}::__sleep() should return an array only containing the names of instance-variables to serialize"
    ))
}

/// The properties that `__sleep` has named, by mangled name.
fn named_properties(vm: &mut Vm, object: &Object, names: &Array) -> Result<Array> {
    let class = object.class();
    let (all, mut chosen) = (vm.properties(object, PropertyPurpose::Serialize)?, Array::new());
    let is_typed =
        |key: &Str| class.stored_properties().any(|it| it.declared_type.is_some() && it.mangled_name() == *key);
    for name in names.values().map(Value::plain) {
        if name.tag() != Tag::String {
            warn_about_sleep(vm, class)?;
        }
        let name = name.to_str(vm)?;
        let keys = [name.clone(), Str::concat(&[b"\0", &class.name, b"\0", &name]), Str::concat(&[b"\0*\0", &name])];
        match keys.iter().map(KeyRef::Str).find_map(|key| Some((key, all.get(key)?))) {
            Some((key, _)) if chosen.contains_key(key) => {
                vm.function_warning(format!("\"{name}\" is returned from __sleep() multiple times"))?;
            }
            Some((key, value)) => chosen.insert(key, value),
            None if keys.iter().any(is_typed) => {}
            None => vm.function_warning(format!(
                "\"{name}\" returned as member variable from __sleep() but does not exist"
            ))?,
        }
    }
    Ok(chosen)
}
