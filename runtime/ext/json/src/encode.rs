//! Values to JSON.

use foldhash::HashSet;
use howdah_numeric::{Numeric, parse_numeric, write_general, write_int};

use crate::escape::write_string;
use crate::*;

/// The objects being encoded, by this call or by one whose `jsonSerialize` led to it.
#[derive(Default)]
struct OpenObjects(HashSet<u64>);

struct Encoder<'a> {
    vm: &'a mut Vm,
    out: Vec<u8>,
    flags: Flags,
    depth: usize,
    max_depth: i64,
    open_arrays: Vec<u64>,
    serializable: Option<&'static Class>,
    fault: Option<Fault>,
}

type Step = Result<(), Failure>;

/// The text is whole unless there is a fault and no flag for partial output.
pub fn encode(vm: &mut Vm, value: &Value, flags: Flags, max_depth: i64) -> Result<(Str, Option<Fault>)> {
    let (out, open_arrays) = (Vec::with_capacity(256), Vec::new());
    let mut encoder = Encoder { vm, out, flags, depth: 0, max_depth, open_arrays, serializable: None, fault: None };
    match encoder.value(value) {
        Ok(()) => Ok((encoder.out.into(), encoder.fault)),
        Err(Failure::Fault(fault)) => Ok((Str::empty(), Some(fault))),
        Err(Failure::Thrown(thrown)) => Err(thrown),
    }
}

impl Encoder<'_> {
    #[inline]
    fn put(&mut self, text: &str) -> Step {
        self.out.extend_from_slice(text.as_bytes());
        Ok(())
    }

    /// Goes on with `stand_in` if partial output is wanted.
    #[cold]
    fn fail(&mut self, fault: Fault, stand_in: &str) -> Step {
        self.fault = Some(fault);
        if self.flags.has(JSON_PARTIAL_OUTPUT_ON_ERROR) { self.put(stand_in) } else { Err(fault.into()) }
    }

    fn value(&mut self, value: &Value) -> Step {
        // Shared strings and arrays can make the text vastly larger than the value.
        heap().allocator.check(1, self.out.len())?;
        match value.view() {
            View::Null => self.put("null"),
            View::Bool(flag) => self.put(if flag { "true" } else { "false" }),
            View::Int(integer) => self.number(Number::Int(integer)),
            View::Float(float) => self.number(Number::Float(float)),
            View::String(text) => match self.flags.has(JSON_NUMERIC_CHECK).then(|| parse_numeric(text)) {
                Some(Numeric::Whole(number)) if number.to_float().is_finite() => self.number(number),
                _ => self.string(text, "null"),
            },
            View::Array(array) => self.array(array),
            View::Object(object) => self.object(object),
            View::Resource(_) => self.fail(Fault::UnsupportedType, "null"),
            // An array can hold itself only through a reference or an object.
            View::Reference(reference) => match reference.get() {
                value if value.as_array().is_some_and(|array| self.open_arrays.contains(&array.address())) => {
                    self.fail(Fault::Recursion, "null")
                }
                value => self.value(&value),
            },
        }
    }

    #[inline]
    fn number(&mut self, number: Number) -> Step {
        let start = self.out.len();
        match number {
            Number::Int(integer) => write_int(&mut self.out, integer),
            Number::Float(float) if !float.is_finite() => return self.fail(Fault::InfOrNan, "0"),
            Number::Float(float) => {
                write_general(&mut self.out, float, self.vm.request.settings.serialize_precision, b'e');
                if self.flags.has(JSON_PRESERVE_ZERO_FRACTION) && !self.out[start..].contains(&b'.') {
                    return self.put(".0");
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn string(&mut self, text: &[u8], stand_in: &str) -> Step {
        let start = self.out.len();
        write_string(&mut self.out, text, self.flags).or_else(|fault| {
            self.out.truncate(start);
            self.fail(fault, stand_in)
        })
    }

    fn array(&mut self, array: &Array) -> Step {
        self.open_arrays.push(array.address());
        if self.flags.has(JSON_FORCE_OBJECT) || !array.is_list() {
            self.sequence(*b"{}", array.iter(), Self::member)?;
        } else {
            self.sequence(*b"[]", array.values(), Self::value)?;
        }
        self.open_arrays.pop();
        Ok(())
    }

    fn object(&mut self, object: &Object) -> Step {
        if !self.vm.state::<OpenObjects>().0.insert(object.address()) {
            return self.fail(Fault::Recursion, "null");
        }
        let outcome = self.open_object(object);
        self.vm.state::<OpenObjects>().0.remove(&object.address());
        outcome
    }

    fn open_object(&mut self, object: &Object) -> Step {
        let serializable = self.serializable.map_or_else(|| self.vm.class("JsonSerializable"), Ok)?;
        self.serializable = Some(serializable);
        if object.class().is_a(serializable) {
            let stand_in = self.vm.call_method(object, "jsonserialize", [])?;
            if !stand_in.as_object().is_some_and(|stand_in| stand_in.is_same(object)) {
                return self.value(&stand_in);
            }
        } else if object.class().is_enum() {
            return match object.case_value() {
                Some(backing) => self.value(&backing),
                None => self.fail(Fault::NonBackedEnum, "0"),
            };
        }
        let properties = self.vm.properties(object, PropertyPurpose::Json)?;
        let public = properties.iter().filter(|(key, _)| key.as_str().is_none_or(|name| !name.starts_with(b"\0")));
        self.sequence(*b"{}", public, Self::member)
    }

    fn member(&mut self, (key, value): (KeyRef<'_>, &Value)) -> Step {
        match key {
            KeyRef::Str(name) => self.string(name, "\"\"")?,
            KeyRef::Int(index) => {
                self.out.push(b'"');
                write_int(&mut self.out, index);
                self.out.push(b'"');
            }
        }
        self.put(if self.flags.has(JSON_PRETTY_PRINT) { ": " } else { ":" })?;
        self.value(value)
    }

    #[inline]
    fn sequence<T>(
        &mut self,
        [open, close]: [u8; 2],
        items: impl Iterator<Item = T>,
        write: impl Fn(&mut Self, T) -> Step,
    ) -> Step {
        self.vm.check_native_stack()?;
        self.out.push(open);
        self.depth += 1;
        let mut is_empty = true;
        for item in items {
            if !std::mem::take(&mut is_empty) {
                self.out.push(b',');
            }
            self.new_line();
            write(self, item)?;
        }
        if self.depth as i64 > self.max_depth {
            self.fail(Fault::Depth, "")?;
        }
        self.depth -= 1;
        if !is_empty {
            self.new_line();
        }
        self.out.push(close);
        Ok(())
    }

    #[inline]
    fn new_line(&mut self) {
        if self.flags.has(JSON_PRETTY_PRINT) {
            self.out.push(b'\n');
            self.out.resize(self.out.len() + 4 * self.depth, b' ');
        }
    }
}
