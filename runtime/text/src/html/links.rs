//! Adds variables to the links and forms of a page, for `output_add_rewrite_var`.

use crate::url::Url;
use crate::{is_space, split_while};

pub struct Rewriter<'a> {
    /// Each tag, with the attribute of it that holds a URL.
    pub tags: Vec<(&'a [u8], &'a [u8])>,
    /// Where absolute URLs may lead. No other host must learn the variables.
    pub hosts: Vec<&'a [u8]>,
    pub separator: &'a [u8],
    pub query: Vec<u8>,
    /// The same variables, as hidden inputs.
    pub fields: Vec<u8>,
}

impl Rewriter<'_> {
    /// Writes the page as far as its tags are whole, and gives the rest.
    pub fn rewrite<'p>(&self, mut page: &'p [u8], out: &mut Vec<u8>) -> &'p [u8] {
        while let Some(start) = memchr::memchr(b'<', page) {
            out.extend(&page[..start]);
            let mut tag = Vec::new();
            let Some(rest) = self.rewrite_tag(&page[start..], &mut tag) else { return &page[start..] };
            out.extend(tag);
            page = rest;
        }
        out.extend(page);
        b""
    }

    /// Gives what follows the tag, or `None` if the page ends within it.
    fn rewrite_tag<'p>(&self, page: &'p [u8], out: &mut Vec<u8>) -> Option<&'p [u8]> {
        let (name, mut rest) = split_while(&page[1..], |byte| byte.is_ascii_alphanumeric() || byte == b':');
        out.extend(&page[..=name.len()]);
        rest.first()?;
        let Some(&(_, link)) = self.tags.iter().find(|(tag, _)| tag.eq_ignore_ascii_case(name)) else {
            return Some(rest);
        };
        let mut takes_fields = name.eq_ignore_ascii_case(b"form");
        loop {
            copy_while(&mut rest, out, |byte| is_space(byte) || byte == b'/');
            let attribute = copy_while(&mut rest, out, |byte| byte.is_ascii_alphanumeric() || b"-_:".contains(&byte));
            copy_while(&mut rest, out, is_space);
            match rest.first()? {
                b'=' => copy_while(&mut rest, out, |byte| byte == b'=' || is_space(byte)),
                _ if !attribute.is_empty() => continue,
                b'>' => {
                    out.push(b'>');
                    out.extend(if takes_fields { &self.fields[..] } else { b"" });
                    return Some(&rest[1..]);
                }
                _ => return Some(rest),
            };
            let quote = rest.first().copied().filter(|byte| b"\"'".contains(byte));
            out.extend(quote);
            let (value, after) = match quote {
                Some(quote) => split_while(&rest[1..], |byte| byte != quote),
                None => split_while(rest, |byte| byte != b'>' && !is_space(byte)),
            };
            after.first()?;
            takes_fields &= !attribute.eq_ignore_ascii_case(b"action") || self.local_url(value).is_some();
            if attribute.eq_ignore_ascii_case(link) {
                self.write_link(value, out)
            } else {
                out.extend(value)
            }
            out.extend(quote);
            rest = &after[usize::from(quote.is_some())..];
        }
    }

    fn local_url<'u>(&self, link: &'u [u8]) -> Option<Url<'u>> {
        let is_one_of = |names: &[&[u8]], name: &[u8]| names.iter().any(|it| it.eq_ignore_ascii_case(name));
        Url::parse(link)
            .filter(|url| url.scheme.is_none_or(|scheme| is_one_of(&[b"http", b"https"], scheme)))
            .filter(|url| url.host.is_none_or(|host| is_one_of(&self.hosts, host)))
    }

    fn write_link(&self, link: &[u8], out: &mut Vec<u8>) {
        let Some(url) = self.local_url(link).filter(|_| !link.starts_with(b"#")) else { return out.extend(link) };
        let (address, fragment) = split_while(link, |byte| byte != b'#');
        let joint: &[u8] = match (url.host, url.path, url.query, url.fragment) {
            (_, _, Some(_), _) => self.separator,
            (Some(_), None, _, None) => b"/?",
            _ => b"?",
        };
        out.extend([address, joint, &self.query, fragment].concat());
    }
}

fn copy_while<'p>(rest: &mut &'p [u8], out: &mut Vec<u8>, accept: impl Fn(u8) -> bool) -> &'p [u8] {
    let taken;
    (taken, *rest) = split_while(rest, accept);
    out.extend(taken);
    taken
}
