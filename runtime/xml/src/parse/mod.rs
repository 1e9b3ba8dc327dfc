//! A pull parser for XML 1.0 with namespaces.
//!
//! Input may arrive in pieces: a construct is read only once all of it is there. After a fatal error the parser goes
//! on, to report further problems and to let a caller recover what it can.

mod build;
mod doctype;
mod element_declaration;
mod input;
mod markup;
mod reference;
mod source;
mod tag;

use std::collections::VecDeque;
use std::rc::Rc;

pub use build::{Builder, Parsed, parse_document, parse_fragment};
pub use doctype::parse_external_subset;
pub(crate) use input::Input;
pub(crate) use reference::{character_reference, code_of, predefined_entity};

use crate::dtd::{Dtd, Entity};
use crate::name::Interner;
use crate::{Name, Namespace, Problem, Severity};

bitflags::bitflags! {
    /// Numbered as PHP's `LIBXML_*` constants.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Options: u32 {
        const RECOVER = 1;
        const SUBSTITUTE_ENTITIES = 1 << 1;
        const LOAD_DTD = 1 << 2;
        const DEFAULT_ATTRIBUTES = 1 << 3;
        const VALIDATE = 1 << 4;
        const NO_ERRORS = 1 << 5;
        const NO_WARNINGS = 1 << 6;
        const NO_BLANKS = 1 << 8;
        const NO_NETWORK = 1 << 11;
        const CLEAN_NAMESPACES = 1 << 13;
        const NO_CDATA = 1 << 14;
        const HUGE = 1 << 19;
        const BIG_LINES = 1 << 22;
        /// For HTML.
        const NO_DEFAULT_DOCTYPE = 1 << 2;
        /// For HTML.
        const NO_IMPLIED_ELEMENTS = 1 << 13;
    }
}

impl Options {
    /// Later lines all have this number.
    pub(crate) fn last_line(self) -> u32 {
        if self.contains(Self::BIG_LINES) { u32::MAX } else { u16::MAX.into() }
    }

    pub fn silences(self, problem: &Problem) -> bool {
        self.contains(if problem.severity == Severity::Warning { Self::NO_WARNINGS } else { Self::NO_ERRORS })
    }
}

/// How deep elements may be nested without [`Options::HUGE`].
pub(crate) const MAX_DEPTH: usize = 256;

#[derive(Clone)]
pub struct QualifiedName {
    /// As it was written.
    pub full: Name,
    /// The same, unless there is a namespace.
    pub local: Name,
    pub namespace: Option<Namespace>,
}

pub struct Attribute {
    pub name: QualifiedName,
    pub value: Vec<u8>,
    pub is_id: bool,
    /// Supplied by the DTD.
    pub is_default: bool,
}

pub struct StartTag {
    pub name: QualifiedName,
    pub declarations: Vec<Namespace>,
    pub attributes: Vec<Attribute>,
    /// Written as `<name/>`. An [`Event::End`] follows all the same.
    pub is_empty: bool,
}

/// What comes after a piece of text, which decides whether white space matters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sequel {
    EndTag,
    OtherMarkup,
    Text,
}

pub enum Event {
    Declaration {
        version: Option<Name>,
        encoding: Option<Name>,
        standalone: Option<bool>,
    },
    DocumentType(Rc<Dtd>),
    Start(StartTag),
    End(QualifiedName),
    Text(Vec<u8>, Sequel),
    /// A character reference, or one of the five entities that are always there.
    Character(char),
    CData(Vec<u8>),
    Comment(Vec<u8>),
    Instruction {
        target: Name,
        data: Option<Vec<u8>>,
    },
    /// The events up to the matching [`Event::EntityEnd`] come from an entity, which is `None` if it is not declared.
    EntityStart(Name, Option<Rc<Entity>>),
    EntityEnd,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Start,
    Prolog,
    Content,
    Epilog,
    Done,
}

struct OpenElement {
    name: QualifiedName,
    line: u32,
    /// How many namespaces were in scope before it.
    outer_scope: usize,
}

/// An entity that is being read.
struct Expansion {
    name: Name,
    outer: Input,
    depth: usize,
}

#[derive(Default)]
pub struct Parser {
    options: Options,
    url: Option<Name>,
    source: source::Source,
    input: Input,
    phase: Phase,
    /// Content without a single root.
    is_fragment: bool,
    /// Input has come in pieces, which changes how its early end is reported.
    is_incremental: bool,
    /// Prefixes are parts of names, and `xmlns` is an attribute like any other.
    ignores_namespaces: bool,
    allows_any_depth: bool,
    /// The offset of what was read last.
    construct_start: usize,
    is_standalone: bool,
    is_ill_formed: bool,
    open: Vec<OpenElement>,
    scope: Vec<Namespace>,
    names: Interner,
    dtd: Option<Dtd>,
    expansions: Vec<Expansion>,
    /// The bytes that entities have produced so far.
    expanded: usize,
    events: VecDeque<Event>,
    problems: Vec<Problem>,
}

impl Parser {
    /// A parser that is to be [fed](Self::feed).
    pub fn new(options: Options, url: Option<Name>) -> Self {
        Self { options, url, is_incremental: true, ..Self::default() }
    }

    /// For a caller that builds no tree, so that depth costs it nothing.
    pub fn for_events(options: Options, has_namespaces: bool) -> Self {
        Self { ignores_namespaces: !has_namespaces, allows_any_depth: true, ..Self::new(options, None) }
    }

    fn of_whole(text: &[u8], options: Options, url: Option<Name>) -> Self {
        let mut parser = Self { options, url, ..Self::default() };
        parser.feed(text, true);
        parser
    }

    /// `None` if more input is needed, or the parser [is done](Self::is_done).
    pub fn next_event(&mut self) -> Option<Event> {
        while self.events.is_empty() && self.phase != Phase::Done && self.has_whole_construct() {
            self.construct_start = self.input.offset();
            match self.phase {
                Phase::Start => self.start(),
                Phase::Prolog | Phase::Epilog => self.outside_root(),
                Phase::Content | Phase::Done => self.content(),
            }
        }
        self.events.pop_front()
    }

    /// The text that the last event came from.
    pub fn last_construct(&self) -> &[u8] {
        self.input.since(self.construct_start)
    }

    /// Takes effect from the next construct on.
    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    pub fn is_done(&self) -> bool {
        self.phase == Phase::Done
    }

    pub fn is_well_formed(&self) -> bool {
        !self.is_ill_formed
    }

    pub fn take_problems(&mut self) -> Vec<Problem> {
        std::mem::take(&mut self.problems)
    }

    /// The line and column reached in the document itself.
    pub fn location(&self) -> (u32, u32) {
        self.document_input().location()
    }

    pub fn byte_offset(&self) -> usize {
        self.document_input().offset()
    }

    fn document_input(&self) -> &Input {
        self.expansions.first().map_or(&self.input, |expansion| &expansion.outer)
    }

    fn report(&mut self, severity: Severity, code: u32, message: impl Into<String>) {
        self.is_ill_formed |= severity == Severity::Fatal;
        if self.phase != Phase::Done {
            let problem = Problem::new(severity, code, message).parsed_at(self.url.clone(), self.location());
            self.problems.push(Problem { excerpt: Some(self.document_input().excerpt().into()), ..problem });
        }
    }

    fn fail(&mut self, code: u32, message: impl Into<String>) {
        self.report(Severity::Fatal, code, message);
    }

    /// An error that nothing can be recovered after.
    fn halt(&mut self, code: u32, message: impl Into<String>) {
        self.fail(code, message);
        self.phase = Phase::Done;
    }

    fn emit(&mut self, event: Event) {
        self.events.push_back(event);
    }

    fn start(&mut self) {
        self.phase = Phase::Prolog;
        if self.input.is_at_end() && !self.is_incremental {
            return self.halt(4, "Document is empty");
        }
        self.xml_declaration();
    }

    fn outside_root(&mut self) {
        if self.input.skip_spaces() {
            return;
        }
        let is_prolog = self.phase == Phase::Prolog;
        match self.input.rest() {
            [b'<', b'?', ..] => self.instruction(),
            [b'<', b'!', b'-', b'-', ..] => self.comment(),
            rest if is_prolog && self.dtd.is_none() && rest.starts_with(b"<!DOCTYPE") => self.document_type(),
            [b'<', ..] if is_prolog => {
                self.phase = Phase::Content;
                self.start_tag();
                self.leave_root();
            }
            [] if !is_prolog => self.phase = Phase::Done,
            [_, ..] if is_prolog && self.is_incremental => self.halt(4, "Document is empty"),
            _ if is_prolog && !self.is_incremental => self.halt(4, "Start tag expected, '<' not found"),
            _ => self.halt(5, "Extra content at the end of the document"),
        }
    }

    fn content(&mut self) {
        match self.input.rest() {
            [] if !self.expansions.is_empty() => self.leave_entity(),
            [] | [0, ..] => self.end_early(),
            [b'<', b'/', ..] => self.end_tag(),
            [b'<', b'?', ..] => self.instruction(),
            [b'<', b'!', b'-', b'-', ..] => self.comment(),
            rest if rest.starts_with(b"<![CDATA[") => self.cdata(),
            [b'<', ..] => self.start_tag(),
            [b'&', ..] => self.reference_in_content(),
            _ => self.text(),
        }
        self.leave_root();
    }

    fn leave_root(&mut self) {
        if self.open.is_empty() && self.phase == Phase::Content && !self.is_fragment {
            self.phase = Phase::Epilog;
        }
    }

    fn end_early(&mut self) {
        if !self.input.is_at_end() {
            self.fail(9, "Char 0x0 out of allowed range");
        }
        match self.open.last() {
            None => self.phase = Phase::Done,
            Some(_) if self.is_incremental => self.halt(5, "Extra content at the end of the document"),
            Some(element) => {
                self.halt(77, format!("Premature end of data in tag {} line {}", element.name.local, element.line))
            }
        }
    }
}
