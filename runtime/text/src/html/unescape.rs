//! From references to characters: `htmlspecialchars_decode` and `html_entity_decode`.

use memchr::memchr;

use super::{Charset, Doctype, Flags, Reference, Scope};

/// Gives `None` if the text has no ampersand.
pub fn unescape(mut text: &[u8], scope: Scope, flags: Flags, charset: Charset) -> Option<Vec<u8>> {
    memchr(b'&', text)?;
    let mut out = Vec::with_capacity(text.len());
    while let Some(at) = memchr(b'&', text) {
        out.extend_from_slice(&text[..at]);
        text = &text[at + 1..];
        match write_reference(text, scope, flags, charset, &mut out) {
            Some(length) => text = &text[length..],
            None => out.push(b'&'),
        }
    }
    out.extend_from_slice(text);
    Some(out)
}

/// Decodes the reference that follows an ampersand, if there is one to decode, and gives its length.
fn write_reference(text: &[u8], scope: Scope, flags: Flags, charset: Charset, out: &mut Vec<u8>) -> Option<usize> {
    let (reference, length) = Reference::parse(text)?;
    let doctype = flags.doctype();
    let mut buffer = [0; 4];
    let decoded = match reference {
        Reference::Name(name) if scope == Scope::AllEntities => doctype.entity_text(name)?,
        Reference::Name(name) => doctype.special_character(name)?,
        Reference::Number(code) => {
            let character = char::from_u32(code)?;
            let is_in_scope = scope == Scope::AllEntities || "&<>\"'".contains(character);
            if !is_in_scope || !doctype.allows(code) || doctype == Doctype::Html5 && character == '\r' {
                return None;
            }
            character.encode_utf8(&mut buffer)
        }
    };
    if decoded.starts_with(|character| flags.spares(character)) {
        return None;
    }
    charset.encode(decoded, out).map(|()| length)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check;

    #[test]
    fn decodes() {
        let decode = |scope| unescape(b"&&lt;&#x41;&euro;&#39;&x", scope, Flags(2), Charset::Utf8).unwrap();
        check(decode(Scope::AllEntities), "&<A€&#39;&x");
        check(decode(Scope::SpecialCharacters), "&<&#x41;&euro;&#39;&x");
    }
}
