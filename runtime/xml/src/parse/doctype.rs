//! The document type declaration, its subsets and its entities. Any error in it ends the parse.

use std::rc::Rc;

use super::{Event, Options, Parser, Phase};
use crate::dtd::{Declaration, Dtd, Entity, ExternalId};
use crate::name::{is_space, name_length, push_character};
use crate::{Name, Problem, Severity};

/// The code and the message.
pub(super) type Fault = (u32, String);

pub(super) fn fault<T>(code: u32, message: &str) -> Result<T, Fault> {
    Err((code, message.to_owned()))
}

/// `internal` together with the declarations in `text`.
pub fn parse_external_subset(internal: &Dtd, text: &[u8], url: Name) -> Result<Dtd, Vec<Problem>> {
    let mut parser = Parser::of_whole(text, Options::empty(), Some(url));
    (parser.dtd, parser.is_fragment, parser.phase) = (Some(internal.clone()), true, Phase::Prolog);
    parser.xml_declaration();
    match parser.declarations() {
        Err((code, message)) => parser.halt(code, message),
        Ok(()) if !parser.input.is_at_end() => parser.halt(60, "Content error in the external subset"),
        Ok(()) => {}
    }
    parser.dtd.filter(|_| !parser.is_ill_formed).ok_or(parser.problems)
}

impl Parser {
    pub(super) fn document_type(&mut self) {
        match self.document_type_declaration() {
            Ok(()) => self.emit(Event::DocumentType(Rc::new(self.dtd.clone().unwrap_or_default()))),
            Err((code, message)) => self.halt(code, message),
        }
    }

    fn document_type_declaration(&mut self) -> Result<(), Fault> {
        self.input.take("<!DOCTYPE".len());
        self.input.skip_spaces();
        let name = self.required_name("xmlParseDocTypeDecl : no DOCTYPE name !")?;
        self.input.skip_spaces();
        self.dtd = Some(Dtd::new(name, self.external_id(true)?));
        self.input.skip_spaces();
        if self.input.eat("[") {
            self.declarations()?;
            self.expect("]", 1, "internal error: xmlParseInternalSubset: error detected in Markup declaration\n")?;
        }
        self.expect(">", 61, "DOCTYPE improperly terminated")
    }

    /// Skips white space, going into and out of parameter entities. Returns whether there was any.
    pub(super) fn skip_separators(&mut self) -> bool {
        let mut has_skipped = false;
        loop {
            has_skipped |= self.input.skip_spaces();
            match self.input.rest() {
                _ if self.phase == Phase::Done => return has_skipped,
                [] if !self.expansions.is_empty() => self.pop_input(),
                [b'%', next, ..] if !is_space(*next) => self.parameter_reference(),
                _ => return has_skipped,
            }
            has_skipped = true;
        }
    }

    fn parameter_reference(&mut self) {
        self.input.take(1);
        let name = Name::new(self.input.take_name());
        if name.is_empty() || !self.input.eat(";") {
            return self.halt(25, "PEReference: expecting ';'");
        }
        match self.dtd.as_ref().and_then(|dtd| dtd.parameter_entities.get(&name)).map(|entity| entity.text.clone()) {
            Some(text) => _ = self.enter_entity(Name::new(format!("%{name}")), text.unwrap_or_default()),
            None => self.report(Severity::Warning, 27, format!("PEReference: %{name}; not found")),
        }
    }

    pub(super) fn expect(&mut self, token: &str, code: u32, message: &str) -> Result<(), Fault> {
        self.skip_separators();
        if self.input.eat(token) { Ok(()) } else { fault(code, message) }
    }

    pub(super) fn required_space(&mut self, after: &str) -> Result<(), Fault> {
        if self.skip_separators() { Ok(()) } else { Err((65, format!("Space required after {after}"))) }
    }

    pub(super) fn required_name(&mut self, complaint: &str) -> Result<Name, Fault> {
        Some(self.names.get(self.input.take_name()))
            .filter(|name| !name.is_empty())
            .ok_or_else(|| (68, complaint.to_owned()))
    }

    /// Reads up to the end of a subset.
    fn declarations(&mut self) -> Result<(), Fault> {
        let mut open_sections = 0usize;
        while self.phase != Phase::Done {
            self.skip_separators();
            match () {
                _ if matches!(self.input.rest(), [b'<', b'?', ..] | [b'<', b'!', b'-', b'-', ..]) => self.remark(),
                _ if self.input.eat("<!ENTITY") => self.entity_declaration()?,
                _ if self.input.eat("<!ELEMENT") => self.element_declaration()?,
                _ if self.input.eat("<!ATTLIST") => self.attribute_list()?,
                _ if self.input.eat("<!NOTATION") => self.notation_declaration()?,
                _ if self.input.eat("<![") => open_sections += usize::from(self.conditional_section()?),
                _ if open_sections > 0 && self.input.eat("]]>") => open_sections -= 1,
                _ => break,
            }
        }
        Ok(())
    }

    /// Returns true if the section is included, and otherwise skips it.
    fn conditional_section(&mut self) -> Result<bool, Fault> {
        self.skip_separators();
        let is_included = self.input.eat("INCLUDE");
        if !is_included {
            self.expect("IGNORE", 95, "conditional section INCLUDE or IGNORE keyword expected")?;
        }
        self.expect("[", 83, "XML conditional section '[' expected")?;
        let mut depth = usize::from(!is_included);
        while depth > 0 {
            if self.input.eat("<![") {
                depth += 1;
            } else if self.input.eat("]]>") {
                depth -= 1;
            } else if self.input.take(1).is_empty() {
                return fault(59, "XML conditional section not closed");
            }
        }
        Ok(is_included)
    }

    fn remark(&mut self) {
        if self.input.rest().starts_with(b"<?") {
            self.instruction()
        } else {
            self.comment()
        }
        let text = match self.events.pop_back() {
            Some(Event::Comment(text)) => [b"<!--", &text[..], b"-->"].concat(),
            Some(Event::Instruction { target, data: Some(data) }) => [b"<?", &target[..], b" ", &data, b"?>"].concat(),
            Some(Event::Instruction { target, data: None }) => [b"<?", &target[..], b"?>"].concat(),
            _ => return,
        };
        self.declare(Declaration::Remark(text));
    }

    pub(super) fn declare(&mut self, declaration: Declaration) {
        // An external subset is read as a fragment, and is no part of the document's text.
        if let Some(dtd) = &mut self.dtd
            && dtd.register(&declaration)
            && !self.is_fragment
        {
            dtd.declarations.push(declaration);
        }
    }

    fn literal(&mut self) -> Result<Name, Fault> {
        let Some(quote) = self.input.eat_quote() else { return fault(43, "SystemLiteral \" or ' expected") };
        let text = Name::new(self.input.take_while(|byte| byte != quote));
        if self.input.take(1).is_empty() {
            fault(44, "Unfinished System or Public ID \" or ' expected")
        } else {
            Ok(text)
        }
    }

    fn external_id(&mut self, needs_system: bool) -> Result<ExternalId, Fault> {
        let mut external = ExternalId::default();
        if self.input.eat("SYSTEM") {
            self.required_space("'SYSTEM'")?;
            external.system = Some(self.literal()?);
        } else if self.input.eat("PUBLIC") {
            self.required_space("'PUBLIC'")?;
            external.public = Some(self.literal()?);
            if needs_system {
                self.required_space("the Public Identifier")?;
            }
            self.skip_separators();
            if needs_system || matches!(self.input.peek(), Some(b'"' | b'\'')) {
                external.system = Some(self.literal()?);
            }
        }
        Ok(external)
    }

    fn notation_declaration(&mut self) -> Result<(), Fault> {
        self.required_space("'<!NOTATION'")?;
        let name = self.required_name("NOTATION: Name expected here")?;
        self.required_space("the NOTATION name")?;
        let external = self.external_id(false)?;
        self.expect(">", 49, "'>' required to close NOTATION declaration")?;
        Ok(self.declare(Declaration::Notation(Rc::new(Entity { name, external, ..Entity::default() }))))
    }

    fn entity_declaration(&mut self) -> Result<(), Fault> {
        self.required_space("'<!ENTITY'")?;
        let is_parameter = self.input.eat("%");
        self.skip_separators();
        let name = self.required_name("xmlParseEntityDecl: no name")?;
        self.required_space("the entity name")?;
        let mut entity = Entity { name, is_parameter, ..Entity::default() };
        if let Some(quote) = self.input.eat_quote() {
            entity.literal = self.input.rest().iter().copied().take_while(|&byte| byte != quote).collect();
            entity.text = Some(self.entity_value(quote)?);
        } else {
            entity.external = self.external_id(true)?;
            if entity.external.system.is_none() {
                return fault(84, "Entity value required");
            }
            if self.skip_separators() && self.input.eat("NDATA") {
                self.required_space("'NDATA'")?;
                entity.notation = Some(self.required_name("NOTATION: Name expected here")?);
            }
        }
        self.expect(">", 37, &format!("xmlParseEntityDecl: entity {} not terminated", entity.name))?;
        Ok(self.declare(Declaration::Entity(Rc::new(entity))))
    }

    /// Character references and parameter entities are expanded now, and other entities when this one is used.
    fn entity_value(&mut self, quote: u8) -> Result<Vec<u8>, Fault> {
        let (mut text, depth) = (Vec::new(), self.expansions.len());
        while self.phase != Phase::Done {
            let is_nested = self.expansions.len() > depth;
            self.copy_until(&mut text, |byte| byte == b'&' || byte == b'%' || (byte == quote && !is_nested));
            match self.input.rest() {
                [b'&', b'#', ..] => self.numeric_reference().into_iter().for_each(|it| push_character(&mut text, it)),
                [sign @ (b'&' | b'%'), rest @ ..]
                    if name_length(rest) == 0 || rest.get(name_length(rest)) != Some(&b';') =>
                {
                    return Err((
                        87,
                        format!("EntityValue: '{}' forbidden except for entities references", char::from(*sign)),
                    ));
                }
                [b'&', ..] => text.extend_from_slice(self.input.take(1)),
                [b'%', ..] if depth == 0 && !self.is_fragment => {
                    return fault(88, "PEReferences forbidden in internal subset");
                }
                [b'%', ..] => self.parameter_reference(),
                [] if is_nested => self.pop_input(),
                [byte, ..] if *byte == quote => break,
                _ => return fault(37, "EntityValue: \" or ' expected"),
            }
        }
        self.input.take(1);
        Ok(text)
    }
}
