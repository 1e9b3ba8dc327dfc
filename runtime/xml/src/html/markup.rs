//! Tags, comments and declarations.

use super::{Parser, charset_parameter, elements};
use crate::dtd::ExternalId;
use crate::encoding::Charset;
use crate::name::is_space;
use crate::parse::{MAX_DEPTH, Options};
use crate::{Kind, Name, Node, NodeId, Problem, Severity};

const MAX_NAME_LENGTH: usize = 100;

type Attributes = Vec<(Name, Option<Vec<u8>>)>;

impl Parser<'_> {
    /// In lower case. Empty if there is none.
    fn name(&mut self) -> Name {
        let rest = self.input.rest();
        let length = rest.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b":-_.".contains(byte)).count();
        let length = if matches!(rest, [b'0'..=b'9' | b'-', ..]) { 0 } else { length.min(MAX_NAME_LENGTH) };
        match self.input.take(length) {
            name if name.iter().any(u8::is_ascii_uppercase) => self.names.get(&name.to_ascii_lowercase()),
            name => self.names.get(name),
        }
    }

    fn is_at_end_of_tag(&self) -> bool {
        matches!(self.input.rest(), [] | [0 | b'>', ..] | [b'/', b'>', ..])
    }

    /// Returns false if the document is too deep to go on.
    pub(super) fn start_tag(&mut self) -> bool {
        self.input.take(1);
        let name = self.name();
        self.make_room_for(&name);
        let is_misplaced = self.is_misplaced(&name);
        if is_misplaced {
            self.report(800, format!("htmlParseStartTag: misplaced <{name}> tag"));
            self.dropped_tags += 1;
        }
        let attributes = self.attributes();
        if name.is("meta") {
            self.note_encoding(&attributes);
        }
        if self.open.len() > MAX_DEPTH && !self.options.contains(Options::HUGE) {
            let problem = Problem::new(
                Severity::Fatal,
                1,
                format!("Excessive depth in document: {MAX_DEPTH} use XML_PARSE_HUGE option"),
            );
            self.problems.push(problem.parsed_at(self.url.clone(), self.input.location()));
            return false;
        }
        if !is_misplaced {
            let element = self.open_element(name.clone());
            self.add_attributes(element, attributes);
        }
        if !elements::is_inline(&name) && !elements::is_block(&name) {
            self.report(801, format!("Tag {name} invalid"));
        }
        let has_content = self.input.eat(">");
        if !has_content && !self.input.eat("/>") {
            self.report(73, format!("Couldn't find end of Start Tag {name}"));
        }
        if !has_content || elements::is_void(&name) {
            self.close_element();
        }
        true
    }

    fn attributes(&mut self) -> Attributes {
        let mut attributes = Attributes::new();
        self.input.skip_spaces();
        while !self.is_at_end_of_tag() {
            let name = self.name();
            if name.is_empty() {
                self.report(68, "error parsing attribute name");
                while !self.is_at_end_of_tag() && !self.input.peek().is_some_and(is_space) {
                    self.input.take(1);
                }
            } else {
                self.input.skip_spaces();
                let value = self.input.eat("=").then(|| self.attribute_value());
                if attributes.iter().any(|(earlier, _)| *earlier == name) {
                    self.report(42, format!("Attribute {name} redefined"));
                } else {
                    attributes.push((name, value));
                }
            }
            self.input.skip_spaces();
        }
        attributes
    }

    fn add_attributes(&mut self, element: NodeId, attributes: Attributes) {
        for (name, value) in attributes {
            let is_id = name.is("id") || (name.is("name") && self.tree[element].name.is("a"));
            let value = value.or_else(|| elements::is_boolean_attribute(&name).then(|| name.to_vec()));
            let is_bare = value.is_none();
            let attribute =
                self.tree.add(element, Node::named(Kind::Attribute, name).with_data(value.unwrap_or_default()));
            self.tree[attribute].is_bare = is_bare;
            if is_id && !self.tree[attribute].data.is_empty() && !self.tree.set_id(attribute, true) {
                self.report(513, format!("ID {} already defined", Name::new(self.tree.value(attribute))));
            }
        }
    }

    fn note_encoding(&mut self, attributes: &Attributes) {
        let value =
            |wanted: &str| attributes.iter().find(|(name, _)| name.is(wanted)).and_then(|(_, value)| value.as_deref());
        let is_content_type = value("http-equiv").is_some_and(|header| header.eq_ignore_ascii_case(b"Content-Type"));
        let named = value("charset").or_else(|| charset_parameter(value("content").filter(|_| is_content_type)?));
        let Some(name) = named.filter(|_| self.declared_encoding.is_none()).map(Name::new) else { return };
        if Charset::named(&name).is_none() {
            self.report(32, format!("htmlCheckEncoding: unknown encoding {name}"));
        }
        self.declared_encoding = Some(name);
    }

    pub(super) fn end_tag(&mut self) {
        self.input.take(2);
        let name = self.name();
        if name.is_empty() {
            return;
        }
        self.input.skip_spaces();
        if !self.input.eat(">") {
            self.report(73, "End tag : expected '>'");
            self.input.skip_tag();
        }
        self.close_through(&name);
    }

    fn add_leaf(&mut self, node: Node) {
        self.tree.add(self.current().unwrap_or(self.document), node.at_line(self.line()));
    }

    pub(super) fn comment(&mut self) {
        self.input.take("<!--".len());
        let rest = self.input.rest();
        let is_end = |&end: &usize| rest[..end].ends_with(b"--") || rest[..end].ends_with(b"--!");
        let Some(end) = memchr::memchr_iter(b'>', rest).find(is_end) else {
            let excerpt = Name::new(&rest[..rest.len().saturating_sub(2).min(50)]);
            self.input.take(rest.len());
            return self.report(45, format!("Comment not terminated \n<!--{excerpt}"));
        };
        let mut text = self.input.take(end).to_vec();
        if text.pop_if(|last| *last == b'!').is_some() {
            self.report(45, "Comment incorrectly closed by '--!>'");
        }
        text.truncate(text.len() - 2);
        self.input.take(1);
        self.add_leaf(Node::holding(Kind::Comment, text));
    }

    pub(super) fn instruction(&mut self) {
        self.input.take("<?".len());
        let target = Name::new(self.input.take_name());
        if target.is_empty() {
            return self.report(46, "PI is not started correctly");
        }
        if !self.input.skip_spaces() && self.input.peek() != Some(b'>') {
            self.report(65, format!("ParsePI: PI {target} space expected"));
        }
        let data = self.input.take_while(|byte| byte != b'>').to_vec();
        match self.input.eat(">") {
            true => self.add_leaf(Node::named(Kind::Instruction, target).with_data(data)),
            false => self.report(47, format!("ParsePI: PI {target} never end ...")),
        }
    }

    fn literal(&mut self) -> Option<Name> {
        self.input.skip_spaces();
        let quote = self.input.eat_quote()?;
        let text = Name::new(self.input.take_while(|byte| byte != quote));
        (!self.input.take(1).is_empty()).then_some(text)
    }

    fn eat_keyword(&mut self, keyword: &str) -> bool {
        let is_there =
            self.input.rest().get(..keyword.len()).is_some_and(|it| it.eq_ignore_ascii_case(keyword.as_bytes()));
        is_there && !self.input.take(keyword.len()).is_empty()
    }

    pub(super) fn document_type(&mut self) {
        self.input.take("<!DOCTYPE".len());
        self.input.skip_spaces();
        let name = Name::new(self.input.take_name());
        if name.is_empty() {
            self.report(68, "htmlParseDocTypeDecl : no DOCTYPE name !");
        }
        self.input.skip_spaces();
        let mut external = ExternalId::default();
        if self.eat_keyword("PUBLIC") {
            (external.public, external.system) = (self.literal(), self.literal());
        } else if self.eat_keyword("SYSTEM") {
            external.system = self.literal();
        }
        self.input.skip_spaces();
        if self.input.peek() != Some(b'>') {
            self.report(61, "DOCTYPE improperly terminated");
        }
        self.input.skip_tag();
        self.add_document_type(name, external);
    }
}
