//! Mail headers.

use howdah_charset::mime::{Scheme, Word, WordWriter};
use howdah_text::{ByteSet, split_while};
use howdah_vm::*;

use crate::charset::{Charset, Failure, convert};
use crate::settings::chosen_or_internal;
use crate::{ICONV_MIME_DECODE_CONTINUE_ON_ERROR, or_false};

pub const FUNCTIONS: &[Builtin] = functions![iconv_mime_encode, iconv_mime_decode, iconv_mime_decode_headers];

const QUOTED: Scheme =
    Scheme::Quoted(ByteSet::of(b"").with_range(b'!', b'<').with(b">`").with_range(b'@', b'^').with_range(b'a', b'~'));

struct Layout {
    scheme: Scheme,
    line_length: usize,
    line_break: Str,
}

#[php_function]
fn iconv_mime_encode(
    vm: &mut Vm,
    field_name: &[u8],
    field_value: &[u8],
    #[default([])] options: &Array,
) -> Result<OrFalse<Vec<u8>>> {
    let text =
        |key: &str| options.get(key).and_then(|value| value.plain().as_str().cloned()).filter(|text| !text.is_empty());
    let [from, to] = ["input-charset", "output-charset"].map(|key| chosen_or_internal(vm, text(key).as_ref()));
    let layout = Layout {
        scheme: if matches!(text("scheme").as_deref(), Some([b'Q' | b'q', ..])) { QUOTED } else { Scheme::Base64 },
        line_length: options.get("line-length").map_or(Ok(76), |length| length.to_int(vm))? as usize,
        line_break: options.get("line-break-chars").map_or_else(|| Ok("\r\n".into()), |text| text.to_str(vm))?,
    };
    or_false(vm, encode(field_name, field_value, &from, &to, &layout))
}

fn encode(name: &[u8], value: &[u8], from: &[u8], charset_name: &[u8], layout: &Layout) -> Result<Vec<u8>, Failure> {
    /// The punctuation of a word, with one group of digits and room for a closing escape.
    const SMALLEST_WORD: usize = 15;
    let (from, to) = Charset::pair(from, charset_name)?;
    if (name.len() + 2).max(charset_name.len() + 12) >= layout.line_length {
        return Err(Failure::NoRoom);
    }
    let codes = from.decode(value, false)?;
    to.encode(&codes)?;
    // PHP leaves a margin in Base64 words, for the escape that ends a stateful encoding.
    let spare_bytes = if layout.scheme == Scheme::Base64 { 4 } else { 0 };
    let writer = WordWriter { charset_name, encoding: to.encoding, scheme: layout.scheme, spare_bytes };
    let mut out = [name, b": "].concat();
    let (mut rest, mut column) = (&codes[..], out.len());
    loop {
        if column.saturating_add(charset_name.len() + SMALLEST_WORD) > layout.line_length {
            out.extend(layout.line_break.iter().chain(b" "));
            column = 1;
        }
        out.extend(writer.take_word(&mut rest, layout.line_length - column));
        if rest.is_empty() {
            return Ok(out);
        }
        column = usize::MAX;
    }
}

/// Decodes the header that `text` starts with, unfolding it, and advances to the next.
fn decode_header(text: &mut &[u8], to: &[u8], mode: i64) -> Result<Vec<u8>, Failure> {
    let is_lenient = mode & ICONV_MIME_DECODE_CONTINUE_ON_ERROR != 0;
    let (ascii, charset) = Charset::pair(b"ASCII", to)?;
    let line = unfold(text);
    let (mut rest, mut out) = (&line[..], Vec::new());
    let mut follows_word = false;
    while !rest.is_empty() {
        let start = if follows_word { rest.trim_ascii_start() } else { rest };
        let word = start.starts_with(b"=?").then(|| {
            let (word, after) =
                Word::parse(start).filter(|(word, _)| word.is_closed).ok_or(Failure::MalformedHeader)?;
            Ok((convert(&word.bytes.into(), word.charset_name, to)?, after))
        });
        follows_word = matches!(word, Some(Ok(_)));
        match word {
            Some(Ok((decoded, after))) => {
                out.extend_from_slice(&decoded);
                rest = after;
            }
            Some(Err(failure)) if !is_lenient => return Err(failure),
            _ => {
                out.extend(charset.encode(&ascii.decode(&rest[..1], is_lenient)?)?);
                rest = &rest[1..];
            }
        }
    }
    Ok(out)
}

/// Takes one line, with the indented lines that continue it.
fn unfold(text: &mut &[u8]) -> Vec<u8> {
    let mut unfolded = Vec::new();
    loop {
        let (line, rest) = split_while(text, |byte| byte != b'\n');
        unfolded.extend_from_slice(line.trim_ascii_end());
        let indent;
        (indent, *text) = split_while(rest.get(1..).unwrap_or_default(), |byte| byte == b' ' || byte == b'\t');
        if indent.is_empty() {
            return unfolded.trim_ascii_end().to_vec();
        }
        unfolded.push(b' ');
    }
}

#[php_function]
fn iconv_mime_decode(
    vm: &mut Vm,
    mut string: &[u8],
    #[default(0)] mode: i64,
    #[default(null)] encoding: Option<&Str>,
) -> Result<OrFalse<Vec<u8>>> {
    or_false(vm, decode_header(&mut string, &chosen_or_internal(vm, encoding), mode))
}

#[php_function]
fn iconv_mime_decode_headers(
    vm: &mut Vm,
    headers: &[u8],
    #[default(0)] mode: i64,
    #[default(null)] encoding: Option<&Str>,
) -> Result<OrFalse<Array>> {
    or_false(vm, decode_headers(headers, &chosen_or_internal(vm, encoding), mode))
}

/// A name that occurs several times gets a list.
fn decode_headers(mut text: &[u8], to: &[u8], mode: i64) -> Result<Array, Failure> {
    let mut headers = Array::new();
    while let header @ [_, ..] = &decode_header(&mut text, to, mode)?[..] {
        let (name, [b':', value @ ..]) = split_while(header, |byte| byte != b':') else { continue };
        let (place, value) = (headers.entry(name), Value::from(value.trim_ascii_start()));
        if let Some(values) = place.as_array_mut() {
            values.push(value);
        } else {
            *place = if place.is_null() { value } else { Array::from_iter([place.clone(), value]).into() };
        }
    }
    Ok(headers)
}
