//! The documents of a schema, and where each of their top-level definitions is.

use foldhash::{HashMap, HashSet};

use super::SCHEMA_NAMESPACE;
use super::component::Key;
use crate::parse::{Options, parse_document};
use crate::{Name, NodeId, Problem, Severity, Tree, uri};

const MAX_DOCUMENTS: usize = 10_000;

/// Reads the document at an address.
pub type Loader<'a> = &'a mut dyn FnMut(&[u8]) -> Option<Vec<u8>>;

/// Each kind of definition has names of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Space {
    Type,
    Element,
    Attribute,
    Group,
    AttributeGroup,
}

#[derive(Default)]
pub struct Sources {
    pub tree: Tree,
    /// By document. An included one may get its namespace from the one that includes it.
    targets: HashMap<Option<NodeId>, Name>,
    pub definitions: Vec<(Space, Key, NodeId)>,
    by_key: HashMap<(Space, Key), NodeId>,
    /// From a definition in a `redefine` to the one that it replaces.
    replaced: HashMap<NodeId, NodeId>,
}

impl Sources {
    pub fn gather(
        text: &[u8],
        url: Option<Name>,
        load: Loader<'_>,
        problems: &mut Vec<Problem>,
    ) -> Result<Self, Problem> {
        let mut sources = Self::default();
        let mut pending = vec![sources.add_document(text, url.clone(), None, problems)?];
        let (mut included, mut imported) = (HashSet::default(), HashSet::default());
        included.insert((url.unwrap_or_default(), sources.target(pending[0])));
        while let Some(root) = pending.pop() {
            for child in sources.children(root).collect::<Vec<_>>() {
                sources.define(child)?;
                let Some(location) = sources.attribute(child, "schemaLocation") else { continue };
                let url = Name::new(uri::resolve(&location, &sources.tree.base_uri(child).unwrap_or_default()));
                let is_import = sources.tag(child) == b"import";
                let target = if is_import {
                    sources.attribute(child, "namespace").unwrap_or_default()
                } else {
                    sources.target(root)
                };
                if !included.insert((url.clone(), target.clone())) || (is_import && !imported.insert(target.clone())) {
                    continue;
                }
                match (included.len() <= MAX_DOCUMENTS).then(|| load(&url)).flatten() {
                    Some(text) => pending.push(sources.add_document(&text, Some(url), Some(target), problems)?),
                    None if is_import => {
                        let message = format!("Failed to locate a schema at location '{url}'. Skipping the import.");
                        problems.push(Problem {
                            severity: Severity::Warning,
                            ..sources.problem(child, None, 3084, &message)
                        });
                    }
                    None => {
                        return Err(sources.problem(
                            child,
                            None,
                            3050,
                            &format!("Failed to load the document '{url}' for inclusion."),
                        ));
                    }
                }
            }
        }
        Ok(sources)
    }

    /// Returns its `schema` element.
    fn add_document(
        &mut self,
        text: &[u8],
        url: Option<Name>,
        target: Option<Name>,
        problems: &mut Vec<Problem>,
    ) -> Result<NodeId, Problem> {
        let label = url.clone().unwrap_or_else(|| Name::new("in_memory_buffer"));
        let parsed = parse_document(&mut self.tree, text, Options::SUBSTITUTE_ENTITIES, url);
        problems.extend(parsed.problems);
        let root = parsed.root.and_then(|document| self.tree.root_element(document));
        let root = root.ok_or_else(|| Problem::error(3067, format!("Failed to parse the XML resource '{label}'.")))?;
        if !Key::builtin("schema").names(&self.tree[root]) {
            return Err(Problem::error(1772, format!("The XML document '{label}' is not a schema document.")));
        }
        self.targets.insert(parsed.root, self.attribute(root, "targetNamespace").or(target).unwrap_or_default());
        Ok(root)
    }

    /// A document is read after the one that redefines it, so of two definitions the earlier is the replacement.
    fn define(&mut self, node: NodeId) -> Result<(), Problem> {
        let (space, kind) = match self.tag(node) {
            b"simpleType" => (Space::Type, "simple type definition"),
            b"complexType" => (Space::Type, "complex type definition"),
            b"element" => (Space::Element, "element declaration"),
            b"attribute" => (Space::Attribute, "attribute declaration"),
            b"group" => (Space::Group, "model group definition"),
            b"attributeGroup" => (Space::AttributeGroup, "attribute group definition"),
            b"redefine" => {
                return self.children(node).collect::<Vec<_>>().into_iter().try_for_each(|it| self.define(it));
            }
            b"include" | b"import" | b"notation" => return Ok(()),
            _ => return Err(self.invalid_content(node)),
        };
        let key = Key { uri: self.target(node), name: self.required(node, "name")? };
        match self.by_key.get(&(space, key.clone())) {
            Some(&earlier) if self.tree[earlier].parent().is_some_and(|it| self.tag(it) == b"redefine") => {
                self.replaced.insert(earlier, node);
            }
            Some(_) => {
                return Err(self.problem(node, None, 1761, &format!("A global {kind} '{key}' does already exist.")));
            }
            None => {
                self.by_key.insert((space, key.clone()), node);
                self.definitions.push((space, key, node));
            }
        }
        Ok(())
    }

    /// The definition that `key` means when it is written at `site`.
    pub fn find(&self, space: Space, key: &Key, site: NodeId) -> Option<NodeId> {
        let found = *self.by_key.get(&(space, key.clone()))?;
        let is_own_base = self.tag(site) != b"element" && self.tree.contains(found, site);
        Some(self.replaced.get(&found).filter(|_| is_own_base).copied().unwrap_or(found))
    }

    pub fn target(&self, node: NodeId) -> Name {
        self.targets.get(&self.tree[node].owner()).cloned().unwrap_or_default()
    }

    pub fn tag(&self, node: NodeId) -> &[u8] {
        if self.tree[node].uri() == SCHEMA_NAMESPACE.as_bytes() { &self.tree[node].name } else { b"" }
    }

    /// Without annotations.
    pub fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        self.tree.child_elements(node).filter(|&child| self.tag(child) != b"annotation")
    }

    pub fn child(&self, node: NodeId, tags: &[&str]) -> Option<NodeId> {
        self.children(node).find(|&child| tags.iter().any(|tag| self.tag(child) == tag.as_bytes()))
    }

    pub fn raw_attribute(&self, node: NodeId, name: &str) -> Option<Name> {
        self.tree.attribute_value(node, "", name).map(Name::new)
    }

    pub fn attribute(&self, node: NodeId, name: &str) -> Option<Name> {
        self.tree.attribute_value(node, "", name).map(|value| Name::new(value.trim_ascii()))
    }

    pub fn required(&self, node: NodeId, name: &str) -> Result<Name, Problem> {
        self.attribute(node, name)
            .ok_or_else(|| self.problem(node, None, 3036, &format!("The attribute '{name}' is required but missing.")))
    }

    pub fn flag(&self, node: NodeId, name: &str) -> bool {
        self.attribute(node, name).is_some_and(|value| value.is("true") || value.is("1"))
    }

    /// An attribute of the `schema` element around a node.
    pub fn setting(&self, node: NodeId, name: &str) -> Option<Name> {
        self.attribute(self.tree.root_element(node)?, name)
    }

    pub fn is_global(&self, node: NodeId) -> bool {
        self.tree[node].parent().is_some_and(|parent| matches!(self.tag(parent), b"schema" | b"redefine"))
    }

    /// A qualified name that is written in the attribute `place` of `node`.
    pub fn key(&self, node: NodeId, place: &str, text: &[u8]) -> Result<Key, Problem> {
        let complaint =
            || format!("The QName value '{}' has no corresponding namespace declaration in scope.", Name::new(text));
        let key =
            Key::resolve(&self.tree, node, text).ok_or_else(|| self.problem(node, Some(place), 3037, &complaint()))?;
        let borrows_namespace = key.uri.is_empty() && self.setting(node, "targetNamespace").is_none();
        Ok(if borrows_namespace { Key { uri: self.target(node), ..key } } else { key })
    }

    pub fn problem(&self, node: NodeId, attribute: Option<&str>, code: u32, complaint: &str) -> Problem {
        let subject = match (self.tag(node), self.attribute(node, "name")) {
            (tag @ (b"element" | b"attribute"), Some(name)) if code == 3004 => {
                let uri = if self.is_global(node) { self.target(node) } else { Name::default() };
                format!("{} decl. '{}'", Name::new(tag), Key { uri, name })
            }
            _ => format!("Element '{}'", Key::of(&self.tree[node])),
        };
        let place = attribute.map(|name| format!(", attribute '{name}'")).unwrap_or_default();
        Problem::error(code, format!("{subject}{place}: {complaint}")).at(&self.tree, node)
    }

    pub fn invalid_content(&self, node: NodeId) -> Problem {
        self.problem(node, None, 3033, "The content is not valid.")
    }
}
