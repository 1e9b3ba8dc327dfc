//! `DOMNode`.

use std::cmp::Ordering;

use howdah_ext_libxml::accessor::Accessors;
use howdah_vm::*;
use howdah_xml::{Handle, Kind, Namespace, NodeId, Tree};

use crate::canonical::Canonical;
use crate::implementation::has_feature;
use crate::insertion::{can_have_children, check, check_writable, insert};
use crate::namespace_node;
use crate::node_properties::with_children;
use crate::refusal::{Attempt, Refusal, settle};
use crate::wrapper::{Wrapper, copy, node_of, wrap, wrap_or_false};

pub const CLASSES: &[BuiltinClass] = &[Node::CLASS];

const DISCONNECTED: i64 = 1;
const PRECEDING: i64 = 2;
const FOLLOWING: i64 = 4;
const CONTAINS: i64 = 8;
const CONTAINED_BY: i64 = 16;
const IMPLEMENTATION_SPECIFIC: i64 = 32;

struct Node;

#[php_class(
    "class DOMNode {
        const int DOCUMENT_POSITION_DISCONNECTED = 1, DOCUMENT_POSITION_PRECEDING = 2, DOCUMENT_POSITION_FOLLOWING = 4,
            DOCUMENT_POSITION_CONTAINS = 8, DOCUMENT_POSITION_CONTAINED_BY = 16,
            DOCUMENT_POSITION_IMPLEMENTATION_SPECIFIC = 32;
        public string $nodeName;
        public ?string $nodeValue;
        public int $nodeType;
        public ?DOMNode $parentNode;
        public ?DOMElement $parentElement;
        public DOMNodeList $childNodes;
        public ?DOMNode $firstChild, $lastChild, $previousSibling, $nextSibling;
        public ?DOMNamedNodeMap $attributes;
        public bool $isConnected;
        public ?DOMDocument $ownerDocument;
        public ?string $namespaceURI;
        public string $prefix;
        public ?string $localName, $baseURI;
        public string $textContent;
    }",
    state = Wrapper, handlers = Wrapper::HANDLERS, methods = Canonical, methods = Unserializable, tentative,
    virtual_properties
)]
impl Node {
    #[php(returns = "")]
    fn append_child(vm: &mut Vm, this: &Object, #[ty("DOMNode")] node: &Object) -> Result<Value> {
        Self::insert_before(vm, this, node, None)
    }

    #[php(returns = "")]
    fn clone_node(vm: &mut Vm, this: &Object, #[default(false)] deep: bool) -> Result<Object> {
        wrap(vm, copy(&node_of(this)?, deep))
    }

    fn get_line_no(this: &Object) -> Result<u32> {
        node_of(this).map(|node| node.tree.read().line(node.id()))
    }

    fn get_node_path(this: &Object) -> Result<Option<Vec<u8>>> {
        node_of(this).map(|node| node.tree.read().path(node.id()))
    }

    fn has_attributes(this: &Object) -> Result<bool> {
        Ok(node_of(this)?.node().first_attribute().is_some())
    }

    fn has_child_nodes(this: &Object) -> Result<bool> {
        Ok(with_children(&node_of(this)?).node().first_child().is_some())
    }

    #[php(returns = "")]
    fn insert_before(
        vm: &mut Vm,
        this: &Object,
        #[ty("DOMNode")] node: &Object,
        #[ty("?DOMNode")]
        #[default(null)]
        child: Option<&Object>,
    ) -> Result<Value> {
        let (parent, node, next) = (node_of(this)?, node_of(node)?, child.map(node_of).transpose()?);
        if !can_have_children(parent.kind()) {
            return Ok(Value::FALSE);
        }
        let verdict = check_place(&parent.tree.read(), parent.id(), node.id(), next.as_ref().map(Handle::id));
        if settle(vm, &parent, verdict)?.is_none() {
            return Ok(Value::FALSE);
        }
        let is_attribute = |node: &Handle| node.kind() == Kind::Attribute;
        if next.as_ref().is_some_and(|next| is_attribute(next) != is_attribute(&node)) {
            return Err(error("Cannot add newnode as the previous sibling of refnode"));
        }
        let first =
            node.reach(|tree, id| if tree[id].kind == Kind::Fragment { tree[id].first_child() } else { Some(id) });
        if first.is_none() {
            vm.function_warning("Document Fragment is empty")?;
        } else {
            insert(&mut parent.tree.write(), parent.id(), node.id(), next.as_ref().map(Handle::id));
        }
        wrap_or_false(vm, first)
    }

    fn is_default_namespace(this: &Object, namespace: &[u8]) -> Result<bool> {
        let default = look_up(this, |tree, element| tree.namespace_for_prefix(element, b""))?;
        Ok(!namespace.is_empty() && default.is_some_and(|default| default.uri().is(namespace)))
    }

    fn is_same_node(this: &Object, #[ty("DOMNode")] other_node: &Object) -> Result<bool> {
        Ok(node_of(this)?.id() == node_of(other_node)?.id())
    }

    #[php(firm)]
    fn is_equal_node(this: &Object, #[ty("?DOMNode")] other_node: Option<&Object>) -> Result<bool> {
        let (node, other) = (node_of(this)?, other_node.map(node_of).transpose()?);
        Ok(other.is_some_and(|other| node.tree.read().are_equal(node.id(), other.id())))
    }

    fn is_supported(_this: &Object, feature: &[u8], version: &[u8]) -> bool {
        has_feature(feature, version)
    }

    #[php(name = "lookupNamespaceURI")]
    fn lookup_namespace_uri(this: &Object, prefix: Option<&[u8]>) -> Result<Option<Str>> {
        let found = look_up(this, |tree, element| tree.namespace_for_prefix(element, prefix.unwrap_or_default()))?;
        Ok(found.filter(|_| prefix != Some(b"")).map(|namespace| Str::new(namespace.uri())))
    }

    fn lookup_prefix(this: &Object, namespace: &[u8]) -> Result<Option<Str>> {
        let found = look_up(this, |tree, element| tree.namespace_for_uri(element, namespace))?;
        Ok(found.map(|namespace| Str::new(namespace.prefix())).filter(|prefix| !prefix.is_empty()))
    }

    fn normalize(this: &Object) -> Result<()> {
        node_of(this).map(|node| node.tree.write().normalize(node.id()))
    }

    #[php(returns = "")]
    fn remove_child(vm: &mut Vm, this: &Object, #[ty("DOMNode")] child: &Object) -> Result<Value> {
        let (parent, node) = (node_of(this)?, node_of(child)?);
        let verdict = Refusal::NotFound.unless(node.node().parent() == Some(parent.id()));
        let verdict = verdict.and_then(|()| check_writable(&parent.tree.read(), parent.id()));
        Ok(settle(vm, &parent, verdict)?.map_or(Value::FALSE, |()| {
            node.tree.write().detach(node.id());
            child.into()
        }))
    }

    #[php(returns = "")]
    fn replace_child(
        vm: &mut Vm,
        this: &Object,
        #[ty("DOMNode")] node: &Object,
        #[ty("DOMNode")] child: &Object,
    ) -> Result<Value> {
        let (parent, new, old) = (node_of(this)?, node_of(node)?, node_of(child)?);
        if parent.node().first_child().is_none() {
            return Ok(Value::FALSE);
        }
        let verdict = Refusal::Hierarchy.unless((new.kind() == Kind::Attribute) == (old.kind() == Kind::Attribute));
        let verdict = verdict.and_then(|()| check_place(&parent.tree.read(), parent.id(), new.id(), Some(old.id())));
        if settle(vm, &parent, verdict)?.is_none() {
            return Ok(Value::FALSE);
        }
        if new.id() != old.id() {
            let mut tree = parent.tree.write();
            insert(&mut tree, parent.id(), new.id(), Some(old.id()));
            tree.detach(old.id());
        }
        Ok(child.into())
    }

    #[php(firm)]
    fn contains(this: &Object, #[ty("DOMNode|DOMNameSpaceNode|null")] other: Option<&Object>) -> Result<bool> {
        let (node, Some(other)) = (node_of(this)?, other) else { return Ok(false) };
        let inner = namespace_node::element_of(other).map_or_else(|| node_of(other), Ok)?;
        Ok(node.tree.read().contains(node.id(), inner.id()))
    }

    #[php(firm, returns = "DOMNode")]
    fn get_root_node(vm: &mut Vm, this: &Object, #[default(null)] _options: Option<&Array>) -> Result<Object> {
        wrap(vm, node_of(this)?.make(|tree, id| tree.root(id)))
    }

    #[php(firm)]
    fn compare_document_position(this: &Object, #[ty("DOMNode")] other: &Object) -> Result<i64> {
        let (node, other_node) = (node_of(this)?, node_of(other)?);
        let (tree, left, right) = (node.tree.read(), node.id(), other_node.id());
        let direction = |order: Ordering| if order.is_lt() { FOLLOWING } else { PRECEDING };
        let are_attributes = [left, right].iter().all(|&id| tree[id].kind == Kind::Attribute);
        Ok(match tree.compare_positions(left, right) {
            None => DISCONNECTED | IMPLEMENTATION_SPECIFIC | direction(tree.root(left).cmp(&tree.root(right))),
            Some(Ordering::Equal) => 0,
            Some(_) if tree.contains(left, right) => CONTAINED_BY | FOLLOWING,
            Some(_) if tree.contains(right, left) => CONTAINS | PRECEDING,
            Some(order) if are_attributes && tree[left].parent() == tree[right].parent() => {
                IMPLEMENTATION_SPECIFIC | direction(order)
            }
            Some(order) => direction(order),
        })
    }
}

fn check_place(tree: &Tree, parent: NodeId, child: NodeId, next: Option<NodeId>) -> Attempt<()> {
    check(tree, parent, child)?;
    Refusal::NotFound.unless(next.is_none_or(|next| tree[next].parent() == Some(parent)))
}

/// A document answers for its root element.
fn look_up(this: &Object, find: impl FnOnce(&Tree, NodeId) -> Option<Namespace>) -> Result<Option<Namespace>> {
    let node = node_of(this)?;
    let tree = node.tree.read();
    let start = if node.kind() == Kind::Document { tree.root_element(node.id()) } else { Some(node.id()) };
    Ok(start.and_then(|start| find(&tree, start)))
}

pub struct Unserializable;

#[php_methods]
impl Unserializable {
    #[php(firm)]
    fn __sleep(this: &Object) -> Result<Array> {
        Err(needs_methods(this, "Serialization"))
    }

    #[php(firm)]
    fn __wakeup(this: &Object) -> Result<()> {
        Err(needs_methods(this, "Unserialization"))
    }
}

fn needs_methods(object: &Object, action: &str) -> Thrown {
    let (class, kind) = (object.class(), action.to_lowercase());
    exception(
        "Exception",
        format!("{action} of '{class}' is not allowed, unless {kind} methods are implemented in a subclass"),
    )
}
