//! Compiled patterns and their matches.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use howdah_charset::{Encoding, UTF_8};
use howdah_vm::*;
use onig::{EncodedBytes, MatchParam, Regex, Region, SearchOptions};
use onig_sys::*;

use super::current_encoding;
use super::options::Options;

/// An encoding that Oniguruma has too.
#[derive(Clone, Copy)]
pub(super) struct RegexEncoding {
    pub encoding: &'static Encoding,
    native: OnigEncoding,
}

impl Default for RegexEncoding {
    fn default() -> Self {
        Self { encoding: UTF_8, native: &raw mut OnigEncodingUTF8 }
    }
}

impl RegexEncoding {
    pub fn named(name: &[u8]) -> Option<Self> {
        Self::of(Encoding::named(name).or_else(|| Encoding::named_for_iconv(name))?)
    }

    pub fn of(encoding: &'static Encoding) -> Option<Self> {
        let native = match encoding.name {
            "UTF-8" => &raw mut OnigEncodingUTF8,
            "ASCII" => &raw mut OnigEncodingASCII,
            "UTF-16" | "UTF-16BE" => &raw mut OnigEncodingUTF16_BE,
            "UTF-16LE" => &raw mut OnigEncodingUTF16_LE,
            "UCS-4" | "UTF-32" | "UTF-32BE" => &raw mut OnigEncodingUTF32_BE,
            "UCS-4LE" | "UTF-32LE" => &raw mut OnigEncodingUTF32_LE,
            "EUC-JP" | "eucJP-win" => &raw mut OnigEncodingEUC_JP,
            "SJIS" | "CP932" | "SJIS-win" => &raw mut OnigEncodingSJIS,
            "BIG-5" => &raw mut OnigEncodingBIG5,
            "EUC-CN" => &raw mut OnigEncodingEUC_CN,
            "EUC-KR" => &raw mut OnigEncodingEUC_KR,
            "KOI8-R" => &raw mut OnigEncodingKOI8_R,
            "ISO-8859-1" => &raw mut OnigEncodingISO_8859_1,
            "ISO-8859-2" => &raw mut OnigEncodingISO_8859_2,
            "ISO-8859-3" => &raw mut OnigEncodingISO_8859_3,
            "ISO-8859-4" => &raw mut OnigEncodingISO_8859_4,
            "ISO-8859-5" => &raw mut OnigEncodingISO_8859_5,
            "ISO-8859-6" => &raw mut OnigEncodingISO_8859_6,
            "ISO-8859-7" => &raw mut OnigEncodingISO_8859_7,
            "ISO-8859-8" => &raw mut OnigEncodingISO_8859_8,
            "ISO-8859-9" => &raw mut OnigEncodingISO_8859_9,
            "ISO-8859-10" => &raw mut OnigEncodingISO_8859_10,
            "ISO-8859-11" => &raw mut OnigEncodingISO_8859_11,
            "ISO-8859-13" => &raw mut OnigEncodingISO_8859_13,
            "ISO-8859-14" => &raw mut OnigEncodingISO_8859_14,
            "ISO-8859-15" => &raw mut OnigEncodingISO_8859_15,
            "ISO-8859-16" => &raw mut OnigEncodingISO_8859_16,
            _ => return None,
        };
        Some(Self { encoding, native })
    }

    pub fn name(self) -> &'static str {
        match self.encoding.name {
            "UTF-16BE" => "UTF-16",
            "UTF-32" | "UTF-32BE" => "UCS-4",
            "UTF-32LE" => "UCS-4LE",
            "eucJP-win" => "EUC-JP",
            "CP932" | "SJIS-win" => "SJIS",
            "BIG-5" => "BIG5",
            "KOI8-R" => "KOI8R",
            name => name,
        }
    }
}

/// A request's patterns, by source, options and encoding.
#[derive(Default)]
struct Cache(HashMap<(Str, Options, &'static str), Pattern>);

#[derive(Clone)]
pub(super) struct Pattern {
    regex: Rc<Regex>,
    pub encoding: RegexEncoding,
}

impl Pattern {
    /// Warns and gives `None` if the pattern is malformed.
    pub fn compile(vm: &mut Vm, source: &Str, options: Options) -> Result<Option<Self>> {
        let encoding = current_encoding(vm);
        let key = (source.clone(), options, encoding.name());
        if let Some(pattern) = vm.state::<Cache>().0.get(&key) {
            return Ok(Some(pattern.clone()));
        }
        if !encoding.encoding.is_valid(source) {
            return vm
                .function_warning(format!("Pattern is not valid under {} encoding", encoding.name()))
                .map(|()| None);
        }
        let source = EncodedBytes::from_parts(source, encoding.native);
        match Regex::with_options_and_encoding(source, options.flags, options.syntax()) {
            Ok(regex) => {
                let pattern = Self { regex: Rc::new(regex), encoding };
                vm.state::<Cache>().0.insert(key, pattern.clone());
                Ok(Some(pattern))
            }
            Err(error) => vm.function_warning(format!("mbregex compile err: {}", error.description())).map(|()| None),
        }
    }

    /// Also gives `None` if the subject is malformed, which Oniguruma must never be given.
    pub fn for_subject(vm: &mut Vm, source: &Str, options: Options, subject: &[u8]) -> Result<Option<Self>> {
        if current_encoding(vm).encoding.is_valid(subject) { Self::compile(vm, source, options) } else { Ok(None) }
    }

    pub fn character_length(&self, text: &[u8]) -> usize {
        self.encoding.encoding.claimed_length(text).unwrap_or(1)
    }

    /// An error is Oniguruma's description of it.
    pub fn search(&self, vm: &Vm, subject: &Str, from: usize) -> Result<Option<Match>, String> {
        let (text, mut region) = (EncodedBytes::from_parts(subject, self.encoding.native), Region::new());
        let options = SearchOptions::SEARCH_OPTION_NONE;
        let found = self.regex.search_with_param(text, from, subject.len(), options, Some(&mut region), limits(vm));
        let found = found.map_err(|error| error.description().to_owned())?;
        Ok(found.map(|_| Match { regex: self.regex.clone(), subject: subject.clone(), region }))
    }

    pub fn matches_start(&self, vm: &Vm, subject: &[u8]) -> bool {
        let text = EncodedBytes::from_parts(subject, self.encoding.native);
        matches!(self.regex.match_with_param(text, 0, SearchOptions::SEARCH_OPTION_NONE, None, limits(vm)), Ok(Some(_)))
    }
}

fn limits(vm: &Vm) -> MatchParam {
    let limit = |setting| u32::try_from(vm.ini_int(setting)).unwrap_or(0);
    let mut limits = MatchParam::default();
    limits.set_match_stack_limit(limit("mbstring.regex_stack_limit"));
    limits.set_retry_limit_in_match(limit("mbstring.regex_retry_limit"));
    limits
}

pub(super) struct Match {
    regex: Rc<Regex>,
    subject: Str,
    region: Region,
}

impl Match {
    pub fn whole(&self) -> Range<usize> {
        self.region.pos(0).map_or(0..0, |(start, end)| start..end)
    }

    pub fn group_count(&self) -> usize {
        self.region.len()
    }

    pub fn group(&self, number: usize) -> Option<&[u8]> {
        self.region.pos(number).and_then(|(start, end)| self.subject.get(start..end))
    }

    /// Each name, with the last of its groups that took part.
    pub fn names(&self) -> Vec<(Str, usize)> {
        let mut names = Vec::new();
        self.regex.foreach_name(|name, numbers| {
            let numbers = numbers.iter().rev().map(|&number| number as usize);
            let chosen = numbers.clone().find(|&number| self.group(number).is_some()).or(numbers.max());
            names.extend(chosen.map(|number| (Str::new(name.as_bytes()), number)));
            true
        });
        names
    }

    /// The numbered groups, as `present` shows them, and then the named ones. What is missing is `false`.
    pub fn to_array(&self, present: impl Fn(Option<&[u8]>) -> Option<&[u8]>) -> Array {
        let or_false = |text: Option<&[u8]>| text.map_or(Value::FALSE, Value::from);
        let mut groups: Array = (0..self.group_count()).map(|number| or_false(present(self.group(number)))).collect();
        for (name, number) in self.names() {
            groups.insert(name, or_false(self.group(number).filter(|text| !text.is_empty())));
        }
        groups
    }
}
