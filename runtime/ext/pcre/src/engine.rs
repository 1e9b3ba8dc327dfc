//! What a worker keeps between calls: compiled patterns, scratch memory, and which subjects are valid UTF-8.

use std::collections::VecDeque;
use std::rc::Rc;

use foldhash::HashMap;
use howdah_regex::{Captures, Limits, MatchError, Matcher, Regex, Search, Subject};
use howdah_vm::*;

pub(crate) const SETTINGS: &[IniSetting] = &[
    IniSetting::new("pcre.backtrack_limit", "1000000").on_change(|vm, text| {
        set_limits(vm, parse_ini_quantity(text), vm.ini_int("pcre.recursion_limit"));
        Ok(true)
    }),
    IniSetting::new("pcre.recursion_limit", "100000").on_change(|vm, text| {
        set_limits(vm, vm.ini_int("pcre.backtrack_limit"), parse_ini_quantity(text));
        Ok(true)
    }),
    IniSetting::new("pcre.jit", "1"),
];

const MAX_PATTERNS: usize = 4096;
/// Checking a shorter subject again costs less than remembering it.
const SHORTEST_REMEMBERED_SUBJECT: usize = 256;
const MAX_REMEMBERED_SUBJECTS: usize = 4;

pub(crate) struct Pattern {
    pub regex: Regex,
    /// By group number. Empty if no group has a name.
    pub names: Vec<Option<Str>>,
}

#[derive(Default)]
pub(crate) struct Engine {
    patterns: HashMap<Str, Rc<Pattern>>,
    matcher: Matcher,
    pub last_error: Option<MatchError>,
    /// Without these, a lexer that matches at one offset after another would take quadratic time.
    valid_subjects: VecDeque<Utf8Str>,
}

/// A subject, and whether it is known to be UTF-8.
pub(crate) enum CheckedSubject<'a> {
    Bytes(&'a [u8]),
    Text(Utf8Str),
}

impl CheckedSubject<'_> {
    #[inline]
    pub fn search<'a>(&'a self, pattern: &'a Pattern, start: usize) -> Search<'a> {
        let subject = match self {
            Self::Bytes(bytes) => Subject::Bytes(bytes),
            Self::Text(text) => Subject::Text(text),
        };
        Search::new(&pattern.regex, subject, start)
    }
}

impl Engine {
    #[inline]
    pub fn of(vm: &mut Vm) -> &mut Self {
        vm.worker.state()
    }

    /// Warns and gives `None` if the pattern is malformed.
    #[inline]
    pub fn pattern(vm: &mut Vm, source: &Str) -> Result<Option<Rc<Pattern>>> {
        let engine = Self::of(vm);
        engine.last_error = None;
        match engine.patterns.get(source) {
            Some(pattern) => Ok(Some(pattern.clone())),
            None => Self::compile(vm, source),
        }
    }

    #[cold]
    fn compile(vm: &mut Vm, source: &Str) -> Result<Option<Rc<Pattern>>> {
        let regex = match Regex::delimited(source, vm.ini_bool("pcre.jit")) {
            Ok(regex) => regex,
            Err(message) => {
                vm.function_warning(message)?;
                Self::of(vm).last_error = Some(MatchError::Internal);
                return Ok(None);
            }
        };
        let mut names = Vec::new();
        for (number, name) in regex.names() {
            names.resize(regex.group_count(), None);
            names[number] = Some(Str::new(name));
        }
        let patterns = &mut Self::of(vm).patterns;
        if patterns.len() == MAX_PATTERNS {
            patterns.extract_if(|_, _| true).take(MAX_PATTERNS / 8).for_each(drop);
        }
        let pattern = Rc::new(Pattern { regex, names });
        patterns.insert(source.clone(), pattern.clone());
        Ok(Some(pattern))
    }

    #[inline]
    pub fn check<'a>(&mut self, pattern: &Pattern, subject: &'a Str) -> CheckedSubject<'a> {
        let text = if pattern.regex.is_utf8() { self.as_text(subject) } else { None };
        text.map_or(CheckedSubject::Bytes(subject), CheckedSubject::Text)
    }

    fn as_text(&mut self, subject: &Str) -> Option<Utf8Str> {
        if subject.len() < SHORTEST_REMEMBERED_SUBJECT {
            return Utf8Str::new(subject);
        }
        let known = self.valid_subjects.iter().position(|text| text.as_string().is_same(subject));
        let text = known.and_then(|at| self.valid_subjects.remove(at)).or_else(|| Utf8Str::new(subject))?;
        self.valid_subjects.retain(|text| text.as_string().reference_count() > 1);
        self.valid_subjects.truncate(MAX_REMEMBERED_SUBJECTS - 1);
        self.valid_subjects.push_front(text.clone());
        Some(text)
    }

    /// The next match. An error is also recorded for `preg_last_error`.
    #[inline]
    pub fn next<'m, 'a: 'm>(&'m mut self, search: &mut Search<'a>) -> Result<Option<Captures<'m>>, MatchError> {
        search.next(&mut self.matcher).inspect_err(|&error| self.last_error = Some(error))
    }
}

fn set_limits(vm: &mut Vm, backtracking: i64, recursion: i64) {
    Engine::of(vm).matcher.set_limits(Limits { backtracking: backtracking as u32, recursion: recursion as u32 });
}

pub(crate) fn start_request(vm: &mut Vm) -> Result<()> {
    set_limits(vm, vm.ini_int("pcre.backtrack_limit"), vm.ini_int("pcre.recursion_limit"));
    let engine = Engine::of(vm);
    engine.last_error = None;
    engine.valid_subjects.clear();
    Ok(())
}
