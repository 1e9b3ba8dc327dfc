//! Which elements a tag opens and closes besides its own.

use super::{Parser, elements};
use crate::name::split;
use crate::parse::Options;
use crate::{Kind, Name, Node, NodeId};

impl Parser<'_> {
    pub(super) fn current(&self) -> Option<NodeId> {
        self.open.last().map(|&(_, node)| node)
    }

    pub(super) fn current_name(&self) -> &[u8] {
        self.open.last().map_or(&[], |(name, _)| name)
    }

    pub(super) fn is_open(&self, name: &[u8]) -> bool {
        self.open_counts.get(name).is_some_and(|&count| count > 0)
    }

    /// A second outermost element goes into the first, if that starts the document.
    pub(super) fn open_element(&mut self, name: Name) -> NodeId {
        let first = self.tree[self.document].first_child().filter(|&first| self.tree[first].is_element());
        let local = if name.contains(&b':') { self.names.get(split(&name).1) } else { name.clone() };
        let node = Node::named(Kind::Element, local).at_line(self.line());
        let element = self.tree.add(self.current().or(first).unwrap_or(self.document), node);
        self.has_had_body |= name.is("body");
        self.has_had_head |= name.is("head") || self.has_had_body;
        *self.open_counts.entry(name.clone()).or_default() += 1;
        self.open.push((name, element));
        element
    }

    pub(super) fn close_element(&mut self) {
        if let Some(count) = self.open.pop().and_then(|(name, _)| self.open_counts.get_mut(&name)) {
            *count -= 1;
        }
    }

    /// Closes what cannot contain an element, and opens what must.
    pub(super) fn make_room_for(&mut self, name: &[u8]) {
        while elements::is_closed_by(self.current_name(), name) {
            self.close_element();
        }
        if self.options.contains(Options::NO_IMPLIED_ELEMENTS) || name == b"html" {
            return;
        }
        if self.open.is_empty() {
            self.open_element(Name::new("html"));
        }
        let implied = match name {
            b"head" | b"body" => None,
            _ if self.open.len() == 1 && elements::belongs_in_head(name) => Some("head").filter(|_| !self.has_had_head),
            _ if elements::replaces_body(name) || self.has_had_body || self.is_open(b"head") => None,
            _ => Some("body"),
        };
        implied.into_iter().for_each(|name| _ = self.open_element(Name::new(name)));
    }

    /// Text needs a paragraph if there is no body yet.
    pub(super) fn make_room_for_text(&mut self) {
        if matches!(self.current_name(), b"" | b"html" | b"head") {
            self.make_room_for(b"p");
            self.open_element(Name::new("p"));
        }
    }

    pub(super) fn is_misplaced(&self, name: &[u8]) -> bool {
        match name {
            b"html" => !self.open.is_empty(),
            b"head" => self.open.len() != 1,
            b"body" => self.is_open(name),
            _ => false,
        }
    }

    /// Acts on an end tag.
    pub(super) fn close_through(&mut self, name: &Name) {
        if self.dropped_tags > 0 && matches!(name.as_bytes(), b"html" | b"head" | b"body") {
            self.dropped_tags -= 1;
            return;
        }
        if !self.is_open(name) {
            return self.report(76, format!("Unexpected end tag : {name}"));
        }
        let mut inner = self.open.iter().rev().map(|(open, _)| open).take_while(|&open| open != name);
        let is_blocked = inner.any(|open| elements::strength(open) > elements::strength(name));
        while let Some((open, _)) = self.open.last().filter(|(open, _)| open != name) {
            if is_blocked || elements::needs_end_tag(open) {
                self.report(76, format!("Opening and ending tag mismatch: {name} and {open}"));
            }
            if is_blocked {
                return;
            }
            self.close_element();
        }
        self.close_element();
    }
}
