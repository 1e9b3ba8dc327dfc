//! `DOMNameSpaceNode`: a namespace in scope at an element. It is no node of the tree.

use howdah_ext_libxml::accessor::{Accessor, Accessors};
use howdah_vm::*;
use howdah_xml::{Handle, Namespace};

use crate::constants::XML_NAMESPACE_DECL_NODE;
use crate::node::Unserializable;
use crate::node_properties::{is_connected, owner_document};
use crate::refusal::Refusal;
use crate::wrapper;

pub const CLASSES: &[BuiltinClass] = &[NamespaceNode::CLASS];

#[derive(Clone, Default)]
struct NamespaceNode(Option<(Handle, Namespace)>);

impl NativeState for NamespaceNode {
    fn duplicate(&self) -> Self {
        self.clone()
    }
}

pub fn wrap(vm: &mut Vm, element: Handle, namespace: Namespace) -> Result<Object> {
    let class = vm.class("DOMNameSpaceNode")?;
    let object = vm.instantiate(class)?;
    object.state_mut::<NamespaceNode>()?.0 = Some((element, namespace));
    Ok(object)
}

/// `None` for an object of another class.
pub fn element_of(object: &Object) -> Option<Handle> {
    NamespaceNode::subject(object).ok().map(|(element, _)| element)
}

const ACCESSORS: &[Accessor<(Handle, Namespace)>] = &[
    Accessor::new("nodeName", |_, (_, namespace)| Ok(namespace.attribute_name().into())),
    Accessor::new("nodeValue", |_, (_, namespace)| Ok(namespace.uri().as_bytes().into())),
    Accessor::new("nodeType", |_, _| Ok(XML_NAMESPACE_DECL_NODE.into())),
    Accessor::new("prefix", |_, (_, namespace)| Ok(namespace.prefix().as_bytes().into())),
    Accessor::new("localName", |_, (_, namespace)| {
        Ok(if namespace.prefix().is_empty() { "xmlns".into() } else { namespace.prefix().as_bytes().into() })
    }),
    Accessor::new("namespaceURI", |_, (_, namespace)| Ok(namespace.uri().as_bytes().into())),
    Accessor::new("isConnected", |vm, (element, _)| is_connected(vm, element)),
    Accessor::new("ownerDocument", |vm, (element, _)| owner_document(vm, element)),
    Accessor::new("parentNode", |vm, (element, _)| wrapper::wrap(vm, element.clone()).map(Value::from)),
    Accessor::new("parentElement", |vm, (element, _)| wrapper::wrap(vm, element.clone()).map(Value::from)),
];

impl Accessors for NamespaceNode {
    type Subject = (Handle, Namespace);

    fn subject(object: &Object) -> Result<Self::Subject> {
        Ok(object.state::<Self>()?.0.clone().ok_or(Refusal::InvalidState)?)
    }

    fn declared_by(_: &Class) -> &'static [Accessor<Self::Subject>] {
        ACCESSORS
    }
}

#[php_class(
    "class DOMNameSpaceNode {
        public string $nodeName;
        public ?string $nodeValue;
        public int $nodeType;
        public string $prefix;
        public ?string $localName, $namespaceURI;
        public bool $isConnected;
        public ?DOMDocument $ownerDocument;
        public ?DOMNode $parentNode;
        public ?DOMElement $parentElement;
    }",
    state = NamespaceNode, handlers = NamespaceNode::HANDLERS, methods = Unserializable, virtual_properties
)]
impl NamespaceNode {}
