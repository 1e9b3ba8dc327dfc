//! Makes a tree of the parser's events.

use super::{Event, Options, Parser, Phase, Sequel, StartTag};
use crate::name::{is_blank, is_space};
use crate::tree::Document;
use crate::{Kind, Name, Node, NodeId, Problem, Tree};

pub struct Parsed {
    /// `None` if the text is not well formed and nothing was to be recovered.
    pub root: Option<NodeId>,
    pub problems: Vec<Problem>,
}

pub fn parse_document(tree: &mut Tree, text: &[u8], options: Options, url: Option<Name>) -> Parsed {
    let document = tree.create_document(Document::xml());
    tree.document_of_mut(document).into_iter().for_each(|document| document.url = url.clone());
    build(tree, Parser::of_whole(text, options, url), document)
}

/// Parses the content of an element into a fragment of the document `owner`.
pub fn parse_fragment(tree: &mut Tree, text: &[u8], owner: Option<NodeId>) -> Parsed {
    let mut parser = Parser::of_whole(text, Options::empty(), None);
    (parser.is_fragment, parser.phase) = (true, Phase::Content);
    parser.dtd = owner.and_then(|owner| tree.dtd(owner)).map(|dtd| (**dtd).clone());
    let fragment = tree.create(owner, Node::named(Kind::Fragment, Name::default()));
    build(tree, parser, fragment)
}

fn build(tree: &mut Tree, mut parser: Parser, root: NodeId) -> Parsed {
    let (mut builder, recovers) = (Builder::new(root), parser.options.contains(Options::RECOVER));
    while let Some(event) = parser.next_event() {
        if parser.is_well_formed() || recovers {
            builder.add(tree, event, &mut parser);
        }
    }
    let is_usable = parser.is_well_formed() || recovers;
    if !is_usable {
        tree.discard(root);
    }
    Parsed { root: is_usable.then_some(root), problems: parser.problems }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Blanks {
    /// Dropped where they look like indentation.
    Guessed,
    /// Kept because the element has turned out to hold text.
    Mixed,
    /// Kept because of `xml:space`, in the children too.
    Preserved,
}

pub struct Builder {
    root: NodeId,
    open: Vec<(NodeId, Blanks)>,
}

impl Builder {
    pub fn new(root: NodeId) -> Self {
        Self { root, open: Vec::new() }
    }

    /// The node that is getting children.
    pub fn current(&self) -> NodeId {
        self.open.last().map_or(self.root, |&(node, _)| node)
    }

    /// Whether more may still be added to a node that is `depth` levels below the root's children.
    pub fn is_open(&self, node: NodeId, depth: usize) -> bool {
        self.open.get(depth).is_some_and(|&(open, _)| open == node)
    }

    pub fn add(&mut self, tree: &mut Tree, event: Event, parser: &mut Parser) {
        let (parent, line) = (self.current(), parser.location().0.min(parser.options.last_line()));
        let substitutes = parser.options.contains(Options::SUBSTITUTE_ENTITIES);
        let mut add = |node: Node| tree.add(parent, node.at_line(line));
        match event {
            Event::Declaration { version, encoding, standalone } => {
                if let Some(document) = tree.document_of_mut(parent) {
                    document.version = version.or(document.version.take());
                    (document.encoding, document.standalone) = (encoding, standalone);
                }
            }
            Event::DocumentType(dtd) => _ = add(Node::document_type(dtd)),
            Event::Start(tag) => self.start_element(tree, tag, line, parser),
            Event::EntityStart(name, _) if !substitutes => {
                self.open.push((add(Node::named(Kind::EntityReference, name)), Blanks::Mixed))
            }
            Event::EntityStart(..) => {}
            Event::EntityEnd if substitutes => {}
            Event::End(_) | Event::EntityEnd => _ = self.open.pop(),
            Event::Text(text, sequel) => {
                if !(parser.options.contains(Options::NO_BLANKS) && self.is_ignorable(tree, &text, sequel)) {
                    tree.append_text(parent, text, line);
                }
            }
            Event::Character(character) => tree.append_text(parent, character.to_string().into_bytes(), line),
            Event::CData(text) if parser.options.contains(Options::NO_CDATA) => tree.append_text(parent, text, line),
            Event::CData(text) => match tree[parent].last_child() {
                Some(last) if tree[last].kind == Kind::CData => tree[last].data.extend(text),
                _ => _ = tree.add(parent, Node::holding(Kind::CData, text).at_line(line)),
            },
            Event::Comment(text) => _ = add(Node::holding(Kind::Comment, text)),
            Event::Instruction { target, data } => {
                add(Node::named(Kind::Instruction, target).with_data(data.unwrap_or_default()));
            }
        }
    }

    fn start_element(&mut self, tree: &mut Tree, tag: StartTag, line: u32, parser: &mut Parser) {
        let node = Node::named(Kind::Element, tag.name.local).with_namespace(tag.name.namespace).at_line(line);
        let element = tree.add(self.current(), node);
        tree[element].declarations = tag.declarations;
        tree[element].is_bare = tag.is_empty;
        let mut blanks =
            self.open.last().map(|&(_, blanks)| blanks).filter(|&it| it != Blanks::Mixed).unwrap_or(Blanks::Guessed);
        let wants_defaults = parser.options.contains(Options::DEFAULT_ATTRIBUTES);
        for attribute in tag.attributes.into_iter().filter(|attribute| wants_defaults || !attribute.is_default) {
            if attribute.name.full.is("xml:space") {
                blanks = if attribute.value == b"preserve" { Blanks::Preserved } else { Blanks::Guessed };
            }
            let node = Node::named(Kind::Attribute, attribute.name.local).with_namespace(attribute.name.namespace);
            let id = tree.add(element, node.with_data(attribute.value));
            if attribute.is_id && !tree.set_id(id, true) {
                parser.report(crate::Severity::Error, 513, format!("ID {} already defined", Name::new(tree.value(id))));
            }
        }
        self.open.push((element, blanks));
    }

    fn is_ignorable(&mut self, tree: &Tree, text: &[u8], sequel: Sequel) -> bool {
        let Some((parent, blanks @ Blanks::Guessed)) = self.open.last_mut() else {
            return false;
        };
        let is_text = |child: NodeId| tree[child].kind == Kind::Text;
        let is_indentation = match (tree[*parent].first_child(), tree[*parent].last_child()) {
            _ if sequel == Sequel::Text || !is_blank(text) => false,
            (Some(first), Some(last)) => !is_text(first) && !is_text(last),
            _ => sequel != Sequel::EndTag,
        };
        if !is_indentation && (text.first().is_some_and(|&byte| is_space(byte)) || !text.is_ascii()) {
            *blanks = Blanks::Mixed;
        }
        is_indentation
    }
}
