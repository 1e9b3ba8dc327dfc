//! A filter with its flags and options, and what becomes of a value that fails it.

use howdah_vm::*;

use crate::constants::*;
use crate::{address, email, number, sanitize};

/// Deeper arrays are taken for circular, and fail.
const MAX_DEPTH: usize = 256;

pub(crate) struct Filter {
    id: i64,
    flags: i64,
    /// An array, or the callback of `FILTER_CALLBACK`.
    options: Value,
}

impl Filter {
    /// `settings`, the argument at `position`, is the flags or an array with `filter`, `flags` and `options`.
    pub fn new(vm: &mut Vm, id: i64, settings: &Value, position: u32) -> Result<Self> {
        let entry = |key: &str| settings.as_array()?.get(key).map(Value::to_plain);
        let id = entry("filter").map_or(Ok(id), |id| id.to_int(vm))?;
        let options = entry("options").filter(|options| id == FILTER_CALLBACK || options.as_array().is_some());
        let flags = match settings.as_int().map(Value::int).or_else(|| entry("flags")) {
            None if id == FILTER_CALLBACK && options.is_some() => 0,
            flags => match flags.unwrap_or_default().to_int(vm)? {
                flags if flags & (FILTER_REQUIRE_ARRAY | FILTER_FORCE_ARRAY) == 0 => flags | FILTER_REQUIRE_SCALAR,
                flags => flags,
            },
        };
        let filter = Self { id, flags, options: options.unwrap_or_default() };
        if filter.has(FILTER_NULL_ON_FAILURE) && filter.has(FILTER_THROW_ON_FAILURE) {
            return Err(argument_error(position, "cannot use both FILTER_NULL_ON_FAILURE and FILTER_THROW_ON_FAILURE"));
        }
        Ok(filter)
    }

    pub fn has(&self, flag: i64) -> bool {
        self.flags & flag != 0
    }

    pub fn option(&self, name: &str) -> Option<Value> {
        self.options.as_array()?.get(name).map(Value::to_plain)
    }

    pub fn text_option(&self, name: &str) -> Option<Str> {
        self.option(name)?.into_str()
    }

    fn failure(&self, reason: impl FnOnce() -> String) -> Result<Value> {
        if self.has(FILTER_THROW_ON_FAILURE) {
            return Err(exception("Filter\\FilterFailedException", format!("filter validation failed: {}", reason())));
        }
        Ok(if self.has(FILTER_NULL_ON_FAILURE) { Value::NULL } else { Value::FALSE })
    }

    /// Is whichever of `null` and `false` a failure is not.
    pub fn missing_input(&self, name: &Str) -> Result<Value> {
        match self.option("default") {
            Some(default) => Ok(default),
            None if self.has(FILTER_THROW_ON_FAILURE) => {
                Err(exception("Filter\\FilterFailedException", format!("input value '{name}' not found")))
            }
            None => Ok(if self.has(FILTER_NULL_ON_FAILURE) { Value::FALSE } else { Value::NULL }),
        }
    }

    pub fn apply(&self, vm: &mut Vm, value: &Value) -> Result<Value> {
        match value.as_array() {
            Some(_) if self.has(FILTER_REQUIRE_SCALAR) => self.failure(|| "not a scalar value (got an array)".into()),
            None if self.has(FILTER_REQUIRE_ARRAY) => {
                self.failure(|| format!("not an array (got {})", value.type_name()))
            }
            None if self.has(FILTER_FORCE_ARRAY) => Ok(Array::from_iter([self.apply_to_scalar(vm, value)?]).into()),
            _ => self.apply_within(vm, value, &mut Vec::new()),
        }
    }

    fn apply_within(&self, vm: &mut Vm, value: &Value, ancestors: &mut Vec<u64>) -> Result<Value> {
        let Some(array) = value.as_array() else { return self.apply_to_scalar(vm, value) };
        if ancestors.len() == MAX_DEPTH || ancestors.contains(&array.address()) {
            return self.failure(|| "array is nested too deeply".into());
        }
        ancestors.push(array.address());
        let mut results = Array::new();
        for (key, element) in array {
            results.insert(key, self.apply_within(vm, &element.plain(), ancestors)?);
        }
        ancestors.pop();
        Ok(results.into())
    }

    fn apply_to_scalar(&self, vm: &mut Vm, value: &Value) -> Result<Value> {
        let result = match value.as_object().filter(|object| object.class().method(b"__toString").is_none()) {
            Some(object) => self.failure(|| format!("object of type {} has no __toString() method", object.class()))?,
            None => {
                let text = value.to_str(vm)?;
                let name = || FILTERS.into_iter().find(|&(_, id)| id == self.id).map_or("", |(name, _)| name);
                let unsatisfied = || self.failure(|| format!("filter {} not satisfied by '{text}'", name()));
                self.run(vm, &text)?.map_or_else(unsatisfied, Ok)?
            }
        };
        let looks_failed =
            if self.has(FILTER_NULL_ON_FAILURE) { result.is_null() } else { result.as_bool() == Some(false) };
        Ok(self.option("default").filter(|_| looks_failed).unwrap_or(result))
    }

    fn run(&self, vm: &mut Vm, text: &Str) -> Result<Option<Value>> {
        let is_valid = match self.id {
            FILTER_VALIDATE_INT => return number::int(vm, self, text),
            FILTER_VALIDATE_FLOAT => return number::float(vm, self, text),
            FILTER_VALIDATE_BOOL => return Ok(number::boolean(text).map(Value::from)),
            FILTER_VALIDATE_REGEXP => {
                let pattern =
                    self.text_option("regexp").ok_or_else(|| option_error(vm, "\"regexp\" option is missing"))?;
                howdah_ext_pcre::is_match(vm, &pattern, text)?
            }
            FILTER_VALIDATE_DOMAIN => address::is_domain(text, self.has(FILTER_FLAG_HOSTNAME)),
            FILTER_VALIDATE_URL => address::is_url(self, text),
            FILTER_VALIDATE_EMAIL => email::is_email(text, self.has(FILTER_FLAG_EMAIL_UNICODE)),
            FILTER_VALIDATE_IP => address::is_ip(self, text),
            FILTER_VALIDATE_MAC => match self.text_option("separator").as_deref() {
                separator @ (None | Some([_])) => address::is_mac(text, separator.map(|separator| separator[0])),
                Some(_) => return Err(option_error(vm, "\"separator\" option must be one character long")),
            },
            FILTER_CALLBACK => {
                let complaint = format!("{}(): Option must be a valid callback", vm.frame().function());
                let callback = vm.resolve_callable(&self.options)?.map_err(|_| type_error(complaint))?;
                return vm.call(&callback, [text.into()]).map(Some);
            }
            id => return Ok(Some(sanitize::apply(id, self, text))),
        };
        Ok(is_valid.then(|| text.into()))
    }
}

pub(crate) fn option_error(vm: &Vm, complaint: &str) -> Thrown {
    value_error(format!("{}(): {complaint}", vm.frame().function()))
}
