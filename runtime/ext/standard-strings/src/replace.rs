//! Replacing substrings and bytes.

use howdah_text::ByteSet;
use howdah_text::search::{find, find_all};
use howdah_vm::*;
use smallvec::SmallVec;

use crate::search;
use crate::slice::each;

pub const FUNCTIONS: &[Builtin] = functions![str_replace, str_ireplace, strtr];

#[php_function(returns = "array|string")]
fn str_replace(
    vm: &mut Vm,
    #[ty("array|string")] search: &Value,
    #[ty("array|string")] replace: &Value,
    #[ty("array|string")] subject: &Value,
    #[default(null)] count: Option<&Ref>,
) -> Result<Value> {
    Replacer { search, replace, ignores_case: false, count: 0 }.run(vm, subject, count)
}

#[php_function(returns = "array|string")]
fn str_ireplace(
    vm: &mut Vm,
    #[ty("array|string")] search: &Value,
    #[ty("array|string")] replace: &Value,
    #[ty("array|string")] subject: &Value,
    #[default(null)] count: Option<&Ref>,
) -> Result<Value> {
    Replacer { search, replace, ignores_case: true, count: 0 }.run(vm, subject, count)
}

struct Replacer<'a> {
    search: &'a Value,
    replace: &'a Value,
    ignores_case: bool,
    count: usize,
}

impl Replacer<'_> {
    #[inline]
    fn run(mut self, vm: &mut Vm, subject: &Value, count: Option<&Ref>) -> Result<Value> {
        if self.search.as_array().is_none() && self.replace.as_array().is_some() {
            return Err(argument_type_error(2, "must be of type string when argument #1 ($search) is a string"));
        }
        let result = match subject.as_array() {
            None => self.replace_in(vm, subject)?.into(),
            Some(subjects) => {
                let mut results = Array::new();
                for (key, subject) in subjects {
                    results.insert(key, self.replace_in(vm, subject)?);
                }
                results.into()
            }
        };
        if let Some(count) = count {
            vm.assign(count, self.count)?;
        }
        Ok(result)
    }

    fn replace_in(&mut self, vm: &mut Vm, subject: &Value) -> Result<Str> {
        let mut subject = subject.to_str(vm)?;
        let search_count = self.search.as_array().map_or(1, Array::len);
        let mut replacements = each(self.replace);
        for search in each(self.search).take(search_count) {
            if subject.is_empty() {
                break;
            }
            let needle = search.to_str(vm)?;
            let replacement = replacements.next().map_or_else(|| Ok(Str::empty()), |value| value.to_str(vm))?;
            let replaced = match self.ignores_case {
                true => replace_all(&subject, &subject.to_lowercase(), &needle.to_lowercase(), &replacement)?,
                false => replace_all(&subject, &subject, &needle, &replacement)?,
            };
            if let Some((replaced, count)) = replaced {
                subject = replaced;
                self.count += count;
            }
        }
        Ok(subject)
    }
}

/// Replaces the parts of `subject` where `haystack`, which is as long, has `needle`. Also counts them.
#[inline]
fn replace_all(subject: &[u8], haystack: &[u8], needle: &[u8], replacement: &[u8]) -> Result<Option<(Str, usize)>> {
    let Some(first) = find(haystack, needle).filter(|_| !needle.is_empty()) else { return Ok(None) };
    let rest_start = first + needle.len();
    let rest = &haystack[rest_start..];
    let growth = match replacement.len().saturating_sub(needle.len()) {
        0 => 0,
        each => each.saturating_mul(1 + search::count(rest, needle)),
    };
    let mut out = Str::try_with_capacity(subject.len().saturating_add(growth))?;
    let (mut copied, mut count) = (0, 0);
    for at in std::iter::once(first).chain(find_all(rest, needle).map(|at| rest_start + at)) {
        out.push(&subject[copied..at]);
        out.push(replacement);
        (copied, count) = (at + needle.len(), count + 1);
    }
    out.push(&subject[copied..]);
    Ok(Some((out, count)))
}

#[php_function]
fn strtr(
    vm: &mut Vm,
    string: &Str,
    #[ty("array|string")] from: &Value,
    #[default(null)] to: Option<&[u8]>,
) -> Result<Str> {
    match (from.view(), to) {
        (View::String(from), Some(to)) => Ok(translate_bytes(string, from, to)),
        (View::Array(_), None) if string.is_empty() => Ok(string.clone()),
        (View::Array(pairs), None) => translate_substrings(vm, string, pairs),
        (_, None) => Err(argument_type_error(2, "must be of type array, string given")),
        (_, Some(_)) => Err(argument_type_error(2, "must be of type string, array given")),
    }
}

fn translate_bytes(string: &Str, from: &[u8], to: &[u8]) -> Str {
    if let ([from, ..], [to]) | ([from], [to, ..]) = (from, to) {
        return map_bytes(string, memchr::memchr(*from, string), |byte| if byte == *from { *to } else { byte });
    }
    let mut table: [u8; 256] = std::array::from_fn(|byte| byte as u8);
    for (&from, &to) in from.iter().zip(to) {
        table[usize::from(from)] = to;
    }
    let translate = |byte: u8| table[usize::from(byte)];
    map_bytes(string, string.iter().position(|&byte| translate(byte) != byte), translate)
}

/// Copies the string only if there is a `first_change`.
#[inline]
pub(crate) fn map_bytes(string: &Str, first_change: Option<usize>, map: impl Fn(u8) -> u8) -> Str {
    let mut mapped = string.clone();
    if let Some(start) = first_change {
        mapped.make_mut()[start..].iter_mut().for_each(|byte| *byte = map(*byte));
    }
    mapped
}

/// At each place the longest key wins, and what it is replaced with is not searched.
fn translate_substrings(vm: &mut Vm, string: &Str, pairs: &Array) -> Result<Str> {
    let mut first_bytes = ByteSet::default();
    let mut lengths = SmallVec::<[usize; 16]>::new();
    for (key, value) in pairs {
        let key = key.to_str();
        let Some(&first) = key.first() else {
            vm.function_warning("Ignoring replacement of empty string")?;
            continue;
        };
        if pairs.len() == 1 {
            let replaced = replace_all(string, string, &key, &value.to_str(vm)?)?;
            return Ok(replaced.map_or_else(|| string.clone(), |(replaced, _)| replaced));
        }
        first_bytes.insert(first);
        if let Err(place) = lengths.binary_search(&key.len()) {
            lengths.insert(place, key.len());
        }
    }
    let mut out = None;
    let (mut copied, mut at) = (0, 0);
    while let Some(distance) = first_bytes.find(&string[at..]) {
        at += distance;
        let found = lengths.iter().rev().find_map(|&length| Some((length, pairs.get(string.get(at..at + length)?)?)));
        let Some((length, replacement)) = found else {
            at += 1;
            continue;
        };
        let out = out.get_or_insert_with(|| Str::with_capacity(string.len()));
        out.push(&string[copied..at]);
        out.push(&replacement.to_str(vm)?);
        heap().allocator.check_limit()?;
        at += length;
        copied = at;
    }
    let Some(mut out) = out else { return Ok(string.clone()) };
    out.push(&string[copied..]);
    Ok(out)
}
