//! `DOMDocumentType`, and the entities and notations that it declares.

use howdah_ext_libxml::accessor::Accessor;
use howdah_vm::*;
use howdah_xml::dtd::ExternalId;
use howdah_xml::{Handle, Kind, Name};

use crate::map::NodeMap;
use crate::names::plain_node;
use crate::node_properties::local_name;
use crate::wrapper::construct;

const fn computed(name: &'static str, declaration: &'static str) -> BuiltinClass {
    BuiltinClass::declared(name, declaration).with_flags(ClassFlags::VIRTUAL_PROPERTIES)
}

pub const CLASSES: &[BuiltinClass] = &[
    computed(
        "DOMDocumentType",
        "class DOMDocumentType extends DOMNode {
            public string $name;
            public DOMNamedNodeMap $entities, $notations;
            public string $publicId, $systemId;
            public ?string $internalSubset;
        }",
    ),
    computed("DOMNotation", "class DOMNotation extends DOMNode { public string $publicId, $systemId; }"),
    computed(
        "DOMEntity",
        "class DOMEntity extends DOMNode {
            public ?string $publicId, $systemId, $notationName, $actualEncoding, $encoding, $version;
        }",
    ),
    Reference::CLASS,
];

fn external_id(node: &Handle) -> ExternalId {
    node.node().external_id().cloned().unwrap_or_default()
}

const PUBLIC_ID: Accessor<Handle> =
    Accessor::new("publicId", |_, node| Ok(external_id(node).public.unwrap_or_default().as_bytes().into()));
const SYSTEM_ID: Accessor<Handle> =
    Accessor::new("systemId", |_, node| Ok(external_id(node).system.unwrap_or_default().as_bytes().into()));

pub const DOCUMENT_TYPE_ACCESSORS: &[Accessor<Handle>] = &[
    Accessor::new("name", local_name),
    Accessor::new("entities", |vm, node| NodeMap::of_declarations(node, Kind::Entity).into_value(vm)),
    Accessor::new("notations", |vm, node| NodeMap::of_declarations(node, Kind::Notation).into_value(vm)),
    PUBLIC_ID,
    SYSTEM_ID,
    Accessor::new("internalSubset", |_, node| {
        Ok(node.node().dtd().map(|dtd| dtd.subset_without_notations()).filter(|text| !text.is_empty()).into())
    }),
];

pub const NOTATION_ACCESSORS: &[Accessor<Handle>] = &[PUBLIC_ID, SYSTEM_ID];

fn notation(entity: &Handle) -> Option<Name> {
    entity.node().declaration()?.notation.clone()
}

/// Only an unparsed entity shows its identifiers.
pub const ENTITY_ACCESSORS: &[Accessor<Handle>] = &[
    Accessor::new("publicId", |_, node| Ok(notation(node).and(external_id(node).public).as_deref().into())),
    Accessor::new("systemId", |_, node| Ok(notation(node).and(external_id(node).system).as_deref().into())),
    Accessor::new("notationName", |_, node| Ok(notation(node).as_deref().into())),
    Accessor::new("actualEncoding", |_, _| Ok(Value::NULL)).deprecated(),
    Accessor::new("encoding", |_, _| Ok(Value::NULL)).deprecated(),
    Accessor::new("version", |_, _| Ok(Value::NULL)).deprecated(),
];

struct Reference;

#[php_class("class DOMEntityReference extends DOMNode")]
impl Reference {
    fn __construct(vm: &mut Vm, this: &Object, name: &[u8]) -> Result<()> {
        construct(vm, this, plain_node(Kind::EntityReference, name)?).map(drop)
    }
}
