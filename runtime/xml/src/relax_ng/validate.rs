//! Takes a document through a grammar, up to the first thing that is wrong.

use super::Grammar;
use super::derivative::Event;
use super::pattern::{NOT_ALLOWED, Pattern};
use crate::name::is_blank;
use crate::tree::Edge;
use crate::{Kind, NodeId, Problem, Tree};

impl Grammar {
    pub fn validate(&self, tree: &Tree, document: NodeId) -> Result<(), Problem> {
        let root =
            tree.root_element(document).ok_or_else(|| Problem::error(22, "Expecting an element, got nothing"))?;
        let (mut walk, mut text) = (Walk { tree, rest: self.clone() }, Vec::new());
        tree.traverse(root).try_for_each(|edge| match edge {
            Edge::Open(id) if tree[id].is_element() => walk.open(id, &std::mem::take(&mut text)),
            Edge::Close(id) if tree[id].is_element() => walk.close(id, &std::mem::take(&mut text)),
            Edge::Open(id) if matches!(tree[id].kind, Kind::Text | Kind::CData | Kind::EntityReference) => {
                Ok(text.extend_from_slice(&tree.text_content(id)))
            }
            _ => Ok(()),
        })
    }
}

struct Walk<'t> {
    tree: &'t Tree,
    /// Its start is what the rest of the document must match.
    rest: Grammar,
}

impl Walk<'_> {
    fn go_on_with(
        &mut self,
        derived: Pattern,
        node: NodeId,
        code: u32,
        complaint: impl FnOnce() -> String,
    ) -> Result<(), Problem> {
        self.rest.start = derived;
        match derived {
            _ if self.rest.patterns.has_overflowed => Err(Problem::error(1, "The grammar is too ambiguous")),
            NOT_ALLOWED => Err(Problem::error(code, complaint()).at(self.tree, node)),
            _ => Ok(()),
        }
    }

    fn step(
        &mut self,
        event: Event<'_>,
        node: NodeId,
        code: u32,
        complaint: impl FnOnce() -> String,
    ) -> Result<(), Problem> {
        let derived = self.rest.patterns.derive(self.rest.start, event);
        self.go_on_with(derived, node, code, complaint)
    }

    /// Beside elements, white space does not count.
    fn text_among_elements(&mut self, parent: NodeId, text: &[u8]) -> Result<(), Problem> {
        let name = &self.tree[parent].name;
        if is_blank(text) {
            Ok(())
        } else {
            self.step(Event::Text(text), parent, 39, || format!("Did not expect text in element {name} content"))
        }
    }

    fn open(&mut self, element: NodeId, text_before: &[u8]) -> Result<(), Problem> {
        let (tree, name) = (self.tree, &self.tree[element].name);
        self.text_among_elements(tree[element].parent().unwrap_or(element), text_before)?;
        self.step(Event::StartTag(&tree[element]), element, 38, || format!("Did not expect element {name} there"))?;
        for attribute in tree.attributes(element) {
            let complaint = || format!("Invalid attribute {} for element {name}", tree[attribute].name);
            self.step(Event::Attribute(&tree[attribute], &tree.value(attribute)), element, 27, complaint)?;
        }
        self.step(Event::EndOfAttributes, element, 24, || format!("Element {name} failed to validate attributes"))
    }

    fn close(&mut self, element: NodeId, last_text: &[u8]) -> Result<(), Problem> {
        let tree = self.tree;
        let complaint = || format!("Element {} failed to validate content", tree[element].name);
        if tree.child_elements(element).next().is_some() {
            self.text_among_elements(element, last_text)?;
        } else {
            let derived = self.rest.patterns.derive_whole_text(self.rest.start, last_text);
            self.go_on_with(derived, element, 25, complaint)?;
        }
        self.step(Event::EndTag, element, 25, complaint)
    }
}
