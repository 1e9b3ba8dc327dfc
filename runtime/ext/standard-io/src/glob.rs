//! Shell patterns.

use std::cell::Cell;

use howdah_vm::*;

use crate::constants::*;
use crate::device::{Device, Listing};
use crate::problem::fail;
use crate::wrapper::{NativeWrapper, Opened, Opening};
use crate::{PathName, Stream};

pub const FUNCTIONS: &[Builtin] = functions![glob, fnmatch];

const LONGEST_PATH: usize = 4096;

fn is_in_class(name: &[u8], byte: u8) -> bool {
    match name {
        b"alpha" => byte.is_ascii_alphabetic(),
        b"digit" => byte.is_ascii_digit(),
        b"alnum" => byte.is_ascii_alphanumeric(),
        b"upper" => byte.is_ascii_uppercase(),
        b"lower" => byte.is_ascii_lowercase(),
        b"space" => byte.is_ascii_whitespace() || byte == 0x0b,
        b"blank" => byte == b' ' || byte == b'\t',
        b"punct" => byte.is_ascii_punctuation(),
        b"print" => byte.is_ascii_graphic() || byte == b' ',
        b"graph" => byte.is_ascii_graphic(),
        b"cntrl" => byte.is_ascii_control(),
        b"xdigit" => byte.is_ascii_hexdigit(),
        _ => false,
    }
}

/// The byte that starts `pattern`, perhaps escaped, and the rest.
fn literal(pattern: &[u8], flags: i64) -> Option<(u8, &[u8])> {
    match pattern {
        [b'\\', rest @ ..] if flags & FNM_NOESCAPE == 0 => rest.split_first().map(|(byte, rest)| (*byte, rest)),
        _ => pattern.split_first().map(|(byte, rest)| (*byte, rest)),
    }
}

/// Whether the set that follows a `[` holds `byte`, and the pattern after it. `None` if the set is not closed.
fn match_set(pattern: &[u8], byte: u8, flags: i64) -> Option<(bool, &[u8])> {
    let is_negated = matches!(pattern.first(), Some(b'!' | b'^'));
    let mut rest = &pattern[usize::from(is_negated)..];
    let mut is_member = false;
    loop {
        if let Some(class) = rest.strip_prefix(b"[:")
            && let Some(end) = memchr::memmem::find(class, b":]")
        {
            is_member |= is_in_class(&class[..end], byte);
            rest = &class[end + 2..];
        } else {
            let (low, after) = literal(rest, flags)?;
            let high;
            (high, rest) = match after {
                [b'-', end @ ..] if end.first() != Some(&b']') => literal(end, flags)?,
                _ => (low, after),
            };
            is_member |= (low..=high).contains(&byte);
        }
        if let [b']', after @ ..] = rest {
            return Some((is_member != is_negated, after));
        }
    }
}

/// Only the last `*` is ever retried, which keeps the time polynomial.
fn matches(mut pattern: &[u8], name: &[u8], flags: i64) -> bool {
    let separates = |index: usize| flags & FNM_PATHNAME != 0 && name[index] == b'/';
    let is_hidden =
        |index: usize| flags & FNM_PERIOD != 0 && name[index] == b'.' && (index == 0 || separates(index - 1));
    let is_wild = |index: usize| !separates(index) && !is_hidden(index);
    let (mut index, mut retry) = (0, None);
    while index < name.len() {
        let as_literal = || literal(pattern, flags).filter(|(byte, _)| *byte == name[index]).map(|(_, rest)| rest);
        let rest = match pattern {
            [b'*', ..] if is_hidden(index) => None,
            [b'*', rest @ ..] => {
                (pattern, retry) = (rest, Some((rest, index)));
                continue;
            }
            [b'?', rest @ ..] => is_wild(index).then_some(rest),
            [b'[', set @ ..] => match match_set(set, name[index], flags) {
                Some((is_member, rest)) => (is_member && is_wild(index)).then_some(rest),
                None => as_literal(),
            },
            _ => as_literal(),
        };
        match (rest, retry) {
            (Some(rest), _) => (pattern, index) = (rest, index + 1),
            (None, Some((rest, start))) if !separates(start) => {
                (pattern, index, retry) = (rest, start + 1, Some((rest, start + 1)));
            }
            _ => return false,
        }
    }
    pattern.iter().all(|&byte| byte == b'*')
}

#[php_function]
fn fnmatch(vm: &mut Vm, pattern: PathName<'_>, filename: PathName<'_>, #[default(0)] flags: i64) -> Result<bool> {
    if filename.len().max(pattern.len()) >= LONGEST_PATH {
        let subject = if filename.len() >= LONGEST_PATH { "Filename" } else { "Pattern" };
        return fail(vm, format!("{subject} exceeds the maximum allowed length of {LONGEST_PATH} characters"));
    }
    Ok(match flags & FNM_CASEFOLD {
        0 => matches(&pattern, &filename, flags),
        _ => matches(&pattern.to_ascii_lowercase(), &filename.to_ascii_lowercase(), flags),
    })
}

/// One pattern for each alternative of the first `{a,b}`, if there is one.
fn expand_braces(pattern: &[u8]) -> Option<Vec<Vec<u8>>> {
    let open = memchr::memchr(b'{', pattern)?;
    let (mut depth, mut start, mut alternatives) = (0, open + 1, Vec::new());
    for (index, &byte) in pattern.iter().enumerate().skip(open + 1) {
        match byte {
            b'{' => depth += 1,
            b'}' if depth > 0 => depth -= 1,
            b',' | b'}' if depth == 0 => {
                alternatives.push(&pattern[start..index]);
                start = index + 1;
                if byte == b'}' {
                    return Some(
                        alternatives.iter().map(|it| [&pattern[..open], it, &pattern[start..]].concat()).collect(),
                    );
                }
            }
            _ => {}
        }
    }
    None
}

/// The existing paths that match a pattern without braces.
fn find_paths(vm: &Vm, pattern: &[u8], flags: i64) -> Vec<Vec<u8>> {
    let flags = FNM_PERIOD | if flags & GLOB_NOESCAPE == 0 { 0 } else { FNM_NOESCAPE };
    let mut paths = vec![Vec::new()];
    for segment in pattern.split_inclusive(|&byte| byte == b'/') {
        let (name, slash) = segment.split_at(segment.len() - usize::from(segment.ends_with(b"/")));
        if !name.iter().any(|byte| b"*?[\\".contains(byte)) {
            paths.iter_mut().for_each(|path| path.extend(segment));
            continue;
        }
        let children = |parent: &Vec<u8>| {
            let listing = vm.system_path(&[parent, &b"."[..]].concat()).and_then(|path| Listing::open(&path));
            let entries = listing.into_iter().flat_map(Listing::into_names).filter(|entry| matches(name, entry, flags));
            entries.map(|entry| [parent, &entry, slash].concat()).collect::<Vec<_>>()
        };
        paths = paths.iter().flat_map(children).collect();
    }
    paths.retain(|path| vm.system_path(path).and_then(std::fs::symlink_metadata).is_ok());
    paths
}

#[php_function]
pub fn glob(vm: &mut Vm, pattern: PathName<'_>, #[default(0)] flags: i64) -> Result<OrFalse<Array>> {
    if pattern.len() >= LONGEST_PATH {
        return fail(vm, format!("Pattern exceeds the maximum allowed length of {LONGEST_PATH} characters"));
    }
    if flags & !GLOB_AVAILABLE_FLAGS != 0 {
        return fail(vm, "At least one of the passed flags is invalid or not supported on this platform");
    }
    let (mut found, mut pending) = (Array::new(), vec![pattern.to_vec()]);
    while let Some(pattern) = pending.pop() {
        vm.poll()?;
        if let Some(alternatives) = expand_braces(&pattern).filter(|_| flags & GLOB_BRACE != 0) {
            pending.extend(alternatives.into_iter().rev());
            continue;
        }
        let mut paths = find_paths(vm, &pattern, flags);
        if flags & GLOB_NOSORT == 0 {
            paths.sort();
        }
        for mut path in paths {
            let is_directory =
                flags & (GLOB_MARK | GLOB_ONLYDIR) != 0 && vm.system_path(&path).is_ok_and(|it| it.is_dir());
            if is_directory && flags & GLOB_MARK != 0 && !path.ends_with(b"/") {
                path.push(b'/');
            }
            if is_directory || flags & GLOB_ONLYDIR == 0 {
                found.push(path);
            }
        }
    }
    if found.is_empty() && flags & (GLOB_NOCHECK | GLOB_ONLYDIR) == GLOB_NOCHECK {
        found.push(pattern.0);
    }
    Ok(OrFalse::some(found))
}

pub const WRAPPER: NativeWrapper = NativeWrapper {
    open_directory: Some(open_matches),
    ..NativeWrapper::new("glob", "glob", |_, _| Ok(Err("wrapper does not support stream open".into())))
};

/// The directory that `glob://` opens: the last part of each path that matches.
struct Matches {
    paths: Array,
    position: Cell<i64>,
}

fn open_matches(vm: &mut Vm, opening: Opening<'_>) -> Opened<Stream> {
    let paths = glob(vm, PathName(&opening.url["glob://".len()..]), 0)?.0;
    let stream = paths.map(|paths| Stream::new(Box::new(Matches { paths, position: 0.into() }), b"r"));
    Ok(stream.ok_or_else(|| "operation failed".into()))
}

impl Device for Matches {
    fn kind(&self) -> &'static str {
        "glob"
    }

    fn is_directory(&self) -> bool {
        true
    }

    fn next_entry(&self, _: &mut Vm) -> Result<Option<Str>> {
        let path = self.paths.get(self.position.replace(self.position.get() + 1)).and_then(Value::as_str);
        Ok(path.and_then(|path| path.rsplit(|&byte| byte == b'/').next()).map(Str::new))
    }

    fn is_seekable(&self) -> bool {
        true
    }

    fn seek(&self, _: &mut Vm, _: i64, _: i64) -> Result<Option<i64>> {
        self.position.set(0);
        Ok(Some(0))
    }
}
