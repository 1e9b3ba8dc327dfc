//! The superglobals of a request that a host has made, and the functions that only such a request has.

use std::time::{SystemTime, UNIX_EPOCH};

use howdah_ext_standard_strings::query::{collect_variables, input_separators};
use howdah_text::url::{Style, decode};
use howdah_text::{query, split_at_byte};
use howdah_vm::*;

use crate::form::{self, Form, Limits};
use crate::header::name_of;

pub const FUNCTIONS: &[Builtin] = functions![getallheaders, getallheaders as "apache_request_headers", apache_response_headers, fastcgi_finish_request];

/// An entry of `$_SERVER`, as the request brought it.
pub(crate) fn server_variable(vm: &Vm, name: &Str) -> Option<Str> {
    vm.request.input.get(name!("_SERVER"))?.as_array()?.get(name)?.as_str().cloned()
}

fn define(vm: &mut Vm, name: &Str, array: Array) {
    vm.request.input.insert(name, &array);
    vm.request.globals.cell(name).set(array.into());
}

/// All follows from `server`, as in CGI, and from the host's input.
pub fn define_superglobals(vm: &mut Vm, mut server: Array) -> Result<()> {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    server.insert(name!("REQUEST_TIME_FLOAT"), now.as_secs_f64());
    server.insert(name!("REQUEST_TIME"), now.as_secs() as i64);
    let query = server.get(name!("QUERY_STRING")).and_then(Value::as_str).cloned().unwrap_or_default();
    if vm.ini_bool("register_argc_argv") {
        let words: Array = query.split(|&byte| byte == b'+').filter(|_| !query.is_empty()).collect();
        server.insert(name!("argv"), &words);
        server.insert(name!("argc"), words.len());
    }
    let order = vm.ini("variables_order").unwrap_or_default().to_uppercase();
    define(vm, name!("_SERVER"), server);

    let get = if order.contains(&b'G') && !query.is_empty() {
        collect_variables(vm, query::pairs(&query, input_separators(vm)))?
    } else {
        Array::new()
    };
    let Form { fields, files } = if order.contains(&b'P') { read_posted_form(vm)? } else { Form::default() };
    let cookies = server_variable(vm, name!("HTTP_COOKIE")).filter(|_| order.contains(&b'C'));
    let cookies = cookies.map_or_else(|| Ok(Array::new()), |line| parse_cookies(vm, &line))?;
    let variables = vm.request.environment.variables.iter().filter(|_| order.contains(&b'E'));
    let environment = Array::from_entries(variables.map(|(name, value)| (&name[..], &value[..])));

    let mut merged = Array::new();
    for letter in vm.ini("request_order").map_or(order, |order| order.to_uppercase()).iter() {
        let source = [(b'G', &get), (b'P', &fields), (b'C', &cookies)].into_iter().find(|(known, _)| known == letter);
        source.inspect(|(_, source)| merge(&mut merged, source));
    }
    define(vm, name!("_GET"), get);
    define(vm, name!("_POST"), fields);
    define(vm, name!("_COOKIE"), cookies);
    define(vm, name!("_FILES"), files);
    define(vm, name!("_ENV"), environment);
    Ok(define(vm, name!("_REQUEST"), merged))
}

/// Its depth is bounded by `max_input_nesting_level`.
fn merge(target: &mut Array, source: &Array) {
    for (key, value) in source {
        let place = target.entry(key);
        match (place.as_array_mut(), value.as_array()) {
            (Some(earlier), Some(later)) => merge(earlier, later),
            _ => *place = value.clone(),
        }
    }
}

fn read_posted_form(vm: &mut Vm) -> Result<Form> {
    let is_post = server_variable(vm, name!("REQUEST_METHOD")).is_some_and(|method| method == "POST");
    if !is_post || !vm.ini_bool("enable_post_data_reading") {
        return Ok(Form::default());
    }
    let (mut form, mut complaints) = (Form::default(), Vec::new());
    form::read(vm, &Limits::configured(vm), &mut form, &mut complaints)?;
    complaints.into_iter().try_for_each(|complaint| vm.warning(format!("PHP Request Startup: {complaint}")))?;
    Ok(form)
}

/// A browser sends the most specific cookie of a name first, so that one counts.
fn parse_cookies(vm: &mut Vm, line: &[u8]) -> Result<Array> {
    let (mut seen, mut cookies) = (Array::new(), Vec::new());
    for (name, value) in line.split(|&byte| byte == b';').map(|cookie| split_at_byte(cookie.trim_ascii_start(), b'=')) {
        let Some(parsed) = query::VariableName::parse(name) else { continue };
        // A name must not become one that browsers vouch for by having its dots turned into underscores.
        let is_forged =
            [&b"__Host-"[..], b"__Secure-"].iter().any(|mark| parsed.base.starts_with(mark) && !name.starts_with(mark));
        let is_repeated = parsed.keys.is_empty() && seen.contains_key(&parsed.base[..]);
        if !is_forged && !is_repeated {
            seen.insert(&parsed.base[..], true);
            let value = value.unwrap_or_default();
            cookies.push((name, decode(value, Style::Raw).unwrap_or_else(|| value.to_vec())));
        }
    }
    collect_variables(vm, cookies.into_iter())
}

#[php_function]
fn getallheaders(vm: &mut Vm) -> Array {
    let header = |(key, value): (KeyRef<'_>, &Value)| {
        let key = key.as_str()?;
        let name =
            key.strip_prefix(b"HTTP_").or(matches!(&key[..], b"CONTENT_TYPE" | b"CONTENT_LENGTH").then_some(key))?;
        let capitalized = |word: &[u8]| {
            [word.get(..1).unwrap_or_default(), &word.get(1..).unwrap_or_default().to_ascii_lowercase()].concat()
        };
        Some((
            Str::from(name.split(|&byte| byte == b'_').map(capitalized).collect::<Vec<_>>().join(&b'-')),
            value.clone(),
        ))
    };
    let server = vm.request.input.get(name!("_SERVER")).and_then(Value::as_array);
    Array::from_entries(server.into_iter().flatten().filter_map(header))
}

#[php_function]
fn apache_response_headers(vm: &mut Vm) -> Array {
    let field = |line: &Str| {
        name_of(line).map(|name| (Str::new(name.trim_ascii_end()), Str::new(line[name.len() + 1..].trim_ascii_start())))
    };
    Array::from_entries(vm.state::<crate::Response>().headers.iter().filter_map(field))
}

/// Whether the response has been ended early.
#[derive(Default)]
struct IsFinished(bool);

#[php_function]
fn fastcgi_finish_request(vm: &mut Vm) -> Result<bool> {
    if vm.request.output.send_head.is_none() || std::mem::replace(&mut vm.state::<IsFinished>().0, true) {
        return Ok(false);
    }
    vm.end_output_buffers()?;
    vm.start_output()?;
    vm.end_host().map(|()| true)
}
