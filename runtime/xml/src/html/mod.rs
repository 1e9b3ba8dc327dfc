//! A parser for web pages that accepts anything. It follows HTML 4, as libxml2 does, not the algorithm of HTML5.

pub(crate) mod elements;
mod markup;
mod nesting;
mod text;

use std::rc::Rc;

use foldhash::HashMap;

use crate::dtd::{Dtd, ExternalId};
use crate::encoding::{Charset, from_latin1};
use crate::name::Interner;
use crate::parse::{Input, Options, Parsed};
use crate::tree::Document;
use crate::{Name, Node, NodeId, Problem, Tree};

struct Parser<'t> {
    tree: &'t mut Tree,
    document: NodeId,
    options: Options,
    url: Option<Name>,
    input: Input,
    names: Interner,
    open: Vec<(Name, NodeId)>,
    /// How many open elements have each name.
    open_counts: HashMap<Name, usize>,
    has_had_head: bool,
    has_had_body: bool,
    /// Misplaced `html`, `head` and `body` tags, whose end tags are to be dropped too.
    dropped_tags: usize,
    declared_encoding: Option<Name>,
    problems: Vec<Problem>,
}

pub fn parse(tree: &mut Tree, bytes: &[u8], options: Options, url: Option<Name>) -> Parsed {
    let mut parser = Parser::new(tree, decode(bytes), options, url);
    parser.prolog();
    while parser.step() {}
    parser.add_default_document_type();
    let Parser { tree, document, declared_encoding, url, problems, .. } = parser;
    if let Some(document) = tree.document_of_mut(document) {
        (document.encoding, document.url) = (declared_encoding, url);
    }
    Parsed { root: Some(document), problems }
}

/// A page that says nothing about its encoding is in Latin-1, unless it starts as XML does.
fn decode(bytes: &[u8]) -> Vec<u8> {
    let (charset, mark) = match Charset::detect(bytes) {
        Some((charset, mark)) => (Some(charset), mark),
        None if bytes.is_ascii() => return bytes.to_vec(),
        None => (declared_encoding(bytes).and_then(|name| Charset::named(&name)).filter(|it| it.extends_ascii()), 0),
    };
    let Some(charset) = charset else {
        return if bytes.starts_with(b"<?xm") { bytes.to_vec() } else { from_latin1(bytes) };
    };
    let mut text = Vec::with_capacity(bytes.len());
    charset.decode(&bytes[mark..], &mut text);
    text
}

/// A `meta` element counts if it comes before the first byte that is not ASCII; the older form also if it comes later.
fn declared_encoding(bytes: &[u8]) -> Option<Name> {
    let (ascii, rest) = bytes.split_at(bytes.iter().take_while(|byte| byte.is_ascii()).count());
    let mut scratch = Tree::default();
    let mut parser = Parser::new(&mut scratch, ascii.to_vec(), Options::HUGE, None);
    while parser.declared_encoding.is_none() && parser.step() {}
    parser.declared_encoding.or_else(|| {
        let rest = ["http-equiv", "content", "charset="].into_iter().try_fold(rest, after_word)?;
        let length = rest.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"-_:/".contains(byte)).count();
        Some(Name::new(&rest[..length]))
    })
}

/// What follows the first occurrence of `word`, in any case.
fn after_word<'a>(text: &'a [u8], word: &str) -> Option<&'a [u8]> {
    let start = text.windows(word.len()).position(|window| window.eq_ignore_ascii_case(word.as_bytes()))?;
    Some(&text[start + word.len()..])
}

/// The encoding in `text/html; charset=…`.
pub(crate) fn charset_parameter(content_type: &[u8]) -> Option<&[u8]> {
    after_word(content_type, "charset")?.trim_ascii_start().strip_prefix(b"=").map(<[u8]>::trim_ascii_start)
}

impl<'t> Parser<'t> {
    fn new(tree: &'t mut Tree, text: Vec<u8>, options: Options, url: Option<Name>) -> Self {
        let document = tree.create_document(Document::html());
        Self {
            tree,
            document,
            options,
            url,
            input: Input::new(text),
            names: Interner::default(),
            open: Vec::new(),
            open_counts: HashMap::default(),
            has_had_head: false,
            has_had_body: false,
            dropped_tags: 0,
            declared_encoding: None,
            problems: Vec::new(),
        }
    }

    fn report(&mut self, code: u32, message: impl Into<String>) {
        self.problems.push(Problem::error(code, message).parsed_at(self.url.clone(), self.input.location()));
    }

    fn line(&self) -> u32 {
        self.input.location().0.min(self.options.last_line())
    }

    fn is_at_document_type(&self) -> bool {
        self.input.rest().get(..9).is_some_and(|start| start.eq_ignore_ascii_case(b"<!DOCTYPE"))
    }

    fn prolog(&mut self) {
        self.input.skip_spaces();
        if self.input.is_at_end() {
            self.report(4, "Document is empty");
        }
        let mut has_type = false;
        loop {
            match self.input.rest() {
                [b'<', b'!', b'-', b'-', ..] => self.comment(),
                [b'<', b'?', ..] => self.instruction(),
                _ if self.is_at_document_type() && !std::mem::replace(&mut has_type, true) => self.document_type(),
                _ => return,
            }
            self.input.skip_spaces();
        }
    }

    /// Reads one construct. Returns false at the end, which a NUL byte between constructs also is.
    fn step(&mut self) -> bool {
        let is_raw = elements::has_raw_text(self.current_name());
        match self.input.rest() {
            [] | [0, ..] => return false,
            [b'<', b'/', ..] => self.end_tag(),
            _ if is_raw => self.raw_text(),
            [b'<', b'!', b'-', b'-', ..] => self.comment(),
            [b'<', b'?', ..] => self.instruction(),
            [b'<', letter, ..] if letter.is_ascii_alphabetic() => return self.start_tag(),
            [b'<', ..] if self.is_at_document_type() => {
                self.report(800, "Misplaced DOCTYPE declaration");
                self.document_type();
            }
            [b'<', ..] => {
                self.input.take(1);
                self.add_text(b"<".to_vec());
            }
            [b'&', ..] => self.reference_in_text(),
            _ => self.text(),
        }
        true
    }

    fn add_document_type(&mut self, name: Name, external: ExternalId) {
        if self.tree.document_type(self.document).is_none() {
            let node = self.tree.create(Some(self.document), Node::document_type(Rc::new(Dtd::new(name, external))));
            self.tree.insert(self.document, node, self.tree[self.document].first_child());
        }
    }

    fn add_default_document_type(&mut self) {
        if !self.options.contains(Options::NO_DEFAULT_DOCTYPE) {
            let public = Some(Name::new("-//W3C//DTD HTML 4.0 Transitional//EN"));
            let system = Some(Name::new("http://www.w3.org/TR/REC-html40/loose.dtd"));
            self.add_document_type(Name::new("html"), ExternalId { public, system });
        }
    }
}
