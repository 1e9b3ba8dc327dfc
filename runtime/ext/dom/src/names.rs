//! Which names nodes may have.

use howdah_xml::name::{XML_NAMESPACE, XMLNS_NAMESPACE, is_name, is_qualified_name, split};
use howdah_xml::{Kind, Name, Namespace, Node};

use crate::refusal::{Attempt, Refusal};

/// A node whose name is taken as it is, colons and all.
pub fn plain_node(kind: Kind, name: &[u8]) -> Attempt<Node> {
    Refusal::InvalidCharacter.unless(is_name(name)).map(|()| Node::named(kind, Name::new(name)))
}

/// The prefix and the local name.
pub fn qualified<'a>(uri: &[u8], name: &'a [u8]) -> Attempt<(&'a [u8], &'a [u8])> {
    let (prefix, local) = split(name);
    Refusal::Namespace.unless(is_qualified_name(name) && (prefix.is_empty() || !uri.is_empty()))?;
    check_reserved(prefix, uri).map(|()| (prefix, local))
}

/// `xml` and `xmlns` each have one meaning.
pub fn check_reserved(prefix: &[u8], uri: &[u8]) -> Attempt<()> {
    Refusal::Namespace.unless(match prefix {
        b"" => true,
        b"xml" => uri == XML_NAMESPACE.as_bytes(),
        _ => (prefix == b"xmlns") == (uri == XMLNS_NAMESPACE.as_bytes()),
    })
}

/// An element that declares its own namespace.
pub fn namespaced_element(uri: Option<&[u8]>, name: &[u8]) -> Attempt<Node> {
    let (prefix, local) = qualified(uri.unwrap_or_default(), name)?;
    let namespace =
        uri.map(|uri| if uri == XML_NAMESPACE.as_bytes() { Namespace::xml() } else { Namespace::new(prefix, uri) });
    let mut element = Node::named(Kind::Element, Name::new(local)).with_namespace(namespace.clone());
    element.declarations.extend(namespace.filter(|namespace| !namespace.prefix().is("xml")));
    Ok(element)
}
