//! Percent-encoding, and the lenient URL splitting of `parse_url`.

use memchr::{memchr, memchr2, memrchr};

use crate::split_at_byte;
use crate::transfer::{hex_pair, upper_hex};
use crate::{ByteSet, digits_value, is_space, split_while};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// A space is `+`.
    Form,
    /// RFC 3986.
    Raw,
}

/// Gives `None` when nothing needs encoding.
pub fn encode(text: &[u8], style: Style) -> Option<Vec<u8>> {
    const FORM_ESCAPED: ByteSet = ByteSet::ALPHANUMERIC.with(b"-_.").complement();
    const RAW_ESCAPED: ByteSet = ByteSet::ALPHANUMERIC.with(b"-_.~").complement();
    match style {
        Style::Form => FORM_ESCAPED.escape(text, |out, byte| match byte {
            b' ' => out.push(b'+'),
            _ => write_percent_escape(out, byte),
        }),
        Style::Raw => RAW_ESCAPED.escape(text, write_percent_escape),
    }
}

#[inline]
pub fn write_percent_escape(out: &mut Vec<u8>, byte: u8) {
    let [high, low] = upper_hex(byte);
    out.extend_from_slice(&[b'%', high, low]);
}

/// Gives `None` when nothing is encoded.
pub fn decode(text: &[u8], style: Style) -> Option<Vec<u8>> {
    let (plain, mut text) = text.split_at(memchr2(b'%', if style == Style::Form { b'+' } else { b'%' }, text)?);
    let mut out = Vec::with_capacity(plain.len() + text.len());
    out.extend_from_slice(plain);
    while let Some(&byte) = text.split_off_first() {
        out.push(match byte {
            b'+' if style == Style::Form => b' ',
            b'%' => hex_pair(text).inspect(|_| text = &text[2..]).unwrap_or(b'%'),
            _ => byte,
        });
    }
    Some(out)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Url<'a> {
    pub scheme: Option<&'a [u8]>,
    pub host: Option<&'a [u8]>,
    pub port: Option<u16>,
    pub user: Option<&'a [u8]>,
    pub password: Option<&'a [u8]>,
    pub path: Option<&'a [u8]>,
    pub query: Option<&'a [u8]>,
    pub fragment: Option<&'a [u8]>,
}

impl<'a> Url<'a> {
    pub fn parse(text: &'a [u8]) -> Option<Self> {
        const SCHEME_BYTES: ByteSet = ByteSet::ALPHANUMERIC.with(b"+-.");
        let url = Self::default();
        let Some(colon) = memchr(b':', text) else { return url.with_relative(text) };
        let (scheme, rest) = (&text[..colon], &text[colon + 1..]);
        if scheme.is_empty() || SCHEME_BYTES.prefix_length(scheme) < colon {
            let may_be_port = scheme.is_empty() || !rest.is_empty() && memchr2(b'?', b'#', scheme).is_none();
            return if may_be_port { url.with_possible_port(text, rest) } else { url.with_relative(text) };
        }
        let with_scheme = Self { scheme: Some(scheme), ..url };
        match rest {
            [] => Some(with_scheme),
            [b'/', b'/', b'/', after @ ..] if scheme.eq_ignore_ascii_case(b"file") => {
                let has_drive_letter = after.get(1) == Some(&b':');
                Some(with_scheme.with_path(if has_drive_letter { after } else { &rest[2..] }))
            }
            [b'/', b'/', authority @ ..] => with_scheme.with_authority(authority),
            _ if port_digits(rest).is_some() => url.with_possible_port(text, rest),
            _ => Some(with_scheme.with_path(rest)),
        }
    }

    /// For a URL with no scheme, whose first colon is followed by `rest`.
    fn with_possible_port(mut self, text: &'a [u8], rest: &[u8]) -> Option<Self> {
        match port_digits(rest) {
            Some(digits) => {
                self.port = Some(digits_value(digits, 10).try_into().ok()?);
                self.with_authority(text.strip_prefix(b"//").unwrap_or(text))
            }
            None if rest.is_empty() => None,
            None => self.with_relative(text),
        }
    }

    fn with_relative(self, text: &'a [u8]) -> Option<Self> {
        match text.strip_prefix(b"//") {
            Some(authority) => self.with_authority(authority),
            None => Some(self.with_path(text)),
        }
    }

    fn with_authority(mut self, text: &'a [u8]) -> Option<Self> {
        let (mut host, rest) = split_while(text, |byte| !matches!(byte, b'/' | b'?' | b'#'));
        if let Some(at) = memrchr(b'@', host) {
            let (user, password) = split_at_byte(&host[..at], b':');
            (self.user, self.password, host) = (Some(user), password, &host[at + 1..]);
        }
        if !matches!(host, [b'[', .., b']'])
            && let Some(colon) = memrchr(b':', host)
        {
            if self.port.is_none() && colon + 1 < host.len() {
                self.port = Some(lenient_port(&host[colon + 1..])?);
            }
            host = &host[..colon];
        }
        self.host = Some(Some(host).filter(|host| !host.is_empty())?);
        Some(if rest.is_empty() { self } else { self.with_path(rest) })
    }

    fn with_path(self, text: &'a [u8]) -> Self {
        let (rest, fragment) = split_at_byte(text, b'#');
        let (path, query) = split_at_byte(rest, b'?');
        Self { path: (!path.is_empty() || text.is_empty()).then_some(path), query, fragment, ..self }
    }
}

/// The one to five digits that `text` starts with, if only a path follows them.
fn port_digits(text: &[u8]) -> Option<&[u8]> {
    let (digits, rest) = split_while(text, |byte| byte.is_ascii_digit());
    ((1..=5).contains(&digits.len()) && matches!(rest, [] | [b'/', ..])).then_some(digits)
}

/// A port may have spaces and a sign before it and anything after it, within five bytes.
fn lenient_port(text: &[u8]) -> Option<u16> {
    let signed = split_while(text, is_space).1;
    let unsigned = if let [b'+' | b'-', rest @ ..] = signed { rest } else { signed };
    let digits = split_while(unsigned, |byte| byte.is_ascii_digit()).0;
    let port = u16::try_from(digits_value(digits, 10)).ok()?;
    (text.len() <= 5 && !digits.is_empty() && (port == 0 || signed[0] != b'-')).then_some(port)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check;

    #[test]
    fn percent_encoding() {
        check(encode(b"a b~/", Style::Form).unwrap(), "a+b%7E%2F");
        check(decode(b"a+%2f%zz%", Style::Raw).unwrap(), "a+/%zz%");
    }

    #[test]
    fn splitting() {
        let url = Url::parse(b"http://me:pw@host:80/a?b#c").unwrap();
        assert_eq!((url.user, url.port, url.query), (Some(&b"me"[..]), Some(80), Some(&b"b"[..])));
        assert_eq!(Url::parse(b"host:80").unwrap().host, Some(&b"host"[..]));
        assert_eq!(Url::parse(b"mailto:a@b").unwrap().path, Some(&b"a@b"[..]));
        assert_eq!(Url::parse(b"http://host:99999"), None);
    }
}
