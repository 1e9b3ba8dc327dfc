//! Names, namespaces, and the characters that XML allows.

use std::borrow::Borrow;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

use foldhash::HashSet;

pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
pub const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// A short shared string: a name, a prefix or a URI.
#[derive(Clone, Default)]
pub struct Name(Option<Rc<[u8]>>);

impl Name {
    pub fn new(bytes: impl AsRef<[u8]>) -> Self {
        Self(Some(bytes.as_ref()).filter(|bytes| !bytes.is_empty()).map(Rc::from))
    }

    pub fn as_bytes(&self) -> &[u8] {
        self.0.as_deref().unwrap_or_default()
    }

    pub fn is(&self, text: impl AsRef<[u8]>) -> bool {
        self.as_bytes() == text.as_ref()
    }
}

impl Deref for Name {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        self.as_bytes()
    }
}

impl AsRef<[u8]> for Name {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl Borrow<[u8]> for Name {
    fn borrow(&self) -> &[u8] {
        self
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.is(other)
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_bytes().hash(state);
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&String::from_utf8_lossy(self))
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// Lets all occurrences of a name in a document share their bytes.
#[derive(Default)]
pub(crate) struct Interner(HashSet<Name>);

impl Interner {
    pub fn get(&mut self, bytes: &[u8]) -> Name {
        self.0.get(bytes).cloned().unwrap_or_else(|| {
            let name = Name::new(bytes);
            self.0.insert(name.clone());
            name
        })
    }
}

/// A URI with the prefix that stands for it. The default namespace has the empty prefix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Namespace(Rc<(Name, Name)>);

impl Namespace {
    pub fn new(prefix: impl AsRef<[u8]>, uri: impl AsRef<[u8]>) -> Self {
        Self(Rc::new((Name::new(prefix), Name::new(uri))))
    }

    pub fn xml() -> Self {
        Self::new("xml", XML_NAMESPACE)
    }

    pub fn prefix(&self) -> &Name {
        &self.0.0
    }

    pub fn uri(&self) -> &Name {
        &self.0.1
    }

    /// The name of the attribute that declares it.
    pub fn attribute_name(&self) -> Vec<u8> {
        if self.prefix().is_empty() { b"xmlns".to_vec() } else { join(b"xmlns", self.prefix()) }
    }
}

/// `prefix:local`, or `local` alone.
pub fn join(prefix: &[u8], local: &[u8]) -> Vec<u8> {
    if prefix.is_empty() { local.to_vec() } else { [prefix, b":", local].concat() }
}

/// The prefix, which may be empty, and the local name.
pub fn split(name: &[u8]) -> (&[u8], &[u8]) {
    match name.iter().position(|&byte| byte == b':') {
        Some(colon) if colon > 0 && colon + 1 < name.len() => (&name[..colon], &name[colon + 1..]),
        _ => (&[], name),
    }
}

/// The prefix that an attribute by this name declares, if it is a declaration.
pub fn declared_prefix(attribute: &[u8]) -> Option<&[u8]> {
    match split(attribute) {
        (b"", b"xmlns") => Some(&[]),
        (b"xmlns", prefix) => Some(prefix),
        _ => None,
    }
}

pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

pub fn is_blank(text: &[u8]) -> bool {
    text.iter().all(|&byte| is_space(byte))
}

pub fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| is_space(byte)).filter(|word| !word.is_empty())
}

/// With no space at either end, and single spaces between the words.
pub fn collapse(text: &[u8]) -> Vec<u8> {
    words(text).collect::<Vec<_>>().join(&b' ')
}

pub(crate) fn is_character(code: u32) -> bool {
    matches!(code, 0x9 | 0xa | 0xd | 0x20..=0xd7ff | 0xe000..=0xfffd | 0x1_0000..=0x10_ffff)
}

/// `None` at the end, and where the text is not UTF-8.
pub(crate) fn first_character(text: &[u8]) -> Option<char> {
    match *text.first()? {
        ascii @ ..0x80 => Some(ascii.into()),
        _ => text[..text.len().min(4)].utf8_chunks().next()?.valid().chars().next(),
    }
}

pub(crate) fn push_character(text: &mut Vec<u8>, character: char) {
    text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
}

/// The pieces of UTF-8 text that are each one character.
pub fn characters(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.chunk_by(|_, next| next & 0xc0 == 0x80)
}

fn starts_name(character: char) -> bool {
    matches!(character, ':' | '_' | 'A'..='Z' | 'a'..='z' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}'
        | '\u{f8}'..='\u{2ff}' | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}' | '\u{200c}'..='\u{200d}'
        | '\u{2070}'..='\u{218f}' | '\u{2c00}'..='\u{2fef}' | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}'
        | '\u{fdf0}'..='\u{fffd}' | '\u{10000}'..='\u{effff}')
}

#[inline]
fn continues_name(character: char) -> bool {
    character.is_ascii_lowercase()
        || starts_name(character)
        || matches!(character, '-' | '.' | '0'..='9' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}'..='\u{2040}')
}

fn length_while(text: &[u8], test: impl Fn(char) -> bool) -> usize {
    let mut length = 0;
    while let Some(character) = first_character(&text[length..]).filter(|&character| test(character)) {
        length += character.len_utf8();
    }
    length
}

/// The length of the name token at the start of `text`.
pub(crate) fn token_length(text: &[u8]) -> usize {
    length_while(text, continues_name)
}

/// The length of the name at the start of `text`.
pub(crate) fn name_length(text: &[u8]) -> usize {
    if first_character(text).is_some_and(starts_name) { token_length(text) } else { 0 }
}

/// As [`name_length`], but a colon ends the name.
pub(crate) fn local_name_length(text: &[u8]) -> usize {
    if first_character(text).is_some_and(starts_name) {
        length_while(text, |it| it != ':' && continues_name(it))
    } else {
        0
    }
}

pub fn is_name(text: &[u8]) -> bool {
    !text.is_empty() && name_length(text) == text.len()
}

pub fn is_token(text: &[u8]) -> bool {
    !text.is_empty() && token_length(text) == text.len()
}

pub fn is_local_name(text: &[u8]) -> bool {
    !text.is_empty() && local_name_length(text) == text.len()
}

pub fn is_qualified_name(text: &[u8]) -> bool {
    let (prefix, local) = split(text);
    (prefix.is_empty() || is_local_name(prefix)) && is_local_name(local)
}
