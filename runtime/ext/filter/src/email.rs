//! Validating mail addresses: RFC 5321, except that a domain needs a dot.

use crate::address::{is_host_label, parse_ip};

const MAX_LENGTH: usize = 254;
const MAX_LOCAL_LENGTH: usize = 64;

pub(crate) fn is_email(text: &[u8], allows_unicode: bool) -> bool {
    let Some((local, domain)) = str::from_utf8(text).ok().and_then(|text| text.rsplit_once('@')) else { return false };
    text.len() <= MAX_LENGTH
        && local.chars().filter(|&character| character != '"').count() <= MAX_LOCAL_LENGTH
        && is_local_part(local, allows_unicode)
        && is_mail_domain(domain.as_bytes())
}

/// Atoms and quoted strings, with dots between them.
fn is_local_part(mut text: &str, allows_unicode: bool) -> bool {
    let is_letter = |character: char| character.is_alphanumeric() && (allows_unicode || character.is_ascii());
    loop {
        let rest = match text.strip_prefix('"') {
            Some(quoted) => skip_quoted(quoted, is_letter),
            None => Some(
                text.trim_start_matches(|character| is_letter(character) || "!#$%&'*+-/=?^_`{|}~".contains(character)),
            ),
        };
        match rest.filter(|rest| rest.len() < text.len()).map(|rest| (rest, rest.strip_prefix('.'))) {
            Some(("", _)) => return true,
            Some((_, Some(next))) => text = next,
            _ => return false,
        }
    }
}

/// What follows the closing quote.
fn skip_quoted(text: &str, is_letter: impl Fn(char) -> bool) -> Option<&str> {
    let mut characters = text.chars();
    loop {
        match characters.next()? {
            '"' => return Some(characters.as_str()),
            '\\' => _ = characters.next().filter(char::is_ascii)?,
            '\0' | '\t' | '\n' | '\r' | ' ' => return None,
            character if character.is_ascii() || is_letter(character) => {}
            _ => return None,
        }
    }
}

fn is_mail_domain(domain: &[u8]) -> bool {
    if let [b'[', literal @ .., b']'] = domain {
        let v6 =
            literal.split_at_checked(5).filter(|(tag, _)| tag.eq_ignore_ascii_case(b"IPv6:")).map(|(_, rest)| rest);
        return parse_ip(v6.unwrap_or(literal)).is_some_and(|address| address.is_ipv6() == v6.is_some());
    }
    let labels: Vec<&[u8]> = domain.split(|&byte| byte == b'.').collect();
    labels.iter().all(|label| label.len() <= 63 && is_host_label(label))
        && matches!(labels[..], [_, .., top] if top[0].is_ascii_alphabetic())
}
