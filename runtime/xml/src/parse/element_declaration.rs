//! `<!ELEMENT …>` and `<!ATTLIST …>`.

use std::rc::Rc;

use super::Parser;
use super::doctype::{Fault, fault};
use crate::Name;
use crate::content_model::{Compositor, Particle, Term, UNBOUNDED};
use crate::dtd::{AttributeDeclaration, Content, Declaration, ElementDeclaration, Presence};
use crate::name::{collapse, token_length};

const MAX_GROUP_DEPTH: usize = 128;
/// A keyword comes before those that it starts with.
const ATTRIBUTE_TYPES: [&str; 9] =
    ["CDATA", "IDREFS", "IDREF", "ID", "ENTITY", "ENTITIES", "NMTOKENS", "NMTOKEN", "NOTATION"];

fn too_deep() -> Fault {
    (55, "xmlParseElementChildrenContentDecl : depth too deep".to_owned())
}

impl Parser {
    pub(super) fn element_declaration(&mut self) -> Result<(), Fault> {
        self.required_space("'ELEMENT'")?;
        let name = self.required_name("xmlParseElementDecl: no name for Element")?;
        self.required_space("the element name")?;
        let content = if self.input.eat("EMPTY") {
            Content::Empty
        } else if self.input.eat("ANY") {
            Content::Any
        } else {
            self.expect("(", 54, "xmlParseElementDecl: 'EMPTY', 'ANY' or '(' expected")?;
            self.skip_separators();
            if self.input.eat("#PCDATA") { self.mixed_content()? } else { Content::Children(self.group(0)?) }
        };
        self.expect(">", 73, "expected '>'")?;
        Ok(self.declare(Declaration::Element(Rc::new(ElementDeclaration { name, content }))))
    }

    fn mixed_content(&mut self) -> Result<Content, Fault> {
        let mut names = Vec::new();
        while self.expect("|", 0, "").is_ok() {
            self.skip_separators();
            names.push(self.required_name("xmlParseElementMixedContentDecl : Name expected")?);
        }
        if !(self.input.eat(")*") || (names.is_empty() && self.input.eat(")"))) {
            return fault(52, "MixedContentDecl : '|' or ')*' expected");
        }
        Ok(Content::Mixed(names))
    }

    fn occurrence(&mut self) -> (u32, u32) {
        let marks = [("?", (0, 1)), ("*", (0, UNBOUNDED)), ("+", (1, UNBOUNDED))];
        marks.into_iter().find(|(mark, _)| self.input.eat(mark)).map_or((1, 1), |(_, bounds)| bounds)
    }

    /// After the opening parenthesis.
    fn group(&mut self, depth: usize) -> Result<Rc<Particle<Name>>, Fault> {
        let (mut members, mut compositor) = (Vec::new(), None);
        loop {
            self.skip_separators();
            members.push(match self.input.eat("(") {
                true if depth == MAX_GROUP_DEPTH => return Err(too_deep()),
                true => self.group(depth + 1)?,
                false => {
                    let name = self.required_name("ContentDecl : Name or '(' expected")?;
                    let (min, max) = self.occurrence();
                    Particle::new(Term::Leaf(name), min, max).ok_or_else(too_deep)?
                }
            });
            self.skip_separators();
            compositor = match (self.input.take(1), compositor) {
                (b")", _) => break,
                (b",", None | Some(Compositor::Sequence)) => Some(Compositor::Sequence),
                (b"|", None | Some(Compositor::Choice)) => Some(Compositor::Choice),
                _ => return fault(55, "ContentDecl : ',' '|' or ')' expected"),
            };
        }
        let (min, max) = self.occurrence();
        let group = match &members[..] {
            [only] if let Term::Leaf(name) = &only.term => {
                Particle::new(Term::Leaf(name.clone()), min * only.min, max.max(only.max))
            }
            _ => Particle::new(Term::Group(compositor.unwrap_or(Compositor::Sequence), members), min, max),
        };
        group.ok_or_else(too_deep)
    }

    pub(super) fn attribute_list(&mut self) -> Result<(), Fault> {
        self.required_space("'<!ATTLIST'")?;
        let element = self.required_name("ATTLIST: no name for Element")?;
        while self.expect(">", 0, "").is_err() {
            let name = self.required_name("ATTLIST: no name for Attribute")?;
            self.required_space("the attribute name")?;
            let keyword = ATTRIBUTE_TYPES.into_iter().find(|keyword| self.input.eat(keyword)).unwrap_or_default();
            let choices = if matches!(keyword, "" | "NOTATION") { self.choices()? } else { Vec::new() };
            self.required_space("the attribute type")?;
            let keywords =
                [("#REQUIRED", Presence::Required), ("#IMPLIED", Presence::Implied), ("#FIXED", Presence::Fixed)];
            let presence =
                keywords.into_iter().find(|(word, _)| self.input.eat(word)).map_or(Presence::Defaulted, |it| it.1);
            let mut default = None;
            if matches!(presence, Presence::Fixed | Presence::Defaulted) {
                self.skip_separators();
                let Some(value) = self.attribute_value() else {
                    return fault(39, "Attribute default value declaration error");
                };
                default = Some(if keyword == "CDATA" { value } else { collapse(&value) });
            }
            let declaration =
                AttributeDeclaration { element: element.clone(), name, keyword, choices, presence, default };
            self.declare(Declaration::Attribute(Rc::new(declaration)));
        }
        Ok(())
    }

    fn choices(&mut self) -> Result<Vec<Name>, Fault> {
        self.expect("(", 50, "'(' required to start ATTLIST enumeration")?;
        let mut choices = Vec::new();
        while choices.is_empty() || self.expect("|", 0, "").is_ok() {
            self.skip_separators();
            match token_length(self.input.rest()) {
                0 => return fault(67, "NmToken expected in ATTLIST enumeration"),
                length => choices.push(Name::new(self.input.take(length))),
            }
        }
        self.expect(")", 51, "')' required to finish ATTLIST enumeration").map(|()| choices)
    }
}
