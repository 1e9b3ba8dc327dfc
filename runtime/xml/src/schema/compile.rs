//! Resolves references, and compiles elements.
//!
//! An element gets its index when it is first mentioned and its type later, so that recursive schemas end.

use std::rc::Rc;

use foldhash::HashMap;

use super::component::{AttributeSet, Element, Key, Model, Preset, Type};
use super::identity::Constraint;
use super::sources::{Sources, Space};
use super::{Schema, builtin};
use crate::{NodeId, Problem};

/// How deeply definitions may depend on each other. A circular one runs into this too.
pub const MAX_DEPTH: usize = 200;

pub type Compiled<T> = Result<T, Problem>;

pub struct Compiler<'s> {
    pub sources: &'s Sources,
    elements: Vec<Element>,
    element_nodes: Vec<NodeId>,
    element_indexes: HashMap<NodeId, usize>,
    types: HashMap<NodeId, Rc<Type>>,
    builtin_types: HashMap<Key, Rc<Type>>,
    pub groups: HashMap<NodeId, Model>,
    pub attribute_groups: HashMap<NodeId, AttributeSet>,
    depth: usize,
}

pub fn compile(sources: &Sources) -> Compiled<Schema> {
    let mut compiler = Compiler {
        sources,
        elements: Vec::new(),
        element_nodes: Vec::new(),
        element_indexes: HashMap::default(),
        types: HashMap::default(),
        builtin_types: HashMap::default(),
        groups: HashMap::default(),
        attribute_groups: HashMap::default(),
        depth: 0,
    };
    let mut schema = Schema::default();
    for (space, key, node) in sources.definitions.iter().cloned() {
        match space {
            Space::Type => _ = schema.types.insert(key, compiler.type_definition(node)?),
            Space::Element => _ = schema.global_elements.insert(key, compiler.element(node)?),
            Space::Attribute => _ = schema.global_attributes.insert(key, Rc::new(compiler.attribute(node)?)),
            Space::Group => _ = compiler.group(node)?,
            Space::AttributeGroup => _ = compiler.attribute_group(node)?,
        }
    }
    let mut index = 0;
    while let Some(&node) = compiler.element_nodes.get(index) {
        compiler.complete_element(index, node)?;
        index += 1;
    }
    Ok(Schema { elements: compiler.elements, ..schema })
}

impl Compiler<'_> {
    pub fn too_complex(&self, node: NodeId) -> Problem {
        self.sources.problem(node, None, 3009, "The definition is circular.")
    }

    /// Guards a recursion.
    pub fn nested<T>(&mut self, node: NodeId, work: impl FnOnce(&mut Self) -> Compiled<T>) -> Compiled<T> {
        if self.depth == MAX_DEPTH {
            return Err(self.too_complex(node));
        }
        self.depth += 1;
        work(self).inspect(|_| self.depth -= 1)
    }

    fn find(&self, space: Space, key: &Key, node: NodeId, place: &str) -> Compiled<NodeId> {
        self.sources.find(space, key, node).ok_or_else(|| {
            let kind = match space {
                Space::Type if self.sources.tag(node) == b"attribute" => "simple type definition",
                Space::Type => "type definition",
                Space::Element => "element declaration",
                Space::Attribute => "attribute declaration",
                Space::Group => "model group definition",
                Space::AttributeGroup => "attribute group definition",
            };
            self.sources.problem(
                node,
                Some(place),
                3004,
                &format!("The QName value '{key}' does not resolve to a(n) {kind}."),
            )
        })
    }

    /// The definition that the attribute `place` names, if the node has that attribute.
    pub fn referenced(&self, space: Space, node: NodeId, place: &str) -> Compiled<Option<NodeId>> {
        let find = |text: crate::Name| self.find(space, &self.sources.key(node, place, &text)?, node, place);
        self.sources.attribute(node, place).map(find).transpose()
    }

    pub fn named_type(&mut self, node: NodeId, place: &str, text: &[u8]) -> Compiled<Rc<Type>> {
        let key = self.sources.key(node, place, text)?;
        if let Some(builtin) = self.builtin_types.get(&key).cloned().or_else(|| builtin::type_named(&key)) {
            self.builtin_types.insert(key, builtin.clone());
            return Ok(builtin);
        }
        self.type_definition(self.find(Space::Type, &key, node, place)?)
    }

    /// The type that the attribute `place` names, or else the one defined inside the node.
    pub fn type_at(&mut self, node: NodeId, place: &str) -> Compiled<Option<Rc<Type>>> {
        match self.sources.attribute(node, place) {
            Some(text) => self.named_type(node, place, &text).map(Some),
            None => {
                self.sources.child(node, &["simpleType", "complexType"]).map(|it| self.type_definition(it)).transpose()
            }
        }
    }

    pub fn type_definition(&mut self, node: NodeId) -> Compiled<Rc<Type>> {
        if let Some(known) = self.types.get(&node) {
            return Ok(known.clone());
        }
        let key = self.sources.attribute(node, "name").map(|name| Key { uri: self.sources.target(node), name });
        let is_simple = self.sources.tag(node) == b"simpleType";
        let compiled =
            self.nested(node, |it| if is_simple { it.simple_type(node, key) } else { it.complex_type(node, key) })?;
        if compiled.lineage().count() > MAX_DEPTH {
            return Err(self.too_complex(node));
        }
        Ok(self.types.entry(node).or_insert(Rc::new(compiled)).clone())
    }

    /// The name of an element or attribute that is declared at `node`.
    pub fn declared_key(&self, node: NodeId, default_form: &str) -> Compiled<Key> {
        let sources = self.sources;
        let form = sources.attribute(node, "form").or_else(|| sources.setting(node, default_form));
        let is_qualified = sources.is_global(node) || form.is_some_and(|form| form.is("qualified"));
        Ok(Key {
            uri: if is_qualified { sources.target(node) } else { Default::default() },
            name: sources.required(node, "name")?,
        })
    }

    pub fn preset(&self, node: NodeId) -> Option<Preset> {
        let preset = |name, is_fixed| self.sources.raw_attribute(node, name).map(|text| Preset { text, is_fixed });
        preset("fixed", true).or_else(|| preset("default", false))
    }

    pub fn element(&mut self, node: NodeId) -> Compiled<usize> {
        let node = self.referenced(Space::Element, node, "ref")?.unwrap_or(node);
        if let Some(&index) = self.element_indexes.get(&node) {
            return Ok(index);
        }
        self.element_indexes.insert(node, self.elements.len());
        self.element_nodes.push(node);
        self.elements.push(Element {
            key: self.declared_key(node, "elementFormDefault")?,
            is_nillable: self.sources.flag(node, "nillable"),
            is_abstract: self.sources.flag(node, "abstract"),
            preset: self.preset(node),
            ..Element::default()
        });
        Ok(self.elements.len() - 1)
    }

    /// An element without a type has that of the head of its substitution group.
    fn element_type(&mut self, node: NodeId) -> Compiled<Option<Rc<Type>>> {
        let head = self.referenced(Space::Element, node, "substitutionGroup")?;
        let inherited = head.map(|head| self.nested(node, |it| it.element_type(head))).transpose()?.flatten();
        Ok(self.type_at(node, "type")?.or(inherited))
    }

    fn complete_element(&mut self, index: usize, node: NodeId) -> Compiled<()> {
        self.elements[index].declared_type = self.element_type(node)?;
        if let Some(head) = self.referenced(Space::Element, node, "substitutionGroup")? {
            let head = self.element(head)?;
            (self.elements[index].head, self.elements[head].has_substitutes) = (Some(head), true);
        }
        let constraints =
            self.sources.children(node).filter(|&it| !matches!(self.sources.tag(it), b"simpleType" | b"complexType"));
        self.elements[index].constraints =
            constraints.map(|it| Constraint::compile(self.sources, it)).collect::<Compiled<_>>()?;
        Ok(())
    }
}
