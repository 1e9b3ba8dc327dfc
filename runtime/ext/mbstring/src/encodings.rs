//! Encodings as arguments.

use howdah_charset::{ENCODINGS, Encoding, Substitution};
use howdah_vm::*;

use crate::language::Language;
use crate::settings::{self, State};

pub const FUNCTIONS: &[Builtin] = functions![mb_list_encodings, mb_encoding_aliases, mb_preferred_mime_name];

pub(crate) type EncodingList = Vec<&'static Encoding>;

pub(crate) fn invalid_encoding(position: u32, name: &[u8]) -> Thrown {
    argument_error(position, format!("must be a valid encoding, \"{}\" given", show(howdah_text::until_nul(name))))
}

pub(crate) fn named(position: u32, name: &[u8]) -> Result<&'static Encoding> {
    Encoding::named(name).ok_or_else(|| invalid_encoding(position, name))
}

/// An `?string $encoding` argument, which defaults to the internal encoding.
#[inline]
pub(crate) fn chosen(vm: &mut Vm, position: u32, name: Option<&[u8]>) -> Result<&'static Encoding> {
    let Some(name) = name else { return Ok(settings::internal_encoding(vm)) };
    let encoding = named(position, name)?;
    // As in PHP, a run of calls with one name is told only once.
    if State::of(vm).last_chosen.replace(encoding) != Some(encoding) && encoding.is_transfer_encoding() {
        vm.function_deprecated(match encoding.name {
            "BASE64" => "Handling Base64 via mbstring is deprecated; use base64_encode/base64_decode instead",
            "UUENCODE" => "Handling Uuencode via mbstring is deprecated; use convert_uuencode/convert_uudecode instead",
            "HTML-ENTITIES" => {
                "Handling HTML entities via mbstring is deprecated; use htmlspecialchars, htmlentities, or \
                 mb_encode_numericentity/mb_decode_numericentity instead"
            }
            _ => "Handling QPrint via mbstring is deprecated; use quoted_printable_encode/quoted_printable_decode instead",
        })?;
    }
    Ok(encoding)
}

/// Encodes with the request's substitute character.
pub(crate) fn encode(vm: &mut Vm, encoding: &Encoding, codes: &[u32]) -> Str {
    encoding.encode(codes, settings::substitution(vm)).0.into()
}

pub(crate) const QUESTION_MARK: Substitution = Substitution::Character(b'?' as u32);

/// The names in a list such as `"UTF-8, SJIS"`.
pub(crate) fn split_list(list: &[u8]) -> impl Iterator<Item = &[u8]> {
    let list = if let [b'"', inside @ .., b'"'] = list { inside } else { list };
    list.split(|&byte| byte == b',').filter(|_| !list.is_empty()).map(<[u8]>::trim_ascii)
}

/// Expands "auto". An error is the name that is unknown.
pub(crate) fn resolve_list<'a>(vm: &Vm, names: impl Iterator<Item = &'a [u8]>) -> Result<EncodingList, &'a [u8]> {
    let mut automatic = Language::current(vm).detect_order;
    let mut list = Vec::new();
    for name in names {
        if name.eq_ignore_ascii_case(b"auto") {
            list.extend(std::mem::take(&mut automatic).iter().filter_map(|name| Encoding::named(name.as_bytes())));
        } else {
            list.push(Encoding::named(name).ok_or(name)?);
        }
    }
    Ok(list)
}

/// An `array|string` argument that lists encodings.
pub(crate) fn chosen_list(vm: &mut Vm, position: u32, argument: &Value) -> Result<EncodingList> {
    let names: Vec<Str> = match argument.as_array() {
        Some(names) => names.values().map(|name| name.to_str(vm)).collect::<Result<_>>()?,
        None => split_list(&argument.to_str(vm)?).map(Str::new).collect(),
    };
    match resolve_list(vm, names.iter().map(Str::as_bytes)) {
        Ok(list) if list.is_empty() => Err(argument_error(position, "must specify at least one encoding")),
        Ok(list) => Ok(list),
        Err(name) => Err(argument_error(position, format!("contains invalid encoding \"{}\"", show(name)))),
    }
}

pub(crate) fn names_of(list: &[&Encoding]) -> Array {
    list.iter().map(|encoding| encoding.name).collect()
}

#[php_function]
fn mb_list_encodings() -> Array {
    ENCODINGS.iter().map(|encoding| encoding.name).collect()
}

#[php_function]
fn mb_encoding_aliases(vm: &mut Vm, encoding: &[u8]) -> Result<Array> {
    Ok(chosen(vm, 1, Some(encoding))?.aliases().collect())
}

#[php_function]
fn mb_preferred_mime_name(vm: &mut Vm, encoding: &Str) -> Result<OrFalse<&'static str>> {
    let name = named(1, encoding)?.mime_name;
    if name.is_none() {
        vm.function_warning(format!("No MIME preferred name corresponding to \"{encoding}\""))?;
    }
    Ok(name.into())
}
