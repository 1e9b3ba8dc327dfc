//! Document type definitions.

mod display;
mod validate;

use std::rc::Rc;

use foldhash::HashMap;
pub use validate::validate;

use crate::Name;
use crate::content_model::Particle;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ExternalId {
    pub public: Option<Name>,
    pub system: Option<Name>,
}

/// An entity, or a notation.
#[derive(Default)]
pub struct Entity {
    pub name: Name,
    /// `None` if it is external.
    pub text: Option<Vec<u8>>,
    /// The text as it was written.
    pub literal: Vec<u8>,
    pub external: ExternalId,
    pub notation: Option<Name>,
    pub is_parameter: bool,
}

pub(crate) enum Content {
    Empty,
    Any,
    /// Text and these elements, in any order.
    Mixed(Vec<Name>),
    Children(Rc<Particle<Name>>),
}

pub struct ElementDeclaration {
    pub(crate) name: Name,
    pub(crate) content: Content,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Presence {
    Required,
    Implied,
    Fixed,
    Defaulted,
}

pub struct AttributeDeclaration {
    pub(crate) element: Name,
    pub name: Name,
    /// Such as `CDATA`. Empty for an enumeration.
    pub(crate) keyword: &'static str,
    pub(crate) choices: Vec<Name>,
    pub(crate) presence: Presence,
    pub default: Option<Vec<u8>>,
}

impl AttributeDeclaration {
    pub fn is_id(&self) -> bool {
        self.keyword == "ID"
    }
}

#[derive(Clone)]
pub enum Declaration {
    Element(Rc<ElementDeclaration>),
    Attribute(Rc<AttributeDeclaration>),
    Entity(Rc<Entity>),
    Notation(Rc<Entity>),
    /// A comment or a processing instruction, as it is written.
    Remark(Vec<u8>),
}

#[derive(Clone, Default)]
pub struct Dtd {
    pub name: Name,
    pub external: ExternalId,
    /// Those of the internal subset.
    pub declarations: Vec<Declaration>,
    pub entities: HashMap<Name, Rc<Entity>>,
    pub(crate) parameter_entities: HashMap<Name, Rc<Entity>>,
    pub(crate) elements: HashMap<Name, Rc<ElementDeclaration>>,
    /// By element.
    pub(crate) attributes: HashMap<Name, Vec<Rc<AttributeDeclaration>>>,
}

impl Dtd {
    pub fn new(name: Name, external: ExternalId) -> Self {
        Self { name, external, ..Self::default() }
    }

    pub(crate) fn attributes_of(&self, element: &[u8]) -> &[Rc<AttributeDeclaration>] {
        self.attributes.get(element).map_or(&[], Vec::as_slice)
    }

    pub fn attribute(&self, element: &[u8], name: &[u8]) -> Option<&AttributeDeclaration> {
        self.attributes_of(element).iter().map(Rc::as_ref).find(|attribute| attribute.name.is(name))
    }

    /// The first declaration of a name is the one that counts. Returns whether this is it.
    pub(crate) fn register(&mut self, declaration: &Declaration) -> bool {
        fn first<T>(table: &mut HashMap<Name, Rc<T>>, name: &Name, new: &Rc<T>) -> bool {
            Rc::ptr_eq(table.entry(name.clone()).or_insert_with(|| new.clone()), new)
        }
        match declaration {
            Declaration::Element(element) => first(&mut self.elements, &element.name, element),
            Declaration::Entity(entity) if entity.is_parameter => {
                first(&mut self.parameter_entities, &entity.name, entity)
            }
            Declaration::Entity(entity) => first(&mut self.entities, &entity.name, entity),
            Declaration::Attribute(attribute) if self.attribute(&attribute.element, &attribute.name).is_some() => false,
            Declaration::Attribute(attribute) => {
                self.attributes.entry(attribute.element.clone()).or_default().push(attribute.clone());
                true
            }
            Declaration::Notation(_) | Declaration::Remark(_) => true,
        }
    }
}
