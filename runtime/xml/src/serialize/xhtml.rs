//! What is added to a document of XHTML 1.0 so that browsers can read it as HTML, by appendix C of that standard.

use std::borrow::Cow;

use crate::name::XML_NAMESPACE;
use crate::{NodeId, Tree};

pub fn is_xhtml(tree: &Tree, node: NodeId) -> bool {
    let public_id = tree.dtd(node).and_then(|dtd| dtd.external.public.as_ref());
    public_id.is_some_and(|id| id.starts_with(b"-//W3C//DTD XHTML 1.0 "))
}

/// The attributes that the element lacks, each with the value of its counterpart.
pub fn mirrored_attributes(tree: &Tree, element: NodeId) -> impl Iterator<Item = (&'static str, Cow<'_, [u8]>)> {
    let value = |uri: &str, name: &str| tree.attribute_value(element, uri, name);
    let is_anchor = matches!(
        tree[element].name.as_bytes(),
        b"a" | b"p" | b"div" | b"img" | b"map" | b"applet" | b"form" | b"frame" | b"iframe"
    );
    let id = value("", "name").filter(|_| is_anchor && value("", "id").is_none()).map(|name| ("id", name));
    let language = match (value("", "lang"), value(XML_NAMESPACE, "lang")) {
        (Some(language), None) => Some(("xml:lang", language)),
        (None, Some(language)) => Some(("lang", language)),
        _ => None,
    };
    id.into_iter().chain(language)
}

/// The `meta` element to put first in a `head` that does not name the encoding.
pub fn missing_content_type(tree: &Tree, head: NodeId) -> Option<String> {
    let is_head = tree[head].name.is("head") && tree[head].parent().is_some_and(|parent| tree[parent].name.is("html"));
    let mut headers = tree.child_elements(head).filter_map(|child| tree.attribute_value(child, "", "http-equiv"));
    (is_head && !headers.any(|header| header.eq_ignore_ascii_case(b"Content-Type"))).then(|| {
        let encoding = tree.document_of(head).and_then(|document| Some(document.encoding.as_ref()?.to_string()));
        format!(
            "<meta http-equiv=\"Content-Type\" content=\"text/html; charset={}\" />",
            encoding.as_deref().unwrap_or("UTF-8")
        )
    })
}
