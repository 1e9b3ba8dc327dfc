//! `Set-Cookie` headers.

use std::time::{SystemTime, UNIX_EPOCH};

use howdah_calendar::{DateTime, Zone};
use howdah_text::url::{Style, encode};
use howdah_vm::*;

use crate::header;

pub const FUNCTIONS: &[Builtin] = functions![setcookie, setrawcookie];

const SEPARATORS: &[u8] = b",; \t\r\n\x0b\x0c";
const SEPARATOR_LIST: &str = r#"",", ";", " ", "\t", "\r", "\n", "\013", or "\014""#;
const START_OF_YEAR_10000: i64 = 253_402_300_800;

#[derive(Clone, Default)]
pub struct Attributes {
    pub expires: i64,
    pub path: Str,
    pub domain: Str,
    pub same_site: Str,
    pub secure: bool,
    pub http_only: bool,
    pub partitioned: bool,
}

fn has_separator(text: &[u8]) -> bool {
    text.iter().any(|byte| SEPARATORS.contains(byte))
}

fn misuse(vm: &Vm, complaint: &str) -> String {
    format!("{}(): {complaint}", vm.frame().function().name)
}

impl Attributes {
    fn from_options(vm: &mut Vm, options: &Array) -> Result<Self> {
        if vm.frame().argument_count() > 3 {
            let complaint = "Expects exactly 3 arguments when argument #3 ($expires_or_options) is an array";
            return Err(exception("ArgumentCountError", misuse(vm, complaint)));
        }
        let mut attributes = Self::default();
        for (key, value) in options.iter() {
            let (key, value) = (Value::from(key), value.plain());
            let name = key.as_str().ok_or_else(|| value_error(misuse(vm, "option array cannot have numeric keys")))?;
            match &name.to_ascii_lowercase()[..] {
                b"expires" => attributes.expires = value.to_int(vm)?,
                b"path" => attributes.path = value.to_str(vm)?,
                b"domain" => attributes.domain = value.to_str(vm)?,
                b"samesite" => attributes.same_site = value.to_str(vm)?,
                b"secure" => attributes.secure = value.to_bool(),
                b"httponly" => attributes.http_only = value.to_bool(),
                b"partitioned" => attributes.partitioned = value.to_bool(),
                _ => return Err(value_error(misuse(vm, &format!("option \"{name}\" is invalid")))),
            }
        }
        Ok(attributes)
    }

    fn check(&self, vm: &Vm) -> Result<()> {
        let texts = [("path", &self.path), ("domain", &self.domain)];
        let complaint = match texts.into_iter().find(|(_, text)| has_separator(text)) {
            Some((option, _)) => format!("\"{option}\" option cannot contain {SEPARATOR_LIST}"),
            None if self.expires >= START_OF_YEAR_10000 => {
                r#""expires" option cannot have a year greater than 9999"#.into()
            }
            None if self.partitioned && !self.secure => {
                r#""partitioned" option cannot be used without "secure" option"#.into()
            }
            None => return Ok(()),
        };
        Err(value_error(misuse(vm, &complaint)))
    }
}

/// Seconds since 1970.
pub fn now() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs() as i64
}

/// A time as HTTP writes it.
pub fn http_date(timestamp: i64) -> Str {
    DateTime::new(timestamp, 0, Zone::utc()).format_gmt(br"D, d M Y H:i:s \G\M\T").into()
}

fn send(vm: &mut Vm, name: &[u8], value: &[u8], attributes: &Attributes) -> Result<bool> {
    if name.is_empty() {
        return Err(argument_error(1, "must not be empty"));
    }
    if has_separator(name) || name.contains(&b'=') {
        return Err(argument_error(1, format!("cannot contain \"=\", {SEPARATOR_LIST}")));
    }
    if has_separator(value) {
        return Err(argument_error(2, format!("cannot contain {SEPARATOR_LIST}")));
    }
    attributes.check(vm)?;
    let (value, expires) = if value.is_empty() { (&b"deleted"[..], 1) } else { (value, attributes.expires) };
    header::add(vm, &header_line(name, value, &Attributes { expires, ..attributes.clone() }), false, None)
}

/// The whole header, from parts that have been checked.
pub fn header_line(name: &[u8], value: &[u8], attributes: &Attributes) -> Str {
    let Attributes { expires, path, domain, same_site, secure, http_only, partitioned } = attributes;
    let mut line = format!("Set-Cookie: {}={}", show(name), show(value));
    if *expires > 0 {
        line += &format!("; expires={}; Max-Age={}", http_date(*expires), (expires - now()).max(0));
    }
    let parts = [
        (!path.is_empty(), format!("; path={path}")),
        (!domain.is_empty(), format!("; domain={domain}")),
        (*secure, "; secure".into()),
        (*http_only, "; HttpOnly".into()),
        (!same_site.is_empty(), format!("; SameSite={same_site}")),
        (*partitioned, "; Partitioned".into()),
    ];
    line.extend(parts.into_iter().filter_map(|(applies, part)| applies.then_some(part)));
    line.into()
}

macro_rules! cookie_function {
    ($function:ident, $encode:expr) => {
        #[php_function]
        #[expect(clippy::too_many_arguments, reason = "the signature is PHP's")]
        fn $function(
            vm: &mut Vm,
            name: &[u8],
            #[default("")] value: &[u8],
            #[ty("array|int")]
            #[default(0)]
            expires_or_options: &Value,
            #[default("")] path: Str,
            #[default("")] domain: Str,
            #[default(false)] secure: bool,
            #[default(false)] httponly: bool,
        ) -> Result<bool> {
            let expires = expires_or_options.as_int().unwrap_or(0);
            let attributes = match expires_or_options.as_array() {
                Some(options) => Attributes::from_options(vm, options)?,
                None => Attributes { expires, path, domain, secure, http_only: httponly, ..Attributes::default() },
            };
            let encode: fn(&[u8]) -> Option<Vec<u8>> = $encode;
            send(vm, name, encode(value).as_deref().unwrap_or(value), &attributes)
        }
    };
}

cookie_function!(setcookie, |value| encode(value, Style::Raw));
cookie_function!(setrawcookie, |_| None);
