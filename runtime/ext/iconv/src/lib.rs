//! PHP's `iconv` extension, on the encodings of `howdah-charset`. It behaves as PHP does with GNU libc.

#![forbid(unsafe_code)]

mod charset;
mod filter;
mod mime;
mod settings;

use charset::{Charset, Failure};
use howdah_ext_standard_strings::clamped_range;
use howdah_vm::*;

pub const EXTENSION: Extension = Extension {
    functions: &[
        functions![iconv, iconv_strlen, iconv_substr, iconv_strpos, iconv_strrpos],
        mime::FUNCTIONS,
        settings::FUNCTIONS,
    ],
    constants: &[CONSTANTS],
    settings: settings::SETTINGS,
    services: &[&filter::FAMILY],
    ..Extension::named("iconv")
};

constants! {
    // Libraries choose by this name what to expect of `//TRANSLIT` and `//IGNORE`, and those act as they do in glibc.
    ICONV_IMPL: &str = "glibc";
    ICONV_VERSION: &str = env!("CARGO_PKG_VERSION");
    ICONV_MIME_DECODE_STRICT: i64 = 1;
    ICONV_MIME_DECODE_CONTINUE_ON_ERROR: i64 = 2;
}

/// What PHP's messages call the form in which characters are counted.
const CODES: &[u8] = b"UCS-4LE";

/// Reports a failure, and turns it into `false`.
fn or_false<T>(vm: &mut Vm, outcome: Result<T, Failure>) -> Result<OrFalse<T>> {
    outcome.map(OrFalse::some).or_else(|failure| failure.report(vm).map(|()| OrFalse::FALSE))
}

#[php_function]
fn iconv(vm: &mut Vm, from_encoding: &[u8], to_encoding: &[u8], string: &Str) -> Result<OrFalse<Str>> {
    or_false(vm, charset::convert(string, from_encoding, to_encoding))
}

fn decode(vm: &Vm, text: &[u8], encoding: Option<&Str>) -> Result<(Charset, Vec<u32>), Failure> {
    let (charset, _) = Charset::pair(&settings::chosen_or_internal(vm, encoding), CODES)?;
    Ok((charset, charset.decode(text, false)?))
}

#[php_function]
fn iconv_strlen(vm: &mut Vm, string: &[u8], #[default(null)] encoding: Option<&Str>) -> Result<OrFalse<usize>> {
    or_false(vm, decode(vm, string, encoding).map(|(_, codes)| codes.len()))
}

#[php_function]
fn iconv_substr(
    vm: &mut Vm,
    string: &[u8],
    offset: i64,
    #[default(null)] length: Option<i64>,
    #[default(null)] encoding: Option<&Str>,
) -> Result<OrFalse<Vec<u8>>> {
    let part = decode(vm, string, encoding)
        .and_then(|(charset, codes)| charset.encode(&codes[clamped_range(codes.len(), offset, length)]));
    or_false(vm, part)
}

/// Whether `needle` is at each place in `haystack`.
fn occurrences<'a>(
    haystack: &'a [u32],
    needle: &'a [u32],
) -> impl DoubleEndedIterator<Item = bool> + ExactSizeIterator + 'a {
    haystack.windows(needle.len().max(1)).map(move |window| window == needle)
}

fn decode_both(
    vm: &mut Vm,
    haystack: &[u8],
    needle: &[u8],
    encoding: Option<&Str>,
) -> Result<Option<(Vec<u32>, Vec<u32>)>> {
    let both =
        decode(vm, haystack, encoding).and_then(|(charset, haystack)| Ok((haystack, charset.decode(needle, false)?)));
    Ok(or_false(vm, both)?.0)
}

#[php_function]
fn iconv_strpos(
    vm: &mut Vm,
    haystack: &[u8],
    needle: &[u8],
    #[default(0)] offset: i64,
    #[default(null)] encoding: Option<&Str>,
) -> Result<OrFalse<usize>> {
    let Some((haystack, needle)) = decode_both(vm, haystack, needle, encoding)? else { return Ok(OrFalse::FALSE) };
    if needle.is_empty() && offset >= 0 {
        return Ok(OrFalse::FALSE);
    }
    let start = if offset < 0 { offset + haystack.len() as i64 } else { offset } as usize;
    let rest =
        haystack.get(start..).ok_or_else(|| argument_error(3, "must be contained in argument #1 ($haystack)"))?;
    Ok(occurrences(rest, &needle).position(|occurs| occurs).map(|at| start + at).into())
}

#[php_function]
fn iconv_strrpos(
    vm: &mut Vm,
    haystack: &[u8],
    needle: &[u8],
    #[default(null)] encoding: Option<&Str>,
) -> Result<OrFalse<usize>> {
    let both = decode_both(vm, haystack, needle, encoding)?;
    Ok(both.and_then(|(haystack, needle)| occurrences(&haystack, &needle).rposition(|occurs| occurs)).into())
}
