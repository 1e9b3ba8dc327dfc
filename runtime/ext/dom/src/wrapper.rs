//! The objects that stand for nodes. A node has at most one at a time, so `===` tells whether two are the same.

use howdah_vm::*;
use howdah_xml::xpath::Item;
use howdah_xml::{Handle, Kind, Node, NodeId, SharedTree, Tree};

use crate::namespace_node;
use crate::settings::Settings;

/// Empty until a constructor has run.
#[derive(Default)]
pub struct Wrapper(Option<Handle>);

impl NativeState for Wrapper {
    fn duplicate(&self) -> Self {
        Self(self.0.as_ref().map(|node| copy(node, true)))
    }
}

pub fn copy(node: &Handle, deep: bool) -> Handle {
    let copy = node.make(|tree, id| tree.copy(id, tree[id].owner(), deep));
    if node.kind() == Kind::Document {
        Settings::copy(node, &copy);
    }
    copy
}

pub fn try_node_of(object: &Object) -> Option<Handle> {
    let node = object.state_cell::<Wrapper>()?.try_borrow().ok()?.0.clone()?;
    // The node of a clone learns of its object here, before anything can lead back to it.
    node.node().wrapper.set(object.id());
    Some(node)
}

pub fn node_of(object: &Object) -> Result<Handle> {
    try_node_of(object).ok_or_else(|| error(format!("Couldn't fetch {}", object.class())))
}

/// Makes `object` stand for `node` from now on.
pub fn bind(object: &Object, node: Handle) -> Result<()> {
    node.node().wrapper.set(object.id());
    object.state_mut::<Wrapper>()?.0 = Some(node);
    Ok(())
}

/// For a constructor: binds a new node that belongs to no document.
pub fn construct(vm: &mut Vm, object: &Object, node: Node) -> Result<Handle> {
    let node = create_unowned(vm, node);
    bind(object, node.clone()).map(|()| node)
}

pub fn create_unowned(vm: &mut Vm, node: Node) -> Handle {
    let tree = howdah_ext_libxml::tree(vm);
    let id = tree.write().create(None, node);
    tree.handle(id)
}

/// A new node for the document of `beside`.
pub fn create(beside: &Handle, node: Node) -> Handle {
    beside.make(|tree, id| tree.create(tree[id].owner(), node))
}

fn class_name(kind: Kind) -> &'static str {
    match kind {
        Kind::Element => "DOMElement",
        Kind::Attribute => "DOMAttr",
        Kind::Text => "DOMText",
        Kind::CData => "DOMCdataSection",
        Kind::EntityReference => "DOMEntityReference",
        Kind::Entity => "DOMEntity",
        Kind::Instruction => "DOMProcessingInstruction",
        Kind::Comment => "DOMComment",
        Kind::Document => "DOMDocument",
        Kind::DocumentType => "DOMDocumentType",
        Kind::Fragment => "DOMDocumentFragment",
        Kind::Notation => "DOMNotation",
        Kind::Vacant => "DOMNode",
    }
}

/// The id that a node has noted may since have gone to another object.
fn existing_object(node: &Handle) -> Option<Object> {
    let object = Object::with_id(node.node().wrapper.get())?;
    let is_current = object.state_cell::<Wrapper>()?.try_borrow().ok()?.0.as_ref()?.id() == node.id();
    is_current.then_some(object)
}

pub fn wrap(vm: &mut Vm, node: Handle) -> Result<Object> {
    if let Some(object) = existing_object(&node) {
        return Ok(object);
    }
    let builtin = vm.class(class_name(node.kind()))?;
    let object = vm.instantiate(Settings::of(&node).class_for(builtin))?;
    bind(&object, node).map(|()| object)
}

pub fn wrap_or_null(vm: &mut Vm, node: Option<Handle>) -> Result<Value> {
    node.map_or(Ok(Value::NULL), |node| wrap(vm, node).map(Value::from))
}

pub fn wrap_or_false(vm: &mut Vm, node: Option<Handle>) -> Result<Value> {
    node.map_or(Ok(Value::FALSE), |node| wrap(vm, node).map(Value::from))
}

/// The object for the node that `find` reaches, or null.
pub fn relative(vm: &mut Vm, node: &Handle, find: impl FnOnce(&Tree, NodeId) -> Option<NodeId>) -> Result<Value> {
    wrap_or_null(vm, node.reach(find))
}

/// The members of an XPath node set.
pub fn wrap_items(vm: &mut Vm, tree: &SharedTree, items: &[Item]) -> Result<Array> {
    let wrap_item = |item: &Item| {
        let (node, namespace) = (tree.handle(item.node), item.namespace(&tree.read()));
        match namespace {
            Some(namespace) => namespace_node::wrap(vm, node, namespace),
            None => wrap(vm, node),
        }
    };
    items.iter().map(wrap_item).collect()
}
