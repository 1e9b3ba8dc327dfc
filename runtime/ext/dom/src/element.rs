//! `DOMElement`, apart from its attributes.

use howdah_ext_libxml::accessor::Accessor;
use howdah_vm::*;
use howdah_xml::{Handle, Kind, Node};

use crate::attribute::SCHEMA_TYPE_INFO;
use crate::element_attributes::AttributeMethods;
use crate::insertion::{check_hierarchy, insert};
use crate::list::ElementSearch;
use crate::names::{namespaced_element, plain_node};
use crate::neighbours::*;
use crate::node_properties::{bytes_of, node_name, set_markup};
use crate::refusal::{Refusal, settle};
use crate::wrapper::{construct, create, node_of};

pub const CLASSES: &[BuiltinClass] = &[Element::CLASS];

pub const ACCESSORS: &[Accessor<Handle>] = &[
    Accessor::new("tagName", node_name),
    Accessor::writable(
        "className",
        |_, node| reflect(node, "class"),
        |_, node, value| set_reflected(node, "class", &value),
    ),
    Accessor::writable("id", |_, node| reflect(node, "id"), |_, node, value| set_reflected(node, "id", &value)),
    SCHEMA_TYPE_INFO,
    FIRST_ELEMENT_CHILD,
    LAST_ELEMENT_CHILD,
    CHILD_ELEMENT_COUNT,
    PREVIOUS_ELEMENT_SIBLING,
    NEXT_ELEMENT_SIBLING,
];

fn reflect(element: &Handle, name: &str) -> Result<Value> {
    Ok(element.tree.read().attribute_value(element.id(), "", name).unwrap_or_default().as_ref().into())
}

fn set_reflected(element: &Handle, name: &str, value: &Value) -> Result<()> {
    let mut tree = element.tree.write();
    let attribute = tree.set_attribute(element.id(), None, name.as_bytes(), bytes_of(value));
    if name == "id" {
        tree.set_id(attribute, true);
    }
    Ok(())
}

struct Element;

#[php_class(
    "class DOMElement extends DOMNode implements DOMParentNode, DOMChildNode {
        public string $tagName, $className, $id;
        public mixed $schemaTypeInfo;
        public ?DOMElement $firstElementChild, $lastElementChild;
        public int $childElementCount;
        public ?DOMElement $previousElementSibling, $nextElementSibling;
    }",
    methods = AttributeMethods, methods = ElementSearch, methods = ChildNode, methods = ParentNode, tentative,
    virtual_properties
)]
impl Element {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        qualified_name: &[u8],
        #[default(null)] value: Option<&[u8]>,
        #[default("")] namespace: &[u8],
    ) -> Result<()> {
        plain_node(Kind::Element, qualified_name)?;
        let element =
            construct(vm, this, namespaced_element(Some(namespace).filter(|it| !it.is_empty()), qualified_name)?)?;
        set_markup(vm, &element, value.unwrap_or_default())
    }

    #[php(firm, returns = "?DOMElement")]
    fn insert_adjacent_element(
        vm: &mut Vm,
        this: &Object,
        where_: &Str,
        #[ty("DOMElement")] element: &Object,
    ) -> Result<Option<Object>> {
        Ok(insert_adjacent(vm, &node_of(this)?, where_, &node_of(element)?)?.then(|| element.clone()))
    }

    #[php(firm)]
    fn insert_adjacent_text(vm: &mut Vm, this: &Object, where_: &Str, data: &[u8]) -> Result<()> {
        let element = node_of(this)?;
        insert_adjacent(vm, &element, where_, &create(&element, Node::holding(Kind::Text, data))).map(drop)
    }
}

/// Returns whether there was such a place. The node may come from any document.
fn insert_adjacent(vm: &mut Vm, element: &Handle, place: &Str, node: &Handle) -> Result<bool> {
    let id = element.id();
    let (parent, next) = match (place.to_lowercase().as_bytes(), &*element.node()) {
        (b"beforebegin", element) => (element.parent(), Some(id)),
        (b"afterbegin", element) => (Some(id), element.first_child()),
        (b"beforeend", _) => (Some(id), None),
        (b"afterend", element) => (element.parent(), element.next()),
        _ => return Err(Refusal::Syntax.into()),
    };
    let Some(parent) = parent else { return Ok(false) };
    let verdict = check_hierarchy(&element.tree.read(), parent, node.id());
    Ok(settle(vm, element, verdict)?.map(|()| insert(&mut element.tree.write(), parent, node.id(), next)).is_some())
}
