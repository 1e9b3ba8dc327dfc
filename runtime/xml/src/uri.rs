//! The addresses of documents.

pub fn has_scheme(uri: &[u8]) -> bool {
    let length = uri.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte)).count();
    uri.first().is_some_and(u8::is_ascii_alphabetic) && uri.get(length) == Some(&b':')
}

/// Whether it has only the characters that a URI may have.
pub(crate) fn is_valid(uri: &[u8]) -> bool {
    uri.iter().all(|byte| byte.is_ascii_graphic() && !b"\"<>\\^`{|}".contains(byte))
}

/// What `reference` means in a document at `base`.
pub fn resolve(reference: &[u8], base: &[u8]) -> Vec<u8> {
    if reference.is_empty() {
        return base.to_vec();
    }
    if has_scheme(reference) || base.is_empty() {
        return reference.to_vec();
    }
    let path_start = match memchr::memmem::find(base, b"://") {
        Some(marker) => memchr::memchr(b'/', &base[marker + 3..]).map_or(base.len(), |slash| marker + 3 + slash),
        None => 0,
    };
    let (origin, path) = base.split_at(path_start);
    let directory = match memchr::memrchr(b'/', path) {
        _ if reference.starts_with(b"/") => &[][..],
        Some(slash) => &path[..=slash],
        None if origin.is_empty() => &[],
        None => b"/",
    };
    let joined = [directory, reference].concat();
    let mut segments: Vec<&[u8]> = Vec::new();
    for segment in joined.split(|&byte| byte == b'/') {
        match segment {
            b"." => {}
            b".." if segments.last().is_some_and(|last| !matches!(*last, b"" | b"..")) => drop(segments.pop()),
            _ => segments.push(segment),
        }
    }
    [origin, &segments.join(&b'/')].concat()
}

/// Writes as `%XX` each byte that is neither unreserved nor among `kept`.
pub fn escape(text: &[u8], kept: &[u8]) -> Vec<u8> {
    let mut escaped = Vec::with_capacity(text.len());
    for &byte in text {
        if byte.is_ascii_alphanumeric() || b"-_.!~*'()".contains(&byte) || kept.contains(&byte) {
            escaped.push(byte);
        } else {
            escaped.extend(format!("%{byte:02X}").bytes());
        }
    }
    escaped
}

pub fn unescape(text: &[u8]) -> Vec<u8> {
    let (mut plain, mut rest) = (Vec::with_capacity(text.len()), text);
    while let [first, tail @ ..] = rest {
        let digit = |index: usize| char::from(*tail.get(index)?).to_digit(16);
        let (byte, skipped) = match (first, digit(0), digit(1)) {
            (b'%', Some(high), Some(low)) => ((high * 16 + low) as u8, 2),
            _ => (*first, 0),
        };
        plain.push(byte);
        rest = &tail[skipped..];
    }
    plain
}
