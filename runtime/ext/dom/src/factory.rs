//! The methods by which a `DOMDocument` gets new nodes.

use howdah_vm::*;
use howdah_xml::name::{XMLNS_NAMESPACE, declared_prefix};
use howdah_xml::{Handle, Kind, Name, Namespace, Node, NodeId, Tree};

use crate::names::{namespaced_element, plain_node, qualified};
use crate::node_properties::set_markup;
use crate::refusal::{Attempt, Refusal, settle};
use crate::wrapper::{create, node_of, wrap, wrap_or_false};

pub struct Factory;

#[php_methods]
impl Factory {
    #[php(returns = "")]
    fn create_attribute(vm: &mut Vm, this: &Object, local_name: &[u8]) -> Result<Value> {
        produce(vm, this, plain_node(Kind::Attribute, local_name), b"")
    }

    /// The namespace is declared on the root element.
    #[php(name = "createAttributeNS", returns = "")]
    fn create_attribute_ns(
        vm: &mut Vm,
        this: &Object,
        namespace: Option<&[u8]>,
        qualified_name: &[u8],
    ) -> Result<Value> {
        let Some(root) = node_of(this)?.reach(Tree::root_element) else {
            return vm.function_warning("Document Missing Root Element").map(|()| Value::FALSE);
        };
        let attribute =
            namespaced_attribute(&mut root.tree.write(), root.id(), namespace.unwrap_or_default(), qualified_name);
        produce(vm, this, attribute, b"")
    }

    #[php(name = "createCDATASection", returns = "")]
    fn create_cdata_section(vm: &mut Vm, this: &Object, data: &[u8]) -> Result<Value> {
        produce(vm, this, Ok(Node::holding(Kind::CData, data)), b"")
    }

    #[php(returns = "DOMComment")]
    fn create_comment(vm: &mut Vm, this: &Object, data: &[u8]) -> Result<Value> {
        produce(vm, this, Ok(Node::holding(Kind::Comment, data)), b"")
    }

    #[php(returns = "DOMDocumentFragment")]
    fn create_document_fragment(vm: &mut Vm, this: &Object) -> Result<Value> {
        produce(vm, this, Ok(Node::named(Kind::Fragment, Name::default())), b"")
    }

    #[php(returns = "")]
    fn create_element(vm: &mut Vm, this: &Object, local_name: &[u8], #[default("")] value: &[u8]) -> Result<Value> {
        produce(vm, this, plain_node(Kind::Element, local_name), value)
    }

    #[php(name = "createElementNS", returns = "")]
    fn create_element_ns(
        vm: &mut Vm,
        this: &Object,
        namespace: Option<&[u8]>,
        qualified_name: &[u8],
        #[default("")] value: &[u8],
    ) -> Result<Value> {
        produce(vm, this, namespaced_element(namespace, qualified_name), value)
    }

    #[php(returns = "")]
    fn create_entity_reference(vm: &mut Vm, this: &Object, name: &[u8]) -> Result<Value> {
        let document = node_of(this)?;
        let checked = settle(vm, &document, plain_node(Kind::EntityReference, name))?;
        wrap_or_false(vm, checked.map(|node| document.make(|tree, id| tree.create_reference(Some(id), node.name))))
    }

    #[php(returns = "")]
    fn create_processing_instruction(
        vm: &mut Vm,
        this: &Object,
        target: &[u8],
        #[default("")] data: &[u8],
    ) -> Result<Value> {
        produce(vm, this, plain_node(Kind::Instruction, target), data)
    }

    #[php(returns = "DOMText")]
    fn create_text_node(vm: &mut Vm, this: &Object, data: &[u8]) -> Result<Value> {
        produce(vm, this, Ok(Node::holding(Kind::Text, data)), b"")
    }

    #[php(returns = "")]
    fn import_node(
        vm: &mut Vm,
        this: &Object,
        #[ty("DOMNode")] node: &Object,
        #[default(false)] deep: bool,
    ) -> Result<OrFalse<Object>> {
        let (document, node) = (node_of(this)?, node_of(node)?);
        if node.kind() == Kind::Document {
            return vm.function_warning("Cannot import: Node Type Not Supported").map(|()| OrFalse::FALSE);
        }
        let is_own = node.node().owner() == Some(document.id());
        wrap(vm, if is_own { node } else { import(&document, &node, deep) }).map(OrFalse::some)
    }

    #[php(returns = "DOMNode|false")]
    fn adopt_node(vm: &mut Vm, this: &Object, #[ty("DOMNode")] node: &Object) -> Result<Value> {
        let (document, node) = (node_of(this)?, node_of(node)?);
        let is_movable = !matches!(node.kind(), Kind::Document | Kind::DocumentType | Kind::Entity | Kind::Notation);
        let adopted = settle(vm, &document, Refusal::NotSupported.unless(is_movable))?.map(|()| {
            let mut tree = node.tree.write();
            tree.detach(node.id());
            tree.adopt(node.id(), Some(document.id()));
            tree.reconcile(node.id());
        });
        wrap_or_false(vm, adopted.map(|()| node))
    }
}

/// In the `content` of an element, `&` starts a reference.
fn produce(vm: &mut Vm, this: &Object, node: Attempt<Node>, content: &[u8]) -> Result<Value> {
    let document = node_of(this)?;
    let Some(node) = settle(vm, &document, node)?.map(|node| create(&document, node)) else { return Ok(Value::FALSE) };
    if !content.is_empty() {
        set_markup(vm, &node, content)?;
    }
    wrap(vm, node).map(Value::from)
}

fn namespaced_attribute(tree: &mut Tree, root: NodeId, uri: &[u8], name: &[u8]) -> Attempt<Node> {
    let (prefix, local) = qualified(uri, name)?;
    let is_declaration = declared_prefix(name).is_some();
    Refusal::Namespace.unless(is_declaration == (uri == XMLNS_NAMESPACE.as_bytes()))?;
    let namespace = match uri {
        b"" => None,
        _ if is_declaration => (!prefix.is_empty()).then(|| Namespace::new(prefix, uri)),
        _ => Some(tree.namespace_for_attribute(root, prefix, uri)),
    };
    Ok(Node::named(Kind::Attribute, Name::new(local)).with_namespace(namespace))
}

fn import(document: &Handle, original: &Handle, deep: bool) -> Handle {
    document.make(|tree, owner| {
        let copy = tree.copy(original.id(), Some(owner), deep);
        if let (Kind::Attribute, Some(old), Some(root)) =
            (tree[copy].kind, tree[copy].namespace.clone(), tree.root_element(owner))
        {
            tree[copy].namespace = Some(tree.namespace_for_attribute(root, old.prefix(), old.uri()));
        }
        copy
    })
}
