//! The properties that all nodes have.

use howdah_ext_libxml::accessor::{Accessor, Accessors};
use howdah_ext_libxml::report;
use howdah_vm::*;
use howdah_xml::{Handle, Kind, Namespace, Node, NodeId, Tree};

use crate::constants::{XML_ENTITY_DECL_NODE, XML_HTML_DOCUMENT_NODE};
use crate::list::NodeList;
use crate::map::NodeMap;
use crate::names::check_reserved;
use crate::refusal::{Attempt, Refusal, settle};
use crate::wrapper::{Wrapper, relative, try_node_of};
use crate::{attribute, doctype, document, element, fragment, text};

impl Accessors for Wrapper {
    type Subject = Handle;

    fn subject(object: &Object) -> Result<Handle> {
        Ok(try_node_of(object).ok_or(Refusal::InvalidState)?)
    }

    fn declared_by(class: &Class) -> &'static [Accessor<Handle>] {
        match class.name.as_bytes() {
            b"DOMNode" => ACCESSORS,
            b"DOMElement" => element::ACCESSORS,
            b"DOMAttr" => attribute::ACCESSORS,
            b"DOMCharacterData" => text::CHARACTER_DATA_ACCESSORS,
            b"DOMText" => text::TEXT_ACCESSORS,
            b"DOMProcessingInstruction" => text::INSTRUCTION_ACCESSORS,
            b"DOMDocument" => document::ACCESSORS,
            b"DOMDocumentFragment" => fragment::ACCESSORS,
            b"DOMDocumentType" => doctype::DOCUMENT_TYPE_ACCESSORS,
            b"DOMEntity" => doctype::ENTITY_ACCESSORS,
            b"DOMNotation" => doctype::NOTATION_ACCESSORS,
            _ => &[],
        }
    }
}

const ACCESSORS: &[Accessor<Handle>] = &[
    Accessor::new("nodeName", node_name),
    Accessor::writable("nodeValue", node_value, set_node_value),
    Accessor::new("nodeType", |_, node| Ok(node_type(node).into())),
    Accessor::new("parentNode", parent),
    Accessor::new("parentElement", |vm, node| {
        relative(vm, node, |tree, id| tree[id].parent().filter(|&parent| tree[parent].is_element()))
    }),
    Accessor::new("childNodes", |vm, node| NodeList::of_children(with_children(node)).into_object(vm).map(Value::from)),
    Accessor::new("firstChild", |vm, node| relative(vm, with_children(node), |tree, id| tree[id].first_child())),
    Accessor::new("lastChild", |vm, node| relative(vm, with_children(node), |tree, id| tree[id].last_child())),
    Accessor::new("previousSibling", |vm, node| relative(vm, node, |tree, id| tree[id].previous())),
    Accessor::new("nextSibling", |vm, node| relative(vm, node, |tree, id| tree[id].next())),
    Accessor::new("attributes", |vm, node| match node.kind() {
        Kind::Element => NodeMap::Attributes(node.clone()).into_value(vm),
        _ => Ok(Value::NULL),
    }),
    Accessor::new("isConnected", is_connected),
    Accessor::new("ownerDocument", owner_document),
    Accessor::new("namespaceURI", |_, node| Ok(node.node().namespace.as_ref().map(|it| it.uri().as_bytes()).into())),
    Accessor::writable(
        "prefix",
        |_, node| Ok(node.node().prefix().into()),
        |vm, node, prefix| {
            let verdict = set_prefix(&mut node.tree.write(), node.id(), bytes_of(&prefix));
            settle(vm, node, verdict).map(drop)
        },
    ),
    Accessor::new("localName", |vm, node| match node.kind() {
        Kind::Element | Kind::Attribute => local_name(vm, node),
        _ => Ok(Value::NULL),
    }),
    Accessor::new("baseURI", |_, node| Ok(node.tree.read().base_uri(node.id()).into())),
    Accessor::writable("textContent", text_content, set_text_content),
];

/// Of a string property. Null counts as empty.
pub fn bytes_of(value: &Value) -> &[u8] {
    value.as_str().map_or(&[], Str::as_bytes)
}

/// The same node, once the value of an attribute has become its child.
pub fn with_children(node: &Handle) -> &Handle {
    node.tree.write().expose_value(node.id());
    node
}

pub fn node_name(_: &mut Vm, node: &Handle) -> Result<Value> {
    let node = node.node();
    Ok(match node.kind {
        Kind::Text => name!("#text").into(),
        Kind::CData => name!("#cdata-section").into(),
        Kind::Comment => name!("#comment").into(),
        Kind::Document => name!("#document").into(),
        Kind::Fragment => name!("#document-fragment").into(),
        _ if node.prefix().is_empty() => node.name.as_bytes().into(),
        _ => node.qualified_name().into(),
    })
}

pub fn local_name(_: &mut Vm, node: &Handle) -> Result<Value> {
    Ok(node.node().name.as_bytes().into())
}

fn node_type(node: &Handle) -> i64 {
    match node.kind() {
        Kind::Document if node.tree.read().is_in_html(node.id()) => XML_HTML_DOCUMENT_NODE,
        Kind::Entity => XML_ENTITY_DECL_NODE,
        kind => kind as i64,
    }
}

pub fn parent(vm: &mut Vm, node: &Handle) -> Result<Value> {
    relative(vm, node, |tree, id| tree[id].parent())
}

pub fn is_connected(_: &mut Vm, node: &Handle) -> Result<Value> {
    Ok(node.tree.read().is_connected(node.id()).into())
}

pub fn owner_document(vm: &mut Vm, node: &Handle) -> Result<Value> {
    relative(vm, node, |tree, id| tree[id].owner().filter(|&owner| owner != id))
}

fn has_value(kind: Kind) -> bool {
    kind.has_data() || matches!(kind, Kind::Element | Kind::Attribute)
}

fn node_value(vm: &mut Vm, node: &Handle) -> Result<Value> {
    if has_value(node.kind()) { text_content(vm, node) } else { Ok(Value::NULL) }
}

pub fn set_node_value(vm: &mut Vm, node: &Handle, value: Value) -> Result<()> {
    match node.kind() {
        Kind::Element if bytes_of(&value).is_empty() => set_text_content(vm, node, value),
        kind if has_value(kind) => set_markup(vm, node, bytes_of(&value)),
        _ => Ok(()),
    }
}

/// Sets the content to a text in which `&` starts a reference.
pub fn set_markup(vm: &mut Vm, node: &Handle, text: &[u8]) -> Result<()> {
    let outcome = node.tree.write().set_text_with_references(node.id(), text);
    report(vm, outcome.err())
}

pub fn text_content(_: &mut Vm, node: &Handle) -> Result<Value> {
    Ok(node.tree.read().text_content(node.id()).as_ref().into())
}

pub fn set_text_content(_: &mut Vm, node: &Handle, value: Value) -> Result<()> {
    let (kind, mut tree) = (node.kind(), node.tree.write());
    if matches!(kind, Kind::Element | Kind::Fragment) {
        tree.remove_children(node.id());
        tree.add(node.id(), Node::holding(Kind::Text, bytes_of(&value)));
    } else if has_value(kind) {
        tree.set_text(node.id(), bytes_of(&value));
    }
    Ok(())
}

fn set_prefix(tree: &mut Tree, node: NodeId, prefix: &[u8]) -> Attempt<()> {
    let Some(old) = tree[node].namespace.clone().filter(|old| !old.prefix().is(prefix)) else { return Ok(()) };
    let holder = if tree[node].is_element() { Some(node) } else { tree[node].parent().or(tree.root_element(node)) };
    let Some(holder) = holder else { return Ok(()) };
    check_reserved(prefix, old.uri())?;
    let new = Namespace::new(prefix, old.uri());
    if !tree[holder].declarations.contains(&new) {
        tree.declare(holder, prefix, old.uri()).ok_or(Refusal::Namespace)?;
    }
    tree[node].namespace = Some(new);
    Ok(())
}
