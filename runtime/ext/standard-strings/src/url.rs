//! URLs.

use howdah_text::url::{self, Style, Url};
use howdah_vm::*;

use crate::changed_or;

pub const FUNCTIONS: &[Builtin] = functions![parse_url, urlencode, urldecode, rawurlencode, rawurldecode];

constants! {
    PHP_URL_SCHEME: i64 = 0;
    PHP_URL_HOST: i64 = 1;
    PHP_URL_PORT: i64 = 2;
    PHP_URL_USER: i64 = 3;
    PHP_URL_PASS: i64 = 4;
    PHP_URL_PATH: i64 = 5;
    PHP_URL_QUERY: i64 = 6;
    PHP_URL_FRAGMENT: i64 = 7;
}

#[php_function(returns = "array|string|int|false|null")]
fn parse_url(url: &[u8], #[default(-1)] component: i64) -> Result<Value> {
    let Some(url) = Url::parse(url) else { return Ok(Value::FALSE) };
    let text = |part: Option<&[u8]>| -> Value {
        let printable = |&byte: &u8| if byte.is_ascii_control() { b'_' } else { byte };
        part.map(|part| part.iter().map(printable).collect::<Vec<u8>>()).into()
    };
    let parts = [
        (name!("scheme"), text(url.scheme)),
        (name!("host"), text(url.host)),
        (name!("port"), url.port.map(i64::from).into()),
        (name!("user"), text(url.user)),
        (name!("pass"), text(url.password)),
        (name!("path"), text(url.path)),
        (name!("query"), text(url.query)),
        (name!("fragment"), text(url.fragment)),
    ];
    match component {
        ..0 => Ok(Array::from_entries(parts.into_iter().filter(|(_, part)| !part.is_null())).into()),
        PHP_URL_SCHEME..=PHP_URL_FRAGMENT => Ok(parts[component as usize].1.clone()),
        _ => Err(argument_error(2, format!("must be a valid URL component identifier, {component} given"))),
    }
}

#[php_function]
fn urlencode(string: &Str) -> Str {
    changed_or(string, url::encode(string, Style::Form))
}

#[php_function]
fn urldecode(string: &Str) -> Str {
    changed_or(string, url::decode(string, Style::Form))
}

#[php_function]
fn rawurlencode(string: &Str) -> Str {
    changed_or(string, url::encode(string, Style::Raw))
}

#[php_function]
fn rawurldecode(string: &Str) -> Str {
    changed_or(string, url::decode(string, Style::Raw))
}
