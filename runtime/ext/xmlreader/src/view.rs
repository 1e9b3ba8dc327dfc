//! What is to be seen at a position: a node, or one of an element's attributes.

use howdah_xml::name::{XMLNS_NAMESPACE, is_blank, join};
use howdah_xml::{Kind, Name, Namespace, Node, NodeId, Tree};

use crate::cursor::Position;

const SIGNIFICANT_WHITESPACE: i64 = 14;
const END_ELEMENT: i64 = 15;

pub struct Sight {
    pub local_name: Name,
    pub namespace: Option<Namespace>,
    pub value: Option<Vec<u8>>,
}

impl Sight {
    fn of_node(tree: &Tree, id: NodeId) -> Self {
        let node = &tree[id];
        let local_name = match node.kind {
            Kind::Text => Name::new("#text"),
            Kind::CData => Name::new("#cdata-section"),
            Kind::Comment => Name::new("#comment"),
            _ => node.name.clone(),
        };
        Self {
            local_name,
            namespace: node.namespace.clone(),
            value: (node.kind.has_data() || node.kind == Kind::Attribute).then(|| tree.text_content(id).into_owned()),
        }
    }

    fn of_declaration(declared: &Namespace) -> Self {
        let (prefix, local) =
            if declared.prefix().is_empty() { ("", Name::new("xmlns")) } else { ("xmlns", declared.prefix().clone()) };
        Self {
            local_name: local,
            namespace: Some(Namespace::new(prefix, XMLNS_NAMESPACE)),
            value: Some(declared.uri().to_vec()),
        }
    }

    pub fn prefix(&self) -> &[u8] {
        self.namespace.as_ref().map_or(&[], |namespace| namespace.prefix())
    }

    pub fn uri(&self) -> &[u8] {
        self.namespace.as_ref().map_or(&[], |namespace| namespace.uri())
    }

    pub fn name(&self) -> Vec<u8> {
        join(self.prefix(), &self.local_name)
    }
}

/// How a script names an attribute.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    Index(i64),
    Name(&'a [u8]),
    Namespaced { local: &'a [u8], uri: &'a [u8] },
}

impl Wanted<'_> {
    fn matches(self, index: usize, prefix: &[u8], local: &[u8], uri: &[u8]) -> bool {
        match self {
            Self::Index(wanted) => wanted == index as i64,
            Self::Name(name) if prefix.is_empty() => name == local,
            Self::Name(name) => name == join(prefix, local),
            Self::Namespaced { local: wanted_local, uri: wanted_uri } => (wanted_local, wanted_uri) == (local, uri),
        }
    }
}

impl Position {
    pub fn node_type(&self) -> i64 {
        match &*self.node.node() {
            _ if self.attribute.is_some() => Kind::Attribute as i64,
            _ if self.is_end_tag => END_ELEMENT,
            node if node.kind == Kind::Text && is_blank(&node.data) => SIGNIFICANT_WHITESPACE,
            node => node.kind as i64,
        }
    }

    pub fn sight(&self) -> Sight {
        let attribute = self.attribute.and_then(|index| self.find_attribute(Wanted::Index(index as i64)));
        attribute.map_or_else(|| Sight::of_node(&self.node.tree.read(), self.node.id()), |(_, attribute)| attribute)
    }

    pub fn attribute_count(&self) -> usize {
        self.node.node().declarations.len() + self.node.tree.read().attributes(self.node.id()).count()
    }

    /// With its index.
    pub fn find_attribute(&self, wanted: Wanted<'_>) -> Option<(usize, Sight)> {
        let (tree, element) = (self.node.tree.read(), self.node.id());
        let Node { declarations, .. } = &tree[element];
        let mut declared = declarations.iter().map(Sight::of_declaration).enumerate();
        declared.find(|(index, it)| wanted.matches(*index, it.prefix(), &it.local_name, it.uri())).or_else(|| {
            let mut attributes = (declarations.len()..).zip(tree.attributes(element));
            let (index, found) = attributes
                .find(|&(index, it)| wanted.matches(index, tree[it].prefix(), &tree[it].name, tree[it].uri()))?;
            Some((index, Sight::of_node(&tree, found)))
        })
    }
}
