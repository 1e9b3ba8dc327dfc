//! Reading INI files. The parser needs no VM, as php.ini is read before there is one.

use howdah_vm::*;

use crate::constants::{INI_SCANNER_NORMAL, INI_SCANNER_RAW, INI_SCANNER_TYPED};
use crate::{PathName, contents, system};

pub const FUNCTIONS: &[Builtin] =
    functions![parse_ini_string, parse_ini_file, php_ini_loaded_file, php_ini_scanned_files];

const DEEPEST_EXPRESSION: usize = 256;
const ENDS_BARE_WORD: &[u8] = b"=;&|^~()!\"' \t\r\n";

/// Says what the names in a value stand for.
pub trait Names {
    fn constant(&mut self, name: &[u8]) -> Result<Option<Str>>;
    /// `${name}`.
    fn variable(&mut self, name: &[u8]) -> Option<Str>;
}

impl Names for Vm {
    fn constant(&mut self, name: &[u8]) -> Result<Option<Str>> {
        Vm::constant(self, name)?.map(|value| value.to_str(self)).transpose()
    }

    fn variable(&mut self, name: &[u8]) -> Option<Str> {
        self.engine.configured(name).map(Str::new).or_else(|| system::variable(self, name))
    }
}

pub struct SyntaxError {
    unexpected: String,
    line: usize,
    pub entries_before: Array,
}

impl SyntaxError {
    pub fn describe(&self, origin: impl std::fmt::Display) -> String {
        format!("syntax error, unexpected {} in {origin} on line {}", self.unexpected, self.line)
    }
}

type Parsed<T> = Result<T, Stop>;

enum Stop {
    Unexpected(String),
    Thrown(Thrown),
}

impl From<Thrown> for Stop {
    fn from(thrown: Thrown) -> Self {
        Self::Thrown(thrown)
    }
}

/// The meaning of a word such as `on`, and PHP's name for it in errors.
fn keyword(word: &[u8]) -> Option<(Value, &'static str)> {
    match word.to_ascii_lowercase().as_slice() {
        b"true" | b"on" | b"yes" => Some((Value::TRUE, "BOOL_TRUE")),
        b"false" | b"off" | b"no" | b"none" => Some((Value::FALSE, "BOOL_FALSE")),
        b"null" => Some((Value::NULL, "NULL_NULL")),
        _ => None,
    }
}

/// An integer that is too large stays text.
fn typed_number(word: &[u8]) -> Option<Value> {
    let text = str::from_utf8(word).ok()?;
    if text.contains('.') {
        let is_plain = word.iter().all(|byte| byte.is_ascii_digit() || *byte == b'.');
        return text.parse().ok().filter(|_| is_plain).map(Value::float);
    }
    text.parse::<i64>().ok().filter(|_| !text.starts_with('+')).map(Value::int)
}

fn as_text(value: Value) -> Value {
    match (value.as_int(), value.as_bool()) {
        (Some(number), _) => number.to_string().into(),
        (_, Some(true)) => "1".into(),
        _ => value.as_str().cloned().unwrap_or_default().into(),
    }
}

/// Operators work on 32 bits, and read a text's leading digits.
fn as_operand(value: Value) -> i32 {
    let leading_number = |text: &Str| {
        let sign = usize::from(matches!(text.first(), Some(b'-' | b'+')));
        let end = sign + text[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        str::from_utf8(&text[..end]).ok()?.parse().ok()
    };
    value.as_int().or_else(|| leading_number(value.as_str()?)).unwrap_or(0) as i32
}

struct Parser<'a> {
    names: &'a mut dyn Names,
    /// How many `${…}` are open.
    open_variables: usize,
    rest: &'a [u8],
    mode: i64,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, prefix: &[u8]) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, accepts: impl Fn(&[u8]) -> bool) -> &'a [u8] {
        let end = (0..self.rest.len()).find(|&index| !accepts(&self.rest[index..])).unwrap_or(self.rest.len());
        let taken;
        (taken, self.rest) = self.rest.split_at(end);
        taken
    }

    fn take_until(&mut self, stops: &[u8]) -> &'a [u8] {
        self.take_while(|rest| !stops.contains(&rest[0]))
    }

    fn blanks(&mut self) -> &'a [u8] {
        self.take_while(|rest| b" \t".contains(&rest[0]))
    }

    fn unexpected(&self, expecting: &str) -> Stop {
        Stop::Unexpected(match self.rest.first() {
            None => format!("end of file{expecting}"),
            Some(b'\r' | b'\n' | b';') => format!("END_OF_LINE{expecting}"),
            Some(&byte) => format!("'{}'{expecting}", show(&[byte])),
        })
    }

    fn expect(&mut self, byte: u8) -> Parsed<()> {
        if self.eat(&[byte]) { Ok(()) } else { Err(self.unexpected(&format!(", expecting '{}'", char::from(byte)))) }
    }

    fn at_line_end(&self) -> bool {
        matches!(self.rest.first(), None | Some(b'\r' | b'\n' | b';'))
    }

    fn document(&mut self, document: &mut Array, keeps_sections: bool) -> Parsed<()> {
        let mut section = None;
        loop {
            self.rest = self.rest.trim_ascii_start();
            if self.rest.is_empty() {
                return Ok(());
            } else if self.eat(b";") {
                self.take_until(b"\r\n");
            } else if self.eat(b"[") {
                let name = self.bracketed(false)?;
                if keeps_sections {
                    document.insert(KeyRef::normalize(&name), Array::new());
                    section = Some(name);
                }
            } else {
                let current =
                    section.as_ref().and_then(|name| document.get_mut(KeyRef::normalize(name))?.as_array_mut());
                match current {
                    Some(entries) => self.entry(entries)?,
                    None => self.entry(document)?,
                }
            }
        }
    }

    fn entry(&mut self, entries: &mut Array) -> Parsed<()> {
        let name = Str::new(self.take_until(b"=\r\n\t;&|^$~(){}!\"[").trim_ascii());
        if name.is_empty() {
            return Err(self.unexpected(""));
        }
        let offset = self.eat(b"[").then(|| self.bracketed(true)).transpose()?;
        if let Some((_, token)) = keyword(&name).filter(|_| offset.is_none()) {
            return Err(Stop::Unexpected(token.into()));
        }
        self.blanks();
        if !self.eat(b"=") {
            return Ok(());
        }
        self.blanks();
        let value = if self.mode == INI_SCANNER_RAW { self.raw_value().into() } else { self.value()? };
        let slot = entries.entry(KeyRef::normalize(&name));
        let Some(offset) = offset else { return Ok(*slot = value) };
        let mut list = std::mem::take(slot).into_array().unwrap_or_default();
        match offset.is_empty() {
            true => list.append(value).map(drop)?,
            false => list.insert(KeyRef::normalize(&offset), value),
        }
        Ok(*slot = list.into())
    }

    /// A section's name or an entry's offset, after the `[`.
    fn bracketed(&mut self, is_offset: bool) -> Parsed<Str> {
        let text = if self.mode == INI_SCANNER_RAW && !is_offset {
            let text = self.take_until(b"]\r\n");
            text.strip_prefix(b"\"").and_then(|text| text.strip_suffix(b"\"")).unwrap_or(text).into()
        } else {
            self.concatenation(b"]\"';\r\n", is_offset)?
        };
        self.expect(b']').map(|()| text)
    }

    fn raw_value(&mut self) -> &'a [u8] {
        let line = self.take_until(b"\r\n");
        let last_quote = memchr::memrchr(b'"', line).filter(|_| line.starts_with(b"\"")).unwrap_or(0);
        let comment = memchr::memchr(b';', &line[last_quote..]).map_or(line.len(), |offset| last_quote + offset);
        match line[..comment].trim_ascii_end() {
            [b'"', inner @ .., b'"'] => inner,
            text => text,
        }
    }

    fn value(&mut self) -> Parsed<Value> {
        let start = self.rest;
        let word = self.take_until(ENDS_BARE_WORD);
        self.blanks();
        if self.at_line_end() {
            let is_typed = self.mode == INI_SCANNER_TYPED;
            match (keyword(word), typed_number(word)) {
                (Some((value, _)), _) | (_, Some(value)) if is_typed => return Ok(value),
                (Some((value, _)), _) => return Ok(as_text(value)),
                _ if word.is_empty() => return Ok("".into()),
                _ => {}
            }
        }
        if keyword(word).is_some() {
            let is_name = self.rest.first().is_some_and(u8::is_ascii_alphabetic);
            return Err(if is_name { Stop::Unexpected("TC_CONSTANT".into()) } else { self.unexpected("") });
        }
        self.rest = start;
        let value = self.expression(0)?;
        let value = if self.mode == INI_SCANNER_TYPED { value } else { as_text(value) };
        if self.at_line_end() { Ok(value) } else { Err(self.unexpected("")) }
    }

    /// The three binary operators bind equally.
    fn expression(&mut self, depth: usize) -> Parsed<Value> {
        let mut left = self.operand(depth)?;
        while let [operator @ (b'|' | b'&' | b'^'), rest @ ..] = self.rest {
            self.rest = rest;
            let right = self.operand(depth)?;
            let (a, b) = (as_operand(left), as_operand(right));
            left = Value::int(i64::from(match operator {
                b'|' => a | b,
                b'&' => a & b,
                _ => a ^ b,
            }));
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Parsed<Value> {
        self.blanks();
        let start = self.rest;
        if depth > DEEPEST_EXPRESSION {
            return Err(self.unexpected(""));
        }
        if self.eat(b"~") || self.eat(b"!") {
            let number = as_operand(self.operand(depth + 1)?);
            return Ok(Value::int(if start[0] == b'~' { (!number).into() } else { (number == 0).into() }));
        }
        if self.eat(b"(") {
            let inner = self.expression(depth + 1)?;
            if !self.eat(b")") {
                let expecting = ", expecting '^' or '|' or '&' or ')'";
                return Err(if self.at_line_end() {
                    Stop::Unexpected(format!("END_OF_LINE{expecting}"))
                } else {
                    self.unexpected(expecting)
                });
            }
            self.blanks();
            return Ok(inner);
        }
        let text = self.concatenation(ENDS_BARE_WORD, true)?;
        if self.rest.len() == start.len() { Err(self.unexpected("")) } else { Ok(text.into()) }
    }

    /// Words, quoted strings and variables in a row. Blanks count only between words.
    fn concatenation(&mut self, stops: &[u8], expands_constants: bool) -> Parsed<Str> {
        let mut text = Str::empty();
        loop {
            let blanks = self.blanks();
            if self.eat(b"\"") {
                self.quoted(&mut text)?;
                self.blanks();
            } else if self.eat(b"'") {
                text.push(blanks);
                text.push(self.take_until(b"'"));
                self.expect(b'\'')?;
            } else if self.eat(b"${") {
                text.push(blanks);
                text.push(&self.variable()?);
            } else {
                let word = self.take_while(|rest| !stops.contains(&rest[0]) && !rest.starts_with(b"${"));
                if word.is_empty() {
                    // Blanks are dropped before the end of a line, but not before the end of the text.
                    text.push(if self.rest.is_empty() { blanks } else { b"" });
                    return Ok(text);
                }
                let is_name = word.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
                let is_constant = expands_constants && is_name && keyword(word).is_none();
                let constant = if is_constant { self.names.constant(word)? } else { None };
                text.push(blanks);
                text.push(constant.as_deref().unwrap_or(word));
            }
        }
    }

    fn quoted(&mut self, text: &mut Str) -> Parsed<()> {
        loop {
            match self.rest {
                [] => return Err(self.unexpected(", expecting TC_DOLLAR_CURLY or TC_QUOTED_STRING or '\"'")),
                [b'"', rest @ ..] => return Ok(self.rest = rest),
                [b'$', b'{', rest @ ..] => {
                    self.rest = rest;
                    text.push(&self.variable()?);
                }
                // A Windows path may end in a backslash.
                [byte @ b'\\', rest @ ..] if matches!(rest, [b'"'] | [b'"', b'\r' | b'\n', ..]) => {
                    text.push_byte(*byte);
                    self.rest = rest;
                }
                [b'\\', byte @ (b'"' | b'\\' | b'$'), rest @ ..] | [byte, rest @ ..] => {
                    text.push_byte(*byte);
                    self.rest = rest;
                }
            }
        }
    }

    /// `name}` or `name:-fallback}`.
    fn variable(&mut self) -> Parsed<Str> {
        let name = self.take_while(|rest| !b"}\r\n".contains(&rest[0]) && !rest.starts_with(b":-"));
        if self.open_variables == DEEPEST_EXPRESSION {
            return Err(self.unexpected(""));
        }
        self.open_variables += 1;
        let fallback = self.eat(b":-").then(|| self.concatenation(b"}\"';\r\n", true)).transpose()?;
        if !self.eat(b"}") {
            let expecting = if fallback.is_some() { ", expecting '}'" } else { ", expecting TC_FALLBACK or '}'" };
            return Err(self.unexpected(expecting));
        }
        self.open_variables -= 1;
        Ok(self.names.variable(name).or(fallback).unwrap_or_default())
    }
}

fn parse(vm: &mut Vm, text: &[u8], origin: &[u8], keeps_sections: bool, mode: i64) -> Result<OrFalse<Array>> {
    if !(INI_SCANNER_NORMAL..=INI_SCANNER_TYPED).contains(&mode) {
        return Err(argument_error(3, "must be one of INI_SCANNER_NORMAL, INI_SCANNER_RAW, or INI_SCANNER_TYPED"));
    }
    match read(vm, text, keeps_sections, mode)? {
        Ok(document) => Ok(OrFalse::some(document)),
        Err(problem) => vm.warning(problem.describe(show(origin)) + "\n").map(|()| OrFalse::FALSE),
    }
}

fn read(names: &mut dyn Names, text: &[u8], keeps_sections: bool, mode: i64) -> Result<Result<Array, SyntaxError>> {
    let rest = text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(text);
    let mut parser = Parser { names, open_variables: 0, rest, mode };
    let mut document = Array::new();
    match parser.document(&mut document, keeps_sections) {
        Ok(()) => Ok(Ok(document)),
        Err(Stop::Thrown(thrown)) => Err(thrown),
        Err(Stop::Unexpected(unexpected)) => {
            let line = 1 + memchr::memchr_iter(b'\n', &text[..text.len() - parser.rest.len()]).count();
            Ok(Err(SyntaxError { unexpected, line, entries_before: document }))
        }
    }
}

/// The entries of a php.ini, whatever their sections.
pub fn read_settings(names: &mut dyn Names, text: &[u8]) -> Result<Result<Array, SyntaxError>> {
    read(names, text, false, INI_SCANNER_NORMAL)
}

/// The sections of a file in which nothing is expanded.
pub fn read_sections(names: &mut dyn Names, text: &[u8]) -> Result<Result<Array, SyntaxError>> {
    read(names, text, true, INI_SCANNER_RAW)
}

#[php_function]
fn parse_ini_string(
    vm: &mut Vm,
    ini_string: &[u8],
    #[default(false)] process_sections: bool,
    #[default(INI_SCANNER_NORMAL)] scanner_mode: i64,
) -> Result<OrFalse<Array>> {
    parse(vm, text::until_nul(ini_string), b"Unknown", process_sections, scanner_mode)
}

#[php_function]
fn parse_ini_file(
    vm: &mut Vm,
    filename: PathName<'_>,
    #[default(false)] process_sections: bool,
    #[default(INI_SCANNER_NORMAL)] scanner_mode: i64,
) -> Result<OrFalse<Array>> {
    if filename.is_empty() {
        return Err(argument_error(1, "must not be empty"));
    }
    let Some(text) = contents::file_get_contents(vm, filename, true, None, 0, None)?.0 else {
        return Ok(OrFalse::FALSE);
    };
    parse(vm, &text, &filename, process_sections, scanner_mode)
}

#[php_function]
fn php_ini_loaded_file(vm: &mut Vm) -> OrFalse<Str> {
    vm.engine.configured(b"cfg_file_path").map(Str::new).into()
}

#[php_function]
fn php_ini_scanned_files(vm: &mut Vm) -> OrFalse<Str> {
    vm.engine.configured(b"cfg_scanned_files").map(|files| Str::concat(&[files, b"\n"])).into()
}
