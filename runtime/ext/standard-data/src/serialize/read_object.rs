//! Text to objects and enum cases.

use howdah_vm::*;

use super::members::Member;
use super::read::{Read, Reader, Stop, Wakening, leading_size};
use super::session::apart;
use super::{check_allowed, incomplete};

pub(super) fn is_class_name(name: &[u8]) -> bool {
    name.iter().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\\' | 0x80..))
}

impl Reader<'_> {
    pub(super) fn object(&mut self, number: usize) -> Read<Object> {
        let (start, is_custom) = (self.offset, self.rest().starts_with(b"C"));
        let name = self.quoted(":")?;
        let is_misnamed = matches!(name, [] | [0 | b'\\', ..]);
        if is_misnamed || !is_class_name(name) {
            self.offset = if is_misnamed { start + 2 } else { start };
            return Err(Stop::Malformed);
        }
        let known = self.load_class(&Str::new(name))?;
        let class = known.map_or_else(|| self.vm.class(incomplete::NAME), Ok)?;
        check_allowed(class, "Unserialization")?;
        if self.rest().is_empty() && !is_custom {
            self.offset -= 2;
            self.vm.warning("Bad unserialize data")?;
            return Err(Stop::Malformed);
        }
        let len = self.length(is_custom)?;
        let instantiate = |reader: &mut Self| -> Read<Object> {
            let object = reader.vm.instantiate(class)?;
            if known.is_none() {
                incomplete::set_original_name(&object, name)?;
            }
            reader.remember(number, &object);
            Ok(object)
        };
        if is_custom { self.custom_object(class, len, instantiate) } else { self.plain_object(class, len, instantiate) }
    }

    /// The size of an object's body, up to its opening brace.
    fn length(&mut self, is_in_bytes: bool) -> Read<usize> {
        let is_negative = self.eat("-");
        let (len, rest) = leading_size(self.rest()).unwrap_or((0, self.rest()));
        self.offset = self.data.len() - rest.len();
        if (is_negative && len > 0) || (!is_in_bytes && len > rest.len()) {
            Err(Stop::Malformed)
        } else {
            self.expect(":{").map(|()| len)
        }
    }

    /// `None` for a class that is missing or not allowed.
    fn load_class(&mut self, name: &Str) -> Result<Option<&'static Class>> {
        if self.limits().allowed_classes.is_some_and(|allowed| !allowed.contains_key(name.to_lowercase())) {
            return Ok(None);
        }
        apart(self.vm, |vm| {
            if let Some(class) = vm.find_class(name)? {
                return Ok(Some(class));
            }
            let Some(loader) = vm.ini("unserialize_callback_func").filter(|loader| !loader.is_empty()) else {
                return Ok(None);
            };
            let callable = vm.resolve_callable(&(&loader).into())?;
            vm.call(&callable.map_err(|reason| error(format!("Invalid callback {loader}, {reason}")))?, [name.into()])?;
            let class = vm.find_class(name)?;
            if class.is_none() {
                vm.function_warning(format!("Function {loader}() hasn't defined the class it was called for"))?;
            }
            Ok(class)
        })
    }

    fn custom_object(
        &mut self,
        class: &Class,
        len: usize,
        instantiate: impl FnOnce(&mut Self) -> Read<Object>,
    ) -> Read<Object> {
        let rest = self.rest();
        if len >= rest.len() {
            self.vm.warning(format!("Insufficient data for unserializing - {len} required, {} present", rest.len()))?;
            return Err(Stop::Malformed);
        }
        self.offset += len;
        self.expect("}")?;
        if !class.is_named("Serializable") {
            self.vm.warning(format!("Class {class} has no unserializer"))?;
            return instantiate(self);
        }
        let object = instantiate(self)?;
        self.vm.call_method(&object, "unserialize", [rest[..len].into()])?;
        Ok(object)
    }

    fn plain_object(
        &mut self,
        class: &Class,
        len: usize,
        instantiate: impl FnOnce(&mut Self) -> Read<Object>,
    ) -> Read<Object> {
        let takes_data = class.method(b"__unserialize");
        if takes_data.is_none() && class.is_named("Serializable") {
            self.vm.warning(format!("Erroneous data format for unserializing '{class}'"))?;
            return Err(Stop::Malformed);
        }
        let object = instantiate(self)?;
        let data = match takes_data {
            Some(_) => self.array(len).map(Some),
            None => self.entries(len, |reader, key| reader.property(&object, &key)).map(|()| None),
        };
        let Some(method) = takes_data.or_else(|| class.method(b"__wakeup")) else { return data.map(|_| object) };
        let data = data.inspect_err(|_| object.set_awaits_finalizer(false))?;
        self.session.borrow_mut().wakenings.push(Wakening { object: object.clone(), method, data });
        Ok(object)
    }

    fn property(&mut self, object: &Object, key: &Value) -> Read<()> {
        let key = key.as_key().ok_or(Stop::Malformed)?.to_str();
        let member = Member::find(self.vm, object, key)?.ok_or(Stop::Malformed)?;
        let value = self.element()?;
        Ok(member.store(self.vm, object, value)?)
    }

    pub(super) fn enum_case(&mut self) -> Read<Object> {
        let start = self.offset;
        let text = self.quoted(";")?;
        let end = std::mem::replace(&mut self.offset, start);
        let Some(colon) = memchr::memchr(b':', text) else {
            return self.refuse(format!("Invalid enum name '{}' (missing colon)", show(text)));
        };
        let (name, case) = (Str::new(&text[..colon]), Str::new(&text[colon + 1..]));
        if !is_class_name(&name) {
            return Err(Stop::Malformed);
        }
        let class = match apart(self.vm, |vm| vm.find_class(&name))? {
            Some(class) if class.is_enum() => class,
            Some(_) => return self.refuse(format!("Class '{name}' is not an enum")),
            None => return self.refuse(format!("Class '{name}' not found")),
        };
        self.offset = end;
        match class.constant(&case) {
            Some(constant) if constant.decl.is_case => {
                self.vm.constant_value(constant)?.into_object().ok_or(Stop::Malformed)
            }
            Some(_) => self.refuse(format!("{name}::{case} is not an enum case")),
            None => self.refuse(format!("Undefined constant {name}::{case}")),
        }
    }
}
