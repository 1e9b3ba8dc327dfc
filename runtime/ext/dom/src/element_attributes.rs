//! The methods of `DOMElement` for its attributes, among which they count namespace declarations.

use howdah_ext_libxml::require_text;
use howdah_vm::*;
use howdah_xml::name::{XMLNS_NAMESPACE, declared_prefix, is_name, split};
use howdah_xml::{Handle, Namespace, NodeId, Tree};

use crate::insertion::{attach_attribute, check_document};
use crate::names::qualified;
use crate::namespace_node;
use crate::refusal::{Attempt, Refusal, settle};
use crate::wrapper::{node_of, wrap, wrap_or_false, wrap_or_null};

enum Found {
    Attribute(NodeId),
    Declaration(Namespace),
    /// Not there, but the DTD gives it a value.
    Default(Vec<u8>),
}

impl Found {
    fn by_name(element: &Handle, name: &[u8]) -> Option<Self> {
        let (tree, id) = (element.tree.read(), element.id());
        let found = match (declared_prefix(name), split(name)) {
            (Some(prefix), _) => Self::declaration(&tree, id, prefix),
            (None, (prefix @ [_, ..], local)) if let Some(namespace) = tree.namespace_for_prefix(id, prefix) => {
                tree.attribute(id, namespace.uri(), local).map(Self::Attribute)
            }
            (None, _) => None,
        };
        let default = || tree.dtd(id)?.attribute(&tree[id].qualified_name(), name)?.default.clone().map(Self::Default);
        found.or_else(|| tree.attribute(id, "", name).map(Self::Attribute)).or_else(default)
    }

    fn by_namespace(element: &Handle, uri: Option<&[u8]>, local: &[u8]) -> Option<Self> {
        let (tree, id) = (element.tree.read(), element.id());
        match uri {
            Some(b"") => None,
            Some(uri) if uri == XMLNS_NAMESPACE.as_bytes() => Self::declaration(&tree, id, local),
            _ => tree.attribute(id, uri.unwrap_or_default(), local).map(Self::Attribute),
        }
    }

    fn declaration(tree: &Tree, element: NodeId, prefix: &[u8]) -> Option<Self> {
        tree.declaration_of(element, prefix).map(|index| Self::Declaration(tree[element].declarations[index].clone()))
    }

    fn attribute(self) -> Option<NodeId> {
        if let Self::Attribute(attribute) = self { Some(attribute) } else { None }
    }

    fn text(self, element: &Handle) -> Str {
        match self {
            Self::Attribute(attribute) => Str::new(&element.tree.read().value(attribute)),
            Self::Declaration(namespace) => Str::new(namespace.uri()),
            Self::Default(value) => value.into(),
        }
    }

    fn into_object(self, vm: &mut Vm, element: &Handle) -> Option<Result<Object>> {
        match self {
            Self::Attribute(attribute) => Some(wrap(vm, element.tree.handle(attribute))),
            Self::Declaration(namespace) => Some(namespace_node::wrap(vm, element.clone(), namespace)),
            Self::Default(_) => None,
        }
    }

    /// A declaration that is still needed comes back.
    fn remove(self, element: &Handle) -> bool {
        let (mut tree, id) = (element.tree.write(), element.id());
        match self {
            Self::Attribute(attribute) => tree.remove(attribute),
            Self::Declaration(namespace) => {
                tree[id].declarations.retain(|other| *other != namespace);
                if !tree.users_of(id, &namespace).is_empty()
                    && tree.namespace_for_prefix(id, namespace.prefix()).as_ref() != Some(&namespace)
                {
                    tree[id].declarations.push(namespace);
                }
            }
            Self::Default(_) => return false,
        }
        true
    }
}

pub struct AttributeMethods;

#[php_methods]
impl AttributeMethods {
    fn get_attribute(this: &Object, qualified_name: &[u8]) -> Result<Str> {
        let element = node_of(this)?;
        Ok(Found::by_name(&element, qualified_name).map(|found| found.text(&element)).unwrap_or_default())
    }

    #[php(firm)]
    fn get_attribute_names(this: &Object) -> Result<Array> {
        let element = node_of(this)?;
        let tree = element.tree.read();
        let declarations = tree[element.id()].declarations.iter().map(Namespace::attribute_name);
        Ok(declarations.chain(tree.attributes(element.id()).map(|it| tree[it].qualified_name())).collect())
    }

    #[php(name = "getAttributeNS")]
    fn get_attribute_ns(this: &Object, namespace: Option<&[u8]>, local_name: &[u8]) -> Result<Str> {
        let element = node_of(this)?;
        Ok(Found::by_namespace(&element, namespace, local_name).map(|found| found.text(&element)).unwrap_or_default())
    }

    #[php(returns = "")]
    fn get_attribute_node(vm: &mut Vm, this: &Object, qualified_name: &[u8]) -> Result<OrFalse<Object>> {
        let element = node_of(this)?;
        Found::by_name(&element, qualified_name)
            .and_then(|found| found.into_object(vm, &element))
            .transpose()
            .map(OrFalse)
    }

    #[php(name = "getAttributeNodeNS", returns = "")]
    fn get_attribute_node_ns(
        vm: &mut Vm,
        this: &Object,
        namespace: Option<&[u8]>,
        local_name: &[u8],
    ) -> Result<Option<Object>> {
        let element = node_of(this)?;
        Found::by_namespace(&element, namespace, local_name)
            .and_then(|found| found.into_object(vm, &element))
            .transpose()
    }

    fn has_attribute(this: &Object, qualified_name: &[u8]) -> Result<bool> {
        Ok(Found::by_name(&node_of(this)?, qualified_name).is_some())
    }

    #[php(name = "hasAttributeNS")]
    fn has_attribute_ns(this: &Object, namespace: Option<&[u8]>, local_name: &[u8]) -> Result<bool> {
        Ok(Found::by_namespace(&node_of(this)?, namespace, local_name).is_some())
    }

    fn remove_attribute(this: &Object, qualified_name: &[u8]) -> Result<bool> {
        let element = node_of(this)?;
        Ok(Found::by_name(&element, qualified_name).is_some_and(|found| found.remove(&element)))
    }

    /// A prefix with its own URI names a declaration, whose users then lose their namespace.
    #[php(name = "removeAttributeNS")]
    fn remove_attribute_ns(this: &Object, namespace: Option<&[u8]>, local_name: &[u8]) -> Result<()> {
        let element = node_of(this)?;
        Found::by_namespace(&element, namespace, local_name).map(|found| found.remove(&element));
        let declared = Namespace::new(local_name, namespace.unwrap_or_default());
        Ok(element.tree.write().replace_declaration(element.id(), &declared, None))
    }

    #[php(returns = "")]
    fn remove_attribute_node(vm: &mut Vm, this: &Object, #[ty("DOMAttr")] attr: &Object) -> Result<Value> {
        let (element, attribute) = (node_of(this)?, node_of(attr)?);
        let verdict = Refusal::NotFound.unless(attribute.node().parent() == Some(element.id()));
        let removed = settle(vm, &element, verdict)?.map(|()| element.tree.write().detach(attribute.id()));
        wrap_or_false(vm, removed.map(|()| attribute))
    }

    #[php(returns = "")]
    fn set_attribute(vm: &mut Vm, this: &Object, qualified_name: &[u8], value: &[u8]) -> Result<Value> {
        require_text(1, qualified_name)?;
        Refusal::InvalidCharacter.unless(is_name(qualified_name))?;
        let element = node_of(this)?;
        match Found::by_name(&element, qualified_name) {
            Some(Found::Declaration(_)) => Ok(Value::FALSE),
            _ if qualified_name == b"xmlns" => {
                Ok(element.tree.write().declare(element.id(), b"", value).is_some().into())
            }
            _ => wrap(vm, element.make(|tree, id| tree.set_qualified_attribute(id, qualified_name, value)))
                .map(Value::from),
        }
    }

    #[php(name = "setAttributeNS")]
    fn set_attribute_ns(
        vm: &mut Vm,
        this: &Object,
        namespace: Option<&[u8]>,
        qualified_name: &[u8],
        value: &[u8],
    ) -> Result<()> {
        require_text(2, qualified_name)?;
        let element = node_of(this)?;
        let verdict = set_namespaced(
            &mut element.tree.write(),
            element.id(),
            namespace.unwrap_or_default(),
            qualified_name,
            value,
        );
        settle(vm, &element, verdict).map(drop)
    }

    #[php(returns = "")]
    fn set_attribute_node(vm: &mut Vm, this: &Object, #[ty("DOMAttr")] attr: &Object) -> Result<Value> {
        let (element, attribute) = (node_of(this)?, node_of(attr)?);
        let verdict = check_document(&element.tree.read(), element.id(), attribute.id());
        if settle(vm, &element, verdict)?.is_none() {
            return Ok(Value::FALSE);
        }
        let replaced = attach_attribute(&mut element.tree.write(), element.id(), attribute.id(), None);
        wrap_or_null(vm, replaced.map(|replaced| element.tree.handle(replaced)))
    }

    #[php(name = "setAttributeNodeNS", returns = "")]
    fn set_attribute_node_ns(vm: &mut Vm, this: &Object, #[ty("DOMAttr")] attr: &Object) -> Result<Value> {
        Self::set_attribute_node(vm, this, attr)
    }

    fn set_id_attribute(vm: &mut Vm, this: &Object, qualified_name: &[u8], is_id: bool) -> Result<()> {
        let element = node_of(this)?;
        mark_id(vm, &element, Found::by_namespace(&element, None, qualified_name).and_then(Found::attribute), is_id)
    }

    #[php(name = "setIdAttributeNS")]
    fn set_id_attribute_ns(
        vm: &mut Vm,
        this: &Object,
        namespace: &[u8],
        qualified_name: &[u8],
        is_id: bool,
    ) -> Result<()> {
        let element = node_of(this)?;
        mark_id(
            vm,
            &element,
            Found::by_namespace(&element, Some(namespace), qualified_name).and_then(Found::attribute),
            is_id,
        )
    }

    fn set_id_attribute_node(vm: &mut Vm, this: &Object, #[ty("DOMAttr")] attr: &Object, is_id: bool) -> Result<()> {
        let (element, attribute) = (node_of(this)?, node_of(attr)?);
        let is_own = attribute.node().parent() == Some(element.id());
        mark_id(vm, &element, is_own.then(|| attribute.id()), is_id)
    }

    #[php(firm)]
    fn toggle_attribute(
        vm: &mut Vm,
        this: &Object,
        qualified_name: &[u8],
        #[default(null)] force: Option<bool>,
    ) -> Result<bool> {
        Refusal::InvalidCharacter.unless(is_name(qualified_name))?;
        let element = node_of(this)?;
        let is_html = element.tree.read().is_in_html(element.id());
        let name = if is_html { qualified_name.to_ascii_lowercase() } else { qualified_name.to_vec() };
        let found = Found::by_name(&element, &name);
        let is_wanted = force.unwrap_or(found.is_none());
        match found {
            Some(found) if !is_wanted => _ = found.remove(&element),
            None if is_wanted => _ = Self::set_attribute(vm, this, &name, b"")?,
            _ => {}
        }
        Ok(is_wanted)
    }
}

fn mark_id(vm: &mut Vm, element: &Handle, attribute: Option<NodeId>, is_id: bool) -> Result<()> {
    let verdict = attribute.map(|attribute| element.tree.write().set_id(attribute, is_id));
    settle(vm, element, verdict.ok_or(Refusal::NotFound)).map(drop)
}

fn set_namespaced(tree: &mut Tree, element: NodeId, uri: &[u8], name: &[u8], value: &[u8]) -> Attempt<()> {
    Refusal::InvalidCharacter.unless(!uri.is_empty() || is_name(name))?;
    let (prefix, local) = qualified(uri, name)?;
    if let Some(prefix) = declared_prefix(name).filter(|_| uri == XMLNS_NAMESPACE.as_bytes()) {
        match Found::declaration(tree, element, prefix) {
            Some(Found::Declaration(old)) => {
                tree.replace_declaration(element, &old, Some(Namespace::new(prefix, value)))
            }
            _ => _ = tree.declare(element, prefix, value),
        }
        return Ok(());
    }
    // PHP makes up a prefix for what is the default namespace here.
    let is_default = tree.namespace_for_uri(element, uri).is_some_and(|known| known.prefix().is_empty());
    let namespace =
        (!uri.is_empty()).then(|| tree.namespace_for_attribute(element, if is_default { b"" } else { prefix }, uri));
    tree.set_attribute(element, namespace, local, value);
    Ok(())
}
