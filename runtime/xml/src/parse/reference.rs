//! Character and entity references. An external entity is never read: it expands to nothing.

use std::rc::Rc;

use super::{Event, Expansion, Input, Options, Parser, Phase};
use crate::dtd::Entity;
use crate::name::{is_character, push_character};
use crate::{Name, Severity};

const MAX_ENTITY_DEPTH: usize = 40;
/// Entities may produce this many bytes, and beyond that a multiple of the document's own size.
const FREE_EXPANSION: usize = 1_000_000;
const HUGE_FREE_EXPANSION: usize = 50_000_000;
const AMPLIFICATION: usize = 10;
/// Charged for each reference, so that empty entities count too.
const REFERENCE_COST: usize = 20;

pub(crate) fn predefined_entity(name: &[u8]) -> Option<char> {
    match name {
        b"lt" => Some('<'),
        b"gt" => Some('>'),
        b"amp" => Some('&'),
        b"apos" => Some('\''),
        b"quot" => Some('"'),
        _ => None,
    }
}

/// Stops growing just past the last code point.
pub(crate) fn code_of(digits: &[u8], radix: u32) -> Option<u32> {
    digits.iter().try_fold(0, |code, &digit| Some((code * radix + char::from(digit).to_digit(radix)?).min(0x11_0000)))
}

/// What `#65` or `#x41` stands for.
pub(crate) fn character_reference(body: &[u8]) -> Option<char> {
    let code = body.strip_prefix(b"#x").map_or_else(|| code_of(body.strip_prefix(b"#")?, 10), |hex| code_of(hex, 16));
    char::from_u32(code.filter(|&code| code != 0)?)
}

enum Reference {
    Character(char),
    Entity(Name, Option<Rc<Entity>>),
}

impl Parser {
    /// At `&#`.
    pub(super) fn numeric_reference(&mut self) -> Option<char> {
        self.input.take(2);
        let radix = if self.input.eat("x") { 16 } else { 10 };
        let mut code = code_of(self.input.take_while(|byte| char::from(byte).is_digit(radix)), radix).unwrap_or(0);
        if !self.input.eat(";") {
            code = 0;
            match radix {
                16 => self.fail(6, "CharRef: invalid hexadecimal value"),
                _ => self.fail(7, "CharRef: invalid decimal value"),
            }
        }
        match code {
            0x11_0000 => self.fail(9, "xmlParseCharRef: character reference out of bounds"),
            _ if !is_character(code) => self.fail(9, format!("xmlParseCharRef: invalid xmlChar value {code}")),
            _ => return char::from_u32(code),
        }
        None
    }

    /// At `&`. `None` after an error.
    fn reference(&mut self) -> Option<Reference> {
        if self.input.rest().starts_with(b"&#") {
            return self.numeric_reference().map(Reference::Character);
        }
        self.input.take(1);
        let name = self.names.get(self.input.take_name());
        if name.is_empty() {
            self.fail(68, "xmlParseEntityRef: no name");
            return None;
        }
        if !self.input.eat(";") {
            self.fail(23, "EntityRef: expecting ';'");
            return None;
        }
        if let Some(character) = predefined_entity(&name) {
            return Some(Reference::Character(character));
        }
        let entity = self.dtd.as_ref().and_then(|dtd| dtd.entities.get(&name)).cloned();
        let may_be_declared_elsewhere = !self.is_standalone
            && self.dtd.as_ref().is_some_and(|dtd| dtd.external.system.is_some() || !dtd.parameter_entities.is_empty());
        match &entity {
            None if may_be_declared_elsewhere => {
                self.report(Severity::Error, 27, format!("Entity '{name}' not defined"))
            }
            None => self.fail(26, format!("Entity '{name}' not defined")),
            Some(entity) if entity.notation.is_some() => {
                self.fail(28, format!("Entity reference to unparsed entity {name}"))
            }
            Some(_) => {}
        }
        (entity.is_some() || may_be_declared_elsewhere).then_some(Reference::Entity(name, entity))
    }

    /// Counts text that the document does not itself contain. Returns false, and halts, if there is too much of it.
    pub(super) fn charge(&mut self, length: usize) -> bool {
        self.expanded += length + REFERENCE_COST;
        let free = if self.options.contains(Options::HUGE) { HUGE_FREE_EXPANSION } else { FREE_EXPANSION };
        let is_affordable = self.expanded <= free + self.byte_offset() * AMPLIFICATION;
        if !is_affordable {
            self.halt(89, "Detected an entity reference loop");
        }
        is_affordable
    }

    /// Goes on reading in an entity's text. Returns false, and halts, if that would never end.
    pub(super) fn enter_entity(&mut self, name: Name, text: Vec<u8>) -> bool {
        if self.expansions.len() >= MAX_ENTITY_DEPTH || self.expansions.iter().any(|outer| outer.name == name) {
            self.halt(89, "Detected an entity reference loop");
        }
        if self.phase == Phase::Done || !self.charge(text.len()) {
            return false;
        }
        let outer = std::mem::replace(&mut self.input, Input::new(text));
        self.expansions.push(Expansion { name, outer, depth: self.open.len() });
        true
    }

    pub(super) fn pop_input(&mut self) {
        if let Some(expansion) = self.expansions.pop() {
            self.input = expansion.outer;
        }
    }

    pub(super) fn reference_in_content(&mut self) {
        match self.reference() {
            None => {}
            Some(Reference::Character(character)) => self.emit(Event::Character(character)),
            Some(Reference::Entity(name, entity)) => {
                let text = entity.as_ref().and_then(|entity| entity.text.clone()).unwrap_or_default();
                if self.enter_entity(name.clone(), text) {
                    self.emit(Event::EntityStart(name, entity));
                }
            }
        }
    }

    pub(super) fn leave_entity(&mut self) {
        if self.expansions.last().is_some_and(|expansion| expansion.depth != self.open.len()) {
            return self.halt(85, "chunk is not well balanced");
        }
        self.pop_input();
        self.emit(Event::EntityEnd);
    }

    /// A quoted value, with its references expanded and its white space turned into spaces.
    pub(super) fn attribute_value(&mut self) -> Option<Vec<u8>> {
        let Some(quote) = self.input.eat_quote() else {
            self.fail(39, "AttValue: \" or ' expected");
            return None;
        };
        let (mut value, depth) = (Vec::new(), self.expansions.len());
        while self.phase != Phase::Done {
            let (start, is_nested) = (value.len(), self.expansions.len() > depth);
            self.copy_until(&mut value, |byte| byte == b'<' || byte == b'&' || (byte == quote && !is_nested));
            value[start..].iter_mut().filter(|byte| matches!(byte, b'\n' | b'\t')).for_each(|byte| *byte = b' ');
            match (self.input.peek(), self.expansions.last().filter(|_| is_nested)) {
                (Some(b'&'), _) => self.reference_in_attribute(&mut value),
                (None, Some(_)) => self.pop_input(),
                (Some(_), Some(Expansion { name, .. })) => {
                    self.fail(38, format!("'<' in entity '{name}' is not allowed in attributes values"));
                    self.pop_input();
                }
                (end, None) => {
                    match end {
                        Some(byte) if byte == quote => _ = self.input.take(1),
                        Some(b'<') => self.fail(38, "Unescaped '<' not allowed in attributes values"),
                        Some(1..) => self.fail(9, "invalid character in attribute value"),
                        _ => self.fail(40, "AttValue: ' expected"),
                    }
                    return Some(value);
                }
            }
        }
        None
    }

    fn reference_in_attribute(&mut self, value: &mut Vec<u8>) {
        match self.reference() {
            Some(Reference::Character(character)) => push_character(value, character),
            Some(Reference::Entity(name, Some(entity))) => match entity.text.clone() {
                Some(text) => _ = self.enter_entity(name, text),
                None => self.fail(29, format!("Attribute references external entity '{name}'")),
            },
            Some(Reference::Entity(_, None)) | None => {}
        }
    }
}
