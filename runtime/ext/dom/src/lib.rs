//! The extension "dom": `DOMDocument` and its family, over the tree of [`howdah_xml`].
//!
//! An object is made for a node only when a script asks for it (`wrapper`). The tree is never borrowed while a warning
//! is given, since the error handler may change it.

#![forbid(unsafe_code)]

mod attribute;
mod callbacks;
mod canonical;
mod constants;
mod doctype;
mod document;
mod element;
mod element_attributes;
mod factory;
mod fragment;
mod implementation;
mod insertion;
mod list;
mod map;
mod names;
mod namespace_node;
mod neighbours;
mod node;
mod node_properties;
mod refusal;
mod settings;
mod storage;
mod text;
mod validation;
mod wrapper;
mod xinclude;
mod xpath;

use howdah_ext_libxml::{NodeExporter, exported_node};
use howdah_vm::*;
use howdah_xml::Kind;
pub use wrapper::{node_of, wrap};

pub const EXTENSION: Extension = Extension {
    functions: &[functions![dom_import_simplexml]],
    classes: &[
        refusal::CLASSES,
        neighbours::CLASSES,
        implementation::CLASSES,
        node::CLASSES,
        namespace_node::CLASSES,
        fragment::CLASSES,
        document::CLASSES,
        list::CLASSES,
        map::CLASSES,
        attribute::CLASSES,
        element::CLASSES,
        text::CLASSES,
        doctype::CLASSES,
        xpath::CLASSES,
    ],
    constants: &[constants::CONSTANTS],
    services: &[&NodeExporter(|object| Ok(wrapper::try_node_of(object)))],
    ..Extension::named("dom")
};

#[php_function(returns = "DOMAttr|DOMElement")]
fn dom_import_simplexml(vm: &mut Vm, node: &Object) -> Result<Object> {
    match exported_node(vm, node)?.filter(|node| matches!(node.kind(), Kind::Element | Kind::Attribute)) {
        Some(node) => wrap(vm, node),
        None => Err(argument_type_error(1, "is not a valid node type")),
    }
}
