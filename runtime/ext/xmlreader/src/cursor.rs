//! Walks a tree while it is being built. Nodes are parsed when they are needed, and freed once they have been passed.

use howdah_ext_libxml::load;
use howdah_ext_libxml::validator::Validator;
use howdah_ext_standard_io::Handle as Stream;
use howdah_vm::*;
use howdah_xml::encoding::Charset;
use howdah_xml::parse::{Builder, Options, Parser};
use howdah_xml::tree::Document;
use howdah_xml::{Handle, Kind, Name, NodeId, Problem, Tree};

/// The parser is given this much at a time, so an error is met at most this far ahead of the cursor.
const PIECE_SIZE: usize = 512;
const READ_SIZE: usize = 8192;

#[derive(Default)]
pub struct Source {
    pub text: Str,
    /// Has what follows `text`.
    pub stream: Option<Stream>,
    pub url: Option<Name>,
}

#[derive(Clone)]
pub struct Position {
    pub node: Handle,
    pub depth: usize,
    pub is_end_tag: bool,
    /// Counts the element's namespace declarations, then its attributes.
    pub attribute: Option<usize>,
}

pub struct Cursor {
    source: Source,
    /// How much of the source's text the parser has had.
    fed: usize,
    pub parser: Parser,
    builder: Builder,
    document: Handle,
    pub has_started: bool,
    /// `None` before the first node and after the last.
    pub position: Option<Position>,
    pub schema: Option<Validator>,
    pub is_valid: bool,
    /// Yet to be reported.
    pub problems: Vec<Problem>,
}

impl Cursor {
    pub fn new(vm: &mut Vm, source: Source, charset: Option<Charset>, options: Options) -> Self {
        let (tree, mut document, mut parser) =
            (howdah_ext_libxml::tree(vm), Document::xml(), Parser::new(options, source.url.clone()));
        document.url = source.url.clone().or_else(|| Some(howdah_ext_libxml::files::current_directory(vm)));
        charset.into_iter().for_each(|charset| parser.force_charset(charset));
        let id = tree.write().create_document(document);
        Self {
            source,
            fed: 0,
            parser,
            builder: Builder::new(id),
            document: tree.handle(id),
            has_started: false,
            position: None,
            schema: None,
            is_valid: false,
            problems: Vec::new(),
        }
    }

    fn parse_more(&mut self, vm: &mut Vm) -> Result<()> {
        let Source { text, stream, .. } = &mut self.source;
        while text.len() - self.fed < PIECE_SIZE
            && let Some(open) = stream
        {
            let more = if open.resource.is_closed() { None } else { open.read(vm, READ_SIZE)? };
            match more.filter(|more| !more.is_empty()) {
                Some(more) => (*text, self.fed) = (Str::concat(&[&text[self.fed..], &more]), 0),
                None => *stream = None,
            }
        }
        let piece = &text[self.fed..text.len().min(self.fed + PIECE_SIZE)];
        self.fed += piece.len();
        self.parser.feed(piece, piece.len() < PIECE_SIZE);
        while let Some(event) = self.parser.next_event()
            && self.parser.is_well_formed()
        {
            self.builder.add(&mut self.document.tree.write(), event, &mut self.parser);
        }
        Ok(self.problems.extend(self.parser.take_problems()))
    }

    /// Returns false if the document turns out not to be well formed.
    fn parse_until(&mut self, vm: &mut Vm, is_enough: impl Fn(&Tree, &Builder) -> bool) -> Result<bool> {
        while self.parser.is_well_formed()
            && !self.parser.is_done()
            && !is_enough(&self.document.tree.read(), &self.builder)
        {
            self.parse_more(vm)?;
        }
        Ok(self.parser.is_well_formed())
    }

    /// Parses until it is known what comes after a node, by when the node is whole.
    fn parse_past(&mut self, vm: &mut Vm, node: NodeId, depth: usize) -> Result<bool> {
        self.parse_until(vm, |tree, builder| {
            tree[node].next().is_some()
                || tree[node].parent().is_some_and(|parent| depth > 0 && !builder.is_open(parent, depth - 1))
        })
    }

    /// The current node with all that is in it.
    pub fn expand(&mut self, vm: &mut Vm) -> Result<Option<Handle>> {
        let Some(Position { node, depth, .. }) = self.position.clone() else { return Ok(None) };
        Ok(self.parse_until(vm, |_, builder| !builder.is_open(node.id(), depth))?.then_some(node))
    }

    /// Validation needs the whole document, so it is done before the first node.
    fn validate(&mut self, vm: &mut Vm) -> Result<()> {
        let options = *self.parser.options_mut();
        let has_dtd_check = options.contains(Options::VALIDATE);
        if (has_dtd_check || self.schema.is_some()) && self.parse_until(vm, |_, _| false)? {
            let mut problems = if has_dtd_check { load::validate(vm, &self.document, options)? } else { Vec::new() };
            problems.extend(self.schema.iter().flat_map(|it| it.validate(&self.document).problems));
            self.is_valid = problems.is_empty();
            self.problems.extend(problems);
        }
        Ok(())
    }

    /// Moves to the next node, or with `enters` false, past what is in the current one.
    pub fn advance(&mut self, vm: &mut Vm, enters: bool) -> Result<bool> {
        let Some(Position { node, depth, is_end_tag, .. }) = self.position.clone() else {
            if std::mem::replace(&mut self.has_started, true) {
                return Ok(false);
            }
            self.validate(vm)?;
            let document = self.document.clone();
            return Ok(self.parse_until(vm, |tree, _| tree[document.id()].first_child().is_some())?
                && self.arrive(vm, document.reach(|tree, id| tree[id].first_child()), 0, false)?);
        };
        let id = node.id();
        if enters && !is_end_tag && node.kind() == Kind::Element && !node.node().is_bare {
            if !self.parse_until(vm, |tree, builder| tree[id].first_child().is_some() || !builder.is_open(id, depth))? {
                return Ok(false);
            }
            return match node.reach(|tree, id| tree[id].first_child()) {
                None => self.arrive(vm, Some(node), depth, true),
                child => self.arrive(vm, child, depth + 1, false),
            };
        }
        if !self.parse_past(vm, id, depth)? {
            return Ok(false);
        }
        let has_next = node.node().next().is_some() || depth == 0;
        let sequel = node.reach(|tree, id| if has_next { tree[id].next() } else { tree[id].parent() });
        if node.kind() != Kind::DocumentType {
            node.tree.write().detach(id);
        }
        self.arrive(vm, sequel, depth - usize::from(!has_next), !has_next)
    }

    fn arrive(&mut self, vm: &mut Vm, node: Option<Handle>, depth: usize, is_end_tag: bool) -> Result<bool> {
        self.position = node.clone().map(|node| Position { node, depth, is_end_tag, attribute: None });
        match node {
            Some(node) if node.kind().is_text() => self.parse_past(vm, node.id(), depth),
            node => Ok(node.is_some()),
        }
    }
}
