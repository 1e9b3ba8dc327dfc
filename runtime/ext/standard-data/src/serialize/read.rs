//! Text to values.
//!
//! `R:n` makes an earlier value a reference after the fact. Rather than find that value again, the reader first looks
//! for every number that follows an `R:`, and makes those values references from the start.

use foldhash::{HashMap, HashSet};
use howdah_numeric::{Numeric, parse_numeric, string_to_float};
use howdah_text::{digits_value, split_while};
use howdah_vm::*;

use super::session::{self, Session};

pub(super) enum Stop {
    /// At the reader's offset.
    Malformed,
    Thrown(Thrown),
}

impl From<Thrown> for Stop {
    fn from(thrown: Thrown) -> Self {
        Self::Thrown(thrown)
    }
}

pub(super) type Read<T> = Result<T, Stop>;

#[derive(Clone, Default)]
pub(super) struct Limits {
    /// Keyed by lower-case name.
    pub allowed_classes: Option<Array>,
    pub depth: i64,
    /// Zero for no limit.
    pub max_depth: i64,
}

/// A `__wakeup` or an `__unserialize`. They wait until all has been read, so that they see no half-made value.
pub(super) struct Wakening {
    pub object: Object,
    pub method: &'static Function,
    pub data: Option<Array>,
}

#[derive(Default)]
pub(super) struct Progress {
    last_number: usize,
    /// The objects and references among the values so far.
    known: HashMap<usize, Value>,
    referenced: HashSet<usize>,
    pub limits: Option<Limits>,
    pub wakenings: Vec<Wakening>,
}

pub struct Reader<'a> {
    pub vm: &'a mut Vm,
    pub(super) data: &'a [u8],
    pub(super) offset: usize,
    pub(super) session: Session<Progress>,
}

/// After a failure, the objects that are left get neither their call nor their destructor.
fn wake_all<T>(vm: &mut Vm, wakenings: Vec<Wakening>, mut outcome: Result<T>) -> Result<T> {
    for Wakening { object, method, data } in wakenings {
        outcome = outcome.and_then(|read| match data {
            Some(data) => vm.call_on(&object, method, [data.into()]).map(|_| read),
            None => vm.call_on(&object, method, []).map(|_| read),
        });
        if outcome.is_err() {
            object.set_awaits_finalizer(false);
        }
    }
    outcome
}

impl<'a> Reader<'a> {
    pub fn run<T>(vm: &mut Vm, data: &[u8], read: impl FnOnce(&mut Reader<'_>) -> Result<T>) -> Result<T> {
        let (result, ended) = session::join(vm, |vm, session: Session<Progress>| {
            let numbers = memchr::memmem::find_iter(data, b"R:").map(|at| leading_size(&data[at + 2..]));
            session.borrow_mut().referenced.extend(numbers.flatten().map(|(number, _)| number));
            let max_depth = vm.ini_int("unserialize_max_depth");
            session.borrow_mut().limits.get_or_insert(Limits { max_depth, ..Limits::default() });
            read(&mut Reader { vm, data, offset: 0, session })
        });
        let wakenings = ended.map(|progress| progress.wakenings).unwrap_or_default();
        wake_all(vm, wakenings, result)
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.data[self.offset..]
    }

    /// Passes `text` as far as it matches, and says whether all of it did.
    pub fn eat(&mut self, text: &str) -> bool {
        let matching = text.bytes().zip(self.rest()).take_while(|(wanted, found)| wanted == *found).count();
        self.offset += matching;
        matching == text.len()
    }

    /// `None` if the prefix is not there, or the text is malformed.
    pub fn value_after(&mut self, prefix: &str) -> Result<Option<Value>> {
        if self.eat(prefix) { Ok(self.variable()?.map(Value::into_plain)) } else { Ok(None) }
    }

    /// Like `value_after`, for a value that later ones may refer to: it is then a reference.
    pub fn variable(&mut self) -> Result<Option<Value>> {
        match self.element() {
            Ok(value) => Ok(Some(value)),
            Err(Stop::Malformed) => Ok(None),
            Err(Stop::Thrown(thrown)) => Err(thrown),
        }
    }

    /// Passes up to `count` bytes that are no part of a value.
    pub fn skip(&mut self, count: usize) {
        self.offset += count.min(self.rest().len());
    }

    pub(super) fn limits(&self) -> Limits {
        self.session.borrow().limits.clone().unwrap_or_default()
    }

    pub(super) fn set_limits(&self, limits: Limits) {
        self.session.borrow_mut().limits = Some(limits);
    }

    pub(super) fn expect(&mut self, text: &str) -> Read<()> {
        if self.eat(text) { Ok(()) } else { Err(Stop::Malformed) }
    }

    pub(super) fn refuse<T>(&mut self, message: String) -> Read<T> {
        self.vm.function_warning(message)?;
        Err(Stop::Malformed)
    }

    pub(super) fn element(&mut self) -> Read<Value> {
        if self.rest().starts_with(b"R:") {
            let number = self.size_before(";")?;
            let mut progress = self.session.borrow_mut();
            return Ok(progress.known.get_mut(&number).ok_or(Stop::Malformed)?.make_reference().into());
        }
        let mut progress = self.session.borrow_mut();
        progress.last_number += 1;
        let number = progress.last_number;
        let reference = progress.referenced.contains(&number).then(|| Ref::new(Array::new().into()));
        if let Some(reference) = &reference {
            progress.known.insert(number, reference.into());
        }
        drop(progress);

        let value = match self.rest() {
            [b'a', b':', ..] => {
                let len = self.size_before(":{")?;
                self.array(len).map(Value::from)
            }
            [b'O' | b'C', b':', ..] => self.object(number).map(Value::from),
            [b'E', b':', ..] => self.enum_case().inspect(|case| self.remember(number, case)).map(Value::from),
            [b'r', b':', ..] => {
                let earlier = self.size_before(";")?;
                let object = self.session.borrow().known.get(&earlier).and_then(|known| known.to_plain().into_object());
                object.inspect(|object| self.remember(number, object)).map(Value::from).ok_or(Stop::Malformed)
            }
            _ => self.scalar(),
        };
        let value = value.inspect_err(|_| drop(self.session.borrow_mut().known.remove(&number)))?;
        Ok(match reference {
            Some(reference) => self.vm.assign(&reference, value).map(|()| reference.into())?,
            None => value,
        })
    }

    /// Lets an object be referred to, even from its own properties.
    pub(super) fn remember(&self, number: usize, object: &Object) {
        let mut progress = self.session.borrow_mut();
        if let Some(reference) = progress.known.entry(number).or_insert_with(|| object.into()).as_reference() {
            reference.cell().set(object.into());
        }
    }

    fn scalar(&mut self) -> Read<Value> {
        let (value, len) = match self.rest() {
            [b'N', b';', ..] => (Value::NULL, 2),
            [b'b', b':', flag @ (b'0' | b'1'), b';', ..] => (Value::bool(*flag == b'1'), 4),
            [b'i', b':', text @ ..] => return self.integer(text).map(Value::int),
            [b'd', b':', text @ ..] => {
                let text = &text[..memchr::memchr(b';', text).ok_or(Stop::Malformed)?];
                (parse_float(text).ok_or(Stop::Malformed)?.into(), text.len() + 3)
            }
            [b's', b':', ..] => return self.quoted(";").map(Value::from),
            [b'S', b':', ..] => return self.escaped_string().map(Value::from),
            [b'}', ..] => return self.refuse("Unexpected end of serialized data".into()),
            _ => return Err(Stop::Malformed),
        };
        self.offset += len;
        Ok(value)
    }

    fn integer(&mut self, text: &[u8]) -> Read<i64> {
        let is_negative = text.starts_with(b"-");
        let sign = usize::from(is_negative || text.starts_with(b"+"));
        let (digits @ [_, ..], [b';', ..]) = split_while(&text[sign..], |byte| byte.is_ascii_digit()) else {
            return Err(Stop::Malformed);
        };
        self.offset += sign + digits.len() + 3;
        let magnitude = digits_value(digits, 10);
        match if is_negative { 0i64.checked_sub_unsigned(magnitude) } else { 0i64.checked_add_unsigned(magnitude) } {
            Some(integer) => Ok(integer),
            None => Ok(self
                .vm
                .function_warning("Numerical result out of range")
                .map(|()| if is_negative { i64::MIN } else { i64::MAX })?),
        }
    }

    /// `x:123` and then `end`, all or nothing.
    fn size_before(&mut self, end: &str) -> Read<usize> {
        let (size, rest) = leading_size(&self.rest()[2..]).ok_or(Stop::Malformed)?;
        self.offset = self.data.len() - rest.strip_prefix(end.as_bytes()).ok_or(Stop::Malformed)?.len();
        Ok(size)
    }

    /// `x:3:"abc"` and then `end`.
    pub(super) fn quoted(&mut self, end: &str) -> Read<&'a [u8]> {
        let start = self.offset;
        let len = self.size_before(":\"")?;
        let Some(text) = self.rest().get(..len) else {
            self.offset = start + 2;
            return Err(Stop::Malformed);
        };
        self.offset += len;
        self.expect("\"").and_then(|()| self.expect(end)).map(|()| text)
    }

    /// A string in which `\41` stands for a byte.
    fn escaped_string(&mut self) -> Read<Vec<u8>> {
        let start = self.offset;
        let len = self.size_before(":\"")?;
        let (mut text, mut rest) = (Vec::new(), self.rest());
        self.offset = if len > rest.len() { start + 2 } else { start };
        while text.len() < len {
            let (byte, width) = match rest {
                [b'\\', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
                    (digits_value(&[*high, *low], 16) as u8, 3)
                }
                [] | [b'\\', ..] => return Err(Stop::Malformed),
                [byte, ..] => (*byte, 1),
            };
            text.push(byte);
            rest = &rest[width..];
        }
        self.offset = self.data.len() - rest.len();
        self.expect("\";")?;
        self.vm.function_deprecated("Unserializing the 'S' format is deprecated")?;
        Ok(text)
    }

    pub(super) fn array(&mut self, len: usize) -> Read<Array> {
        // The claimed length is believed only so far, since nested claims would add up.
        let (capacity, is_list) = (len.min(self.rest().len()).min(1024), self.rest().starts_with(b"i:0;"));
        let mut array =
            if is_list || len == 0 { Array::with_capacity(capacity) } else { Array::map_with_capacity(capacity) };
        self.entries(len, |reader, key| Ok(array.insert(key.as_key().ok_or(Stop::Malformed)?, reader.element()?)))?;
        Ok(array)
    }

    /// Up to the closing brace. `entry` gets each key, and reads its value.
    pub(super) fn entries(&mut self, len: usize, mut entry: impl FnMut(&mut Self, Value) -> Read<()>) -> Read<()> {
        self.vm.check_native_stack()?;
        if len > self.rest().len() {
            return Err(Stop::Malformed);
        }
        let Limits { depth, max_depth, .. } = self.limits();
        if len > 0 && max_depth > 0 && depth >= max_depth {
            return self.refuse(format!(
                "Maximum depth of {max_depth} exceeded. The depth limit can be changed using the max_depth \
                 unserialize() option or the unserialize_max_depth ini setting"
            ));
        }
        self.set_depth(depth + 1);
        let read = (0..len).try_for_each(|_| self.key().and_then(|key| entry(self, key)));
        self.set_depth(depth);
        read.and_then(|()| self.expect("}"))
    }

    fn set_depth(&self, depth: i64) {
        self.session.borrow_mut().limits.get_or_insert_default().depth = depth;
    }

    fn key(&mut self) -> Read<Value> {
        match self.rest() {
            [b'a', b':', ..] => self.size_before(":{").and(Err(Stop::Malformed)),
            [b'R' | b'r', b':', ..] => self.size_before(";").and(Err(Stop::Malformed)),
            _ => self.scalar(),
        }
    }
}

/// An unsigned number, and what follows it.
pub(super) fn leading_size(text: &[u8]) -> Option<(usize, &[u8])> {
    let (digits, rest) = split_while(text, |byte| byte.is_ascii_digit());
    (!digits.is_empty()).then(|| (digits_value(digits, 10) as usize, rest))
}

fn parse_float(text: &[u8]) -> Option<f64> {
    match text {
        b"NAN" => Some(f64::NAN),
        b"INF" => Some(f64::INFINITY),
        b"-INF" => Some(f64::NEG_INFINITY),
        _ if text.iter().any(|&byte| byte <= b' ') => None,
        _ => matches!(parse_numeric(text), Numeric::Whole(_)).then(|| string_to_float(text)),
    }
}
