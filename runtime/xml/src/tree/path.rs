//! An XPath expression that leads to a node.

use super::{Kind, Node, NodeId, Tree};

/// Whether the step that names `node` would also select `other`.
fn shares_step(node: &Node, other: &Node) -> bool {
    match node.kind {
        Kind::Element if node.namespace.is_some() && node.prefix().is_empty() => other.is_element(),
        Kind::Text | Kind::CData => other.kind.is_text(),
        kind => {
            kind == other.kind
                && node.name == other.name
                && (node.prefix(), node.uri().is_empty()) == (other.prefix(), other.uri().is_empty())
        }
    }
}

impl Tree {
    /// `None` for a node that XPath cannot select.
    pub fn path(&self, node: NodeId) -> Option<Vec<u8>> {
        let below_document = self.lineage(node).filter(|&node| self[node].kind != Kind::Document);
        let mut steps = below_document.map(|node| self.step(node)).collect::<Option<Vec<_>>>()?;
        steps.reverse();
        Some([b"/", &steps.join(&b'/')[..]].concat())
    }

    fn step(&self, id: NodeId) -> Option<Vec<u8>> {
        let node = &self[id];
        let mut step = match node.kind {
            Kind::Attribute => return Some([b"@", &node.qualified_name()[..]].concat()),
            Kind::Element if node.namespace.is_some() && node.prefix().is_empty() => b"*".to_vec(),
            Kind::Element => node.qualified_name(),
            Kind::Text | Kind::CData => b"text()".to_vec(),
            Kind::Comment => b"comment()".to_vec(),
            Kind::Instruction => format!("processing-instruction('{}')", node.name).into_bytes(),
            _ => return None,
        };
        let is_rival = |&other: &NodeId| shares_step(node, &self[other]);
        let earlier = self.siblings_back_from(node.previous).filter(is_rival).count();
        if earlier > 0 || self.siblings_from(node.next).any(|other| is_rival(&other)) {
            step.extend(format!("[{}]", earlier + 1).bytes());
        }
        Some(step)
    }
}
