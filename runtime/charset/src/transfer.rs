//! The transport formats that `mbstring` treats as encodings.

use howdah_text::html::{self, Charset, Escaper, Flags, Scope};
use howdah_text::transfer::{base64_digit, base64_encode, quoted_printable_decode, upper_hex, uudecode};
use howdah_text::{search, split_while};

use crate::MALFORMED;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Transfer {
    Base64,
    Uuencode,
    HtmlEntities,
    QuotedPrintable,
}

impl Transfer {
    pub fn decode(self, text: &[u8], codes: &mut Vec<u32>) {
        let bytes = match self {
            Self::Base64 => return decode_base64(text, codes),
            Self::HtmlEntities => return decode_entities(text, codes),
            Self::QuotedPrintable => {
                text.split(|&byte| byte == 0).map(quoted_printable_decode).collect::<Vec<_>>().join(&0)
            }
            Self::Uuencode => search::find(text, b"begin ")
                .and_then(|header| uudecode(split_while(&text[header..], |byte| byte != b'\n').1.get(1..)?))
                .unwrap_or_default(),
        };
        codes.extend(bytes.into_iter().map(u32::from));
    }

    /// `pending` collects the bytes of the formats that are written all at once.
    pub fn encode(self, code: u32, pending: &mut Vec<u8>, out: &mut Vec<u8>) {
        match (self, char::from_u32(code)) {
            (Self::HtmlEntities, _) if code < 0x80 => out.push(code as u8),
            (Self::HtmlEntities, character) => {
                let text = String::from_iter(character);
                match Escaper::new(Scope::AllEntities, Flags(0), Charset::Utf8).escape(text.as_bytes()) {
                    named if named.starts_with(b"&") => out.extend_from_slice(&named),
                    _ => out.extend(format!("&#{code};").bytes()),
                }
            }
            _ => pending.push(code as u8),
        }
    }

    pub fn finish(self, pending: &[u8], out: &mut Vec<u8>) {
        match self {
            Self::Base64 => out.extend(base64_encode(pending).chunks(76).collect::<Vec<_>>().join(&b"\r\n"[..])),
            Self::Uuencode if !pending.is_empty() => {
                let body = howdah_text::transfer::uuencode(pending);
                out.extend(b"begin 0644 filename\n".iter().chain(&body[..body.len() - 2]));
            }
            Self::QuotedPrintable => encode_quoted_printable(pending, out),
            Self::Uuencode | Self::HtmlEntities => {}
        }
    }
}

fn decode_base64(text: &[u8], codes: &mut Vec<u32>) {
    let (mut bits, mut bit_count) = (0u32, 0);
    for &byte in text.iter().filter(|byte| !b" \t\r\n=".contains(byte)) {
        let Some(digit) = base64_digit(byte) else {
            codes.push(MALFORMED);
            continue;
        };
        (bits, bit_count) = (bits << 6 | u32::from(digit), bit_count + 6);
        if bit_count >= 8 {
            bit_count -= 8;
            codes.push(bits >> bit_count & 0xff);
        }
    }
}

fn decode_entities(mut text: &[u8], codes: &mut Vec<u32>) {
    while let Some(&byte) = text.split_off_first() {
        let reference = if byte == b'&' { html::read_html4_reference(text) } else { None };
        let (code, length) = reference.unwrap_or((byte.into(), 0));
        codes.push(code);
        text = &text[length..];
    }
}

fn encode_quoted_printable(bytes: &[u8], out: &mut Vec<u8>) {
    let mut column = 0;
    for &byte in bytes {
        if column >= 72 && !b"\0\r\n".contains(&byte) {
            out.extend(b"=\r\n");
            column = 0;
        }
        let start = out.len();
        match byte {
            b'\r' => {}
            b'\n' => out.extend(b"\r\n"),
            b'=' | 0x80.. => out.extend([b'='].into_iter().chain(upper_hex(byte))),
            _ => out.push(byte),
        }
        column = if matches!(byte, 0 | b'\n') { 0 } else { column + out.len() - start };
    }
}
