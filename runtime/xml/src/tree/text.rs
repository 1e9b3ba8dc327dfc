//! The text in and below nodes.

use std::borrow::Cow;

use super::{Kind, Node, NodeId, Tree};
use crate::name::push_character;
use crate::parse::{character_reference, predefined_entity};
use crate::{Name, Problem};

impl Tree {
    /// A node's own data, or else that of all the text below it.
    pub fn text_content(&self, root: NodeId) -> Cow<'_, [u8]> {
        let mut text = Cow::Borrowed(&self[root].data[..]);
        let mut current = self[root].children.first;
        while let Some(id) = current {
            match &self[id] {
                node if !node.kind.is_text() => {}
                node if text.is_empty() => text = Cow::Borrowed(&node.data),
                node => text.to_mut().extend_from_slice(&node.data),
            }
            current = self[id].children.first.or_else(|| self.after(id, root));
        }
        text
    }

    /// As [`Self::text_content`], leaving out what is in child elements.
    pub fn own_text(&self, node: NodeId) -> Cow<'_, [u8]> {
        let is_textual = |&child: &NodeId| matches!(self[child].kind, Kind::Text | Kind::CData | Kind::EntityReference);
        self.children(node).filter(is_textual).fold(Cow::Borrowed(&self[node].data[..]), |mut text, child| {
            if text.is_empty() {
                return self.text_content(child);
            }
            text.to_mut().extend_from_slice(&self.text_content(child));
            text
        })
    }

    /// Replaces all that a node holds.
    pub fn set_text(&mut self, node: NodeId, text: &[u8]) {
        self.remove_children(node);
        if self[node].kind.has_data() || self[node].kind == Kind::Attribute {
            (self[node].data, self[node].is_bare) = (text.to_vec(), false);
            self.index_id(node);
        } else if !text.is_empty() {
            self.add(node, Node::holding(Kind::Text, text));
        }
    }

    /// Adds to the last child if that is text.
    pub fn append_text(&mut self, parent: NodeId, text: Vec<u8>, line: u32) {
        match self[parent].children.last {
            Some(last) if self[last].kind == Kind::Text => self[last].data.extend(text),
            _ => _ = self.add(parent, Node::holding(Kind::Text, text).at_line(line)),
        }
    }

    /// As [`Self::set_text`], for text in which `&` starts a reference.
    pub fn set_text_with_references(&mut self, node: NodeId, text: &[u8]) -> Result<(), Problem> {
        if self[node].kind.has_data() || !text.contains(&b'&') {
            return Ok(self.set_text(node, text));
        }
        self.set_text(node, b"");
        let (mut plain, mut rest) = (Vec::new(), text);
        while let Some(start) = memchr::memchr(b'&', rest) {
            plain.extend_from_slice(&rest[..start]);
            rest = &rest[start + 1..];
            let unterminated =
                || Problem::error(1302, format!("unterminated entity reference {:>15}", Name::new(rest).to_string()));
            let (name, tail) = rest.split_at(memchr::memchr(b';', rest).ok_or_else(unterminated)?);
            rest = &tail[1..];
            if let Some(character) = predefined_entity(name).or_else(|| character_reference(name)) {
                push_character(&mut plain, character);
            } else if !name.is_empty() && !name.starts_with(b"#") {
                if !plain.is_empty() {
                    self.append_text(node, std::mem::take(&mut plain), 0);
                }
                let reference = self.create_reference(self[node].owner, Name::new(name));
                self.insert(node, reference, None);
            }
        }
        plain.extend_from_slice(rest);
        if !plain.is_empty() {
            self.append_text(node, plain, 0);
        }
        self.index_id(node);
        Ok(())
    }

    /// An entity reference, which stands for the entity's text if the document declares one.
    pub fn create_reference(&mut self, owner: Option<NodeId>, name: Name) -> NodeId {
        let declared = owner.and_then(|owner| self.dtd(owner)?.entities.get(&name)?.text.clone());
        let text = declared.or_else(|| predefined_entity(&name).map(|character| vec![character as u8]));
        let reference = self.create(owner, Node::named(Kind::EntityReference, name));
        text.into_iter().for_each(|text| self.append_text(reference, text, 0));
        reference
    }

    /// Joins adjacent text nodes, and removes empty ones.
    pub fn normalize(&mut self, root: NodeId) {
        let mut current = self.first_inside(root);
        while let Some(id) = current {
            if self[id].kind != Kind::Text {
                current = self.following(id, root);
                continue;
            }
            while let Some(next) = self[id].next.filter(|&next| self[next].kind == Kind::Text) {
                let more = self[next].data.clone();
                self[id].data.extend(more);
                self.remove(next);
            }
            current = self.after(id, root);
            if self[id].data.is_empty() {
                self.remove(id);
            }
        }
    }
}
