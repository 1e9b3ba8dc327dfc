//! The documents of a grammar, and the definitions in them.

use foldhash::HashMap;

use crate::parse::{Options, parse_document};
use crate::schema::Loader;
use crate::{Name, NodeId, Problem, Tree, uri};

const NAMESPACE: &[u8] = b"http://relaxng.org/ns/structure/1.0";
/// Of all documents, and so also of those that include one another.
const MAX_DOCUMENTS: usize = 1000;
const MAX_INCLUDE_DEPTH: usize = 40;

/// The `define`s of a `grammar` by name. Its `start`s have the empty name.
pub type Definitions = HashMap<Name, Vec<NodeId>>;

pub struct Sources<'l> {
    pub tree: Tree,
    pub problems: Vec<Problem>,
    load: Loader<'l>,
    /// By document, the `ns` of the element that refers to it.
    outer_namespaces: HashMap<Option<NodeId>, Name>,
}

impl<'l> Sources<'l> {
    pub fn new(load: Loader<'l>) -> Self {
        Self { tree: Tree::default(), problems: Vec::new(), load, outer_namespaces: HashMap::default() }
    }

    /// Returns the root element.
    pub fn add(&mut self, text: &[u8], url: Option<Name>, outer_namespace: Name) -> Result<NodeId, Problem> {
        let label = url.clone().unwrap_or_else(|| Name::new("in_memory_buffer"));
        let parsed = parse_document(&mut self.tree, text, Options::SUBSTITUTE_ENTITIES, url);
        self.problems.extend(parsed.problems);
        self.outer_namespaces.insert(parsed.root, outer_namespace);
        let root = parsed.root.and_then(|document| self.tree.root_element(document));
        let root = root.ok_or_else(|| Problem::error(1065, "xmlRelaxNGParse: could not parse schemas"))?;
        if self.tag(root).is_empty() {
            Err(Problem::error(1022, format!("xmlRelaxNGParse: {label} is empty")))
        } else {
            Ok(root)
        }
    }

    /// The root element of the document that `href` names.
    pub fn follow(&mut self, node: NodeId) -> Result<NodeId, Problem> {
        let url = Name::new(uri::resolve(&self.required(node, "href")?, &self.tree.base_uri(node).unwrap_or_default()));
        let text = (self.outer_namespaces.len() < MAX_DOCUMENTS).then(|| (self.load)(&url)).flatten();
        let text = text.ok_or_else(|| self.problem(node, 1065, format!("xmlRelaxNG: could not load {url}")))?;
        self.add(&text, Some(url), self.namespace(node))
    }

    pub fn problem(&self, node: NodeId, code: u32, message: String) -> Problem {
        Problem::error(code, message).at(&self.tree, node)
    }

    /// Empty for an annotation.
    pub fn tag(&self, node: NodeId) -> Name {
        if self.tree[node].uri() == NAMESPACE { self.tree[node].name.clone() } else { Name::default() }
    }

    pub fn children(&self, node: NodeId) -> Vec<NodeId> {
        self.tree.child_elements(node).filter(|&child| !self.tag(child).is_empty()).collect()
    }

    pub fn attribute(&self, node: NodeId, name: &str) -> Option<Name> {
        self.tree.attribute_value(node, "", name).map(|value| Name::new(value.trim_ascii()))
    }

    pub fn required(&self, node: NodeId, name: &str) -> Result<Name, Problem> {
        self.attribute(node, name).ok_or_else(|| self.problem(node, 1100, format!("{} has no {name}", self.tag(node))))
    }

    pub fn inherited(&self, node: NodeId, name: &str) -> Option<Name> {
        self.tree.lineage(node).find_map(|node| self.attribute(node, name))
    }

    pub fn namespace(&self, node: NodeId) -> Name {
        self.inherited(node, "ns")
            .or_else(|| self.outer_namespaces.get(&self.tree[node].owner()).cloned())
            .unwrap_or_default()
    }

    /// Those in a `grammar`, `div` or `include`. What an `include` defines replaces what the included grammar does.
    pub fn definitions(&mut self, parent: NodeId, depth: usize) -> Result<Definitions, Problem> {
        let mut all = Definitions::default();
        for child in self.children(parent) {
            let more = match self.tag(child).as_bytes() {
                b"start" => Definitions::from_iter([(Name::default(), vec![child])]),
                b"define" => Definitions::from_iter([(self.required(child, "name")?, vec![child])]),
                _ if depth == MAX_INCLUDE_DEPTH => {
                    return Err(self.problem(child, 1055, "Detected an Include recursion".into()));
                }
                b"div" => self.definitions(child, depth + 1)?,
                b"include" => {
                    let grammar = self.follow(child)?;
                    let mut included = self.definitions(grammar, depth + 1)?;
                    included.extend(self.definitions(child, depth + 1)?);
                    included
                }
                _ => {
                    return Err(self.problem(child, 1045, format!("grammar has unexpected child {}", self.tag(child))));
                }
            };
            more.into_iter().for_each(|(name, nodes)| all.entry(name).or_default().extend(nodes));
        }
        Ok(all)
    }
}
