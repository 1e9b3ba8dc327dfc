//! The fields and files in a request's body.

use howdah_ext_standard_io::input::whole_input;
use howdah_ext_standard_strings::query::register_variable;
use howdah_text::{ByteSet, query};
use howdah_vm::*;

use crate::multipart;
use crate::request::server_variable;

pub const FUNCTIONS: &[Builtin] = functions![request_parse_body];

#[derive(Default)]
pub struct Form {
    pub fields: Array,
    pub files: Array,
}

/// A size that is zero or less is no limit.
pub struct Limits {
    pub body_size: i64,
    pub file_size: i64,
    pub fields: i64,
    pub files: i64,
    /// If negative, the sum of the two before.
    pub parts: i64,
    pub depth: i64,
}

impl Limits {
    const SETTINGS: [&str; 5] =
        ["post_max_size", "upload_max_filesize", "max_input_vars", "max_file_uploads", "max_multipart_body_parts"];

    fn new(vm: &Vm, [body_size, file_size, fields, files, parts]: [i64; 5]) -> Self {
        Self { body_size, file_size, fields, files, parts, depth: vm.ini_int("max_input_nesting_level") }
    }

    pub fn configured(vm: &Vm) -> Self {
        Self::new(vm, Self::SETTINGS.map(|name| vm.ini_int(name)))
    }

    pub fn too_many_fields(&self) -> String {
        format!("Input variables exceeded {}. To increase the limit change max_input_vars in php.ini.", self.fields)
    }

    pub fn check_size(&self, size: i64) -> Result<(), String> {
        if (1..size).contains(&self.body_size) {
            return Err(format!("POST Content-Length of {size} bytes exceeds the limit of {} bytes", self.body_size));
        }
        Ok(())
    }
}

/// Says whether the body is of a type that holds a form. What is over a limit is left out, with a complaint.
pub fn read(vm: &mut Vm, limits: &Limits, form: &mut Form, complaints: &mut Vec<String>) -> Result<bool> {
    let content_type = server_variable(vm, name!("CONTENT_TYPE")).unwrap_or_default();
    let media_type = content_type.split(|byte| b";, ".contains(byte)).next().unwrap_or_default().to_ascii_lowercase();
    let length = server_variable(vm, name!("CONTENT_LENGTH")).map_or(Ok(0), |length| Value::from(length).to_int(vm))?;
    match (limits.check_size(length), &media_type[..]) {
        (Err(complaint), _) => complaints.push(complaint),
        (_, b"multipart/form-data") => multipart::read(vm, &content_type, limits, form, complaints)?,
        (_, b"application/x-www-form-urlencoded") => {
            let body = whole_input(vm)?;
            complaints
                .extend(limits.check_size(body.len() as i64).and_then(|()| read_fields(&body, limits, form)).err());
        }
        _ => return Ok(false),
    }
    Ok(true)
}

fn read_fields(body: &[u8], limits: &Limits, form: &mut Form) -> Result<(), String> {
    // Unlike a query string, a body goes on after a NUL.
    let escaped = body.contains(&0).then(|| body.split(|&byte| byte == 0).collect::<Vec<_>>().join(&b"%00"[..]));
    for ((name, value), count) in query::pairs(escaped.as_deref().unwrap_or(body), ByteSet::of(b"&")).zip(1..) {
        if count > limits.fields {
            return Err(limits.too_many_fields());
        }
        register_variable(&mut form.fields, &name, (&*value).into(), limits.depth);
    }
    Ok(())
}

#[php_function]
fn request_parse_body(vm: &mut Vm, #[default(null)] options: Option<&Array>) -> Result<Array> {
    let mut values = Limits::SETTINGS.map(|name| vm.ini_int(name));
    for (key, value) in options.into_iter().flatten() {
        let name = key.as_str().ok_or_else(|| value_error("Invalid integer key in $options argument"))?;
        let index = Limits::SETTINGS.iter().position(|known| name.eq_ignore_ascii_case(known.as_bytes()));
        let index = index.ok_or_else(|| match name.len() {
            0 => value_error("Invalid empty string key in $options argument"),
            _ => value_error(format!("Invalid key \"{name}\" in $options argument")),
        })?;
        values[index] = match value.plain().view() {
            View::Int(limit) => limit,
            View::String(text) => {
                let Quantity { value, complaint } = Quantity::parse(text);
                complaint.map_or(Ok(()), |complaint| vm.warning(complaint)).map(|()| value)?
            }
            _ => return Err(value_error(format!("Invalid {} value in $options argument", value.type_name()))),
        };
    }
    let failure = |message: String| exception("RequestParseBodyException", message);
    let content_type = server_variable(vm, name!("CONTENT_TYPE")).filter(|text| !text.is_empty());
    let content_type = content_type.ok_or_else(|| failure("Request does not provide a content type".into()))?;
    let (mut form, mut complaints) = (Form::default(), Vec::new());
    if !read(vm, &Limits::new(vm, values), &mut form, &mut complaints)? {
        return Err(failure(format!("Content-Type \"{content_type}\" is not supported")));
    }
    complaints
        .into_iter()
        .next()
        .map_or_else(|| Ok(Array::from_iter([form.fields, form.files])), |complaint| Err(failure(complaint)))
}
