//! `get_meta_tags`.

use howdah_ext_standard_io::PathName;
use howdah_ext_standard_io::contents::file_get_contents;
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![get_meta_tags];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token<'a> {
    Word(&'a [u8]),
    Quoted(&'a [u8]),
    Sign(u8),
}

fn tokens(mut rest: &[u8]) -> impl Iterator<Item = Token<'_>> {
    std::iter::from_fn(move || {
        rest = &rest[rest.iter().position(|byte| !b"\n\r\t".contains(byte))?..];
        let first = rest[0];
        if first.is_ascii_alphanumeric() {
            let length = rest.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"-_.:".contains(byte)).count();
            return rest.split_off(..length).map(Token::Word);
        }
        rest = &rest[1..];
        if first != b'"' && first != b'\'' {
            return Some(Token::Sign(first));
        }
        // A bracket shows that the quote was only an apostrophe.
        let text = rest.split_off(..memchr::memchr3(first, b'<', b'>', rest).unwrap_or(rest.len()))?;
        rest = rest.strip_prefix(&[first]).unwrap_or(rest);
        Some(Token::Quoted(text))
    })
}

/// What has been seen of the current tag.
#[derive(Default)]
struct Tag<'a> {
    is_meta: bool,
    /// The attribute that waits for its value: whether it is `name`, rather than `content`.
    awaits_name: Option<bool>,
    name: Option<&'a [u8]>,
    content: Option<&'a [u8]>,
}

fn key_for(name: &[u8]) -> Str {
    let safe = |byte: &u8| if b".\\+*?[^]$() ".contains(byte) { b'_' } else { byte.to_ascii_lowercase() };
    name.iter().map(safe).collect::<Vec<u8>>().into()
}

#[php_function]
fn get_meta_tags(
    vm: &mut Vm,
    filename: PathName<'_>,
    #[default(false)] use_include_path: bool,
) -> Result<OrFalse<Array>> {
    let Some(page) = file_get_contents(vm, filename, use_include_path, None, 0, None)?.0 else {
        return Ok(OrFalse::FALSE);
    };
    let (mut found, mut tag, mut is_in_tag, mut previous) = (Array::new(), Tag::default(), false, Token::Sign(0));
    for token in tokens(text::until_nul(&page)) {
        match (previous, token) {
            (Token::Sign(b'<'), Token::Word(word)) => tag.is_meta = word.eq_ignore_ascii_case(b"meta"),
            (Token::Sign(b'/'), Token::Word(word)) if is_in_tag && word.eq_ignore_ascii_case(b"head") => break,
            (Token::Sign(b'='), Token::Word(value) | Token::Quoted(value)) if tag.awaits_name.is_some() => {
                *(if tag.awaits_name.take() == Some(true) { &mut tag.name } else { &mut tag.content }) = Some(value);
            }
            (_, Token::Word(word)) if tag.is_meta && word.eq_ignore_ascii_case(b"name") => tag.awaits_name = Some(true),
            (_, Token::Word(word)) if tag.is_meta && word.eq_ignore_ascii_case(b"content") => {
                tag.awaits_name = Some(false)
            }
            (_, Token::Sign(b'<')) => {
                if tag.awaits_name.is_some() {
                    tag = Tag { is_meta: tag.is_meta, ..Tag::default() };
                }
                is_in_tag = true;
            }
            (_, Token::Sign(b'>')) => {
                if let Some(name) = tag.name {
                    found.insert(KeyRef::normalize(&key_for(name)), tag.content.unwrap_or_default());
                }
                (tag, is_in_tag) = (Tag::default(), false);
            }
            _ => {}
        }
        previous = token;
    }
    Ok(OrFalse::some(found))
}
